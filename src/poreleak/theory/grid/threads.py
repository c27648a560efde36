"""Shares a kernel's work among the cores. No result depends on how many there are."""

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from poreleak.support import cores

Result = TypeVar("Result")

WORTH_A_THREAD = 5000  # light items, which take about a millisecond
MOST_THREADS = 8  # these kernels wait on memory, so more gain nothing


def in_parts(work: Callable[[slice], Result], count: int, weight: float = 1) -> list[Result]:
    """What `work` makes of each part of so many items, in order. A light item weighs 1."""
    threads = min(cores.available(), MOST_THREADS, int(count * weight // WORTH_A_THREAD), count)
    if threads <= 1:
        return [work(slice(0, count))]
    ends = [count * part // threads for part in range(threads + 1)]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, itertools.starmap(slice, itertools.pairwise(ends))))


def listed(write: Callable[[np.ndarray], int], likely: float) -> np.ndarray:
    """The whole numbers that a kernel lists, of which there are likely no more than so many.

    A kernel cannot allocate. So it writes those that fit and counts them all, and may run again.
    """
    room = np.empty(int(likely), np.int64)
    if (count := write(room)) > len(room):
        room = np.empty(count, np.int64)
        write(room)
    return room[:count]
