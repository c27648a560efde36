"""Runs a kernel over all the particles of a run, on threads, a chunk at a time."""

import functools
import math
import os
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from poreleak.compiled import jit, lanes
from poreleak.errors import UserError
from poreleak.geometry.round import pore_map, surface
from poreleak.geometry.round.interfaces import Pores, Shape
from poreleak.geometry.round.shapes import SHAPES
from poreleak.parameters import values
from poreleak.problem.point import Point, name_of
from poreleak.problem.run import Run
from poreleak.simulation.batch import LOST, Batch
from poreleak.simulation.round import hybrid, stars
from poreleak.simulation.sampling import binding, streams
from poreleak.support import files

LARGEST_CHUNK = 2**17
CHUNK_SECONDS = 0.25
NEVER = 1e300  # the kernels are compiled on the promise that nothing is infinite


class Chunk(NamedTuple):
    times: np.ndarray
    exits: np.ndarray  # the pore that each particle left by, or −1
    hops: int
    seconds: float


def scene_of(point: Point) -> tuple[Shape, Pores, np.ndarray]:
    """A round wall's shape, its pores, and their distances to their neighbours."""
    make: Any = SHAPES[point.geometry]
    if point.is_open:  # one pore so wide that it covers the wall
        lattice = make.lattice(4 * math.pi)
        return make(math.pi, lattice.box()), lattice, np.array([math.tau])
    if not point.pores.is_listed:
        lattice = point.pores.sites
        return make(point.r_hat, lattice.box()), lattice, np.array(lattice.spacings()[:1])
    centres, box = point.pores.centres()
    pores = pore_map.build_map(centres, box, point.r_hat)
    return make(point.r_hat, box), pores, surface.neighbours(centres, box)[0]


def _walk_for(run: Run) -> tuple[ModuleType, tuple[Any, ...], int]:
    """The kernel's module, what it is given, and the fewest particles that are worth a chunk."""
    point = run.point
    if point.wall.kernel == "mesh":
        from poreleak.simulation.mesh import walk

        return walk, walk.scene_of(point), 1024
    shape, pores, spacings = scene_of(point)
    if run.method == "hybrid":
        return hybrid, (shape, pores, hybrid.rules_for(shape, point.ell_hat, run.dt)), 4
    # Lanes fall idle at the end of a chunk, so stars needs many particles in each.
    return stars, (shape, pores, stars.rules_for(shape, point.channel, spacings)), 4096


def thread_count(threads: object = None) -> int:
    if threads is not None:
        return values.whole_number("threads", threads, 1, 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Engine:
    """The compiled kernel for one run."""

    def __init__(self, run: Run) -> None:
        files.require_unix()
        self.run = run
        method, self.scene, self._smallest = _walk_for(run)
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
        """As opposed to loaded from the cache."""
        return not self.kernel.stats.cache_hits

    def batch(self, first: int, count: int) -> Batch:
        results = np.empty(count), np.zeros(count, np.int32)
        point, starts = self.run.point, np.empty((0, 3))
        if point.wall.kernel == "mesh":
            from poreleak.simulation.mesh import starting

            starts = starting.starts_of(point, self._key, first, count)
        watching = self.run.max_time or NEVER
        return Batch(
            self._key, first, watching, *results, self._stop, starts, point.wall.has_a_start
        )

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
        smallest = size = self._smallest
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
