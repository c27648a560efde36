"""Many particles side by side, an array for each quantity, so that loops over them vectorise."""

from typing import Any

import numpy as np

from poreleak.geometry.inline import inline

LANES = 256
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
    """An array that holds one record of lanes, starting on a cache line."""
    record = np.dtype([*SEARCH_FIELDS, *fields], align=True)
    memory = np.zeros(record.itemsize + 64, np.uint8)
    return memory[-memory.ctypes.data % 64 :][: record.itemsize].view(record)


@inline
def get(rows: np.ndarray, i: Any, first: int = 0) -> tuple[Any, Any, Any]:
    return rows[first, i], rows[first + 1, i], rows[first + 2, i]


@inline
def put(rows: np.ndarray, i: Any, vector: Any, first: int = 0) -> None:
    rows[first, i], rows[first + 1, i], rows[first + 2, i] = vector
