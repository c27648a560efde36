"""Arithmetic on whole arrays of triangles. `corners` has the shape (triangles, 3, 3)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

BATCH = 2**16  # rows that are worked on together


class Mesh(NamedTuple):
    """A surface of triangles that share their vertices."""

    vertices: np.ndarray
    faces: np.ndarray  # three vertices each, anticlockwise as seen from outside the domain

    @property
    def corners(self) -> np.ndarray:
        return self.vertices[self.faces]


def in_batches(function: Callable[..., np.ndarray], *arrays: np.ndarray) -> np.ndarray:
    """The same as function(*arrays), where rows are independent, with far less memory."""
    starts = range(0, max(len(arrays[0]), 1), BATCH)
    return np.concatenate(
        [function(*(array[at : at + BATCH] for array in arrays)) for at in starts]
    )


def dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The dot product of each pair of vectors, which lie along the last axis."""
    return np.einsum("...i,...i", a, b)


def lengths(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(dots(vectors, vectors))


def unit(vectors: np.ndarray) -> np.ndarray:
    """The same vectors with length 1. A zero vector stays zero."""
    return vectors / lengths(vectors).clip(1e-300)[..., None]


def sides(corners: np.ndarray) -> np.ndarray:
    """Each triangle's sides as vectors. Side i runs from corner i to the next."""
    return corners[:, [1, 2, 0]] - corners


def area_vectors(corners: np.ndarray) -> np.ndarray:
    """Each triangle's outward normal, times its area."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def volumes(corners: np.ndarray) -> np.ndarray:
    """The signed volume of the cone from the origin to each triangle."""
    return dots(corners[:, 0], area_vectors(corners)) / 3


def winding_number(corners: np.ndarray, point: np.ndarray) -> float:
    """Gives 1 inside a closed surface and 0 outside, by Van Oosterom and Strackee's solid angle."""
    a, b, c = unit(corners - point).transpose(1, 0, 2)
    angles = np.arctan2(dots(a, np.cross(b, c)), 1 + dots(a, b) + dots(b, c) + dots(c, a))
    return float(angles.sum() / (2 * np.pi))


def nearest_on_segments(starts: np.ndarray, along: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The point of each segment that is nearest to its own point."""
    share = dots(points - starts, along) / dots(along, along).clip(1e-300)
    return starts + share.clip(0, 1)[..., None] * along


def nearest_points(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The point of each triangle that is nearest to its own point."""
    along, normals = sides(corners), unit(area_vectors(corners))
    on_sides = nearest_on_segments(corners, along, points[:, None])
    best = lengths(on_sides - points[:, None]).argmin(axis=1)
    is_over = (dots(np.cross(along, points[:, None] - corners), normals[:, None]) > 0).all(axis=1)
    feet = points - dots(points - corners[:, 0], normals)[:, None] * normals
    return np.where(np.reshape(is_over, (-1, 1)), feet, on_sides[np.arange(len(best)), best])


def areas_in_balls(corners: np.ndarray, centres: np.ndarray, r: float) -> np.ndarray:
    """The area of each triangle that lies within r of its own centre.

    Each side spans a triangle with the disk's centre where it is inside, and else a sector.
    """
    normals = unit(area_vectors(corners))[:, None]
    heights = dots(centres[:, None] - corners, normals)
    radius2 = (r * r - heights**2).clip(0)
    start, along = corners - centres[:, None] + heights[..., None] * normals, sides(corners)
    a, b = dots(along, along).clip(1e-300), dots(start, along)
    root = np.sqrt((b * b - a * (dots(start, start) - radius2)).clip(0))
    enter, leave = (start + ((-b + s * root) / a).clip(0, 1)[..., None] * along for s in (-1, 1))

    def swept(p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return dots(np.cross(p, q), normals)

    ends = (start, enter), (leave, start + along)
    sectors = sum(np.arctan2(swept(p, q), dots(p, q)) * _apart(p, q) for p, q in ends)
    return ((radius2 * sectors + swept(enter, leave)).sum(axis=1) / 2).clip(0)


def _apart(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Whether p and q differ. Rounding gives any angle between two points at the centre."""
    return lengths(p - q) > 1e-12 * lengths(p).max(initial=0)


def split(corners: np.ndarray, longest: float) -> tuple[np.ndarray, np.ndarray]:
    """Cuts triangles until no side is longer than this. Also gives the triangle that each is of."""
    done, parents = [], np.arange(len(corners))
    while len(corners):
        sizes = lengths(sides(corners))
        is_small = sizes.max(axis=1) <= longest
        done.append((corners[is_small], parents[is_small]))
        turned = (sizes[~is_small].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(corners[~is_small], turned[..., None], 1).transpose(1, 0, 2)
        middle = (a + b) / 2
        corners = np.concatenate([np.stack([a, middle, c], 1), np.stack([middle, b, c], 1)])
        parents = np.tile(parents[~is_small], 2)
    return np.concatenate([part[0] for part in done]), np.concatenate([part[1] for part in done])


def quartered(corners: np.ndarray) -> np.ndarray:
    """Cuts each triangle into four, which take its place."""
    points = np.hstack([corners, (corners + corners[:, [1, 2, 0]]) / 2])
    return points[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]].reshape(-1, 3, 3)


def tree_of(points: np.ndarray) -> Any:
    """A k-d tree that is quick to build."""
    from scipy import spatial

    return spatial.KDTree(points, balanced_tree=False, compact_nodes=False)


def coarser(mesh: Mesh, most: int) -> Mesh:
    """Leaves at most so many faces, by joining the vertices in each cell of a grid."""
    side = np.sqrt(2 * lengths(area_vectors(mesh.corners)).sum() / most)
    while len(mesh.faces) > most:
        cell = np.unique(mesh.vertices // side, axis=0, return_inverse=True)[1].ravel()
        sums = np.column_stack([np.bincount(cell, x) for x in mesh.vertices.T])
        faces = cell[mesh.faces]
        mesh = Mesh(sums / np.bincount(cell)[:, None], faces[np.diff(np.sort(faces)).all(axis=1)])
        side *= 1.3
    used, faces = np.unique(mesh.faces, return_inverse=True)
    return Mesh(mesh.vertices[used], faces.reshape(-1, 3))
