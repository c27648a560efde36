"""Which walk each family of walls takes, and what its kernel is handed."""

import functools
import math
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from poreleak.geometry.round import pore_map, surface
from poreleak.geometry.round.interfaces import Pores, Shape
from poreleak.geometry.round.shapes import SHAPES
from poreleak.problem.point import Point
from poreleak.problem.run import Run
from poreleak.simulation.round import hybrid, stars


def _drawn_by_the_kernel(key: np.uint64, first: int, count: int) -> np.ndarray:
    return np.empty((0, 3))


class Walk(NamedTuple):
    """A kernel, with all that it needs for one run."""

    method: ModuleType  # has the kernel `walk`, and the `FIELDS` of its lanes
    scene: tuple[Any, ...]  # the kernel's first arguments
    smallest_chunk: int  # lanes fall idle at the end of a chunk, so fewer particles are wasteful
    # Where particles start, given the run's key, the first particle's index and their number.
    starts: Callable[[np.uint64, int, int], np.ndarray] = _drawn_by_the_kernel


def scene_of(point: Point) -> tuple[Shape, Pores, np.ndarray]:
    """A round wall's shape, its pores, and their distances to their neighbours."""
    make: Any = SHAPES[point.geometry]
    if point.is_open:  # one pore so wide that it covers the wall
        lattice = make.lattice(4 * math.pi)
        return make(math.pi, lattice.box()), lattice, np.array([math.tau])
    if not point.pores.is_listed:
        lattice = point.pores.sites
        return make(point.r_hat, lattice.box()), lattice, np.array(lattice.spacings()[:1])
    centres, box = point.pores.centres()
    pores = pore_map.build_map(centres, box, point.r_hat)
    return make(point.r_hat, box), pores, surface.neighbours(centres, box)[0]


def _in_a_round_wall(run: Run) -> Walk:
    point = run.point
    shape, pores, spacings = scene_of(point)
    if run.method == "hybrid":
        rules = hybrid.rules_for(shape, point.ell_hat, run.dt)
        return Walk(hybrid, (shape, pores, rules), smallest_chunk=4)
    scene = shape, pores, stars.rules_for(shape, point.channel, spacings)
    return Walk(stars, scene, smallest_chunk=4096)


def _in_a_mesh(run: Run) -> Walk:
    from poreleak.simulation.mesh import starting, walk  # only a mesh pays for these imports

    starts = functools.partial(starting.starts_of, run.point)
    return Walk(walk, walk.scene_of(run.point), smallest_chunk=1024, starts=starts)


def _in_a_network(run: Run) -> Walk:
    from poreleak.problem.network import circuit  # only a network pays for these imports
    from poreleak.simulation.network import tables, walk

    return Walk(walk, (tables.network_of(circuit.of_point(run.point)),), smallest_chunk=16)


_BY_FAMILY = {"round": _in_a_round_wall, "mesh": _in_a_mesh, "network": _in_a_network}


def walk_for(run: Run) -> Walk:
    return _BY_FAMILY[run.point.wall.family](run)
