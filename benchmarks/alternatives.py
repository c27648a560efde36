"""The CPU time to a given error in κ, bias included, for `stars`, `hybrid` and Smoldyn.

The error is the root of bias² + variance. With a step h = √(2Δt), the bias is βh/r̂, and a
particle costs c(h/r̂)⁻ᵖ: p = 2 for Smoldyn, and 1 for `hybrid`, which steps only near the wall.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import smoldyn, smoldyn_sheet
from benchmarks.report import label, row, table
from poreleak import Point
from poreleak.figures import style
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
from poreleak.theory import exact

# point -> for each h/r̂, the particles that Smoldyn runs
CASES = {
    Point("sheet", 0.05, 0.05): {1 / 2: 40_000, 1 / 4: 20_000, 1 / 8: 8000},
    Point("sheet", 0.01, 0.01): {1: 10_000, 1 / 2: 4000, 1 / 4: 2000},
}
FIGURE = Path("results/benchmarks/error_against_cpu")


class Trial(NamedTuple):
    step: float  # h/r̂
    particles: int
    seconds: float
    excess: float  # of the mean time over the exact one
    error: float  # the standard error of that


def trial(step, times, seconds, expected):
    error = times.std() / expected / math.sqrt(len(times))
    return Trial(step, len(times), seconds, float(times.mean() / expected - 1), float(error))


def stepped_trials(point, method):
    expected = exact.mean_time(point)
    for step, particles in CASES[point].items():
        dt = (step * point.r_hat) ** 2 / 2
        if method == "Smoldyn":
            times, seconds = smoldyn_sheet.escape_times(point, particles, dt, expected)
        else:
            times, _, _, seconds = Engine(Run(point, method=method, dt=dt)).chunk(0, 40_000)
        yield trial(step, times, seconds, expected)


def line_through(trials):
    """The excess at a step of zero, and its standard error."""
    steps, _, _, excess, error = np.array(trials).T
    (_, intercept), covariance = np.polyfit(steps, excess, 1, w=1 / error, cov="unscaled")
    return intercept, math.sqrt(covariance[1, 1])


def seconds_at_best_step(trials, power, variance, wanted):
    """The cheapest split gives the bias a share p/(p + 2) of the squared error."""
    steps, _, _, excess, error = np.array(trials).T
    beta = np.sum(steps * excess / error**2) / np.sum(steps**2 / error**2)
    share, finest = power / (power + 2), trials[-1]
    step = wanted * math.sqrt(share) / beta
    each = finest.seconds / finest.particles * (finest.step / step) ** power
    return each * variance / ((1 - share) * wanted**2)


def seconds_from_two_steps(trials, wanted):
    """2·fine − coarse, with particles shared out at best, and granted to be free of bias."""
    coarse, fine = (t.error * math.sqrt(t.seconds) for t in trials[-2:])
    return (coarse + 2 * fine) ** 2 / wanted**2


def stars_trials(point):
    """The error that it really makes: the root mean square over 20 runs of each size."""
    engine, expected = Engine(Run(point)), exact.mean_time(point)
    for size in (10**3, 10**4, 10**5, 10**6):
        chunks = [engine.chunk((20 + i) * size, size) for i in range(20)]
        misses = [chunk.times.mean() / expected - 1 for chunk in chunks]
        yield np.median([chunk.seconds for chunk in chunks]), math.sqrt(np.mean(np.square(misses)))


def main():
    powers = {"hybrid": 1} | ({"Smoldyn": 2} if smoldyn.PYTHON.exists() else {})
    if "Smoldyn" not in powers:
        print("\nSmoldyn is left out. `make install-smoldyn` adds it.")
    table(
        "Runs with a time step",
        "point",
        "method",
        "step/r̂",
        "particles",
        "CPU s",
        "excess of τ (%)",
    )
    trials = {}
    for point in CASES:
        for method in powers:
            trials[point, method] = list(stepped_trials(point, method))
            for t in trials[point, method]:
                row(label(point), method, *t[:3], f"{100 * t.excess:.1f} ± {100 * t.error:.1f}")
            excess, error = line_through(trials[point, method])
            row(
                label(point),
                method,
                "0, by a line",
                "",
                "",
                f"{100 * excess:.1f} ± {100 * error:.1f}",
            )

    table("CPU seconds for κ within 1%", "point", "method", "seconds", "over stars", "found by")
    with style.journal():
        figure, axes = style.panels(len(CASES), sharey=True)
        for axis, point in zip(axes, CASES, strict=True):
            compare(
                axis, point, {method: (trials[point, method], p) for method, p in powers.items()}
            )
        axes[0].set_ylabel(r"error in $\kappa$, bias included (%)")
        entries = [
            style.key_entry(n, c, line="-", lw=4)
            for n, c in zip(["stars", *powers], style.COLOURS, strict=False)
        ]
        entries.append(style.key_entry("measured", marker="o"))
        entries.append(style.key_entry("extrapolated:\nbest single step", line="--"))
        entries.append(style.key_entry("extrapolated:\ntwo coarse steps", line=":"))
        style.legend(figure, entries)
        style.save(figure, FIGURE)
    print(f"\nThe plot is {FIGURE}.png")


def compare(axis, point, stepped):
    engine = Engine(Run(point))
    times = engine.chunk(0, 10**6).times
    variance = times.var() / times.mean() ** 2
    ours = min(engine.chunk(0, round(variance / 0.01**2)).seconds for _ in range(20))
    row(label(point), "stars", ours, 1, "running it")
    seconds, errors = np.array(list(stars_trials(point))).T
    axis.loglog(seconds, 100 * errors, "o-", color=style.COLOURS[0])

    for colour, (method, (trials, power)) in zip(style.COLOURS[1:], stepped.items(), strict=False):
        errors = [100 * math.hypot(t.excess / (1 + t.excess), t.error) for t in trials]
        axis.plot([t.seconds for t in trials], errors, "o", color=colour)
        wanted = np.array([0.1, 0.01, 0.005])
        for how, line, seconds in (
            ("best single step", "--", seconds_at_best_step(trials, power, variance, wanted)),
            ("two coarse steps", ":", seconds_from_two_steps(trials, wanted)),
        ):
            row(label(point), f"{method}, {how}", seconds[1], seconds[1] / ours, "extrapolation")
            axis.plot(seconds, 100 * wanted, line, color=colour)
    axis.axhline(1, color=style.GREY, linewidth=0.6)
    axis.set(title=label(point), xlabel="CPU time (s)")
