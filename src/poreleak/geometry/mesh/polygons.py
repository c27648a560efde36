"""Cuts polygons into triangles that do not overlap, and that leave out no corner."""

import numpy as np

from poreleak.geometry.mesh.edges import Edges, components, rims
from poreleak.geometry.mesh.triangles import Mesh, area_vectors, dots, lengths, unit

MOST_CORNERS = 32  # of a flat patch that is cut again
STRAIGHT = 1e-4  # radians; a smaller turn is only rounding
LEVEL = 1e-7  # of R; so is a smaller change in height


def fans(polygons: np.ndarray) -> np.ndarray:
    """Triangles from each polygon's first corner, in an array of (polygons, corners − 2, 3)."""
    return polygons[:, [[0, i, i + 1] for i in range(1, polygons.shape[1] - 1)]]


def are_folded(vertices: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """For each fan, whether one of its triangles lies back over the others."""
    vectors = area_vectors(vertices[triangles.reshape(-1, 3)]).reshape(triangles.shape)
    whole = vectors.sum(axis=1, keepdims=True)
    return (dots(vectors, whole) < -1e-9 * dots(whole, whole)).any(axis=1)


def by_ears(vertices: np.ndarray, ring: np.ndarray) -> np.ndarray:
    """The triangles of a polygon that may be concave.

    As seen along its normal, the fattest corner that holds no other is clipped, again and again.
    """
    points = vertices[ring] - vertices[ring].mean(axis=0)
    normal = np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)
    left, triangles = np.arange(len(ring)), []
    while len(left) > 3:
        ears = np.column_stack([np.roll(left, 1), left, np.roll(left, -1)])
        corners = points[ears]
        fatness = (
            area_vectors(corners)
            @ normal
            / lengths(corners[:, 2] - corners[:, 0]).clip(1e-300) ** 2
        )
        ranked = np.argsort(-fatness)
        free = (i for i in ranked if not _holds_any(points, ears[i], left, normal))
        best = next(free, ranked[0])
        triangles.append(ears[best])
        left = np.delete(left, best)
    return ring[np.array([*triangles, left])]


def _holds_any(points: np.ndarray, ear: np.ndarray, left: np.ndarray, normal: np.ndarray) -> bool:
    """Whether any other corner that is left lies in this ear, or on its border."""
    corners, others = points[ear], points[np.setdiff1d(left, ear)]
    inward = np.cross(normal, np.roll(corners, -1, axis=0) - corners)
    depths = dots(others[:, None] - corners, inward)
    return bool((depths >= -1e-12 * np.abs(depths).max()).all(axis=1).any())


def simplified(mesh: Mesh) -> np.ndarray:
    """The corners of triangles that cover the same, with few for each flat and simple patch."""
    edges, normals = Edges(mesh.faces), unit(area_vectors(mesh.corners))
    a, b = edges.first // 3, edges.second // 3
    is_flat = lengths(normals[a] - normals[b]) < STRAIGHT
    patch = components(len(normals), a[is_flat], b[is_flat])
    is_kept, parts = np.ones(len(patch), bool), []
    for large in np.flatnonzero(np.bincount(patch) > MOST_CORNERS):
        own = mesh.faces[patch == large]
        loops = [ring for ring, _ in rims(Edges(own))] or [own[0, :1]]
        points, heights = mesh.vertices[loops[0]], mesh.vertices[own] @ normals[patch == large][0]
        steps = unit(np.roll(points, -1, axis=0) - points)
        ring = loops[0][lengths(steps - np.roll(steps, 1, axis=0)) > STRAIGHT]
        if len(loops) == 1 and 3 <= len(ring) <= MOST_CORNERS and np.ptp(heights) < LEVEL:
            parts.append(by_ears(mesh.vertices, ring))
            is_kept &= patch != large
    return mesh.vertices[np.concatenate([mesh.faces[is_kept], *parts])]
