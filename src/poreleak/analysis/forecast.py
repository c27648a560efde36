"""What a simulation costs, and what its job should ask a cluster for, more with each attempt."""

import functools
import math
import os
import timeit

from poreleak.analysis.costs import cost_in
from poreleak.parameters import values
from poreleak.problem.run import Run

SHORT_SECONDS = 15
MOST_THREADS = 16
START_UP_SECONDS = 15  # compiling on a cold cache included
SECONDS_A_LISTED_PORE = 5e-5
SECONDS_A_POINT = 0.1  # to schedule, fit and solve it
SECONDS_A_FIGURE = 1.0
AFTER_COMPILING = 1000  # a priority


def hops(run: Run) -> float:
    """How many hops or steps a particle takes, to a factor of about two."""
    return cost_in(run.point.wall).hops(run)


def _listed_pores(run: Run) -> int:
    return run.point.pores.outlets if run.point.pores.is_listed else 0


def cpu_seconds(run: Run) -> float:
    walking = run.particles * hops(run) * cost_in(run.point.wall).seconds_a_hop(run)
    return walking + _listed_pores(run) * SECONDS_A_LISTED_PORE


def group(run: Run) -> str | None:
    """Short points share an allocation."""
    return "short" if cpu_seconds(run) <= SHORT_SECONDS else None


def threads(run: Run, attempt: int) -> int:
    wanted = 1 if group(run) else 1 + math.ceil(cpu_seconds(run) / 60)
    return min(wanted * attempt, MOST_THREADS)


def minutes(run: Run, granted_threads: int, attempt: int) -> int:
    safety = cost_in(run.point.wall).safety
    seconds = START_UP_SECONDS + safety * cpu_seconds(run) / granted_threads
    return math.ceil(seconds / 60) * attempt


def megabytes(run: Run, attempt: int) -> int:
    """Particles are streamed, so only pores and a mesh need more than the interpreters do."""
    for_the_wall = 4 * cost_in(run.point.wall).megabytes(run.point.wall)
    return (1000 + _listed_pores(run) // 500 + for_the_wall) * attempt


def priorities(runs: dict[str, Run]) -> dict[str, int]:
    """One point of each kernel first, so that a cold cache compiles them side by side."""
    ranks: dict[tuple[str, bool, str], int] = {}
    order = {}
    for name, run in runs.items():
        wall = run.point.wall
        kernel = cost_in(wall).kernel(wall), run.point.pores.is_listed, run.method
        is_first = kernel not in ranks
        order[name] = AFTER_COMPILING * (1 + is_first) - 1 - ranks.setdefault(kernel, len(ranks))
    return order


@functools.cache
def slowness() -> float:
    """About how many times slower this machine is than the one that these costs are for."""
    seconds = min(timeit.repeat(lambda: sum(range(100_000)), number=1, repeat=5))
    return min(max(seconds / 1.6e-3, 0.5), 10)


def seconds_here(run: Run, threads: int) -> float:
    return cpu_seconds(run) * slowness() / min(threads, os.cpu_count() or 1)


def foretold(seconds: float, threads: int) -> str:
    return (
        f"This will take about {values.duration(seconds)} on {values.counted(threads, 'thread')}. "
        "Fewer particles cost less, and `poreleak estimate` answers at once."
    )
