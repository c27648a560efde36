"""A mesh in its grid: which cells are inside, and the distances that bound a hop from each."""

import itertools
import math

import numpy as np
from scipy import ndimage

from poreleak.geometry.mesh import binning, hop_limits, rays, triangles
from poreleak.geometry.mesh.edges import Edges
from poreleak.geometry.mesh.hop_limits import FAR
from poreleak.geometry.mesh.rays import NO_FACE, OUTSIDE
from poreleak.geometry.mesh.triangles import Mesh, in_batches, lengths, unit

PIECE = 2.0  # faces are cut to this length, only to sort them
_WITHIN = np.array(list(itertools.product(range(4), repeat=3))) + 0.5


class Cells:
    """A position x is at (x − corner)/side in the grid."""

    def __init__(self, mesh: Mesh, tolerance: float) -> None:
        """The mesh is in units of R. `crossing` is a place where it cuts itself, if it does."""
        self.side = binning.side_for(mesh)
        self.corner = mesh.corners.min(axis=(0, 1)) - 9.37 * self.side  # no flat wall on a border
        self.mesh = Mesh((mesh.vertices - self.corner) / self.side, mesh.faces)
        self.edges = Edges(mesh.faces)
        self._sort_faces()
        self.crossing = self._find_crossing()
        if self.crossing is None:
            self._add_the_inside()
            self._measure(tolerance)

    def _sort_faces(self) -> None:
        planes = in_batches(binning.planes_of, self.mesh.corners)
        pieces, self.parents = triangles.split(self.mesh.corners, PIECE)
        middles = pieces.mean(axis=1)
        self.piece_radius = max(lengths(pieces[:, i] - middles).max() for i in range(3))
        self.tree = triangles.tree_of(middles)
        self.grid, self._near = binning.into_cells(pieces, self.parents, planes)

    def _find_crossing(self) -> np.ndarray | None:
        """Where two faces cross, an edge of one goes through the other."""
        places = in_batches(self._piercings, self.edges.first)
        return places[0] * self.side + self.corner if len(places) else None

    def _piercings(self, sides: np.ndarray) -> np.ndarray:
        start, end = (self.mesh.vertices[at[sides]] for at in (self.edges.starts, self.edges.ends))
        heading, reach = unit(end - start), lengths(end - start) - 2e-4
        start = start + 1e-4 * heading  # clear of the faces that meet at its ends
        distances, faces = rays.first_faces(self.grid, start, heading, reach.clip(0))
        hits = np.flatnonzero((faces != NO_FACE) & (reach > 0))
        return start[hits] + distances[hits, None] * heading[hits]

    def _add_the_inside(self) -> None:
        """Give a cell of its own to each brick that is inside, but far from the wall."""
        bricks = self.grid.bricks
        region, count = ndimage.label((bricks == 2 * OUTSIDE).reshape(self.grid.size))
        region = region.ravel()
        empty = np.flatnonzero(region > 1)  # the first region is the one around everything
        probes = np.zeros(count + 1, np.int64)
        probes[region[empty]] = empty
        heading = unit(np.array([0.53, 0.31, 0.79]))
        faces = rays.first_faces(self.grid, self._origins(probes) + 2.1, heading, FAR)[1]
        is_inside = (faces != NO_FACE) & (self.grid.planes[faces, :3] @ heading > 0)
        self._far = empty[is_inside[region[empty]]]
        bricks[self._far] = 2 * (len(self.grid.cells) - 1 + np.arange(len(self._far)))
        added = np.tile(self.grid.cells[-1:], len(self._far))
        self.grid = self.grid._replace(cells=np.concatenate([self.grid.cells, added]))

    def _origins(self, bricks: np.ndarray) -> np.ndarray:
        return 4.0 * np.column_stack(np.unravel_index(bricks, self.grid.size))

    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """Of every cell but OUTSIDE, and half of each one's diagonal."""
        near = (self._origins(self._near)[:, None] + _WITHIN).reshape(-1, 3)
        reaches = np.repeat([0.5, 2.0], [len(near), len(self._far)]) * math.sqrt(3)
        return np.concatenate([near, self._origins(self._far) + 2]), reaches

    def boxes(self) -> np.ndarray:
        """The corners of the bricks that together cover the domain."""
        return self._origins(np.concatenate([self._near, self._far]))

    def _measure(self, tolerance: float) -> None:
        cells, (centres, reaches) = self.grid.cells[1:-1], self.centres()
        empty = np.flatnonzero(np.diff(self.grid.cells["first"][1:]) == 0)
        # A lower bound. The exact distance is slow from the middle of a round shape.
        to_wall = self.tree.query(centres[empty], eps=0.2, workers=-1)[0] / 1.2
        cells["clear"][empty] = (to_wall - self.piece_radius - reaches[empty]).clip(0)
        marks, floors = hop_limits.reflex_marks(self.mesh, self.edges, self.grid, tolerance)
        limits = hop_limits.limits_at(centres, reaches, marks, floors)
        self.limits = np.concatenate([np.zeros(1, hop_limits.LIMIT), limits])
        sample = slice(None, None, len(centres) // 20_000 + 1)
        hops = np.maximum(limits["floor"], limits["convex"])[sample]
        self.hops_in_unit_time = (
            float(np.average(6 / hops**2, weights=reaches[sample] ** 3)) / self.side**2
        )
