"""The sheet |z| ≤ 1, periodic in x and y, with the same pores on both walls."""

import math
from typing import NamedTuple

from poreleak.compiled.arithmetic import Vector, folded
from poreleak.compiled.inline import inline
from poreleak.geometry.round.interfaces import Box
from poreleak.geometry.round.rectangular import Rectangular


class Sheet(NamedTuple):
    """The sheet as a `Shape`. A foot stands for the same place on both walls."""

    pore_radius: float
    box: Box

    @staticmethod
    def nu() -> int:
        return 1

    @staticmethod
    def pore_area(r: float) -> float:
        return math.pi * r * r

    @staticmethod
    def lattice(area: float) -> Rectangular:
        return Rectangular(math.sqrt(area), math.sqrt(area), columns=1)

    @staticmethod
    def box_of(area: float) -> Box:
        return math.sqrt(area), math.sqrt(area)

    @inline
    def across(self, vector: Vector) -> Vector:
        return 0.0, 0.0, vector[2]

    @inline
    def half_extent(self) -> Vector:
        return self.box[0] / 2, self.box[1] / 2, 1.0

    @inline
    def fold(self, position: Vector) -> Vector:
        return folded(position[0], self.box[0]), folded(position[1], self.box[1]), position[2]

    @inline
    def foot(self, position: Vector, radial: float) -> Vector:
        return position[0], position[1], 0.0

    @inline
    def to_rim(self, separation2: float) -> float:
        return math.sqrt(separation2) - self.pore_radius

    @inline
    def sideways(self, radial: float, gap: float) -> float:
        return gap * gap

    @inline
    def place(self, foot: Vector, du: float, dv: float, depth: float) -> Vector:
        # The walls mirror each other, so the upper one serves for both.
        return foot[0] + du, foot[1] + dv, 1 - depth
