"""The hop that a wall's sharp edges allow a particle near them. Lengths are in cells.

It is the least, over those edges, of max(the edge's floor, the distance to it). Few edges can
decide that anywhere in one cell, so a cell lists them. A cell with no list searches a tree of all
of them, which on a rough wall is ten times slower.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from poreleak.compiled.arithmetic import Vector, dot, moved
from poreleak.compiled.inline import inline
from poreleak.geometry.mesh import regions, triangles
from poreleak.geometry.mesh.regions import Part, Tables
from poreleak.geometry.mesh.triangles import dots, lengths, unit

# A tree of so few edges is shallow, so no cell has a list. The tree's distance is a little short,
# so changing this changes which times a seed gives, though not their law.
FEW = 64
NEAREST_MARKS = 24  # a cell with more than these in its reach has no list
BATCH = 2**13  # cells whose edges are sought together, which bounds the memory
# A row of an edge has its start, its span, that over its squared length, and its floor squared.
START, SPAN, INVERSE_SPAN, FLOOR_SQUARED = 0, 3, 6, 9


class Segments(NamedTuple):
    """Edges, each with a floor: no point counts as nearer to it than that."""

    starts: np.ndarray
    spans: np.ndarray
    floors: np.ndarray

    def marks(self) -> tuple[np.ndarray, np.ndarray]:
        """Points along the edges, at most a cell apart, and the edge that each is on."""
        counts = np.ceil(lengths(self.spans)).astype(int).clip(1)
        edge = np.repeat(np.arange(len(counts)), counts)
        place_on_edge = np.arange(len(edge)) - (counts.cumsum() - counts)[edge]
        shares = (place_on_edge + 0.5) / counts[edge]
        return self.starts[edge] + shares[:, None] * self.spans[edge], edge

    def as_region(self) -> Tables:
        """The edges as a region, whose gap is just under the least max(floor, distance)."""
        ends = self.starts + self.spans
        corners = np.stack([self.starts, ends, ends], axis=1)
        part = Part(regions.FACES, corners=corners, floors=self.floors)
        return regions.tables_of([(part,)] if len(self.floors) else [], np.zeros(3), 1.0)

    def as_rows(self) -> np.ndarray:
        """A row for each edge, as `SharpEdges` reads them."""
        inverse_spans = self.spans / dots(self.spans, self.spans).clip(1e-300)[:, None]
        return np.column_stack([self.starts, self.spans, inverse_spans, self.floors**2])


class SharpEdges(NamedTuple):
    """A wall's sharp edges, as the walk sees them."""

    rows: np.ndarray
    listed: np.ndarray  # rows, cell by cell
    region: Tables  # all of them, for the cells that have no list

    @inline
    def hop_at(self, x: Vector, longest: float, first: Any, count: Any) -> float:
        """The hop that they allow at x, up to `longest`. `first` and `count` are its cell's."""
        if count == 0:
            return regions.gap(self.region, x, longest)[0]
        least = longest * longest
        for slot in range(first, first + count):
            edge = self.listed[np.uint32(slot)]
            offset = moved(x, self.edge_vector(edge, START), -1.0)
            share = min(max(dot(offset, self.edge_vector(edge, INVERSE_SPAN)), 0.0), 1.0)
            offset = moved(offset, self.edge_vector(edge, SPAN), -share)
            least = min(least, max(dot(offset, offset), self.rows[edge, FLOOR_SQUARED]))
        return np.sqrt(least)

    @inline
    def edge_vector(self, edge: Any, first: int) -> Vector:
        """Three columns of an edge's row."""
        return self.rows[edge, first], self.rows[edge, first + 1], self.rows[edge, first + 2]


class EdgeLists(NamedTuple):
    """The edges that can decide a hop in each of some cells."""

    counts: np.ndarray
    listed: np.ndarray  # cell by cell
    needs_tree: np.ndarray  # any other cell with an empty list has no edge to mind


def lists_for(
    edges: Segments, centres: np.ndarray, reaches: np.ndarray, longest: np.ndarray
) -> EdgeLists:
    """Finds the edges that can decide a hop in each cell.

    The cells have these centres and half diagonals, and allow no hop past `longest`.
    """
    if len(edges.floors) <= FEW or not len(centres):
        counts = np.zeros(len(centres), int)
        return EdgeLists(counts, np.empty(0, np.uint32), needs_tree=np.ones(len(centres), bool))
    marks, edge_of = edges.marks()
    tree, batches = triangles.tree_of(marks), []
    for start in range(0, len(centres), BATCH):
        centre, reach, most = (x[start : start + BATCH, None] for x in (centres, reaches, longest))
        to_marks, found = tree.query(centre[:, 0], NEAREST_MARKS, workers=-1)
        near = np.sort(edge_of[found.clip(max=len(marks) - 1)], axis=1)  # some may be missing
        least_of_each, most_of_each = _bounds(edges, near, centre, reach)
        most = np.minimum(most, most_of_each.min(axis=1, keepdims=True))
        # Every point of an edge is within half a cell of one of its marks.
        is_crowded = to_marks[:, -1:] - 0.5 - reach < most
        is_repeat = np.diff(near, axis=1, prepend=-1) == 0
        is_listed = (least_of_each <= most) & ~is_repeat & ~is_crowded
        batches.append((is_listed.sum(axis=1), near[is_listed].astype(np.uint32), is_crowded[:, 0]))
    return EdgeLists(*map(np.concatenate, zip(*batches, strict=True)))


def _bounds(
    edges: Segments, near: np.ndarray, centres: np.ndarray, reaches: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that each near edge allows a hop, over a cubic cell."""
    feet = triangles.nearest_on_segments(edges.starts[near], edges.spans[near], centres)
    distances, floors = lengths(feet - centres), edges.floors[near]
    toward_edge = reaches / math.sqrt(3) * np.abs(unit(feet - centres)).sum(axis=-1)
    return np.maximum(floors, distances - toward_edge), np.maximum(floors, distances + reaches)
