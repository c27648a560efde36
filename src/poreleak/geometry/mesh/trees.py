"""Trees of bounding boxes, for the distance to a set of triangles or edges.

Each is a complete binary tree, in which node n has the children 2n and 2n + 1. Several share one
pair of arrays. An item has three corners, of which an edge repeats one, and a floor: no point
counts as nearer to it than that.
"""

import math
from typing import NamedTuple

import numpy as np

from poreleak.compiled.arithmetic import Vector, cross, dot, moved
from poreleak.compiled.inline import inline

LEAF = 2  # items
CLOSE_ENOUGH = 0.9  # a box that cannot beat this share of the best distance is not opened
FLOOR = 9
Tree = tuple[int, int, int]  # its first node, its first item, and its count of leaves


class Forest(NamedTuple):
    """The nodes and the items of several trees, one tree after another."""

    boxes: np.ndarray  # the low corner, the high corner and the least floor
    items: np.ndarray

    @inline
    def corner(self, item: int, which: int) -> Vector:
        row, at = np.uint64(item), 3 * which
        return self.items[row, at], self.items[row, at + 1], self.items[row, at + 2]


def forest_of(groups: list[np.ndarray]) -> tuple[Forest, list[Tree]]:
    """A tree for each group of items."""
    boxes, items, trees = [np.empty((0, 7))], [np.empty((0, 10))], []
    for group in groups:
        leaves = 2 ** math.ceil(math.log2(max(len(group) / LEAF, 1)))
        trees.append((sum(map(len, boxes)), sum(map(len, items)), leaves))
        items.append(_halved(group, leaves))
        boxes.append(_boxes(items[-1], leaves))
    return Forest(np.concatenate(boxes), np.concatenate(items)), trees


