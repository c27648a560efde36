"""Whole sets of feet at once, on a periodic box or on the sphere."""

import math
from typing import TYPE_CHECKING

import numpy as np

from poreleak.geometry.round.interfaces import Box

if TYPE_CHECKING:
    from scipy.spatial import KDTree

TOUCHING = 1 - 1e-9  # rims may meet, so rounding must not count as overlap


def is_closed(box: Box) -> bool:
    """Whether a box stands for a closed wall, which has no periods."""
    return box[0] == 0


def wrapped(feet: np.ndarray, box: Box) -> np.ndarray:
    """The images in [0, period), as a periodic k-d tree needs them."""
    if is_closed(box):
        return feet
    periods = np.array([*box, 1.0])
    return feet % periods % periods  # a tiny negative number first rounds up to the period


def tree_of(feet: np.ndarray, box: Box) -> "KDTree":
    """A k-d tree of these feet, which is periodic if the box is."""
    from scipy.spatial import KDTree  # a lattice job never pays for this import

    periods = None if is_closed(box) else [*box, 1.0]
    return KDTree(wrapped(feet, box), boxsize=periods, balanced_tree=False)


def separation_of(distance: float, box: Box) -> float:
    """The separation of two feet that are this far apart along the wall."""
    return 2 * math.sin(distance / 2) if is_closed(box) else distance


def neighbours(centres: np.ndarray, box: Box) -> tuple[np.ndarray, np.ndarray]:
    """Each centre's distance along the wall to the nearest other, and which one that is.

    Its own periodic image counts, and on the sphere so does the way round to itself.
    """
    separations, found = tree_of(centres, box).query(wrapped(centres, box), k=2)
    own, nearest = np.arange(len(centres)), separations[:, 1]
    other = np.where(found[:, 1] == own, found[:, 0], found[:, 1])
    if is_closed(box):
        arcs = 2 * np.arcsin(np.minimum(nearest / 2, 1))
        return np.where(np.isfinite(nearest), arcs, math.tau), other
    return np.minimum(nearest, min(box)), np.where(nearest > min(box), own, other)


def uniform_feet(random: np.random.Generator, count: int, box: Box) -> np.ndarray:
    """So many feet, uniform over the box or the sphere."""
    first, second = random.random((count, 2)).T
    if not is_closed(box):
        return np.column_stack([first * box[0], second * box[1], np.zeros(count)])
    ring, angle = 2 * np.sqrt(first * (1 - first)), math.tau * second
    return np.column_stack([ring * np.cos(angle), ring * np.sin(angle), 1 - 2 * first])
