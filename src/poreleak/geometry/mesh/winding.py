"""Winding numbers on a regular grid, from where a surface crosses each of its columns."""

import numpy as np

from poreleak.geometry.mesh import triangles

LONGEST_SIDE = 8.0  # in steps of the grid, so that no triangle is tried on many lines


def crossings(corners: np.ndarray) -> np.ndarray:
    """Rows of x, y, z and a step, where the faces cross the lines along z through whole x and y.

    The winding number gains the step from that z on, which is rounded up. No vertex or edge may
    lie on a line, so shift the faces by an irrational amount first.
    """
    pieces = triangles.split(corners, LONGEST_SIDE)[0]
    return triangles.in_batches(_crossings, pieces)


def _crossings(corners: np.ndarray) -> np.ndarray:
    """The rows of `crossings` for small triangles, each tried on the lines in its bounding box."""
    lows = np.ceil(corners[:, :, :2].min(axis=1)).astype(np.int64)
    spans = np.floor(corners[:, :, :2].max(axis=1)).astype(np.int64) - lows + 1
    counts = spans.prod(axis=1)
    face = np.repeat(np.arange(len(corners)), counts)
    step = np.arange(len(face)) - (counts.cumsum() - counts)[face]
    lines = lows[face] + np.column_stack(np.divmod(step, spans[face, 1]))
    x, y = (corners[face, :, axis] - lines[:, axis, None] for axis in (0, 1))
    # Twice the area that the line makes with the side opposite each corner.
    shares = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - x[:, [2, 0, 1]] * y[:, [1, 2, 0]]
    is_hit = (shares > 0).all(axis=1) | (shares < 0).all(axis=1)
    shares, whole = shares[is_hit], shares[is_hit].sum(axis=1)
    heights = triangles.dots(shares, corners[face[is_hit], :, 2]) / whole
    return np.column_stack([lines[is_hit], np.ceil(heights), -np.sign(whole)]).astype(np.int32)
