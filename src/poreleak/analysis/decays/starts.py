"""Where a decay starts: after a bleach that comes at once, or after a baseline.

The thresholds were chosen on made-up traces like those of tests/analysis/test_decays.py, so that
under one plain decay in twenty loses a reading, and a baseline of a few readings is still found.
"""

from typing import NamedTuple

import numpy as np

from poreleak.analysis.decays import jumps
from poreleak.analysis.decays.exponential import ROUGHLY, Record
from poreleak.analysis.decays.noise import Noise
from poreleak.readers.traces.trace import FEWEST, is_enough

SHORTEST_BASELINE = 3  # readings

LONGEST_BLEACH = 5  # readings, over which a signal may still be falling
OVER_BY = 0.02  # of its steepest step: one so small is no part of a bleach
LATEST_BLEACH = 0.5  # of the record
STEEP_FALL = 0.5  # of its steepest step, which the others of a bleach reach
SUDDEN = 2  # times the speed before it, which a decay across a gap in the times is not
SHORT_TAIL = 0.2  # of that step; a decay falls further than this after its steep steps
GRADUAL = 0.6  # of the bleach's depth, which no step of its recovery reaches
MOST_RECOVERY = 2  # times its depth

# The rates that are tried, times the record's length. Faster ones would underflow when squared.
SLOWEST, FASTEST = 0.05, 300
FASTEST_PER_READING = 2.0
FIRST_TRIALS, LATER_TRIALS = 24, 11
NARROWING = 1.5, 1.05  # the factors within which the best rate is then sought again

# A baseline must take away this many readings' worth of misfit, and more than rounding would.
LEAST_GAIN = 15
GAIN_IF_KNOWN = 6  # where its end is known; two more terms gain that once in 20 by chance
ROUNDING = 1e-6  # a reading's misfit, with the signal's range as 1
# The chance that noise alone explains a baseline, over all the starts that were tried.
CHANCE_IF_HALVED, CHANCE_OTHERWISE = 1e-2, 1e-4
OVERWHELMING = 10  # a fall in the misfit that needs no test, given this many readings:
ENOUGH_TO_JUDGE = 30

STEEP = 0.5  # of the decay's first slope, which a baseline does not reach
SLOPE_OVER_NOISE = 3  # standard errors
ON_THE_CURVE = 2.5  # standard deviations
MOST_TIME_CONSTANTS_BACK = 30  # so that a curve that is followed backward stays finite


class Split(NamedTuple):
    """A record seen as a constant, and from one reading on as an exponential."""

    whole: Record
    start: int
    rate: float

    @property
    def is_after(self) -> np.ndarray:
        return np.arange(len(self.whole.times)) >= self.start

    @property
    def decay(self) -> np.ndarray:
        """The exponential, which is 0 before the start and 1 at it."""
        since = self.whole.times - self.whole.times[self.start]
        return np.exp(-self.rate * since.clip(0)) * self.is_after


def bleach_in(times: np.ndarray, signal: np.ndarray) -> jumps.Jump | None:
    """The readings on either side of a bleach, however much the signal faded before it.

    A bleach is the record's steepest fall, and is soon over. Then the signal recovers, or, if the
    fall was early and stopped short as no decay does, it may stay as it is.
    """
    noise, falls = jumps.noise_in(signal), -np.diff(signal)
    steepest = int(np.argmax(falls))
    if falls[steepest] <= jumps.least_jump(signal, noise):
        return None
    steep = _run_around(steepest, falls > STEEP_FALL * falls[steepest])
    least = max(jumps.STEP_OVER_NOISE * noise, OVER_BY * falls[steepest])
    bleach = jumps.Jump(steep.before, _run_around(steep.after - 1, falls > least).after)
    start, fall = bleach.after, -bleach.size(signal)
    if start - bleach.before > LONGEST_BLEACH or not is_enough(times[start:]):
        return None
    passed = min(start / len(times), (times[start] - times[0]) / np.ptp(times))
    if passed < LATEST_BLEACH and _recovers(signal[start:], fall, noise):
        return bleach
    tail = signal[steep.after] - jumps.median(signal[start : start + FEWEST])
    stops_short = tail < SHORT_TAIL * falls[steepest]
    speeds = falls / np.diff(times).clip(jumps.SHORTEST_GAP * np.ptp(times))
    is_sudden = bleach.before > 0 and speeds[steepest] > SUDDEN * speeds[bleach.before - 1]
    return bleach if passed < jumps.EARLY and is_sudden and stops_short else None


def _run_around(step: int, is_part: np.ndarray) -> jumps.Jump:
    """The readings that bound the steps which are part of one fall with this one."""
    breaks = np.flatnonzero(~is_part)
    before, after = breaks[breaks < step], breaks[breaks > step]
    return jumps.Jump(int(before.max(initial=-1)) + 1, int(after.min(initial=len(is_part))))


def _recovers(signal: np.ndarray, fall: float, noise: float) -> bool:
    """Whether what follows a fall rises beyond the noise, and not at once, as when a lid shuts."""
    is_gradual = np.diff(signal).max() < GRADUAL * fall
    rise = jumps.drift(signal)
    return bool(is_gradual and jumps.DRIFT_OVER_NOISE * noise < rise < MOST_RECOVERY * fall)


def after_a_quick_bleach(times: np.ndarray, signal: np.ndarray) -> int:
    """The start, where a reading or two precede a jump against the decay's direction; else 0."""
    least = jumps.least_jump(signal, jumps.noise_in(signal))
    for start in reversed(range(1, SHORTEST_BASELINE)):
        step, change = signal[start] - signal[start - 1], jumps.drift(signal[start:])
        if step * change < 0 and abs(step) > least and is_enough(times[start:]):
            return start
    return 0


