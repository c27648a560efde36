"""What is kept of a shape between questions: its grids, and what they do not resolve."""

import functools
import math
from collections import deque
from collections.abc import Hashable

import numpy as np

from poreleak.geometry.mesh import swatches
from poreleak.geometry.mesh.placing import Sites
from poreleak.geometry.mesh.regions import Region
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.theory.grid import absorbers
from poreleak.theory.grid.absorbers import Lining, WallLining
from poreleak.theory.grid.around import Faces
from poreleak.theory.grid.grid import Grid
from poreleak.theory.grid.iteration import Multigrid, Purpose
from poreleak.theory.grid.masks import SAMPLES
from poreleak.theory.grid.sinks import Sinks
from poreleak.theory.limits import FEWEST_NODES, MOST_NODES

START_POINTS = 60_000
SOLUTIONS_KEPT = 3  # in each role. A mixture of three is all but exact for the next of a sweep.
SHAPES_KEPT = 2
NODES_BY_THE_WALL = 1.6  # fitted: those that cut cells add, for each h² of wall
VOLUME_NOISE = 0.015  # of a volume that random points measured: about three standard errors

# What a grid resolves. The lengths are in samples, and were found by trial on slots and necks.
NARROWEST_FOLD, THINNEST_PART = 0.6, 0.7
FOLDED_SHARE = 0.01  # of the wall, that may face another wall closer than that
FOLD_PROBES = 3000
STRAIGHT_ACROSS = -0.8  # the cosine between the normals of the two sides of a thin part
SHORTEST_NECK = 4  # cells; a shorter one would show as a part that is cut off


class Level:
    """One grid of a shape, with all that one question on it can hand to the next."""

    def __init__(self, shape: "Shape", h: float, coarser: "Level | None" = None) -> None:
        wall, self._shape, self._coarser = shape.wall, shape, coarser
        self.grid = Grid(wall.surface, wall.route.absorbing if wall.route else Region(), h)
        self.starts = None if shape.starts is None else self.grid.values_at(shape.starts)
        self.multigrids: list[tuple[Purpose, Multigrid]] = []
        self._solutions: dict[Hashable, deque[np.ndarray]] = {}
        self._sinks: dict[bytes, Sinks] = {}

    @functools.cached_property
    def exits(self) -> Lining:
        return Lining(self.grid, absorbers.of_exits(self._shape.wall, self.grid.h))

    @functools.cached_property
    def porous(self) -> WallLining:
        """The part of the wall where pores may be."""
        return WallLining(self.grid, self._shape.wall.porous)

    @functools.cached_property
    def membrane(self) -> WallLining:
        """All the wall that is neither a cap nor within an exit."""
        wall = self._shape.wall
        swatch = wall.surface.whole.only(wall.surface.cap < 0)
        outside_exits = swatches.divided(swatch, wall.route.absorbing)[1] if wall.route else swatch
        return WallLining(self.grid, outside_exits)

    def sinks(self, sites: Sites) -> Sinks:
        """Those of small pores at these sites. The last are kept."""
        if (key := sites[0].tobytes()) not in self._sinks:
            self._sinks = {
                key: Sinks(self._shape.wall.surface, self._shape.faces, self.grid, sites)
            }
        return self._sinks[key]

    def remember(self, role: Hashable, solution: np.ndarray) -> None:
        self._solutions.setdefault(role, deque(maxlen=SOLUTIONS_KEPT)).append(solution)

    def guesses(self, role: Hashable) -> list[np.ndarray]:
        """The last solutions in this role, or else the coarser grid's."""
        if role in self._solutions:
            return list(self._solutions[role])
        if not self._coarser or role not in self._coarser._solutions:
            return []
        coarse = self._coarser._solutions[role][-1]
        rows = self._coarser.grid.values_at_nodes_of(self.grid)
        is_known = rows @ ~self._coarser.grid.is_crumb > 0.5
        typical = np.average(coarse, weights=self._coarser.grid.mass)
        return [np.where(is_known, rows @ coarse, typical), np.ones(self.grid.size)]


