"""How much leaked, and in how many phases. The true values are those that made the traces."""

import math

import numpy as np
import pytest
from pytest import approx

from poreleak.analysis.decays import leaks
from poreleak.analysis.decays.leaks import FitKeys
from poreleak.readers.traces.trace import Trace
from tests.analysis.test_decays import noise
from tests.statistics import STANDARD_ERRORS

TIMES, RATE = np.arange(300.0), 0.03
ADDITION, DETERGENT = 30, 260


def risen(rate=RATE, start=ADDITION):
    return -np.expm1(-rate * (TIMES - start).clip(0))


def assay(released, full=1.0):
    """From a baseline of 0.2, until a detergent."""
    return 0.2 + np.where(TIMES < DETERGENT, released, full)


def recovery(mobile):
    return np.where(TIMES < ADDITION, 1.2, 0.2 + mobile * risen())


def two_phases(fast_share, start=ADDITION):
    return fast_share * risen(0.2, start) + (1 - fast_share) * risen(0.02, start)


def measured(*signals, size=0.003, correlation=0.0, random=None, control=None, **keys):
    random = random or np.random.default_rng(1)

    def noisy(signal, **more):
        return Trace("", TIMES, signal + size * noise(random, len(TIMES), correlation), **more)

    controls = () if control is None else (noisy(control),)
    traces, keys = [noisy(signal, controls=controls) for signal in signals], FitKeys(**keys)
    return [leaks.leak_of(ready) for ready in leaks.prepared(traces, [keys] * len(traces))]


def assert_near(found, truth, within=0.03):
    error = (found.high - found.low) / 4
    assert abs(found.value - truth) < STANDARD_ERRORS * error < within


def doubts(leak):
    return " ".join([*leak.warnings, *(leak.fit.doubts() if leak.fit else ())])


SLOW_BLEACH = np.select([TIMES == ADDITION - 2, TIMES == ADDITION - 1], [1 / 3, 2 / 3])
DARK = (TIMES >= ADDITION - 6) & (TIMES < ADDITION) | (TIMES >= DETERGENT - 6) & (TIMES < DETERGENT)


@pytest.mark.parametrize(
    ("signal", "keys", "share"),
    [
        pytest.param(assay(0.4 * risen()), {}, 0.4, id="detergent"),
        pytest.param(2 - assay(0.4 * risen()), {}, 0.4, id="quenched"),
        pytest.param(assay(0.4 * risen(start=0)), {}, 0.4, id="no baseline"),
        pytest.param(assay(0.9 * risen()), {"at": 20}, 0.9 * -math.expm1(-0.6), id="at"),
        pytest.param(assay(0.4 * risen()), {"window": (60, 200)}, 0.4, id="window"),
        pytest.param(assay(0.4 * risen()), {"window": (60, 200), "at": 20}, 0.1805, id="both"),
        pytest.param(assay(0.4 * risen()), {"full": 2.2}, 0.2, id="number"),
        pytest.param(0.4 * risen(), {"control": np.where(TIMES < 99, 0, 2)}, 0.2, id="control"),
        pytest.param(recovery(0.65), {}, 0.65, id="bleach"),
        pytest.param(recovery(0), {}, 0, id="fixed"),
        pytest.param(recovery(0.65) - SLOW_BLEACH, {}, 0.65, id="bleach of three frames"),
        pytest.param(recovery(0) - SLOW_BLEACH, {}, 0, id="fixed after three frames"),
        pytest.param(assay(0 * TIMES), {}, 0, id="tight"),
        pytest.param(((TIMES - DETERGENT) / 4).clip(0, 1), {}, 0, id="slow to mix"),
        pytest.param(assay(0.5 * risen(0.9) + TIMES.clip(0, 30) / 2000), {}, 0.51, id="quick"),
        pytest.param(assay(0.6 * (TIMES >= ADDITION)), {}, 0.6, id="at once"),
        pytest.param(assay((0.3 + 0.4 * risen()) * (TIMES >= 30)), {"at": 20}, 0.4805, id="burst"),
        pytest.param(assay(0.4 * risen()) * ~DARK, {}, 0.4, id="lid"),
        pytest.param(assay(0.7 * two_phases(0.6)), {}, 0.7, id="two phases"),
        pytest.param(assay(risen(0.001)), {"at": 200}, -math.expm1(-0.2), id="slow"),
    ],
)
def test_the_share_is_found(signal, keys, share):
    (leak,) = measured(signal, **keys)
    assert_near(leak.share, share)
    assert (leak.fit is None) == (share in (0, 0.6))


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(0.4 * risen(), id="no detergent"),
        pytest.param(assay(0.4 * risen(), full=-0.2), id="lamp off"),
        pytest.param(0.5 * risen() - 0.04 * (TIMES >= ADDITION), id="diluted by the addition"),
    ],
)
def test_with_no_full_level_there_is_no_share(signal):
    (leak,) = measured(signal)
    assert leak.share is None and leak.fit.rate == approx(RATE, rel=0.03)


def test_a_record_that_does_not_level_off_leaves_the_share_open():
    straight, bent = measured(assay(risen(0.0002)), assay(0.8 * risen(0.002)))
    assert straight.share.low < 0.046 and straight.share.high >= 1 and "give at" in doubts(straight)
    assert bent.share.low < 0.8 < bent.share.high and bent.share.high - bent.share.low > 0.05


