"""An element is a connected part of a cell's inside samples, with a node at each corner.

Two elements share the four nodes of a face only where their samples touch across it. Otherwise flux
would leak through any fold that is thinner than a cell. Here are two cells, seen in one layer:

    a a a a │ c c c c        The left cell has two elements, a and b, and the right has one.
    . . . . │ . . c c        a touches c, so they share the nodes of the face between the cells.
    b b b b │ . . . .        b touches nothing, and has eight nodes of its own, though they lie
    b b b b │ . . . .        at the same places as those of a.
"""

from typing import NamedTuple

import numpy as np

from poreleak.compiled import jit
from poreleak.compiled.inline import inline
from poreleak.theory.grid import masks
from poreleak.theory.grid.masks import AXES, FULL, SAMPLES, Axis, Masks, first_sample

CORNERS = 8
MOST_IN_A_CELL = SAMPLES**3 // 2  # as on a chessboard


class Elements(NamedTuple):
    """All those of a grid, in the order of their cells."""

    keys: np.ndarray  # of their cells
    bits: np.ndarray  # their samples
    nodes: np.ndarray  # eight each; corner 4i + 2j + k is at (i, j, k)


def elements_of(cells: Masks) -> Elements:
    most = MOST_IN_A_CELL * len(cells.keys)
    keys, bits = np.empty(most, np.int64), np.empty(most, np.uint64)
    count = jit.run(_split_cells, cells, keys, bits)
    nodes = np.empty((count, CORNERS), np.int32)
    elements = Elements(keys[:count].copy(), bits[:count].copy(), nodes)
    jit.run(_number_nodes, elements, np.arange(nodes.size, dtype=np.int32))
    return elements


def _split_cells(cells: Masks, keys: np.ndarray, bits: np.ndarray) -> int:
    """Writes the key and the samples of each element, and returns their count."""
    count = 0
    for cell in range(len(cells.keys)):
        left = cells.bits[cell]
        while left:
            part = FULL if left == FULL else _flooded(first_sample(left), left)
            keys[count], bits[count] = cells.keys[cell], part
            left &= ~part
            count += 1
    return count


@inline
def _flooded(seed: np.uint64, inside: np.uint64) -> np.uint64:
    """The samples that can be reached from the seed by steps that stay inside."""
    reached, grown = np.uint64(0), seed
    while grown != reached:
        reached = grown
        for axis in AXES:
            grown |= masks.neighbours(reached, axis) & inside
    return reached


def _number_nodes(elements: Elements, parent: np.ndarray) -> None:
    """Gives one number to each set of corners that are joined.

    The sets are trees, in which `parent` leads from corner 8e + c of element e to an earlier one.
    """
    for axis in AXES:
        _join_along(elements, parent, axis)
    count = 0
    for corner in range(len(parent)):
        root = _root(parent, corner)
        if root == corner:
            node = count
            count += 1
        else:
            node = elements.nodes[root // CORNERS, root % CORNERS]
        elements.nodes[corner // CORNERS, corner % CORNERS] = node


@inline
def _join_along(elements: Elements, parent: np.ndarray, axis: Axis) -> None:
    """Joins each element to those that it touches in the next cell along an axis."""
    keys, first = elements.keys, 0
    for own in range(len(keys)):
        next_cell = keys[own] + axis.key_step
        while first < len(keys) and keys[first] < next_cell:
            first += 1
        other = first
        while other < len(keys) and keys[other] == next_cell:
            if masks.touch(elements.bits[own], elements.bits[other], axis):
                _join_faces(parent, own, other, axis)
            other += 1


@inline
def _join_faces(parent: np.ndarray, own: int, other: int, axis: Axis) -> None:
    """Joins the four high corners of one element to the four low corners of the other."""
    for corner in range(CORNERS):
        is_low = corner & axis.corner_step == 0
        if is_low:
            _join(parent, CORNERS * own + corner + axis.corner_step, CORNERS * other + corner)


@inline
def _join(parent: np.ndarray, one: int, other: int) -> None:
    a, b = _root(parent, one), _root(parent, other)
    parent[max(a, b)] = min(a, b)


@inline
def _root(parent: np.ndarray, corner: int) -> int:
    """The earliest corner of a set. The way to it is halved for the next time."""
    while parent[corner] != corner:
        parent[corner] = parent[parent[corner]]
        corner = parent[corner]
    return corner


def components(elements: Elements) -> np.ndarray:
    """A number for each node, the same for all that elements connect."""
    parent = np.arange(elements.nodes.max() + 1, dtype=np.int32)
    jit.run(_connect, elements.nodes, parent)
    is_root = parent == np.arange(len(parent))
    return (is_root.cumsum() - 1)[parent]


def _connect(nodes: np.ndarray, parent: np.ndarray) -> None:
    """Joins the nodes of each element, and then points every node straight at its root."""
    for own in nodes:
        for corner in range(1, CORNERS):
            _join(parent, own[0], own[corner])
    for node in range(len(parent)):
        parent[node] = _root(parent, node)


def places_of_nodes(elements: Elements) -> tuple[np.ndarray, np.ndarray]:
    """Where each node is, in cells, and where a sample of one of its elements is."""
    a_corner = np.empty(elements.nodes.max() + 1, np.int64)
    a_corner[elements.nodes.ravel()] = np.arange(elements.nodes.size)
    element, corner = np.divmod(a_corner, CORNERS)
    cells = np.column_stack(masks.place_of(elements.keys[element]))
    bit = np.bitwise_count(first_sample(elements.bits)[element] - np.uint64(1))
    within = (np.column_stack(np.unravel_index(bit, (SAMPLES,) * 3)) + 0.5) / SAMPLES
    return cells + np.column_stack(np.unravel_index(corner, (2, 2, 2))), cells + within


def basis(offsets: np.ndarray) -> np.ndarray:
    """The values of the eight trilinear functions φ, at these places in a cell of side 1."""
    x, y, z = (np.column_stack([1 - along, along]) for along in offsets.T)
    return (x[:, :, None, None] * y[:, None, :, None] * z[:, None, None]).reshape(-1, CORNERS)
