"""`make validate` holds the simulation against the exact values, deeper than the tests can.

ARGS chooses among: table (the default), deep, tiny, short-times, refined, half-lives, meshes,
necks, grid and grid-constants.
"""

import math
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

import poreleak
from benchmarks import grid_bound, grid_fits, report
from benchmarks.report import at_most, label, row, table
from poreleak import Point
from poreleak.errors import UserError
from poreleak.geometry.round.shapes import SHAPES
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine, thread_count
from poreleak.theory import exact, refined
from poreleak.theory.law import symbols
from tests import exact_values
from tests.necks import NECKS
from tests.simulation.mesh import cases
from tests.statistics import STANDARD_ERRORS, allowance_for


def deviations(point, particles, mean_time, laplace, max_time=None):
    """For the mean and each Laplace value: the relative miss, and its standard error."""
    sums = np.zeros((2, 1 + len(laplace)))
    for chunk in Engine(Run(point, particles, seed=2, max_time=max_time)).chunks(thread_count()):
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


def tiny_pores():
    """Against the refined formula, whose own error is far below the noise at these ρ."""
    table("The smallest pores", "point", "particles", "miss in τ (%)", "must")
    vesicle = poreleak.Organelle("sphere", radius="20um", pore_radius="0.7nm", pore_count=10)
    for point, particles in (
        *((Point(geometry, 1e-6, 1e-6), 40_000) for geometry in SHAPES),
        (Point("cylinder", 1e-5, 1e-6, 4e-6), 20_000),
        (vesicle.point, 5000),
    ):
        (miss,), (error,) = deviations(point, particles, refined.mean_time(*symbols(point)), {})
        verdict = at_most(label(point), abs(miss / error), STANDARD_ERRORS)
        row(label(point), particles, _percent(miss, error), verdict)


def short_times():
    """Particles are stopped at 0.1, and each that is still inside then adds exp(−10)."""
    point = Point("cylinder", 0.01, 0.01, 0.01)
    laplace = {100: exact.transform(point, 100) + math.exp(-10) * exact.survival(point, [0.1])[0]}
    miss, error = deviations(point, 10**8, 1, laplace, max_time=0.1)
    table("E[exp(−100 T)] with a channel", "point", "miss (%)", "must")
    verdict = at_most("short times", abs(miss[1] / error[1]), STANDARD_ERRORS)
    row(label(point), _percent(miss[1], error[1]), verdict)


def half_lives():
    """The solver's interpolated law, and the refined formula's, where the whole law is known."""
    worst, random = defaultdict(float), np.random.default_rng(1)
    for _ in range(150):
        r, geometry = 10 ** random.uniform(-2.3, -1), random.choice(list(SHAPES))
        ell = r * random.choice([0, 0, 1, 10])
        point = Point(geometry, max(10 ** random.uniform(-3, -0.31), r * r / 2), r, ell)
        if refined.outside_range(point) or point.count > 150:
            continue
        law = exact.law(point)
        if (
            geometry == "sphere"
        ):  # its law is interpolated, so check it between and beyond the nodes
            for s in np.array([0.3, 3, 12]) / law.mean_time:
                miss = abs(law.transform(s) / exact.transform(point, s) - 1)
                worst["the sphere's transform"] = max(worst["the sphere's transform"], miss)
        miss = abs(refined.law(*symbols(point)).half_life / law.half_life - 1)
        worst["the refined half-life"] = max(worst["the refined half-life"], miss)
    table("Half-lives", "of", "worst error", "must")
    for (name, miss), target in zip(sorted(worst.items()), (0.01, 1e-3), strict=True):
        row(name, f"{miss:.3%}", at_most(name, miss, target))


def meshes(particles=400_000):
    table("Meshes: misses in percent", "case", "τ", "s = 1/τ", "s = 10/τ", "s = 100/τ", "must")
    with tempfile.TemporaryDirectory() as folder:
        for name, case in cases.EXACT.items():
            described, time, laplace = case(Path(folder))
            unit = described.seconds
            scaled = {s * unit: value for s, value in laplace.items()}
            miss, error = deviations(described.point, particles, time / unit, scaled)
            cells = [*map(_percent, miss, error), "", "", ""][:4]
            row(name, *cells, at_most(name, 100 * (abs(miss[0]) - 2 * error[0]), 1))
        for name, (place, allowed) in cases.ONE_PORE.items():
            found, expected, error = cases.with_a_channel(Path(folder), place, particles // 2)
            miss, error = found / expected - 1, error / expected
            verdict = at_most(name, 100 * (abs(miss) - 2 * error), 100 * allowed)
            row(f"one channel {name}", _percent(miss, error), "", "", "", verdict)


def necks(particles=250_000):
    table("Necks: misses in percent", "neck", "τ", "s₁", "s₂", "s₃", "must")
    with tempfile.TemporaryDirectory() as folder:
        for neck in NECKS:
            described = neck.organelle(Path(folder))
            scaled = {s * described.seconds: value for s, value in neck.laplace.items()}
            count = particles if neck.length else 16 * particles
            miss, error = deviations(
                described.point, count, neck.mean_time / described.seconds, scaled
            )
            beyond_noise = 100 * max(abs(miss) - 2 * error)
            row(neck, *map(_percent, miss, error), at_most(str(neck), beyond_noise, 0.7))


def _percent(miss, error):
    return f"{100 * miss:+.2f} ± {100 * error:.2f}"


SECTIONS = {"table": whole_table, "deep": deep, "tiny": tiny_pores, "short-times": short_times}
SECTIONS |= {"refined": refined_formula, "half-lives": half_lives, "meshes": meshes, "necks": necks}
SECTIONS |= {"grid": grid_bound.main, "grid-constants": grid_fits.main}

if __name__ == "__main__":
    for name in sys.argv[1:] or ["table"]:
        SECTIONS[name]()
    report.finish()