def _halved(group: np.ndarray, leaves: int) -> np.ndarray:
    """Puts items in the order of the leaves, and fills spare places with lone corners."""
    middles = group[:, :FLOOR].reshape(-1, 3, 3).mean(axis=1)
    order = (np.arange(LEAF * leaves) * len(group) // (LEAF * leaves))[None]
    while len(order) < leaves:
        longest = np.ptp(middles[order], axis=1).argmax(axis=1)
        ranks = np.argsort(middles[order, longest[:, None]], axis=1, kind="stable")
        order = np.take_along_axis(order, ranks, axis=1).reshape(2 * len(order), -1)
    items, is_repeat = group[order.ravel()], np.ones(order.size, bool)
    is_repeat[np.unique(order, return_index=True)[1]] = False
    items[is_repeat, 3:FLOOR] = np.tile(items[is_repeat, :3], 2)
    return items


def _boxes(items: np.ndarray, leaves: int) -> np.ndarray:
    """The box around each node's items, and their least floor."""
    boxes, count = np.zeros((2 * leaves, 7)), leaves
    while count:
        corners, floors = items[:, :FLOOR].reshape(count, -1, 3), items[:, FLOOR].reshape(count, -1)
        level = corners.min(axis=1), corners.max(axis=1), floors.min(axis=1)
        boxes[count : 2 * count], count = np.column_stack(level), count // 2
    return boxes


@inline
def distance(forest: Forest, tree: Tree, x: Vector, enough: float) -> float:
    """A close lower bound on the distance to the nearest item, or `enough` if that is less."""
    first_node, first_item, leaves = tree
    best = unopened = enough * enough
    node, pending = 1, 0  # a bit for each level, set where the other child is still to be seen
    while True:
        if node >= leaves:
            for item in range(LEAF):
                best = min(best, _to_item2(forest, first_item + LEAF * (node - leaves) + item, x))
        else:
            left = _to_box2(forest, first_node + 2 * node, x)
            right = _to_box2(forest, first_node + 2 * node + 1, x)
            near, far, worth = min(left, right), max(left, right), CLOSE_ENOUGH**2 * best
            if near < worth:
                unopened = unopened if far < worth else min(unopened, far)
                node, pending = 2 * node + (right < left), 2 * pending + (far < worth)
                continue
            unopened = min(unopened, near)
        while node > 1 and not pending & 1:
            node, pending = node >> 1, pending >> 1
        if node == 1:
            return math.sqrt(min(best, unopened))
        node, pending = node ^ 1, pending ^ 1


@inline
def _to_box2(forest: Forest, node: int, x: Vector) -> float:
    """The squared distance to a node's box, or its least floor squared if that is more."""
    boxes, row = forest.boxes, np.uint64(node)
    u = max(max(boxes[row, 0] - x[0], x[0] - boxes[row, 3]), 0.0)
    v = max(max(boxes[row, 1] - x[1], x[1] - boxes[row, 4]), 0.0)
    w = max(max(boxes[row, 2] - x[2], x[2] - boxes[row, 5]), 0.0)
    return max(u * u + v * v + w * w, boxes[row, 6] ** 2)


@inline
def _to_item2(forest: Forest, item: int, x: Vector) -> float:
    """The squared distance to a triangle, or to an edge with its floor."""
    a, b, c = forest.corner(item, 0), forest.corner(item, 1), forest.corner(item, 2)
    if b == c:
        return max(_to_segment2(a, b, x), forest.items[np.uint64(item), FLOOR] ** 2)
    normal = cross(moved(b, a, -1.0), moved(c, a, -1.0))
    if _is_within(a, b, normal, x) & _is_within(b, c, normal, x) & _is_within(c, a, normal, x):
        return dot(normal, moved(x, a, -1.0)) ** 2 / dot(normal, normal)
    return min(_to_segment2(a, b, x), min(_to_segment2(b, c, x), _to_segment2(c, a, x)))


@inline
def _is_within(start: Vector, end: Vector, normal: Vector, x: Vector) -> bool:
    """Whether x is on the inner side of this side of a triangle."""
    return dot(cross(moved(end, start, -1.0), moved(x, start, -1.0)), normal) > 0


@inline
def _to_segment2(start: Vector, end: Vector, x: Vector) -> float:
    """The squared distance to a segment."""
    along, offset = moved(end, start, -1.0), moved(x, start, -1.0)
    share = min(max(dot(offset, along) / max(dot(along, along), 1e-300), 0.0), 1.0)
    offset = moved(offset, along, -share)
    return dot(offset, offset)


@inline
def encloses(forest: Forest, tree: Tree, x: Vector) -> bool:
    """Whether x is in the solid, in which case a ray along z crosses an odd number of triangles."""
    first_node, first_item, leaves = tree
    x = x[0] + 1.3e-10, x[1] + 0.7e-10, x[2]  # off any edge of a regular mesh
    node, is_inside = 1, False
    while True:
        box = forest.boxes[np.uint64(first_node + node)]
        is_met = (box[0] <= x[0]) & (x[0] <= box[3]) & (box[1] <= x[1]) & (x[1] <= box[4])
        if is_met and node < leaves:
            node *= 2
            continue
        for item in range(LEAF * is_met):
            is_inside ^= _is_over(forest, first_item + LEAF * (node - leaves) + item, x)
        while node & 1:
            node >>= 1
        if node == 0:
            return is_inside
        node += 1


@inline
def _is_over(forest: Forest, item: int, x: Vector) -> bool:
    """Whether a ray from x up along z meets this triangle."""
    a, b = moved(forest.corner(item, 0), x, -1.0), moved(forest.corner(item, 1), x, -1.0)
    c = moved(forest.corner(item, 2), x, -1.0)
    u, v, w = cross(b, c)[2], cross(c, a)[2], cross(a, b)[2]
    is_across = (min(u, min(v, w)) > 0) | (max(u, max(v, w)) < 0)
    return is_across & (b != c) & ((u * a[2] + v * b[2] + w * c[2]) * (u + v + w) > 0)