def after_a_baseline(times: np.ndarray, signal: np.ndarray) -> int:
    """The start for which a constant, and then an exponential, fit best. 0 if there is no need."""
    if len(times) < SHORTEST_BASELINE + FEWEST or not np.ptp(signal):
        return 0
    split = _best_split(Record(times - times[0], (signal - signal.mean()) / np.ptp(signal)))
    if not is_enough(times[split.start :]):
        return 0
    if not _explains_far_more(split) or _follows_a_faster_phase(split):
        return 0
    return split.start - 1 if _meets_the_baseline(split) else split.start


def at_a_known_time(times: np.ndarray, signal: np.ndarray, addition: float) -> int:
    """The first reading from an addition on, if a start there fits better than none. Else 0.

    Since only one start is tried, it needs far less proof than one that is sought.
    """
    start = int(np.searchsorted(times, addition - np.median(np.diff(times)) / 2))
    if start < SHORTEST_BASELINE or not is_enough(times[start:]) or not np.ptp(signal[start:]):
        return 0
    whole = Record(times, signal)
    split = Split(whole, start, Record(times[start:], signal[start:]).rate(ROUGHLY))
    misfit = whole.misfit(split.is_after, split.decay)
    changes = whole.misfit() - misfit > LEAST_GAIN * misfit / len(times)
    gain = whole.misfit(whole.exponential(whole.rate(ROUGHLY))) - misfit
    return start if changes and gain > GAIN_IF_KNOWN * misfit / len(times) else 0


def _best_split(whole: Record) -> Split:
    """The start and the rate that fit best, from grids of rates that close in."""
    duration = whole.times[-1]
    fastest = min(FASTEST, FASTEST_PER_READING * len(whole.times)) / duration
    split = _best_among(whole, np.geomspace(SLOWEST / duration, fastest, FIRST_TRIALS))
    for factor in NARROWING:
        rates = split.rate * factor ** np.linspace(-1, 1, LATER_TRIALS)
        split = _best_among(whole, np.minimum(rates, fastest))
    return split


def _best_among(whole: Record, rates: np.ndarray) -> Split:
    """The best of these rates with any start, from running sums. The signal's mean must be 0."""
    times, signal = whole.times, whole.signal
    starts = slice(SHORTEST_BASELINE, len(times) - FEWEST + 1)

    def from_each_start(terms: np.ndarray) -> np.ndarray:
        return terms[..., ::-1].cumsum(-1)[..., ::-1][..., starts]

    before = np.arange(len(times))[starts]
    after, total = len(times) - before, from_each_start(signal)
    left_by_constants = signal @ signal - total**2 / after - total**2 / before
    curves = np.exp(-np.outer(rates, times))
    sums, squares = from_each_start(curves), from_each_start(curves**2)
    covariances = from_each_start(curves * signal) - sums * total / after
    variances = np.maximum(squares - sums**2 / after, 1e-12 * squares)  # never 0 by rounding
    misfits = left_by_constants - covariances**2 / variances
    best, start = np.unravel_index(np.argmin(misfits), misfits.shape)
    return Split(whole, int(start) + SHORTEST_BASELINE, rates[best])


def _explains_far_more(split: Split) -> bool:
    """Whether the baseline improves on one exponential through everything, beyond any noise."""
    whole, decay, count = split.whole, split.decay, len(split.whole.times)
    with_baseline = whole.misfit(split.is_after, decay)
    bar = with_baseline + max(LEAST_GAIN * with_baseline / count, ROUNDING * count)
    if whole.misfit(whole.exponential(split.rate)) < bar:
        return False  # and there is no need to seek a better rate
    plain_rate = whole.rate(ROUGHLY)
    plain = whole.exponential(plain_rate)
    if (without := whole.misfit(plain)) < bar:
        return False
    is_halved = with_baseline < without / 2
    if is_halved and with_baseline < without / OVERWHELMING * min(1, count / ENOUGH_TO_JUDGE):
        return True
    of_plain = plain, plain * whole.times * plain_rate
    of_split = split.is_after, decay, decay * whole.times * split.rate
    chance = Noise(whole.basis(*of_plain, *of_split), whole.signal).chance_without(len(of_split))
    return chance < (CHANCE_IF_HALVED if is_halved else CHANCE_OTHERWISE) / count


def _follows_a_faster_phase(split: Split) -> bool:
    """Whether the supposed baseline runs the same way as the decay, and about as steeply."""
    (times, signal, _), start, decay = split.whole, split.start, split.decay
    fit = split.whole.fitted(split.is_after, decay)
    slope_after = (fit[-1] - fit[start]) * split.rate / (1 - decay[-1])
    spread = times[:start] - times[:start].mean()
    slope_before = np.sign(slope_after) * (spread @ signal[:start]) / (spread @ spread or np.inf)
    if slope_before <= STEEP * abs(slope_after):
        return False
    slope_error = np.std((signal - fit)[start:]) / np.linalg.norm(spread)
    return bool(slope_before > SLOPE_OVER_NOISE * slope_error)


def _meets_the_baseline(split: Split) -> bool:
    """Whether the curve passes through the reading before it, as after an addition."""
    (times, signal, _), start, rate = split
    since = (times[start - 1 :] - times[start]).clip(-MOST_TIME_CONSTANTS_BACK / rate)
    curve = np.exp(-rate * since)
    after = Record(times[start:], signal[start:])
    plateau, amplitude = np.linalg.lstsq(after.basis(curve[1:]), after.signal)[0]
    left = signal[start - 1 :] - plateau - amplitude * curve
    return bool(abs(left[0]) < ON_THE_CURVE * left[1:].std() * curve[0])
