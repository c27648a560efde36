"""The sphere |x| ≤ 1. A pore is a cap of geodesic radius r."""

import math
from typing import NamedTuple

from poreleak.compiled.arithmetic import Vector, moved, scaled
from poreleak.compiled.inline import inline
from poreleak.geometry.round.interfaces import Box
from poreleak.geometry.round.spiral import Spiral


class Sphere(NamedTuple):
    """The sphere as a `Shape`. A foot is a unit vector."""

    pore_radius: float
    box: Box

    @staticmethod
    def nu() -> int:
        return 3

    @staticmethod
    def pore_area(r: float) -> float:
        """A cap's area 2π(1 − cos r), written so that small caps keep their digits."""
        return 4 * math.pi * math.sin(r / 2) ** 2

    @staticmethod
    def lattice(area: float) -> Spiral:
        return Spiral(math.floor(4 * math.pi / area + 0.5))

    @staticmethod
    def box_of(area: float) -> Box:
        return 0.0, 0.0

    @inline
    def across(self, vector: Vector) -> Vector:
        return vector

    @inline
    def half_extent(self) -> Vector:
        return 1.0, 1.0, 1.0

    @inline
    def fold(self, position: Vector) -> Vector:
        return position

    @inline
    def foot(self, position: Vector, radial: float) -> Vector:
        return scaled(position, 1 / max(radial, 1e-300))

    @inline
    def to_rim(self, separation2: float) -> float:
        """A bound on the separation from the rim: the difference of two chords."""
        return math.sqrt(separation2) - 2 * math.sin(self.pore_radius / 2)

    @inline
    def sideways(self, radial: float, gap: float) -> float:
        return radial * gap * gap

    @inline
    def place(self, foot: Vector, du: float, dv: float, depth: float) -> Vector:
        """The position that is (du, dv) along a great circle from a foot, and then inward."""
        first, second = tangents(foot)
        arc = max(math.sqrt(du * du + dv * dv), 1e-300)
        along = moved(scaled(first, du), second, dv)
        return scaled(moved(scaled(foot, math.cos(arc)), along, math.sin(arc) / arc), 1 - depth)


@inline
def tangents(normal: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors at right angles to a third and to each other (Duff and others, 2017)."""
    x, y, z = normal
    sign = math.copysign(1.0, z)
    a = -1 / (sign + z)
    return (1 + sign * x * x * a, sign * x * y * a, -sign * x), (x * y * a, sign + y * y * a, -y)
