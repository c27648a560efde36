"""A rectangular lattice of pores on a wall that unrolls."""

from typing import NamedTuple

import numpy as np

from poreleak.compiled.arithmetic import Vector, folded
from poreleak.compiled.inline import inline
from poreleak.compiled.lanes import Lanes
from poreleak.geometry.round.interfaces import Box


class Rectangular(NamedTuple):
    """A `Lattice` with the spacings du and dv, whose box is one row of so many columns."""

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
    def search(self, lanes: Lanes, width: int) -> None:
        # Every pore has the same surroundings, so the one at the origin stands for all.
        for i in range(width):
            u, v = folded(lanes.foot[0, i], self.du), folded(lanes.foot[1, i], self.dv)
            lanes.separation2[i], lanes.pore[i] = u * u + v * v, 0

    @inline
    def centre(self, pore: int) -> Vector:
        return 0.0, 0.0, 0.0
