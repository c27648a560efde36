"""The stiffness Kᵢⱼ = ∫∇φᵢ·∇φⱼ and the mass Mᵢ = ∫φᵢ, over the inside samples of cells of side 1.

Each sample stands for a small cube, whose integrals are the same in every cell. So an element's are
a sum over its bits, and are looked up eight bits at a time.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from scipy import sparse

from poreleak.compiled import jit
from poreleak.compiled.inline import inline
from poreleak.theory.grid import threads
from poreleak.theory.grid.elements import CORNERS, Elements, basis
from poreleak.theory.grid.masks import FULL, SAMPLES

BYTES = 8  # in a mask
MASS = CORNERS  # the column of a table's row that follows the stiffness


class Integrals(NamedTuple):
    """For each corner i: ∫∇φᵢ·∇φⱼ for the eight j, and then ∫φᵢ."""

    by_byte: np.ndarray  # by a byte's place in the mask, and its value
    whole: np.ndarray  # over a cell that is all inside


class Incidence(NamedTuple):
    """The corners, numbered 8e + c, that make up each node."""

    corners: np.ndarray
    firsts: np.ndarray  # where each node's begin


class CompressedRows(NamedTuple):
    """A sparse matrix as scipy keeps it."""

    values: np.ndarray
    columns: np.ndarray
    starts: np.ndarray


@functools.cache
def integrals() -> Integrals:
    """Integrates over each sample's cube by Gauss's rule of 2³ points, which is exact here."""
    gauss = 0.5 + np.array(list(itertools.product((-1, 1), repeat=3))) / np.sqrt(12)
    cubes = np.array(list(itertools.product(range(SAMPLES), repeat=3)))
    places = ((cubes[:, None] + gauss) / SAMPLES).reshape(-1, 3)
    by_cube = (len(cubes), len(gauss), CORNERS)
    values = basis(places).reshape(by_cube)
    # Each φ is linear along an axis, so a difference is its slope.
    slopes = np.array([basis(places + step).reshape(by_cube) - values for step in np.eye(3)])
    stiffness = np.einsum("acgi,acgj->cij", slopes, slopes)
    each = np.dstack([stiffness, values.sum(axis=1)]) / len(places)
    has_bit = np.arange(256)[:, None] >> np.arange(8) & 1
    by_byte = np.einsum("vn,bnij->bvij", has_bit, each.reshape(BYTES, 8, CORNERS, MASS + 1))
    return Integrals(np.ascontiguousarray(by_byte), each.sum(axis=0))


def matrices(elements: Elements) -> tuple[sparse.csr_array, np.ndarray]:
    """The stiffness, and each node's share of the volume."""
    nodes, count = elements.nodes.ravel(), int(elements.nodes.max()) + 1
    corners = np.arange(len(nodes) + 1, dtype=np.int32)
    by_node = sparse.csc_array((np.ones(len(nodes), bool), nodes, corners)).tocsr()
    incidence = Incidence(by_node.indices, by_node.indptr)
    starts, mass = np.zeros(count + 1, np.int32), np.zeros(count)

    def count_columns(part: slice) -> None:
        seen_in = np.full(count, -1, np.int32)
        jit.run(_count_columns, elements, incidence, part.start, starts[1:][part], seen_in)

    def assemble(part: slice) -> None:
        span, slot_of = (part.start, part.stop), np.full(count, -1, np.int32)
        jit.run(_assemble, elements, incidence, tables, span, rows, mass, slot_of)

    threads.in_parts(count_columns, count)
    starts.cumsum(out=starts)
    rows = CompressedRows(np.empty(starts[-1]), np.empty(starts[-1], np.int32), starts)
    tables = integrals()
    threads.in_parts(assemble, count)
    return sparse.csr_array(tuple(rows), (count, count)), mass


def _count_columns(
    elements: Elements, incidence: Incidence, first: int, counts: np.ndarray, seen_in: np.ndarray
) -> None:
    """Counts the nodes that share an element with each, from the first on."""
    for node in range(first, first + len(counts)):
        for entry in range(incidence.firsts[node], incidence.firsts[node + 1]):
            for other in elements.nodes[incidence.corners[entry] // CORNERS]:
                counts[node - first] += seen_in[other] != node
                seen_in[other] = node


def _assemble(
    elements: Elements,
    incidence: Incidence,
    tables: Integrals,
    span: tuple[int, int],
    rows: CompressedRows,
    mass: np.ndarray,
    slot_of: np.ndarray,
) -> None:
    """Sums each node's row over its elements. `slot_of` says where a column was last written."""
    for node in range(*span):
        used = rows.starts[node]
        for entry in range(incidence.firsts[node], incidence.firsts[node + 1]):
            element, i = divmod(incidence.corners[entry], CORNERS)
            bits = elements.bits[element]
            mass[node] += _integral(tables, bits, i, MASS)
            for j in range(CORNERS):
                other = elements.nodes[element, j]
                if slot_of[other] < rows.starts[node]:
                    slot_of[other], rows.columns[used], rows.values[used] = used, other, 0.0
                    used += 1
                rows.values[slot_of[other]] += _integral(tables, bits, i, j)


@inline
def _integral(tables: Integrals, bits: np.uint64, i: int, j: int) -> float:
    """One entry of `Integrals`, summed over an element's samples."""
    row, column = np.uint64(i), np.uint64(j)  # unsigned, which spares numba a test of the sign
    if bits == FULL:
        return tables.whole[row, column]
    total = 0.0
    for byte in range(BYTES):
        value = (bits >> np.uint64(8 * byte)) & np.uint64(255)
        total += tables.by_byte[byte, value, row, column]
    return total
