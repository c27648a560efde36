"""Many particles side by side, an array for each quantity, so that loops over them vectorise."""

from typing import Any

import numpy as np

from poreleak.compiled.inline import inline

CACHE_LINE = 64  # bytes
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
    """The same array, copied if need be so that it starts on a cache line."""
    if array.ctypes.data % CACHE_LINE == 0:
        return array
    memory = np.empty(array.nbytes + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    copy = memory[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


@inline
def get(rows: np.ndarray, i: Any, first: int = 0) -> tuple[Any, Any, Any]:
    """Reads lane i's vector from three rows."""
    return rows[first, i], rows[first + 1, i], rows[first + 2, i]


@inline
def put(rows: np.ndarray, i: Any, vector: Any, first: int = 0) -> None:
    """Writes lane i's vector into three rows."""
    rows[first, i], rows[first + 1, i], rows[first + 2, i] = vector


@inline
def width_for(busy: int) -> int:
    """How many lanes a loop must cover to take in the busy ones, in whole groups."""
    return min((busy + GROUP - 1) & -GROUP, LANES)


@inline
def enqueue(queue: np.ndarray, length: int, lane: Any, is_wanted: Any) -> int:
    """Adds a lane to a queue if it is wanted, and returns the queue's length.

    The lane is always written, so that there is no branch to guess.
    """
    queue[np.uint64(length)] = lane
    return length + int(is_wanted)


@inline
def queue_marked(lanes: Lanes, width: int) -> int:
    """Fills `queue` with the marked lanes, and returns how many there are."""
    length = 0
    for i in range(width):
        length = enqueue(lanes.queue, length, i, lanes.is_marked[i])
    return length
