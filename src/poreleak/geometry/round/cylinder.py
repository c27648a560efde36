"""The cylinder x² + y² ≤ 1, periodic in z. A pore is a disk on the unrolled wall (θ, z)."""

import math
from typing import NamedTuple

from poreleak.compiled.arithmetic import Vector, azimuth, circle_point, folded
from poreleak.compiled.inline import inline
from poreleak.geometry.round.interfaces import Box
from poreleak.geometry.round.rectangular import Rectangular


class Cylinder(NamedTuple):
    """The cylinder as a `Shape`. Its wall unrolls to a strip 2π wide."""

    pore_radius: float
    box: Box

    @staticmethod
    def nu() -> int:
        return 2

    @staticmethod
    def pore_area(r: float) -> float:
        return math.pi * r * r

    @staticmethod
    def lattice(area: float) -> Rectangular:
        """A whole number of columns, with the rings spaced so that the area is exact."""
        columns = max(1, math.floor(math.tau / math.sqrt(area) + 0.5))
        return Rectangular(math.tau / columns, area * columns / math.tau, columns)

    @staticmethod
    def box_of(area: float) -> Box:
        return math.tau, area / math.tau

    @inline
    def across(self, vector: Vector) -> Vector:
        return vector[0], vector[1], 0.0

    @inline
    def half_extent(self) -> Vector:
        return 1.0, 1.0, self.box[1] / 2

    @inline
    def fold(self, position: Vector) -> Vector:
        return position[0], position[1], folded(position[2], self.box[1])

    @inline
    def foot(self, position: Vector, radial: float) -> Vector:
        return azimuth(position[0], position[1]), position[2], 0.0

    @inline
    def to_rim(self, separation2: float) -> float:
        return math.sqrt(separation2) - self.pore_radius

    @inline
    def sideways(self, radial: float, gap: float) -> float:
        """A bound on the squared reach along the wall: p c² + g² − θ², with θ = min(g, π).

        Here p is `radial` and g the gap. The worst case spends as much of g as it can going around,
        where the chord c = 2 sin(θ/2) ≥ θ(1 − θ²/24) cuts the corner.
        """
        around = min(gap, math.pi)
        chord = around * (1 - around * around * (1 / 24))
        return radial * chord * chord + (gap - around) * (gap + around)

    @inline
    def place(self, foot: Vector, du: float, dv: float, depth: float) -> Vector:
        cosine, sine = circle_point(folded((foot[0] + du) * (1 / math.tau), 1.0))
        radial = (1 - depth) * (1.5 - 0.5 * (cosine * cosine + sine * sine))  # mends their rounding
        return radial * cosine, radial * sine, foot[1] + dv
