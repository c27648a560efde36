"""Which of the 4³ samples in each cell are inside.

Lengths are in cells, and only the cells that the shape touches are kept.
"""

import numpy as np

from poreleak.compiled import jit
from poreleak.compiled.inline import inline
from poreleak.geometry.mesh import regions, winding
from poreleak.theory.grid.masks import SPAN, Masks, place_of, sample


def masks_of(corners: np.ndarray, exits: regions.Tables, to_exits: np.ndarray) -> Masks:
    """Inside these faces, and outside the exits. `to_exits` turns a place into the exits' frame."""
    x, y, z, step = winding.crossings(4 * corners - 0.5).astype(np.int64).T
    line = ((x >> 2) * SPAN + (y >> 2)) * 16 + (x & 3) * 4 + (y & 3)
    order = np.argsort(line * (z.max(initial=0) + 1) + z, kind="stable")
    line, z = line[order], z[order]
    is_run = (step[order].cumsum()[:-1] > 0) & (line[1:] == line[:-1]) & (z[1:] > z[:-1])
    runs = np.column_stack([line[:-1], z[:-1], z[1:]])[is_run]
    most = int(((runs[:, 2] - runs[:, 1]) // 4 + 2).sum())
    keys, bits = np.empty(most, np.int64), np.empty(most, np.uint64)
    count = jit.run(_fill, runs, np.zeros(z.max(initial=0) // 4 + 2, np.uint64), keys, bits)
    keys, bits = keys[:count], bits[:count]
    if len(exits.parts):
        jit.run(_carve, exits, to_exits, keys, bits)
    return Masks(keys[bits > 0], bits[bits > 0])


def _fill(runs: np.ndarray, column: np.ndarray, keys: np.ndarray, bits: np.ndarray) -> int:
    """A run is a line of samples, and where on it the inside starts and ends. Returns the count."""
    count, low, high = 0, len(column), 0
    for i in range(len(runs)):
        line, start, end = runs[i, 0], runs[i, 1], runs[i, 2]
        for z in range(start, end):
            column[z >> 2] |= sample(line >> 2 & 3, line & 3, z & 3)
        low, high = min(low, start >> 2), max(high, end >> 2)
        if i + 1 == len(runs) or runs[i + 1, 0] >> 4 != line >> 4:
            for z in range(low, high + 1):
                if column[z]:
                    keys[count], bits[count], column[z] = (line >> 4) * SPAN + z, column[z], 0
                    count += 1
            low, high = len(column), 0
    return count


def _carve(exits: regions.Tables, turn: np.ndarray, keys: np.ndarray, bits: np.ndarray) -> None:
    for cell in range(len(keys)):
        x, y, z = place_of(keys[cell])
        if _gap(exits, turn, x + 0.5, y + 0.5, z + 0.5, 1.0) < 0.7:
            for n in range(64):
                u, v, w = (n >> 4) / 4 + 0.125, (n >> 2 & 3) / 4 + 0.125, (n & 3) / 4 + 0.125
                if (
                    bits[cell] & sample(0, 0, n)
                    and _gap(exits, turn, x + u, y + v, z + w, 1e-9) == 0
                ):
                    bits[cell] ^= sample(0, 0, n)


@inline
def _gap(
    exits: regions.Tables, turn: np.ndarray, x: float, y: float, z: float, enough: float
) -> float:
    place = (
        x * turn[0, 0] + y * turn[1, 0] + z * turn[2, 0],
        x * turn[0, 1] + y * turn[1, 1] + z * turn[2, 1],
        x * turn[0, 2] + y * turn[1, 2] + z * turn[2, 2],
    )
    return regions.gap(exits, place, enough)[0]
