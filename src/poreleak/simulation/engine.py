"""Runs a kernel over all the particles of a run, on threads, a chunk at a time."""

import functools
import math
import os
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from poreleak.compiled import jit, lanes
from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.problem.point import name_of
from poreleak.problem.run import Run
from poreleak.simulation.batch import LOST, Batch
from poreleak.simulation.sampling import binding, streams
from poreleak.simulation.walks import walk_for
from poreleak.support import files

LARGEST_CHUNK = 2**17
CHUNK_SECONDS = 0.25
NEVER = 1e300  # the kernels are compiled on the promise that nothing is infinite


class Chunk(NamedTuple):
    """What became of some of a run's particles, and what they cost."""

    times: np.ndarray
    exits: np.ndarray  # the pore that each particle left by, or −1
    hops: int
    seconds: float


def thread_count(threads: object = None) -> int:
    if threads is not None:
        return values.whole_number("threads", threads, 1, 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Engine:
    """The compiled kernel for one run."""

    def __init__(self, run: Run) -> None:
        files.require_unix()
        self.run = run
        self._walk = walk_for(run)
        method, self.scene = self._walk.method, self._walk.scene
        self._fields = method.FIELDS
        # What a file is called must not change the times.
        suffix = "_measured-" if run.point.pores.file else run.point.pores.suffix
        self._key = streams.key_of(run.seed, name_of(run.point.geometry, vars(run.point), suffix))
        self._stop = np.zeros(1, np.uint8)
        self._call: Any = method.walk, *self.scene, self.batch(0, 0), lanes.allocate(self._fields)

    @functools.cached_property
    def kernel(self) -> Any:
        return jit.compiled(*self._call)

    @property
    def is_cached(self) -> bool:
        return jit.is_cached(*self._call)

    @property
    def was_compiled(self) -> bool:
        """Whether the kernel was compiled just now, as opposed to loaded from the cache."""
        return not self.kernel.stats.cache_hits

    def batch(self, first: int, count: int) -> Batch:
        results = np.empty(count), np.zeros(count, np.int32)
        starts, watching = self._walk.starts(self._key, first, count), self.run.max_time or NEVER
        has_a_start = self.run.point.wall.regions.has_a_start
        return Batch(self._key, first, watching, *results, self._stop, starts, has_a_start)

    def chunk(self, first: int, count: int) -> Chunk:
        kernel, batch, start = self.kernel, self.batch(first, count), time.perf_counter()
        hops = kernel(*self.scene, batch, lanes.allocate(self._fields))
        if lost := int(np.sum(batch.exits == LOST)):
            raise UserError(
                f"{lost} of {count} particles were found outside the wall, so no "
                "result is given. The mesh may have a flaw too fine for its checks",
                key=self.run.name,
            )
        binding.add_to(batch, self.run.point.binding)
        return Chunk(batch.times, batch.exits, hops, time.perf_counter() - start)

    def chunks(self, threads: int) -> Generator[Chunk, None, None]:
        """All the particles, in order. Closing the iterator, as Ctrl-C does, stops the kernels."""
        total, first = self.run.particles, 0
        smallest = size = self._walk.smallest_chunk
        pending: deque[Future[Chunk]] = deque()
        self._stop[0] = 0
        _ = self.kernel  # compiled here, where Ctrl-C reaches
        with ThreadPoolExecutor(threads) as pool:
            try:
                while first < total or pending:
                    while first < total and len(pending) < 2 * threads:
                        fair_share = max(math.ceil((total - first) / (2 * threads)), smallest)
                        count = min(size, fair_share, math.ceil(total / threads), total - first)
                        pending.append(pool.submit(self.chunk, first, count))
                        first += count
                    done = pending.popleft().result()
                    fitting = int(len(done.times) * CHUNK_SECONDS / max(done.seconds, 1e-9))
                    size = min(max(fitting, smallest), LARGEST_CHUNK)
                    yield done
            finally:
                self._stop[0] = 1
