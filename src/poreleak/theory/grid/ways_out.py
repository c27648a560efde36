"""Chooses the drains that stand for a point's ways out on one grid."""

import math
from dataclasses import dataclass

from poreleak.geometry.mesh.placing import on_mesh
from poreleak.problem.point import Point
from poreleak.theory.grid.drains import Drain, LeakySurface, Way
from poreleak.theory.grid.pores import Passage, SmallPores, WidePores
from poreleak.theory.grid.shape import Level
from poreleak.theory.grid.smeared import SmearedPores

# A pore's radius in cells, from which it is resolved. The R of a sink would reach 0 at about 2.
RESOLVED = 1.2


@dataclass(frozen=True)
class WaysOut:
    """A point's pores, its membrane if that leaks, and its exits."""

    point: Point
    fraction: float = 1.0  # of the time that each pore is open
    is_smeared: bool = False

    @property
    def passage(self) -> Passage:
        return Passage(self.point.r_hat, self.point.channel, self.fraction)

    def drains(self, level: Level) -> list[Drain]:
        """All of them on one grid. There are none if the shape is closed."""
        return [*self._pores(level), *self._membrane(level), *self._exits(level)]

    def resolves_pores(self, h: float) -> bool:
        """Whether cells of this side are small enough to do without a model of a pore."""
        return self.point.has_pores and not self.is_smeared and self.point.r_hat > RESOLVED * h

    def _pores(self, level: Level) -> list[Drain]:
        if not self.point.has_pores:
            return []
        layout = on_mesh(self.point.pores)
        if self.is_smeared:
            return [SmearedPores(level.porous, layout, self.passage)]
        if self.resolves_pores(level.grid.h):
            return [WidePores(level.grid, layout, self.passage)]
        return [SmallPores(level.sinks(layout.sites), self.passage)]

    def _membrane(self, level: Level) -> list[Drain]:
        permeability = self.point.membrane_permeability
        return [LeakySurface(Way.MEMBRANE, permeability, level.membrane)] if permeability else []

    def _exits(self, level: Level) -> list[Drain]:
        return (
            [LeakySurface(Way.EXIT, math.inf, level.exits)]
            if self.point.wall.regions.exit_count
            else []
        )
