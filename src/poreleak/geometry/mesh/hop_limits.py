"""How long a hop the wall allows in each cell. Lengths are in cells.

An exact hop must stay short of every reflex edge, which on a real mesh would make it crawl. So
each such edge has a floor, `mesh_tolerance` times the thickness there. Where an exact hop would be
shorter, a billiard hop takes the floor of the edge with the least max(floor, distance).
"""

from typing import Any

import numpy as np

from poreleak.compiled.inline import inline
from poreleak.geometry.mesh.edges import Edges
from poreleak.geometry.mesh.rays import RayGrid, first_faces
from poreleak.geometry.mesh.triangles import Mesh, dots, in_batches, lengths, tree_of, unit

FLAT = 1e-3  # radians; an edge that bends less is not reflex
FAR = 1e9
STAR, BILLIARD, AT_MOUTH, NEAR_PORE = range(4)  # kinds of hop; the last is yet to be measured
LIMIT = np.dtype([("convex", "f4"), ("floor", "f4")])  # the longest star; a billiard hop


@inline
def hop_within(convex: Any, floor: Any, room: Any) -> tuple[Any, Any]:
    """The kind and length of a hop, given the room that pores leave. The exact one wins a tie."""
    star, billiard = np.minimum(room, convex), np.minimum(room, floor)
    return BILLIARD * (billiard > star), np.maximum(star, billiard)


def limits_at(
    centres: np.ndarray, reaches: np.ndarray, marks: np.ndarray, floors: np.ndarray
) -> np.ndarray:
    """For cells with these centres and half diagonals."""
    limits = np.empty(len(centres), LIMIT)
    distance, limits["floor"] = _floors(centres, marks, floors)
    limits["convex"] = (distance / 1.2 - reaches - 0.5).clip(0, 2048)
    return limits


def reflex_marks(
    mesh: Mesh, edges: Edges, grid: RayGrid, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Points along the reflex edges, at most a cell apart, and the floor at each."""
    normals = grid.planes[:, :3]
    a, b = edges.first // 3, edges.second // 3
    start = mesh.vertices[edges.starts[edges.first]]
    along = mesh.vertices[edges.ends[edges.first]] - start

    def bends_between(first: np.ndarray, second: np.ndarray, edge: np.ndarray) -> np.ndarray:
        """The angle between two faces' normals, which is negative at a reflex edge."""
        m, n = normals[first], normals[second]
        return np.arctan2(dots(np.cross(m, n), unit(edge)), dots(m, n))

    bends = in_batches(bends_between, a, b, along)
    has_side = lengths(normals) > 0
    is_reflex = (bends < -FLAT) | ~edges.is_simple | ~has_side[a] | ~has_side[b]
    if not is_reflex.any():
        return np.empty((0, 3)), np.empty(0)
    thickness = _thickness(mesh, grid)
    floors = tolerance * np.minimum(thickness[a], thickness[b])[is_reflex]
    counts = np.ceil(lengths(along[is_reflex])).astype(int).clip(1)
    edge = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(len(edge)) - (counts.cumsum() - counts)[edge] + 0.5) / counts[edge]
    return start[is_reflex][edge] + shares[:, None] * along[is_reflex][edge], floors[edge]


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
