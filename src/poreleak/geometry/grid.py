"""A rectangular lattice of pores on a wall that unrolls."""

from typing import NamedTuple

import numpy as np

from poreleak.geometry.arithmetic import Vector, folded
from poreleak.geometry.inline import inline
from poreleak.geometry.interfaces import Box, Hint

NO_HINT = 0.0, 0.0, 0.0, 0.0


class Grid(NamedTuple):
    du: float
    dv: float
    columns: int

    def box(self) -> Box:
        return self.columns * self.du, self.dv

    def size(self) -> int:
        return self.columns

    def spacings(self) -> tuple[float, float]:
        return min(self.du, self.dv), max(self.du, self.dv)

    def centres(self) -> np.ndarray:
        return np.outer(np.arange(self.columns), [self.du, 0.0, 0.0])

    @inline
    def locate(self, foot: Vector) -> Hint:
        return NO_HINT

    @inline
    def shortlist(self, location: Hint) -> Hint:
        return location

    @inline
    def nearest(self, foot: Vector, shortlist: Hint) -> tuple[float, int]:
        # Every pore has the same surroundings, so the one at the origin stands for all.
        u, v = folded(foot[0], self.du), folded(foot[1], self.dv)
        return u * u + v * v, 0

    @inline
    def centre(self, pore: int) -> Vector:
        return 0.0, 0.0, 0.0
