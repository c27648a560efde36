"""Many particles side by side, an array for each quantity, so that loops over them vectorise."""

from typing import Any

import numpy as np

from poreleak.compiled.inline import inline

LANES = 256
GROUP = 64  # loops run over whole groups, so no lane is ever left to a scalar remainder
Lanes = Any  # a record of arrays; being one record shows the compiler that they do not overlap

# What a search for the nearest pores takes, what it gives, and room for its work.
SEARCH_FIELDS = [
    ("foot", "f8", (3, LANES)),
    ("radial", "f8", LANES),
    ("separation2", "f8", LANES),
    ("pore", "i4", LANES),
    ("reals", "f8", (9, LANES)),
    ("integers", "i4", (5, LANES)),
]


def allocate(fields: list[Any]) -> np.ndarray:
    """An array that holds one record of lanes."""
    return aligned(np.zeros(1, np.dtype([*SEARCH_FIELDS, *fields], align=True)))


def aligned(array: np.ndarray) -> np.ndarray:
    """The same, starting on a cache line."""
    if array.ctypes.data % 64 == 0:
        return array
    memory = np.empty(array.nbytes + 64, np.uint8)
    copy = memory[-memory.ctypes.data % 64 :][: array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


@inline
def get(rows: np.ndarray, i: Any, first: int = 0) -> tuple[Any, Any, Any]:
    return rows[first, i], rows[first + 1, i], rows[first + 2, i]


@inline
def put(rows: np.ndarray, i: Any, vector: Any, first: int = 0) -> None:
    rows[first, i], rows[first + 1, i], rows[first + 2, i] = vector


@inline
def width_for(busy: int) -> int:
    return min((busy + GROUP - 1) & -GROUP, LANES)


@inline
def enqueue(queue: np.ndarray, length: int, lane: Any, is_wanted: Any) -> int:
    """Returns the new length. The lane is always written, so that there is no branch to guess."""
    queue[np.uint64(length)] = lane
    return length + int(is_wanted)


@inline
def queue_marked(lanes: Lanes, width: int) -> int:
    length = 0
    for i in range(width):
        length = enqueue(lanes.queue, length, i, lanes.is_marked[i])
    return length
