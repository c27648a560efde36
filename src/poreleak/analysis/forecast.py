"""What a simulation costs, and what its job should ask a cluster for, more with each attempt."""

import functools
import math
import os
import timeit
from contextlib import suppress

from poreleak.errors import NoPrediction
from poreleak.parameters import values
from poreleak.problem.point import Point
from poreleak.problem.run import Run, returns
from poreleak.theory import refined
from poreleak.theory.law import symbols
from poreleak.theory.prediction import on_a_grid

SHORT_SECONDS = 15
MOST_THREADS = 16
SAFETY = 3  # nodes differ, and the estimate is rough
START_UP_SECONDS = 15  # compiling on a cold cache included
# Rounded up from benchmarks/, for a CPU with AVX2 only.
SECONDS_A_HOP = {"lattice": 10e-9, "listed": 25e-9, "hybrid": 50e-9, "mesh": 120e-9}
SECONDS_A_LISTED_PORE = 5e-5
SECONDS_A_POINT = 0.1  # to schedule, fit and solve it
SECONDS_A_FIGURE = 1.0
SPREAD_PORES = 30
AFTER_COMPILING = 1000  # a priority


@functools.lru_cache(100_000)
def _mean_time(point: Point) -> float:
    """No formula knows of a neck. One hardly matters with many pores all over the wall."""
    wall = point.wall
    is_plain = point.count >= SPREAD_PORES and not (
        point.pores.file or wall.exit_count or wall.porous_share < 0.3
    )
    if "grid" in wall.theories and not is_plain:
        with suppress(NoPrediction):
            return on_a_grid(point).mean_time
    return refined.mean_time(*symbols(point)) if point.has_pores else 1000.0


def hops(run: Run) -> float:
    """How many hops or steps a particle takes: a fit to counts, good to a factor of about two."""
    point = run.point
    nu, rho, r, channel = point.wall.nu, point.rho_actual, point.r_hat, point.channel
    time, crowding = _mean_time(point), (point.cluster_size or 1) ** 0.25
    watched = min(1, (run.max_time or math.inf) / time)
    if run.method == "hybrid":  # steps follow the time spent within a step of the wall
        return 100 + 2.5 * nu * nu * time * crowding * watched / math.sqrt(2 * run.dt)
    if not point.has_pores:
        return 10 + (100 + time * point.wall.hops_in_unit_time) * watched
    spacing = r * math.sqrt(math.pi / rho)
    search = 30 + 6 * crowding * spacing / r / (1 + spacing) ** 0.3
    along_a_tube = 0.4 * time if nu == 2 and spacing > 2 else 0  # its wall keeps hops short
    bounces = 2 * channel.resistance / min(r, 0.02)  # a shallow spheroid sends most straight back
    near_folds = time * point.wall.hops_in_unit_time
    return 10 + (search * (1 + returns(point)) + 20 * bounces + along_a_tube + near_folds) * watched


def _listed_pores(run: Run) -> int:
    return run.point.count if run.point.pores.is_listed else 0


def _seconds_a_hop(run: Run) -> float:
    usual = SECONDS_A_HOP["listed" if _listed_pores(run) else "lattice"]
    return SECONDS_A_HOP.get(run.method) or SECONDS_A_HOP.get(run.point.wall.kernel, usual)


def cpu_seconds(run: Run) -> float:
    walking = run.particles * hops(run) * _seconds_a_hop(run)
    return walking + _listed_pores(run) * SECONDS_A_LISTED_PORE


def group(run: Run) -> str | None:
    """Short points share an allocation."""
    return "short" if cpu_seconds(run) <= SHORT_SECONDS else None


def threads(run: Run, attempt: int) -> int:
    wanted = 1 if group(run) else 1 + math.ceil(cpu_seconds(run) / 60)
    return min(wanted * attempt, MOST_THREADS)


def minutes(run: Run, granted_threads: int, attempt: int) -> int:
    safety = SAFETY if run.point.wall.is_round else 2 * SAFETY  # a mesh's hops are less sure
    seconds = START_UP_SECONDS + safety * cpu_seconds(run) / granted_threads
    return math.ceil(seconds / 60) * attempt


def megabytes(run: Run, attempt: int) -> int:
    """Particles are streamed, so only pores and a mesh need more than the interpreters do."""
    return (1000 + _listed_pores(run) // 500 + 4 * run.point.wall.megabytes) * attempt


def priorities(runs: dict[str, Run]) -> dict[str, int]:
    """One point of each kernel first, so that a cold cache compiles them side by side."""
    ranks: dict[tuple[str, bool, str], int] = {}
    order = {}
    for name, run in runs.items():
        kernel = run.point.wall.kernel, run.point.pores.is_listed, run.method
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
