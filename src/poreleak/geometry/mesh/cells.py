"""A mesh in its grid: which cells are inside, and the distances that bound a hop from each."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from poreleak.geometry.mesh import binning, rays, triangles
from poreleak.geometry.mesh.edges import Edges
from poreleak.geometry.mesh.hop_limits import FAR, SEARCH_SLACK, HopLimits, Reflex, limits_at
from poreleak.geometry.mesh.rays import BRICK, NO_FACE, OUTSIDE
from poreleak.geometry.mesh.triangles import Mesh, in_batches, lengths, unit

PIECE = 2.0  # faces are cut to this length, only to sort them
MARGIN = 9.37  # cells around the mesh: two bricks, and an odd part so no flat wall is on a border
END_GAP = 1e-4  # of a cell; an edge is tried this far from its ends, clear of the faces there
SAMPLED_CELLS = 20_000  # enough for a forecast of hops
_ASKEW = unit(np.array([0.53, 0.31, 0.79]))  # along no edge or face of a regular mesh
_WITHIN = np.array(list(itertools.product(range(BRICK), repeat=3))) + 0.5


class Crossings(NamedTuple):
    """The places where a mesh cuts itself."""

    places: np.ndarray  # in units of R
    faces: np.ndarray  # a pair for each


class Cells:
    """A mesh in its grid, where a position x is at (x − corner)/side."""

    def __init__(self, mesh: Mesh, tolerance: float) -> None:
        """The mesh is in units of R."""
        self.side, self._tolerance = binning.side_for(mesh), tolerance
        self.corner = mesh.corners.min(axis=(0, 1)) - MARGIN * self.side
        self.mesh = Mesh((mesh.vertices - self.corner) / self.side, mesh.faces)
        self.edges = Edges(mesh.faces)
        self._sort_faces()
        self.crossings = self._find_crossings()
        if not len(self.crossings.places):
            self._add_the_inside()

    def _sort_faces(self) -> None:
        """Cuts the faces into small pieces, and lays those into a tree and the grid."""
        planes = in_batches(binning.planes_of, self.mesh.corners)
        pieces, self.parents = triangles.split(self.mesh.corners, PIECE)
        middles = pieces.mean(axis=1)
        self.piece_radius = max(lengths(pieces[:, i] - middles).max() for i in range(3))
        self.tree = triangles.tree_of(middles)
        self.grid, self._near = binning.into_cells(pieces, self.parents, planes)

    def _find_crossings(self) -> Crossings:
        """Finds where two faces cross, since an edge of one then goes through the other."""
        found = in_batches(self._piercings, self.edges.first)
        return Crossings(found[:, :3] * self.side + self.corner, found[:, 3:].astype(int))

    def _piercings(self, sides: np.ndarray) -> np.ndarray:
        """A row for each of these sides that goes through a face: the place, and the two faces."""
        start, end = (self.mesh.vertices[at[sides]] for at in (self.edges.starts, self.edges.ends))
        heading, reach = unit(end - start), lengths(end - start) - 2 * END_GAP
        start = start + END_GAP * heading
        distances, faces = rays.first_faces(self.grid, start, heading, reach.clip(0))
        hits = np.flatnonzero((faces != NO_FACE) & (reach > 0))
        places = start[hits] + distances[hits, None] * heading[hits]
        return np.column_stack([places, sides[hits] // 3, faces[hits]])

    def _add_the_inside(self) -> None:
        """Give a cell of its own to each brick that is inside, but far from the wall."""
        bricks = self.grid.bricks
        region, count = ndimage.label((bricks == 2 * OUTSIDE).reshape(self.grid.size))
        region = region.ravel()
        empty = np.flatnonzero(region > 1)  # the first region is the one around everything
        probes = np.zeros(count + 1, np.int64)
        probes[region[empty]] = empty
        starts = self._origins(probes) + 2.1  # just off the middle of each brick
        faces = rays.first_faces(self.grid, starts, _ASKEW, FAR)[1]
        is_inside = (faces != NO_FACE) & (self.grid.planes[faces, :3] @ _ASKEW > 0)
        self._far = empty[is_inside[region[empty]]]
        bricks[self._far] = 2 * (len(self.grid.cells) - 1 + np.arange(len(self._far)))
        added = np.tile(self.grid.cells[-1:], len(self._far))
        self.grid = self.grid._replace(cells=np.concatenate([self.grid.cells, added]))

    def _origins(self, bricks: np.ndarray) -> np.ndarray:
        """The low corner of each of these bricks."""
        return float(BRICK) * np.column_stack(np.unravel_index(bricks, self.grid.size))

    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """The centre of every cell but OUTSIDE, and half of its diagonal."""
        near = (self._origins(self._near)[:, None] + _WITHIN).reshape(-1, 3)
        reaches = np.repeat([0.5, BRICK / 2], [len(near), len(self._far)]) * math.sqrt(3)
        return np.concatenate([near, self._origins(self._far) + BRICK / 2]), reaches

    def boxes(self) -> np.ndarray:
        """The corners of the bricks that together cover the domain."""
        return self._origins(np.concatenate([self._near, self._far]))

    @functools.cached_property
    def _reflex(self) -> Reflex:
        return Reflex(self.mesh, self.edges, self.grid, self._tolerance)

    @property
    def has_sharp_edges(self) -> bool:
        """Whether any reflex edge bends enough to have a second, lower floor."""
        return bool(self._reflex.is_sharp.any())

    @functools.cached_property
    def hop_limits(self) -> HopLimits:
        """What the wall allows a hop. Only a walk asks, so this also fills in each `clear`."""
        cells, (centres, reaches) = self.grid.cells[1:-1], self.centres()
        empty = np.flatnonzero(np.diff(self.grid.cells["first"][1:]) == 0)
        # A lower bound. The exact distance is slow from the middle of a round shape.
        to_piece = self.tree.query(centres[empty], eps=SEARCH_SLACK, workers=-1)[0]
        to_wall = to_piece / (1 + SEARCH_SLACK) - self.piece_radius
        cells["clear"][empty] = (to_wall - reaches[empty]).clip(0)
        return limits_at(centres, reaches, self._reflex)

    @property
    def limits(self) -> np.ndarray:
        """The limits of each cell."""
        return self.hop_limits.of_cells

    @functools.cached_property
    def coarse_planes(self) -> np.ndarray:
        """For each face that a cell lists, its plane in four bytes."""
        return binning.coarse_planes(self.grid, self.centres()[0])

    @functools.cached_property
    def hops_in_unit_time(self) -> float:
        """About how many hops the wall alone makes a particle take in a time R²/D."""
        sample = slice(None, None, len(self.limits) // SAMPLED_CELLS + 1)
        limits, reaches = self.limits[1:][sample], self.centres()[1][sample]
        hops = np.maximum(limits["floor"], limits["convex"])
        # A hop of length b takes b²/6.
        return float(np.average(6 / hops**2, weights=reaches**3)) / self.side**2
