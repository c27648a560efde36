"""Regions of space: unions of terms, each the intersection of a few simple parts.

The gap from a point to a region is a lower bound on their distance, and 0 only inside it. For a
term it is the largest of its parts' gaps.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poreleak.compiled import jit
from poreleak.compiled.arithmetic import Vector, dot, moved
from poreleak.compiled.inline import inline
from poreleak.geometry.mesh import trees

HAIR = 1e-7  # of R; a point so near to a region is in it
HALF_SPACE, BALL, FACES, SOLID = range(4)  # kinds of part
PART = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "z", "size")),
        *((name, "i8") for name in ("kind", "ends_term", "node", "item", "leaves")),
    ]
)


class Part(NamedTuple):
    """One half space, ball, set of faces or solid.

    A half space is vector·x ≤ size, and a ball has that centre and radius.
    """

    kind: int
    vector: np.ndarray = np.zeros(3)
    size: float = 0.0
    corners: np.ndarray = np.empty((0, 3, 3))  # of faces, or around a solid
    is_chosen: np.ndarray = np.empty(0, bool)  # for faces: which of the wall's they are
    floors: np.ndarray | float = 0.0  # for edges: none counts as nearer than this


Term = tuple[Part, ...]


class Tables(NamedTuple):
    """A region as kernels see it."""

    parts: np.ndarray
    forest: trees.Forest


def tables_of(terms: Sequence[Term], origin: np.ndarray, unit: float) -> Tables:
    """Packs a region's terms for kernels, whose positions are given as (x − origin)/unit."""
    parts = [part for term in terms for part in term]
    rows, groups = np.zeros(len(parts), PART), []
    rows["ends_term"][np.cumsum([len(term) for term in terms], dtype=int) - 1] = 1
    for row, part in zip(rows, parts, strict=True):
        if part.kind == HALF_SPACE:
            vector, size = part.vector, (part.size - part.vector @ origin) / unit
        else:
            vector, size = (part.vector - origin) / unit, part.size / unit
        (row["x"], row["y"], row["z"]), row["size"], row["kind"] = vector, size, part.kind
        if part.kind in (FACES, SOLID):
            floors = np.broadcast_to(part.floors, len(part.corners)) / unit
            groups.append(
                np.column_stack([((part.corners - origin) / unit).reshape(-1, 9), floors])
            )
    forest, planted = trees.forest_of(groups)
    for name, column in zip(
        ("node", "item", "leaves"), np.reshape(planted, (-1, 3)).T, strict=True
    ):
        rows[name][rows["kind"] >= FACES] = column
    return Tables(rows, forest)


@inline
def gap(region: Tables, x: Vector, enough: float) -> tuple[float, int]:
    """The gap to the nearest term, or `enough` if that is less; and which term that is, or −1."""
    least, nearest, term, widest = enough, -1, 0, 0.0
    for i in range(len(region.parts)):
        part = region.parts[i]
        vector, tree = (part.x, part.y, part.z), (part.node, part.item, part.leaves)
        if part.kind == HALF_SPACE:
            widest = max(widest, dot(vector, x) - part.size)
        elif part.kind == BALL:
            offset = moved(x, vector, -1.0)
            widest = max(widest, math.sqrt(dot(offset, offset)) - part.size)
        elif part.kind == FACES or not trees.encloses(region.forest, tree, x):
            widest = max(widest, trees.distance(region.forest, tree, x, least))
        if part.ends_term:
            least, nearest = (widest, term) if widest < least else (least, nearest)
            term, widest = term + 1, 0.0
    return least, nearest


def _all_gaps(region: Tables, points: np.ndarray, found: np.ndarray) -> None:
    """Lowers each of `found` to its point's gap, if that is less."""
    for i in range(len(points)):
        found[i] = gap(region, (points[i, 0], points[i, 1], points[i, 2]), found[i])[0]


def gaps(region: Tables, points: np.ndarray, enough: np.ndarray | float = 1e9) -> np.ndarray:
    """The gap from each point to the region, or `enough` if that is less."""
    points, found = np.ascontiguousarray(points, float), np.full(len(points), enough, float)
    if len(region.parts):
        jit.run(_all_gaps, region, points, found)
    return found


class Region:
    """A union of terms, in units of R. With no terms it is empty."""

    def __init__(self, terms: Sequence[Term] = ()) -> None:
        self.terms = list(terms)

    @functools.cached_property
    def _tables(self) -> Tables:
        return tables_of(self.terms, np.zeros(3), 1.0)

    @functools.cached_property
    def bulk(self) -> "Region":
        """The region made of those terms that have a volume."""
        return Region([term for term in self.terms if all(part.kind != FACES for part in term)])

    def gaps(self, points: np.ndarray, enough: np.ndarray | float = 1e9) -> np.ndarray:
        """The gap from each point to the region, or `enough` if that is less."""
        return gaps(self._tables, points, enough)

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Whether each point is in the region.

        There is a hair to spare, so that a flat wall at a half space's very level is in it.
        """
        return self.gaps(points, 10 * HAIR) < HAIR
