"""Timings that can be compared on a shared machine."""

import subprocess
import sys
import time
from typing import NamedTuple

from poreleak.analysis import forecast
from poreleak.simulation.engine import Engine


class Cost(NamedTuple):
    hops: float  # a particle
    ns: float  # a hop

    @property
    def us(self):
        """A particle."""
        return self.hops * self.ns / 1000


def costs(runs, rounds=15, seconds=0.1):
    """On one thread. The runs take turns, so that a busy spell hits all alike.

    A hop's time is that of the best round. Hops are counted over all rounds, each of new particles.
    """
    engines = [run if hasattr(run, "chunk") else Engine(run) for run in runs]
    sizes = [_particles_for(engine.run, seconds) for engine in engines]
    results = [
        [engine.chunk(turn * size, size) for engine, size in zip(engines, sizes, strict=True)]
        for turn in range(rounds)
    ]
    return [
        Cost(
            sum(chunk.hops for chunk in chunks) / (rounds * size),
            min(1e9 * chunk.seconds / chunk.hops for chunk in chunks),
        )
        for chunks, size in zip(zip(*results, strict=True), sizes, strict=True)
    ]


def _particles_for(run, seconds):
    least = 60 if run.method == "hybrid" else 10_000  # enough to count hops, and to fill the lanes
    if run.point.wall.family != "round":
        return max(3000, int(seconds / (forecast.hops(run) * 1e-7)))  # enough to fill the lanes
    return max(
        least, int(seconds / (forecast.hops(run) * (45e-9 if run.method == "hybrid" else 4e-9)))
    )


def wall_time(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def best_of(rounds, *actions):
    times = [[wall_time(action) for action in actions] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def yardstick():
    """B, the time that Python takes to start with numba and pyarrow."""
    return best_of(3, python("-c", "import numba, pyarrow.parquet; numba.njit(lambda: 1)()"))[0]


def python(*arguments, **options):
    """An action that runs Python in a process of its own."""
    command = [sys.executable, *map(str, arguments)]
    return lambda: subprocess.run(command, check=True, capture_output=True, **options)