class Shape:
    """A wall with its exits and its start, and the grids that have been made of it."""

    def __init__(self, wall: MeshWall) -> None:
        self.wall, self._levels = wall, dict[float, Level]()
        self.volume = wall.area / 3 * wall.regions.free_share  # since R = 3V/A is 1
        self.volume_noise = (
            VOLUME_NOISE / math.sqrt(wall.regions.free_share) * (wall.regions.free_share < 1)
        )
        exits = wall.route.exits if wall.route else []
        within_exits = sum(one.swatch.areas.sum() for one in exits if one.volume)
        self._area = max(float(wall.surface.areas.sum() - within_exits), 0)
        start = wall.route.start if wall.route and wall.regions.has_a_start else None
        self.starts = start.sample_of(START_POINTS) if start else None  # None: it is everywhere

    def level(self, h: float) -> Level:
        """The grid with cells of this side."""
        if h not in self._levels:
            next_coarser = min((side for side in self._levels if side > h), default=math.inf)
            self._levels[h] = Level(self, h, self._levels.get(next_coarser))
        return self._levels[h]

    def forget(self) -> None:
        """Frees the grids now. They refer back to the shape, so would wait for the collector."""
        self._levels.clear()

    @functools.cached_property
    def faces(self) -> Faces:
        return Faces.of(self.wall.surface)

    def nodes_at(self, h: float) -> float:
        """About how many nodes a grid would have."""
        return self.volume / h**3 + NODES_BY_THE_WALL * self._area / h**2

    @functools.cached_property
    def sides(self) -> list[float]:
        """Those of the cells, from coarse to fine by √2, down to the finest within the budget."""
        roots = np.roots([MOST_NODES, 0, -NODES_BY_THE_WALL * self._area, -self.volume])
        sides = [float(roots.real.max())]  # the one positive h at which nodes_at is the budget
        while self.nodes_at(h := sides[0] * math.sqrt(2)) >= FEWEST_NODES:
            sides.insert(0, h)
        return sides

    @functools.cached_property
    def _narrowest_fold(self) -> float:
        """The gap outside the wall that all but a small share of it exceeds."""
        surface = self.wall.surface
        points, faces = surface.whole.scattered(FOLD_PROBES, np.random.default_rng(0))
        gaps = surface.depths(points, surface.normals(faces), self.sides[0])[0]
        return float(np.quantile(gaps, FOLDED_SHARE))

    def has_folds_within(self, h: float) -> bool:
        """Whether neighbouring samples would reach across folds, and so let flux through."""
        return self._narrowest_fold < NARROWEST_FOLD * h / SAMPLES

    @functools.cached_property
    def _thin_parts(self) -> tuple[np.ndarray, np.ndarray]:
        """The thickness and area of the faces that look at a wall straight across from them."""
        surface = self.wall.surface
        middles, normals = surface.whole.corners.mean(axis=1), surface.normals(surface.whole.face)
        depths, faces = surface.depths(middles, -normals, self.sides[0] / SAMPLES)
        cosines = np.einsum("ij,ij->i", normals, surface.normals(faces))
        is_across = (faces >= 0) & (cosines < STRAIGHT_ACROSS)
        return depths[is_across], surface.areas[is_across]

    def missed_conductance(self, h: float) -> float:
        """The most that the parts which are thinner than a sample could conduct, as short necks.

        A tube's volume is a quarter of its wall's area times its width, and it conducts V/length².
        """
        depths, areas = self._thin_parts
        volume = (depths * areas)[depths < THINNEST_PART * h / SAMPLES].sum() / 4
        return float(volume / (SHORTEST_NECK * h) ** 2)


_recent: list[Shape] = []


def shape_of(wall: MeshWall) -> Shape:
    """The wall's Shape. The last few are kept, so that a sweep builds each one's matrices once."""
    known = [s for s in _recent if s.wall.surface is wall.surface and s.wall.route is wall.route]
    shape = known[0] if known else Shape(wall)
    _recent[:] = [*(other for other in _recent if other is not shape), shape]
    if len(_recent) > SHAPES_KEPT:
        _recent.pop(0).forget()
    return shape
