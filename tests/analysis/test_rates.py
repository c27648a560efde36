import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import poreleak
from poreleak.analysis import checks
from poreleak.analysis.rates import Tally
from tests.statistics import STANDARD_ERRORS


def table(times, limit=math.inf):
    return pd.DataFrame({"escape_time": np.minimum(times, limit), "escaped": np.less(times, limit)})


def assert_covers(samples, kappa, limit=math.inf):
    fits = [Tally([{"escape_time": np.minimum(t, limit), "escaped": t < limit}]) for t in samples]
    covered = np.mean([low < kappa < high for low, high in (fit.interval(0.05) for fit in fits)])
    assert abs(covered - 0.95) < STANDARD_ERRORS * math.sqrt(0.95 * 0.05 / len(samples))


@pytest.mark.deep
@pytest.mark.parametrize(
    ("values", "time"), [(("cylinder", 0.001, 0.01), 3.895998), (("sphere", 0.5, 0.2), 0.08278424)]
)
def test_the_interval_covers_the_exact_rate(values, time):
    times = poreleak.simulate(poreleak.Point(*values), 1_500_000, threads=1).escape_time
    assert_covers(times.to_numpy().reshape(3000, 500), 1 / time)


def test_the_interval_covers_when_most_are_still_inside():
    assert_covers(np.random.default_rng(1).exponential(0.5, (2000, 2000)), 2, limit=0.05)


def test_censored_rate_is_escapes_over_time_observed():
    fit = poreleak.fit(table([1, 2, 9, 9], limit=3))
    assert (fit.particles, fit.escaped, fit.kappa, fit.mean_time) == (4, 2, 2 / 9, None)


def test_nothing_escaped_gives_an_upper_bound():
    fit = poreleak.fit(table([9] * 100, limit=2))
    assert (fit.kappa, fit.kappa_low, fit.kappa_fit) == (0, 0, None)
    assert math.exp(-fit.kappa_high * 200) == pytest.approx(0.025)


def test_one_particle():
    fit = poreleak.fit(table([2.0]))
    assert fit.kappa_low < fit.kappa == 0.5 < fit.kappa_high and fit.mean_time_se is None


@pytest.mark.parametrize("limit", [math.inf, 0.7])
def test_streamed_fit_is_the_least_squares_fit_to_every_particle(limit):
    times = np.sort(np.random.default_rng(1).gamma(0.6, size=20_000))
    seen = times[times < limit]
    risen = (np.arange(len(seen)) + 0.5) / len(times)
    (expected,), _ = optimize.curve_fit(lambda t, k: 1 - np.exp(-k * t), seen, risen)
    assert poreleak.fit(table(times, limit)).kappa_fit == pytest.approx(expected, rel=1e-4)


def test_what_counts_as_disagreement_depends_on_the_size_of_the_grid():
    def row(z, method="stars"):
        fixed = {
            "point": "p",
            "geometry": "sheet",
            "ell_hat": 0,
            "outside": "sink",
            "particles": 10**4,
        }
        return fixed | {
            "method": method,
            "mean_time": 1 + z / 100,
            "mean_time_se": 0.01,
            "kappa_exact": 1,
        }

    assert "standard errors" in checks.disagreements([row(4)])[0]
    assert checks.disagreements([row(3), row(30, "hybrid")]) == []
    assert checks.disagreements([row(4)] + [row(0)] * 1000) == []
    assert len(checks.disagreements([row(-6)] + [row(0)] * 1000)) == 1
