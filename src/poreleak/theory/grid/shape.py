"""What is kept of a shape between solves: its grids, and what they do not resolve."""

import functools
import math

import numpy as np
from scipy import optimize, sparse

from poreleak.geometry.mesh.placing import Sites
from poreleak.geometry.mesh.regions import Region
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.theory.grid import absorbers
from poreleak.theory.grid.grid import Grid
from poreleak.theory.grid.iteration import Multigrid
from poreleak.theory.grid.sinks import Sinks
from poreleak.theory.limits import FEWEST_NODES, MOST_NODES

START_POINTS = 60_000
FOLDED_SHARE = 0.01  # of the wall, that may face another wall closer than a sample


class Level:
    """A grid with the shape's exits and start on it."""

    def __init__(self, shape: "Shape", h: float) -> None:
        wall, self._shape = shape.wall, shape
        self.grid = grid = Grid(wall.surface, wall.route.absorbing if wall.route else Region(), h)
        self.exit_overlaps, self.exit_areas = sparse.csr_array(grid.stiffness.shape), []
        for points in absorbers.of_exits(wall, h):
            rows = absorbers.rows_of(grid, points)
            self.exit_overlaps += absorbers.overlaps(rows, points.areas)
            self.exit_areas.append(points.areas.sum())
        self.starts = None if shape.starts is None else grid.values_at(shape.starts)
        self._sinks: tuple[bytes, Sinks] | None = None
        self.multigrids: dict[tuple[object, ...], Multigrid] = {}

    def sinks(self, sites: Sites) -> Sinks:
        if self._sinks is None or self._sinks[0] != sites[0].tobytes():
            self._sinks = sites[0].tobytes(), Sinks(self._shape.wall.surface, self.grid, sites)
        return self._sinks[1]


class Shape:
    def __init__(self, wall: MeshWall) -> None:
        self.wall, self._levels = wall, dict[float, Level]()
        self.starts: np.ndarray | None = None  # points, unless the start is everywhere
        self.volume_noise = 0.0 if wall.free_share == 1 else 0.015 / math.sqrt(wall.free_share)
        self.volume, self._area = wall.area / 3 * wall.free_share, float(wall.surface.areas.sum())
        if wall.route:
            self._area -= sum(one.swatch.areas.sum() for one in wall.route.exits if one.volume)
            if wall.has_a_start and wall.route.start:
                self.starts = wall.route.start.sample_of(START_POINTS)

    def level(self, h: float) -> Level:
        if h not in self._levels:
            self._levels[h] = Level(self, h)
        return self._levels[h]

    def nodes_at(self, h: float) -> float:
        """About how many."""
        return self.volume / h**3 + 1.6 * max(self._area, 0) / h**2

    @functools.cached_property
    def sides(self) -> list[float]:
        """From coarse to fine, by √2, down to the finest that the budget allows."""
        finest = math.exp(
            optimize.brentq(lambda x: self.nodes_at(math.exp(x)) - MOST_NODES, -40, 40)
        )
        sides = [finest * 2 ** (step / 2) for step in reversed(range(24))]
        return [h for h in sides if self.nodes_at(h) >= FEWEST_NODES]

    @functools.cached_property
    def _narrowest_fold(self) -> float:
        """The gap outside the wall that all but a small share of it exceeds."""
        surface = self.wall.surface
        points, faces = surface.whole.scattered(3000, np.random.default_rng(0))
        gaps = surface.depths(points, surface.normals(faces), self.sides[0])[0]
        return float(np.quantile(gaps, FOLDED_SHARE))

    def has_folds_within(self, h: float) -> bool:
        """Whether neighbouring samples would reach across folds, and so let flux through."""
        return self._narrowest_fold < 0.6 * h / 4

    @functools.cached_property
    def _thin_parts(self) -> tuple[np.ndarray, np.ndarray]:
        """The thickness and area of the faces that look at a wall straight across from them."""
        surface = self.wall.surface
        normals = surface.normals(surface.whole.face)
        depths, faces = surface.depths(
            surface.whole.corners.mean(axis=1), -normals, self.sides[0] / 4
        )
        is_across = (faces >= 0) & (np.einsum("ij,ij->i", normals, surface.normals(faces)) < -0.8)
        return depths[is_across], surface.areas[is_across]

    def missed_conductance(self, h: float) -> float:
        """At most, if all that is thinner than a sample were a neck of a few cells' length."""
        depths, areas = self._thin_parts
        return float((depths * areas)[depths < 0.7 * h / 4].sum() / 4 / (4 * h) ** 2)


_recent: list[Shape] = []


def shape_of(wall: MeshWall) -> Shape:
    """The last two are kept, so that a sweep builds each one's matrices once."""
    known = [s for s in _recent if s.wall.surface is wall.surface and s.wall.route is wall.route]
    shape = known[0] if known else Shape(wall)
    _recent[:] = [*[other for other in _recent if other is not shape][-1:], shape]
    return shape
