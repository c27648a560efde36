"""How long a hop the wall allows in each cell. Lengths are in cells.

An exact hop must stay short of every reflex edge, which on a real mesh would make it crawl. So
each such edge has a floor, `mesh_tolerance` times the thickness there. Where an exact hop would be
shorter, a billiard hop takes the floor of the edge with the least max(floor, distance).

Behind a sharp edge that makes a neck resist too much. So an edge that bends by more than SHARP
has a second floor, lower by (SHARP/bend)², and near it the particle's own distance is used.
A wall with such edges is rough, and scatters hops, which also tells most in a neck. So there the
floors of gentle edges shrink where the domain is thinner than usual, and grow a little elsewhere.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from poreleak.compiled.inline import inline
from poreleak.geometry.mesh import regions, sharp_edges
from poreleak.geometry.mesh.edges import Edges
from poreleak.geometry.mesh.rays import RayGrid, first_faces
from poreleak.geometry.mesh.sharp_edges import Segments, SharpEdges
from poreleak.geometry.mesh.triangles import Mesh, dots, in_batches, lengths, tree_of, unit

FLAT = 1e-3  # radians; an edge that bends less is not reflex
FAR = 1e9  # a distance beyond any mesh
# Kinds of hop. The last two are yet to be measured, from where the particle is.
STAR, BILLIARD, AT_MOUTH, NEAR_PORES, NEAR_EDGES = range(5)
LONGEST_STAR = 2048  # where no edge is reflex
SEARCH_SLACK = 0.2  # a k-d tree may give a point this much further than the nearest, and sooner
LEAST_THICKNESS = 10  # no place counts as thinner than the median over this
MEASURED_WITHIN = 3  # half diagonals of a sharp edge; further off, one bound serves a whole cell

# These two take the bias behind a square neck below the noise of `make validate ARGS=necks`.
SHARP = 0.8  # radians
LEAST_SHARP_FACTOR = 1 / 16
# These two were fitted to finite elements on an imaged spine, whose neck is rough.
NARROW = 0.55  # of the median thickness; there a gentle edge of a rough wall keeps its floor
GENTLE_FACTORS = 0.45, 1.25  # the least and the most that its floor is multiplied by

LIMIT = np.dtype(
    [
        ("convex", "f4"),  # the longest star
        ("floor", "f4"),  # the billiard hop
        ("is_sharp", "u2"),  # whether that must be measured against the sharp edges
        ("count", "u2"),  # of the sharp edges that it lists
        ("first", "u4"),  # of those, in `SharpEdges.listed`
    ]
)


class HopLimits(NamedTuple):
    """What a wall allows a hop."""

    of_cells: np.ndarray  # a LIMIT for each
    sharp_edges: SharpEdges


@inline
def hop_within(convex: Any, floor: Any, room: Any) -> tuple[Any, Any]:
    """The kind and length of a hop, given the room that pores leave. The exact one wins a tie."""
    star, billiard = np.minimum(room, convex), np.minimum(room, floor)
    return BILLIARD * (billiard > star), np.maximum(star, billiard)


def limits_at(centres: np.ndarray, reaches: np.ndarray, reflex: "Reflex") -> HopLimits:
    """The limits of the cell OUTSIDE, and then of cells with these centres and half diagonals."""
    of_cells = np.zeros(1 + len(centres), LIMIT)
    limits = of_cells[1:]
    marks, edge_of = reflex.segments.marks()
    to_marks, limits["floor"] = _floors(centres, marks, reflex.segments.floors[edge_of])
    to_edges = to_marks / (1 + SEARCH_SLACK) - reaches - 0.5  # marks are up to a cell apart
    limits["convex"] = to_edges.clip(0, LONGEST_STAR)
    return HopLimits(of_cells, _lower_near(reflex.sharp_segments, limits, centres, reaches))


def _lower_near(
    sharp: Segments, limits: np.ndarray, centres: np.ndarray, reaches: np.ndarray
) -> SharpEdges:
    """Fits the cells' floors to the sharp edges, or marks the cells in which to measure to them."""
    floors, region = limits["floor"], sharp.as_region()
    allowed = regions.gaps(region, centres, (1 + SEARCH_SLACK) * (floors + reaches))
    is_near = allowed - reaches < floors
    is_measured = is_near & (allowed < MEASURED_WITHIN * reaches)
    limits["floor"] = np.where(is_near & ~is_measured, allowed - reaches, floors)
    counts, listed, needs_tree = sharp_edges.lists_for(
        sharp, centres[is_measured], reaches[is_measured], floors[is_measured]
    )
    limits["is_sharp"][is_measured] = (counts > 0) | needs_tree
    limits["count"][is_measured], limits["first"][is_measured] = counts, counts.cumsum() - counts
    return SharpEdges(sharp.as_rows(), listed, region)


