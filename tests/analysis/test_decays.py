import math

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

from poreleak.analysis.decays.fit import TraceFit
from poreleak.readers.traces.trace import Trace
from tests.statistics import STANDARD_ERRORS

RATE, TIMES = 0.02, np.arange(300.0)


def noise(random, count, correlation=0.0):
    """Of variance 1."""
    white = random.normal(size=count + 100) * math.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], white)[100:]


def fitted(signal, times=TIMES, size=0.005, **more):
    signal = signal + size * noise(np.random.default_rng(1), len(times))
    return TraceFit(Trace("", times, signal), **more)


def decays(count, correlation, size, repeats):
    random, times = np.random.default_rng(1), np.linspace(0, 250, count)
    for _ in range(repeats):
        signal = np.exp(-RATE * times) + size * noise(random, count, correlation)
        yield TraceFit(Trace("", times, signal))


@pytest.mark.parametrize(("count", "correlation"), [(20, 0), (60, 0.6), (200, 0), (200, 0.85)])
def test_the_interval_covers_and_a_plain_decay_is_left_whole(count, correlation):
    """With 700 traces, 92% and 98% are 3.6 standard errors from 95%."""
    fits = list(decays(count, correlation, 0.02, 700))
    assert 0.92 < np.mean([low < RATE < high for low, high in map(TraceFit.interval, fits)]) < 0.98
    touched = [len(f.record.times) < count or f.why_no_rate or any(f.doubts()) for f in fits]
    assert np.mean(list(map(bool, touched))) < 0.05


@pytest.mark.parametrize("correlation", [0, 0.85])
def test_noise_alone_has_no_rate(correlation):
    random = np.random.default_rng(1)
    fits = [TraceFit(Trace("", TIMES, noise(random, 300, correlation))) for _ in range(100)]
    assert sum(not fit.why_no_rate for fit in fits) <= 1


def after(start, times=TIMES):
    return np.exp(-RATE * (times - start).clip(0))


def ramp(start, width):
    return np.clip((TIMES - start) / width, 0, 1)


def bleached(frames, fading):
    """It fades from 1.3 toward 1, and is then bleached to 0.5."""
    return np.where(frames > TIMES, 1 + 0.3 * np.exp(-fading * TIMES), 0.5)


@pytest.mark.parametrize(
    ("signal", "start", "end"),
    [
        pytest.param(np.where(TIMES < 30, 1, 0.8 - 0.6 * after(30)), 30, 299, id="bleach"),
        pytest.param(np.where(TIMES < 1, 1, 0.8 - 0.6 * after(1)), 1, 299, id="one frame before"),
        pytest.param(
            np.where(TIMES < 40, 1.1 - TIMES / 400, 0.8 - 0.6 * after(40)), 40, 299, id="fading"
        ),
        pytest.param(
            bleached(10, 0.6) - 0.1 * after(10) * (TIMES >= 10), 10, 299, id="fast fading"
        ),
        pytest.param(bleached(3, 0.3) - 0.2 * after(3) * (TIMES >= 3), 3, 299, id="three frames"),
        pytest.param(np.where(TIMES < 20, 0, after(20)), 20, 299, id="photoactivation"),
        pytest.param(after(45), 45, 299, id="addition"),
        pytest.param(after(6), 6, 299, id="short baseline"),
        pytest.param(ramp(10, 1) + 1 - after(60), 60, 299, id="two additions"),
        pytest.param(np.where(TIMES < 240, 0.6 * (1 - after(20)), 1), 20, 239, id="detergent"),
        pytest.param(0.5 * (1 - after(0)) + 0.5 * ramp(230, 4), 0, 230, id="slow detergent"),
        pytest.param(np.where(TIMES < 120, 0.3 * (1 - after(0)), 1), 0, 119, id="early detergent"),
        pytest.param(np.where(TIMES < 299, after(0), 3), 0, 298, id="last reading"),
        pytest.param(np.where(np.isin(TIMES, (3, 80, 81)), -1, after(0)), 0, 299, id="lost frames"),
    ],
)
def test_the_window_is_found(signal, start, end):
    fit = fitted(signal)
    assert (
        -1 <= fit.record.times[0] - start <= 0.1 / RATE
    )  # after a kink, a late start fits as well
    assert fit.record.times[-1] == approx(end, abs=1)
    error = np.ptp(fit.interval()) / 4
    assert abs(fit.rate - RATE) < STANDARD_ERRORS * error < 0.1 * RATE
    assert fit.window.notes and not fit.why_no_rate and not list(fit.doubts())


@pytest.mark.parametrize(
    "times",
    [np.geomspace(0.1, 400, 40), np.r_[0:20, 100:300].astype(float), np.arange(0, 300, 35.0)],
)
def test_uneven_or_sparse_times_lose_nothing(times):
    assert len(fitted(after(0, times), times).record.times) == len(times)


@pytest.mark.parametrize("fast", [0.1, 0.5, 3])
def test_a_fast_phase_is_no_baseline(fast):
    fit = fitted(np.exp(-fast * TIMES) + after(0))
    assert len(fit.record.times) == 300 and "does not fit" in " ".join(fit.doubts())


def test_a_control_has_no_rate_whatever_is_added():
    assert "does not change" in fitted(np.where(TIMES < 200, 0.0, 1)).why_no_rate


@pytest.mark.parametrize("frames", [2, 5, 10, 40])
def test_a_bleach_that_never_recovers_has_no_rate(frames):
    fit = fitted(bleached(frames, 0.5))
    assert fit.record.times[0] == frames and "does not change" in fit.why_no_rate


def test_a_lid_that_is_opened_for_the_detergent_is_no_bleach():
    signal = np.select([TIMES < 120, TIMES < 126], [0.6 - 0.4 * after(0), 0], 1)
    assert fitted(signal).record.times[[0, -1]].tolist() == [0, 119]


def test_records_that_were_joined_are_doubted():
    fit = fitted(TIMES // 50 * 2 + after(0, TIMES % 50) * (TIMES < 50))
    assert "several records were joined" in fit.window.doubts[0]


def test_a_large_change_has_a_rate_although_its_noise_wanders():
    random = np.random.default_rng(1)
    signals = (after(0) + 0.1 * noise(random, 300, 0.93) for _ in range(40))
    fits = [TraceFit(Trace("", TIMES, signal)) for signal in signals]
    assert np.mean([fit.changes for fit in fits]) > 0.75


def test_a_window_overrides_the_guess():
    fit = fitted(np.where(TIMES < 100, 1 - after(0), 2 * after(100)), asked=(100, 250))
    assert fit.record.times[[0, -1]].tolist() == [100, 250]
    assert abs(fit.rate - RATE) < STANDARD_ERRORS * np.ptp(fit.interval()) / 4


def test_a_plateau_rescues_a_short_record():
    signal = 5 - np.exp(-TIMES / 5000)
    assert "give plateau" in (fitted(signal).why_no_rate or "")
    fit = fitted(signal, plateau=5)
    assert abs(fit.rate - 1 / 5000) < STANDARD_ERRORS * np.ptp(fit.interval()) / 4 < 2e-5
    assert not list(fit.doubts()) and not fit.why_no_rate
    assert "does not approach" in fitted(signal, plateau=0).why_no_rate
    assert "another plateau" in " ".join(fitted(after(0), plateau=-0.2).doubts())
