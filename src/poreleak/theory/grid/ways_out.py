"""Chooses the drains that stand for a point's ways out on one grid."""

from poreleak.geometry.mesh.placing import OnMesh
from poreleak.problem.point import Point
from poreleak.theory.grid import absorbers
from poreleak.theory.grid.drains import Drain, LeakySurface, Way
from poreleak.theory.grid.pores import Passage, SmallPores, WidePores
from poreleak.theory.grid.shape import Level

# A pore's radius in cells, from which it is resolved. The R of a sink would reach 0 at about 2.
RESOLVED = 1.2


def drains_of(level: Level, point: Point, passage: Passage) -> list[Drain]:
    """Every way out. There are none if the shape is closed."""
    return [*_pores(level, point, passage), *_exits(level)]


def resolves_pores(point: Point, h: float) -> bool:
    return point.has_pores and point.r_hat > RESOLVED * h


def _pores(level: Level, point: Point, passage: Passage) -> list[Drain]:
    if not point.has_pores:
        return []
    layout = point.pores
    assert isinstance(layout, OnMesh)
    if resolves_pores(point, level.grid.h):
        return [WidePores(level.grid, layout, passage)]
    return [SmallPores(level.sinks(layout.sites), passage)]


def _exits(level: Level) -> list[Drain]:
    if not level.exit_areas:
        return []
    return [LeakySurface(Way.EXIT, absorbers.PENALTY / level.grid.h, level.exit_overlaps)]