class Reflex:
    """The edges at which the domain's angle is over 180°, or unknown."""

    def __init__(self, mesh: Mesh, edges: Edges, grid: RayGrid, tolerance: float) -> None:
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
        self._mesh, self._grid, self._tolerance = mesh, grid, tolerance
        self._faces = a[is_reflex], b[is_reflex]
        self._start, self._along = start[is_reflex], along[is_reflex]
        self._bends = np.where(is_known, bends, 0)[is_reflex]
        self.is_sharp = self._bends > SHARP

    @functools.cached_property
    def segments(self) -> Segments:
        """The reflex edges, with their floors."""
        return Segments(self._start, self._along, self._tolerance * self._thickness())

    @property
    def sharp_segments(self) -> Segments:
        """The sharp edges, with their second, lower floors."""
        starts, spans, floors = (column[self.is_sharp] for column in self.segments)
        factors = ((SHARP / self._bends[self.is_sharp]) ** 2).clip(LEAST_SHARP_FACTOR)
        return Segments(starts, spans, floors * factors)

    def _thickness(self) -> np.ndarray:
        """The domain's thickness at each edge, times the factor for a rough wall."""
        if not len(self._start):
            return np.empty(0)
        of_faces = _thickness(self._mesh, self._grid)
        own = np.minimum(of_faces[self._faces[0]], of_faces[self._faces[1]])
        if not self.is_sharp.any():
            return own
        factors = (own / (NARROW * np.median(of_faces))).clip(*GENTLE_FACTORS)
        return np.where(self.is_sharp, own, own * factors)


def _thickness(mesh: Mesh, grid: RayGrid) -> np.ndarray:
    """The distance from each face's middle to the wall across from it."""
    normals = grid.planes[:, :3]

    def across(faces: np.ndarray) -> np.ndarray:
        inward = mesh.vertices[mesh.faces[faces]].mean(axis=1) - 1e-6 * normals[faces]
        return first_faces(grid, inward, -normals[faces], FAR)[0]

    real = np.flatnonzero(normals.any(axis=1))
    thickness = np.full(len(normals), FAR)
    thickness[real] = in_batches(across, real)
    usual = np.median(thickness[real])
    return np.where(thickness < FAR, thickness, usual).clip(usual / LEAST_THICKNESS)


def _floors(centres: np.ndarray, marks: np.ndarray, floors: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each centre, the distance to a mark, up to SEARCH_SLACK too long, and the cell's floor.

    The nearest mark may hide one with a lower floor, so each octave of floors is searched too.
    """
    if not len(marks):
        return np.full(len(centres), FAR), np.zeros(len(centres))
    search = {"eps": SEARCH_SLACK, "workers": -1}
    distance, nearest = tree_of(marks).query(centres, **search)
    own, octaves = floors[nearest], np.floor(np.log2(floors))
    least = np.maximum(own, distance)
    for octave in np.unique(octaves):
        doubtful = np.flatnonzero(least > (1 + SEARCH_SLACK) * np.maximum(distance, 2**octave))
        if not len(doubtful):
            continue
        further, found = tree_of(marks[octaves == octave]).query(
            centres[doubtful], distance_upper_bound=least[doubtful].max(), **search
        )
        theirs = np.append(floors[octaves == octave], FAR)[found]
        lower = np.maximum(theirs, further)
        is_less = lower < least[doubtful]
        least[doubtful[is_less]], own[doubtful[is_less]] = lower[is_less], theirs[is_less]
    return distance, own
