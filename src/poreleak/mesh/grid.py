"""A mesh in its grid: which cells are inside, and the distances that bound a hop from each."""

import itertools
import math
from typing import Any

import numpy as np
from scipy import ndimage, spatial

from poreleak.mesh import rays, sorting, triangles
from poreleak.mesh.rays import NO_FACE, OUTSIDE, STEPS
from poreleak.mesh.triangles import Edges, Mesh, dots, lengths, unit
from poreleak.simulation import jit

PIECE = 2.0  # faces are cut to this length, only to sort them
FLAT = 1e-3  # radians; an edge that bends less is not reflex
FAR = 1e9
_WITHIN = np.array(list(itertools.product(range(4), repeat=3))) + 0.5


class Cells:
    """A position x is at (x − corner)/side in the grid."""

    def __init__(self, mesh: Mesh, tolerance: float) -> None:
        """The mesh is in units of R. `crossing` is a place where it cuts itself, if it does."""
        self.side = sorting.side_for(mesh)
        self.corner = mesh.corners.min(axis=(0, 1)) - 9.37 * self.side  # no flat wall on a border
        self.mesh = Mesh((mesh.vertices - self.corner) / self.side, mesh.faces)
        self.edges = Edges(mesh.faces)
        corners = self.mesh.corners
        planes = sorting.planes_of(corners)
        pieces, self.parents = triangles.split(corners, PIECE)
        middles = pieces.mean(axis=1)
        self.piece_radius = lengths(pieces - middles[:, None]).max()
        self.tree = _tree(middles)
        self.grid, self._near = sorting.into_cells(pieces, self.parents, planes)
        self.crossing = self._find_crossing()
        if self.crossing is None:
            self._add_the_inside()
            self._measure(tolerance)

    def cast(self, starts: np.ndarray, headings: Any, reach: Any) -> tuple[np.ndarray, np.ndarray]:
        """The distance to the first face, met from either side, and that face."""
        table, faces = np.empty((len(starts), 7)), np.empty(len(starts), np.int64)
        table[:, :3], table[:, 3:6], table[:, 6] = starts, headings, reach
        jit.compiled(rays.cast_all, self.grid, table, faces)(self.grid, table, faces)
        return table[:, 6], faces

    def _find_crossing(self) -> np.ndarray | None:
        """Where two faces cross, an edge of one goes through the other."""
        ends = (
            self.mesh.vertices[end[self.edges.first]]
            for end in (self.edges.starts, self.edges.ends)
        )
        start, end = ends
        heading, reach = unit(end - start), lengths(end - start) - 2e-4
        start = start + 1e-4 * heading  # clear of the faces that meet at its ends
        distances, faces = self.cast(start, heading, reach.clip(0))
        hits = np.flatnonzero((faces != NO_FACE) & (reach > 0))
        places = start[hits] + distances[hits, None] * heading[hits]
        return places[0] * self.side + self.corner if len(hits) else None

    def _add_the_inside(self) -> None:
        """Give a cell of its own to each brick that is inside, but far from the wall."""
        bricks = self.grid.bricks
        region, count = ndimage.label((bricks == 2 * OUTSIDE).reshape(self.grid.size))
        region = region.ravel()
        empty = np.flatnonzero(region > 1)  # the first region is the one around everything
        probes = np.zeros(count + 1, np.int64)
        probes[region[empty]] = empty
        heading = unit(np.array([0.53, 0.31, 0.79]))
        faces = self.cast(self._origins(probes) + 2.1, heading, FAR)[1]
        is_inside = (faces != NO_FACE) & (self.grid.planes[faces, :3] @ heading > 0)
        self._far = empty[is_inside[region[empty]]]
        bricks[self._far] = 2 * (len(self.grid.cells) + np.arange(len(self._far)))
        added = np.tile(self.grid.cells[:1], len(self._far))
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
        cells, (centres, reaches) = self.grid.cells[1:], self.centres()
        empty = np.flatnonzero(cells["count"] == 0)
        to_wall = _at_least(self.tree, centres[empty]) - self.piece_radius - reaches[empty]
        cells["clear"][empty] = np.maximum(cells["clear"][empty], _stored(to_wall))

        distance, floor, own = _floors(centres, *self._reflex_marks(tolerance))
        convex = _stored(distance / 1.2 - reaches - 0.5) / STEPS
        # An exact hop is taken wherever it is as long as the edge's own floor.
        floor = np.where(convex >= own, np.minimum(convex, floor), np.minimum(floor, 1.5 * own))
        cells["floor"], cells["convex"] = floor, STEPS * convex
        sample = slice(None, None, len(centres) // 20_000 + 1)
        hops = np.maximum(floor, cells["convex"] / STEPS)[sample]
        self.hops_in_unit_time = (
            float(np.average(6 / hops**2, weights=reaches[sample] ** 3)) / self.side**2
        )

    def _reflex_marks(self, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        """Points along the reflex edges, at most a cell apart, and the floor at each."""
        edges, normals = self.edges, self.grid.planes[:, :3]
        a, b = edges.first // 3, edges.second // 3
        start = self.mesh.vertices[edges.starts[edges.first]]
        along = self.mesh.vertices[edges.ends[edges.first]] - start
        bend, turn = (
            dots(np.cross(normals[a], normals[b]), unit(along)),
            dots(normals[a], normals[b]),
        )
        has_no_side = ~normals[a].any(axis=1) | ~normals[b].any(axis=1)
        is_reflex = (np.arctan2(bend, turn) < -FLAT) | ~edges.is_simple | has_no_side
        if not is_reflex.any():
            return np.empty((0, 3)), np.empty(0)
        inward = self.mesh.corners.mean(axis=1) - 1e-6 * normals
        real = np.flatnonzero(normals.any(axis=1))
        thickness = np.full(len(normals), FAR)
        thickness[real] = self.cast(inward[real], -normals[real], FAR)[0]
        usual = np.median(thickness[real])
        thickness = np.where(thickness < FAR, thickness, usual).clip(usual / 10)
        floors = tolerance * np.minimum(thickness[a], thickness[b])[is_reflex]
        counts = np.ceil(lengths(along[is_reflex])).astype(int).clip(1)
        edge = np.repeat(np.arange(len(counts)), counts)
        shares = (np.arange(len(edge)) - (counts.cumsum() - counts)[edge] + 0.5) / counts[edge]
        return start[is_reflex][edge] + shares[:, None] * along[is_reflex][edge], floors[edge]


def _floors(centres: np.ndarray, marks: np.ndarray, floors: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each centre: the distance to a reflex edge, at most 20% too long; the least over edges
    of max(floor, distance); and the floor of the edge that gives it."""
    if not len(marks):
        return np.full(len(centres), FAR), np.full(len(centres), FAR), np.zeros(len(centres))
    distance, nearest = _tree(marks).query(centres, eps=0.2, workers=-1)
    own, classes = floors[nearest], np.floor(np.log2(floors))
    least = np.maximum(own, distance)
    for size in np.unique(classes):  # a nearer edge may hide one with a lower floor
        if len(doubtful := np.flatnonzero(least > 1.2 * np.maximum(distance, 2**size))):
            bound = {"distance_upper_bound": least[doubtful].max(), "eps": 0.2, "workers": -1}
            further, found = _tree(marks[classes == size]).query(centres[doubtful], **bound)
            theirs = np.append(floors[classes == size], FAR)[found]
            is_less = (lower := np.maximum(theirs, further)) < least[doubtful]
            least[doubtful[is_less]], own[doubtful[is_less]] = lower[is_less], theirs[is_less]
    return distance, least, own


def _tree(points: np.ndarray) -> Any:
    return spatial.KDTree(points, balanced_tree=False, compact_nodes=False)


def _at_least(tree: Any, points: np.ndarray) -> np.ndarray:
    """A lower bound on each distance. The exact one is slow from the middle of a round shape."""
    return tree.query(points, eps=0.2, workers=-1)[0] / 1.2


def _stored(distances: np.ndarray) -> np.ndarray:
    return (STEPS * distances).clip(0, 2**16 - 1).astype(np.uint16)
