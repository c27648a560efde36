"""An element is a connected part of a cell's inside samples.

Two elements share the four nodes of a face only where their samples touch across it, or flux would
leak through any fold thinner than a cell. An element's corner 4i + 2j + k is at (i, j, k).
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from scipy import sparse

from poreleak.compiled import jit
from poreleak.compiled.inline import inline
from poreleak.theory.grid.samples import SPAN, Masks, bit, key_of

# The samples on a cell's low side along z, y and x.
LOW_Z, LOW_Y, LOW_X = map(np.uint64, (0x1111111111111111, 0x000F000F000F000F, 0xFFFF))
FULL = np.uint64(2**64 - 1)
REACH = 5  # samples, in which a point's element is sought


class Elements(NamedTuple):
    keys: np.ndarray  # of their cells, in rising order
    bits: np.ndarray
    nodes: np.ndarray  # eight each


def elements_of(masks: Masks) -> Elements:
    keys, bits = np.empty(32 * len(masks.keys), np.int64), np.empty(32 * len(masks.keys), np.uint64)
    count = jit.run(_split, masks, keys, bits)
    found = Elements(keys[:count].copy(), bits[:count].copy(), np.empty((count, 8), np.int32))
    jit.run(_number, found, np.arange(8 * count))
    return found


def _split(masks: Masks, keys: np.ndarray, bits: np.ndarray) -> int:
    count = 0
    for cell in range(len(masks.keys)):
        left = masks.bits[cell]
        while left:
            part, grown = np.uint64(0), left if left == FULL else left & (~left + np.uint64(1))
            while grown != part:
                part = grown
                grown = _spread(part, LOW_Z, 1) | _spread(part, LOW_Y, 4) | _spread(part, LOW_X, 16)
                grown = (grown | part) & left
            keys[count], bits[count], left = masks.keys[cell], part, left ^ part
            count += 1
    return count


@inline
def _spread(bits: np.uint64, low: np.uint64, stride: int) -> np.uint64:
    """By one sample each way along an axis."""
    return (bits & ~low) >> np.uint64(stride) | (bits << np.uint64(stride)) & ~low


def _number(elements: Elements, parent: np.ndarray) -> None:
    """Corners that are joined make one node."""
    _join(elements, parent, 1, LOW_Z, 1, 1)
    _join(elements, parent, SPAN, LOW_Y, 4, 2)
    _join(elements, parent, SPAN * SPAN, LOW_X, 16, 4)
    count = 0
    for corner in range(len(parent)):
        root = _root(parent, corner)
        elements.nodes[corner >> 3, corner & 7] = (
            count if root == corner else elements.nodes[root >> 3, root & 7]
        )
        count += root == corner


@inline
def _join(
    elements: Elements, parent: np.ndarray, step: int, low: np.uint64, stride: int, up: int
) -> None:
    """Each element with those in the next cell along one axis."""
    keys, first = elements.keys, 0
    for own in range(len(keys)):
        while first < len(keys) and keys[first] < keys[own] + step:
            first += 1
        other = first
        while other < len(keys) and keys[other] == keys[own] + step:
            if elements.bits[own] >> np.uint64(3 * stride) & elements.bits[other] & low:
                for corner in range(8):
                    if not corner & up:
                        a, b = (
                            _root(parent, 8 * own + corner + up),
                            _root(parent, 8 * other + corner),
                        )
                        parent[max(a, b)] = min(a, b)
            other += 1


@inline
def _root(parent: np.ndarray, corner: int) -> int:
    while parent[corner] != corner:
        parent[corner] = parent[parent[corner]]
        corner = parent[corner]
    return corner


def basis(offsets: np.ndarray) -> np.ndarray:
    """The eight trilinear functions, at these places in a cell."""
    x, y, z = (np.column_stack([1 - along, along]) for along in offsets.T)
    return (x[:, :, None, None] * y[:, None, :, None] * z[:, None, None]).reshape(-1, 8)


@functools.cache
def _tables() -> np.ndarray:
    """By a mask's byte, its value and a corner: that row of ∫∇φᵢ·∇φⱼ, and then ∫φᵢ."""
    gauss = 0.5 + np.array(list(itertools.product((-1, 1), repeat=3))) / np.sqrt(12)
    places = (np.array(list(itertools.product(range(4), repeat=3)))[:, None] + gauss).reshape(
        -1, 3
    ) / 4
    slopes = np.array([basis(places + step) - basis(places) for step in np.eye(3)]).reshape(
        3, 64, 8, 8
    )
    stiffness = np.einsum("asgi,asgj->sij", slopes, slopes)
    each = np.dstack([stiffness, basis(places).reshape(64, 8, 8).sum(axis=1)]) / 512
    has_bit = np.arange(256)[:, None] >> np.arange(8) & 1
    return np.ascontiguousarray(np.einsum("vn,bnij->bvij", has_bit, each.reshape(8, 8, 8, 9)))