def test_wells_that_show_no_jump_or_no_start_take_them_from_the_others():
    late = {"start": 90}
    signals = [assay(share * risen(0.06, **late)) for share in (0.3, 0.5, 0.7, 1, 0.015)]
    *_, emptied, weak, at_once, untreated = measured(
        *signals, assay(1.0 * (TIMES >= 90)), 0.2 + 0.4 * risen(**late)
    )
    for leak, share in ((emptied, 1), (weak, 0.015), (at_once, 1)):
        assert_near(leak.share, share)
    assert weak.window.before and untreated.share is None


@pytest.mark.parametrize("mixing", [1, 3])
@pytest.mark.parametrize("size", [0.001, 0.01])
def test_a_small_step_is_no_part_of_the_decay(size, mixing):
    plain = 0.2 + risen()
    diluted = plain * (1 - 0.04 * ((TIMES - DETERGENT + 1) / mixing).clip(0, 1))
    (leak,), (whole,) = measured(diluted, size=size), measured(plain, size=size)
    assert DETERGENT - 3 <= leak.window.kept[-1] <= DETERGENT + mixing // 2
    assert np.ptp(leak.fit.interval()) < 1.3 * np.ptp(whole.fit.interval())
    assert "follows a small step" in doubts(leak)


def test_a_small_step_is_a_detergent_only_if_other_wells_show_it():
    plain = 0.2 + risen()
    diluted = plain * np.where(TIMES < DETERGENT, 1, 0.96)
    assert all(leak.share and not doubts(leak) for leak in measured(*[diluted] * 4))
    assert not any(leak.share for leak in measured(diluted, *[plain] * 3))


@pytest.mark.parametrize("size", [0.0003, 0.005])
def test_no_smooth_decay_has_a_step(size):
    rates = np.geomspace(0.005, 0.1, 12)
    signals = [*map(risen, rates), *(risen(rate) + risen(8 * rate) for rate in rates)]
    signals += [1 - (1 + rate * TIMES) ** -2.0 for rate in rates]
    assert not any(leak.window.after for leak in measured(*signals, size=size))


def test_each_well_has_its_own_full_level_as_its_plateau():
    signals = [0.2 + span * np.where(TIMES < DETERGENT, risen(0.0005), 1) for span in (1, 1.15)]
    for leak in measured(*signals, plateau="full"):
        assert leak.fit.rate == approx(0.0005, rel=0.03) and not doubts(leak)
    right, wrong = measured(*signals, plateau=1.2)
    assert not doubts(right) and "give plateau full" in doubts(wrong)
    assert measured(recovery(1), plateau="full")[0].fit.plateau == approx(1.2, abs=0.003)
    assert "has no full level" in doubts(measured(risen(), plateau="full")[0])


def test_two_phases_are_named_and_not_blamed_on_noise():
    (leak,) = measured(assay(0.7 * two_phases(0.6)))
    for found, truth in zip(leak.phases, (0.2, 0.02, 0.6), strict=True):
        assert_near(found, truth, within=0.1 * truth)
    assert "two phases" in doubts(leak) and "nois" not in doubts(leak)


def repeated(signal, repeats, **keys):
    random = np.random.default_rng(1)
    keys = {"size": 0.01, "correlation": 0.6} | keys
    return [measured(signal, random=random, **keys)[0] for _ in range(repeats)]


def coverage(intervals, truth):
    return np.mean([low <= truth <= high for *_, low, high in intervals])


# With 700 traces, 92% and 98% are 3.6 standard errors from 95%.
@pytest.mark.deep
@pytest.mark.parametrize(
    ("signal", "keys", "share"),
    [
        pytest.param(assay(0.4 * risen()), {}, 0.4, id="detergent"),
        pytest.param(assay(0.6 * risen()), {"at": 20}, 0.6 * -math.expm1(-0.6), id="at"),
        pytest.param(0.6 * risen(0.006, 0), {"control": np.ones(300)}, 0.6, id="short"),
        pytest.param(recovery(0.65), {}, 0.65, id="bleach"),
        pytest.param(assay(0 * TIMES), {}, 0, id="tight"),
    ],
)
def test_the_share_s_interval_covers(signal, keys, share):
    assert 0.92 < coverage((leak.share for leak in repeated(signal, 700, **keys)), share) < 0.98


@pytest.mark.deep
def test_the_rate_s_interval_covers_with_a_plateau_that_was_measured():
    found = repeated(assay(risen(0.004, 0)), 700, plateau="full")
    assert 0.92 < coverage((leak.fit.interval() for leak in found), 0.004) < 0.98


@pytest.mark.deep
@pytest.mark.parametrize(("fast_share", "start"), [(0.2, 0), (0.8, ADDITION)])
def test_two_phases_are_found_and_their_intervals_cover(fast_share, start):
    found = [leak for leak in repeated(two_phases(fast_share, start), 700, full=2.0) if leak.phases]
    assert len(found) > 0.95 * 700
    intervals = zip(*((*leak.phases, leak.share) for leak in found), strict=True)
    for column, truth in zip(intervals, (0.2, 0.02, fast_share, 0.5), strict=True):
        assert 0.92 < coverage(column, truth) < 0.98


@pytest.mark.deep
@pytest.mark.parametrize("correlation", [0, 0.85])
def test_one_exponential_is_seldom_called_two_or_cut_short(correlation):
    found = repeated(risen(start=0), 300, correlation=correlation)
    assert np.mean([bool(leak.phases) for leak in found]) < 0.02
    assert np.mean([leak.window.ends_in_a_small_step for leak in found]) < 0.02
