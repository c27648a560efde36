"""`make validate` holds the simulation against the exact values, deeper than the tests can.

ARGS chooses among: table (the default), deep and refined.
"""

import math
import sys
from collections import defaultdict

import numpy as np

from benchmarks import report
from benchmarks.report import at_most, label, row, table
from poreleak import Point
from poreleak.errors import UserError
from poreleak.geometry import SHAPES
from poreleak.run import Run
from poreleak.simulation.engine import Engine, thread_count
from poreleak.theory import exact, refined
from poreleak.theory.law import symbols
from tests import exact_values
from tests.statistics import STANDARD_ERRORS, allowance_for


def deviations(point, particles, mean_time, laplace):
    """For the mean and each Laplace value: the relative miss, and its standard error."""
    sums = np.zeros((2, 1 + len(laplace)))
    for chunk in Engine(Run(point, particles, seed=2)).chunks(thread_count()):
        samples = np.array([chunk.times, *(np.exp(-s * chunk.times) for s in laplace)])
        sums += [samples.sum(axis=1), np.square(samples).sum(axis=1)]
    (mean, square), expected = sums / particles, np.array([mean_time, *laplace.values()])
    return mean / expected - 1, np.sqrt((square - mean**2) / particles) / expected


def whole_table():
    table("10⁶ particles: deviations in standard errors", "point", "mean", "s₁", "s₂", "s₃", "must")
    for point, mean_time, laplace in exact_values.load():
        miss, error = deviations(point, 10**6, mean_time, laplace)
        worst = max((abs(miss) - allowance_for(point)) / error)
        row(
            label(point),
            *(f"{z:+.1f}" for z in miss / error),
            at_most(label(point), worst, STANDARD_ERRORS),
        )


def deep():
    table(
        "At depth, with no allowance", "point", "particles", "miss in τ", "standard errors", "must"
    )
    for geometry in SHAPES:
        for values, particles in (
            ((0.01, 0.01), 10**8),
            ((0.3, 0.1), 10**8),
            ((0.05, 0.05, 0.05), 10**7),
        ):
            point = Point(geometry, *values)
            (miss,), (error,) = deviations(point, particles, exact.mean_time(point), {})
            verdict = at_most(label(point), abs(miss / error), STANDARD_ERRORS)
            row(label(point), f"{particles:.0e}", f"{miss:+.1e}", f"{miss / error:+.1f}", verdict)


def refined_formula():
    """Thin pores only: a channel adds the same exact term to both, which shrinks the error."""
    errors, random = defaultdict(list), np.random.default_rng(1)
    for geometry in SHAPES:
        for _ in range(600 if geometry == "sphere" else 4000):
            r = 10 ** random.uniform(-4, -1) if random.random() < 0.7 else 0.1
            most = min(0.5, 300 * math.sin(r / 2) ** 2) if geometry == "sphere" else 0.5
            least = max(1e-8, r * r / (8 if geometry == "sphere" else 1000))
            try:
                point = Point(geometry, least * (most / least) ** random.random(), r)
            except UserError:
                continue
            miss = exact.mean_time(point) / refined.mean_time(*symbols(point)) - 1
            errors[geometry, not refined.outside_range(point)].append(
                (abs(miss), miss, label(point))
            )
    table(
        "The refined formula's error in κ", "geometry", "in range", "points", "worst", "at", "must"
    )
    for (geometry, in_range), found in sorted(errors.items()):
        size, miss, where = max(found)
        verdict = at_most(geometry, size, 0.01) if in_range else ""
        row(geometry, in_range, len(found), f"{miss:+.2%}", where, verdict)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["table"]:
        {"table": whole_table, "deep": deep, "refined": refined_formula}[name]()
    report.finish()