def matrices(elements: Elements) -> tuple[sparse.csr_array, np.ndarray]:
    """The stiffness, and each node's share of the volume."""
    flat, count = elements.nodes.ravel(), int(elements.nodes.max()) + 1
    incidence = sparse.csr_array((np.ones(len(flat), bool), (flat, np.arange(len(flat)))))
    corners, firsts = incidence.indices.astype(np.int64), incidence.indptr.astype(np.int64)
    rows = _Rows(
        np.empty(8 * len(flat)), np.empty(8 * len(flat), np.int32), np.zeros(count + 1, np.int32)
    )
    mass = np.zeros(count)
    jit.run(_assemble, elements, corners, firsts, _tables(), rows, mass, np.full(count, -1))
    used = rows.starts[-1]
    return sparse.csr_array(
        (rows.values[:used], rows.columns[:used], rows.starts), (count, count)
    ), mass


class _Rows(NamedTuple):
    values: np.ndarray
    columns: np.ndarray
    starts: np.ndarray


def _assemble(
    elements: Elements,
    corners: np.ndarray,
    firsts: np.ndarray,
    tables: np.ndarray,
    rows: _Rows,
    mass: np.ndarray,
    slot_of: np.ndarray,
) -> None:
    used = 0
    for node in range(len(mass)):
        for entry in range(firsts[node], firsts[node + 1]):
            element, i = corners[entry] >> 3, corners[entry] & 7
            bits = elements.bits[element]
            mass[node] += _looked_up(tables, bits, i, 8)
            for j in range(8):
                other = elements.nodes[element, j]
                if slot_of[other] < rows.starts[node]:
                    slot_of[other], rows.columns[used], rows.values[used] = used, other, 0.0
                    used += 1
                rows.values[slot_of[other]] += _looked_up(tables, bits, i, j)
        rows.starts[node + 1] = used


@inline
def _looked_up(tables: np.ndarray, bits: np.uint64, i: int, j: int) -> float:
    total = 0.0
    for byte in range(8):
        total += tables[
            byte, bits >> np.uint64(8 * byte) & np.uint64(255), np.uint64(i), np.uint64(j)
        ]
    return total


def nearest(elements: Elements, places: np.ndarray) -> np.ndarray:
    """For each place, the element with the nearest inside sample, or −1 if none is near."""
    found = np.empty(len(places), np.int64)
    jit.run(_find_all, elements, np.ascontiguousarray(4 * places), found)
    return found


def _find_all(elements: Elements, places: np.ndarray, found: np.ndarray) -> None:
    for i in range(len(places)):
        for reach in (0, 1, 2, REACH):
            found[i] = _find(elements, places[i, 0], places[i, 1], places[i, 2], reach)
            if found[i] >= 0:
                break


@inline
def _find(elements: Elements, x: float, y: float, z: float, reach: int) -> int:
    best, least = -1, 1e9
    for u in range(int(x) - reach >> 2, (int(x) + reach >> 2) + 1):
        for v in range(int(y) - reach >> 2, (int(y) + reach >> 2) + 1):
            element = _first_from(elements.keys, key_of(u, v, int(z) - reach >> 2))
            last = key_of(u, v, int(z) + reach >> 2)
            while element < len(elements.keys) and elements.keys[element] <= last:
                w = elements.keys[element] % SPAN
                distance = _to_samples(
                    elements.bits[element], x - 4 * u, y - 4 * v, z - 4 * w, reach
                )
                best, least = (element, distance) if distance < least else (best, least)
                element += 1
    return best


@inline
def _to_samples(bits: np.uint64, x: float, y: float, z: float, reach: int) -> float:
    least, a, b, c = 1e9, int(np.floor(x)), int(np.floor(y)), int(np.floor(z))
    for i in range(max(a - reach, 0), min(a + reach, 3) + 1):
        for j in range(max(b - reach, 0), min(b + reach, 3) + 1):
            for k in range(max(c - reach, 0), min(c + reach, 3) + 1):
                if bits & bit(16 * i + 4 * j + k):
                    least = min(least, (i + 0.5 - x) ** 2 + (j + 0.5 - y) ** 2 + (k + 0.5 - z) ** 2)
    return least


@inline
def _first_from(keys: np.ndarray, key: int) -> int:
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low
