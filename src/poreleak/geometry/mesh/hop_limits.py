"""How long a hop the wall allows in each cell. Lengths are in cells.

An exact hop must stay short of every reflex edge, which on a real mesh would make it crawl. So
each such edge has a floor, `mesh_tolerance` times the thickness there. Where an exact hop would be
shorter, a billiard hop takes the floor of the edge with the least max(floor, distance).

Behind a sharp edge that makes a neck resist too much. So an edge that bends by more than 0.8
radians has a second floor, lower by (0.8/bend)², and near it the particle's own distance is used.
A wall with such edges is rough, and scatters hops, which also tells most in a neck. So there the
floors of gentle edges shrink where the domain is thinner than usual, and grow a little elsewhere.
"""

import functools
from typing import Any

import numpy as np

from poreleak.compiled.inline import inline
from poreleak.geometry.mesh import regions
from poreleak.geometry.mesh.edges import Edges
from poreleak.geometry.mesh.rays import RayGrid, first_faces
from poreleak.geometry.mesh.regions import Part, Tables
from poreleak.geometry.mesh.triangles import Mesh, dots, in_batches, lengths, tree_of, unit

FLAT = 1e-3  # radians; an edge that bends less is not reflex
FAR = 1e9
STAR, BILLIARD, AT_MOUTH, UNMEASURED = range(4)  # kinds of hop
SHARP = 0.8  # radians
NARROW = 0.55  # of the usual thickness
FACTORS = 0.45, 1.25  # the least and the most, for a gentle edge of a rough wall
# The longest star; a billiard hop; and whether that must be measured against the sharp edges.
LIMIT = np.dtype([("convex", "f4"), ("floor", "f4"), ("is_sharp", "u4")])


@inline
def hop_within(convex: Any, floor: Any, room: Any) -> tuple[Any, Any]:
    """The kind and length of a hop, given the room that pores leave. The exact one wins a tie."""
    star, billiard = np.minimum(room, convex), np.minimum(room, floor)
    return BILLIARD * (billiard > star), np.maximum(star, billiard)


def limits_at(
    centres: np.ndarray, reaches: np.ndarray, marks: np.ndarray, floors: np.ndarray
) -> np.ndarray:
    """For cells with these centres and half diagonals."""
    limits = np.zeros(len(centres), LIMIT)
    distance, limits["floor"] = _floors(centres, marks, floors)
    limits["convex"] = (distance / 1.2 - reaches - 0.5).clip(0, 2048)
    return limits


def lower_near(limits: np.ndarray, centres: np.ndarray, reaches: np.ndarray, sharp: Tables) -> None:
    """Fits the cells' floors to the sharp edges."""
    floors = limits["floor"]
    allowed = regions.gaps(sharp, centres, 1.2 * (floors + reaches))
    is_near = allowed - reaches < floors
    limits["is_sharp"] = is_near & (allowed < 3 * reaches)
    limits["floor"] = np.where(is_near & (allowed >= 3 * reaches), allowed - reaches, floors)


class Reflex:
    """The edges at which the domain's angle is over 180°, or unknown."""

    def __init__(self, mesh: Mesh, edges: Edges, grid: RayGrid) -> None:
        normals, a, b = grid.planes[:, :3], edges.first // 3, edges.second // 3
        start = mesh.vertices[edges.starts[edges.first]]
        along = mesh.vertices[edges.ends[edges.first]] - start

        def bends_between(first: np.ndarray, second: np.ndarray, edge: np.ndarray) -> np.ndarray:
            """The angle between two faces' normals, which is positive at a reflex edge."""
            m, n = normals[first], normals[second]
            return -np.arctan2(dots(np.cross(m, n), unit(edge)), dots(m, n))

        bends, has_side = in_batches(bends_between, a, b, along), lengths(normals) > 0
        is_known = edges.is_simple & has_side[a] & has_side[b]
        is_reflex = (bends > FLAT) | ~is_known
        self._mesh, self._grid, self._faces = mesh, grid, (a[is_reflex], b[is_reflex])
        self._start, self._along = start[is_reflex], along[is_reflex]
        self._bends = np.where(is_known, bends, 0)[is_reflex]
        self.is_sharp = self._bends > SHARP

    @functools.cached_property
    def _thickness(self) -> np.ndarray:
        """At each edge, times the factor for a rough wall."""
        if not len(self._start):
            return np.empty(0)
        of_faces = _thickness(self._mesh, self._grid)
        own = np.minimum(of_faces[self._faces[0]], of_faces[self._faces[1]])
        if not self.is_sharp.any():
            return own
        factors = (own / (NARROW * np.median(of_faces))).clip(*FACTORS)
        return np.where(self.is_sharp, own, own * factors)

    def marks(self, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        """Points along them, at most a cell apart, and the floor at each."""
        counts = np.ceil(lengths(self._along)).astype(int).clip(1)
        edge = np.repeat(np.arange(len(counts)), counts)
        shares = (np.arange(len(edge)) - (counts.cumsum() - counts)[edge] + 0.5) / counts[edge]
        return self._start[edge] + shares[:, None] * self._along[edge], tolerance * self._thickness[
            edge
        ]

    def sharp(self, tolerance: float) -> Tables:
        """As a region, whose gap is the least of max(lower floor, distance)."""
        start, end = self._start[self.is_sharp], (self._start + self._along)[self.is_sharp]
        factors = ((SHARP / self._bends[self.is_sharp]) ** 2).clip(1 / 16)
        floors = tolerance * self._thickness[self.is_sharp] * factors
        part = Part(regions.FACES, corners=np.stack([start, end, end], axis=1), floors=floors)
        return regions.tables_of([(part,)] if len(floors) else [], np.zeros(3), 1.0)


def _thickness(mesh: Mesh, grid: RayGrid) -> np.ndarray:
    """From each face's middle to the wall across from it, or a tenth of the median if more."""
    normals = grid.planes[:, :3]

    def across(faces: np.ndarray) -> np.ndarray:
        inward = mesh.vertices[mesh.faces[faces]].mean(axis=1) - 1e-6 * normals[faces]
        return first_faces(grid, inward, -normals[faces], FAR)[0]

    real = np.flatnonzero(normals.any(axis=1))
    thickness = np.full(len(normals), FAR)
    thickness[real] = in_batches(across, real)
    usual = np.median(thickness[real])
    return np.where(thickness < FAR, thickness, usual).clip(usual / 10)


def _floors(centres: np.ndarray, marks: np.ndarray, floors: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each centre: the distance to a reflex edge, at most 20% too long, and a floor."""
    if not len(marks):
        return np.full(len(centres), FAR), np.zeros(len(centres))
    distance, nearest = tree_of(marks).query(centres, eps=0.2, workers=-1)
    own, classes = floors[nearest], np.floor(np.log2(floors))
    least = np.maximum(own, distance)
    for size in np.unique(classes):  # a nearer edge may hide one with a lower floor
        if len(doubtful := np.flatnonzero(least > 1.2 * np.maximum(distance, 2**size))):
            bound = {"distance_upper_bound": least[doubtful].max(), "eps": 0.2, "workers": -1}
            further, found = tree_of(marks[classes == size]).query(centres[doubtful], **bound)
            theirs = np.append(floors[classes == size], FAR)[found]
            is_less = (lower := np.maximum(theirs, further)) < least[doubtful]
            least[doubtful[is_less]], own[doubtful[is_less]] = lower[is_less], theirs[is_less]
    return distance, own
