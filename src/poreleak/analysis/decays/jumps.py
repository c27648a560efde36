"""Sudden changes in a trace: spikes, which come back, and the jump that ends a decay.

The thresholds were chosen on made-up traces like those of tests/analysis/test_decays.py, and on
exports of cuvettes and plates: no plain decay may lose a reading, however noisy or sparse it is.
"""

from typing import NamedTuple

import numpy as np
import scipy

from poreleak.readers.traces.trace import FEWEST

# For normal noise, the standard deviation over the median size, and over its 80th percentile.
SD_PER_MEDIAN, SD_PER_UPPER, UPPER = 1.4826, 1 / 1.28, 0.8
BEND_PER_SD = 6**0.5  # a second difference has the weights 1, −2 and 1
SHORTEST_GAP = 1e-9  # of the record's length, which stands in for a time that is repeated

# A jump is larger than both of these, and quicker than the changes beside it by the third.
OVER_NOISE = 8
OF_RANGE = 0.1
OVER_NEIGHBOURS = 4
WIDTHS = (1, 2, 3, 5, 8)  # in readings; a detergent takes a few to mix in
MOST_JUMPS = 20  # of each width

LONGEST_SPIKE = 3  # readings
SPIKE_OF_RANGE = 0.03
SPIKE_REMAINDER = 0.3  # of its height, within which it comes back
SMOOTHING = 2 * LONGEST_SPIKE + 1  # readings, in a running median that no spike can move

STEP_OVER_NOISE = 3  # for one more step to be part of a jump
LONGEST_FOOT = 3  # readings
SLOPE_READINGS = 8  # from which the slope before a jump is judged

END_SHARE, MOST_AT_AN_END = 8, 15  # a level at either end is a mean of 1/8 of the readings, or 15
DRIFT_OVER_NOISE = 4  # for a stretch to be changing
STILL_OF_JUMP, STILL_OF_LATE_JUMP = 0.01, 0.1  # a change after it that is too small to be a decay
EARLY = 0.25  # of the record, within which a jump is no detergent
SHARPEST = 2  # readings, over which a jump is too quick to be a decay itself
LONGEST_MIXING = 5  # the same late in the record, where a detergent is the likelier


class Jump(NamedTuple):
    """A sudden change, by the places of the readings on either side of it."""

    before: int
    after: int

    def size(self, signal: np.ndarray) -> float:
        return float(signal[self.after] - signal[self.before])


def median(numbers: np.ndarray) -> float:
    """What np.median gives, in a fifth of its time on a few hundred numbers."""
    ordered = np.sort(numbers)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def noise_in(signal: np.ndarray) -> float:
    """The noise's standard deviation, if it is white, from the usual second difference."""
    bends = np.sort(np.abs(np.diff(signal, 2)))
    # Whole counts often repeat, and then the median is nil.
    middle, upper = bends[len(bends) // 2], bends[int(UPPER * (len(bends) - 1))]
    return float(max(middle * SD_PER_MEDIAN, upper * SD_PER_UPPER) / BEND_PER_SD)


def drift(signal: np.ndarray) -> float:
    """The change from a stretch's start to its end, with the noise lessened by averaging."""
    count = max(1, min(len(signal) // END_SHARE, MOST_AT_AN_END))
    return float(signal[-count:].mean() - signal[:count].mean()) if len(signal) else 0.0


def least_jump(signal: np.ndarray, noise: float) -> float:
    """The size that a change must pass to be a jump."""
    return float(max(OVER_NOISE * noise, OF_RANGE * np.ptp(signal)))


def spikes(times: np.ndarray, signal: np.ndarray) -> np.ndarray:
    """For each reading, whether it is one of a few that leave the curve and come back."""
    gaps = np.diff(times).clip(SHORTEST_GAP * np.ptp(times))
    steps = np.diff(signal)
    steps = steps - gaps * scipy.ndimage.median_filter(steps / gaps, SMOOTHING, mode="mirror")
    usual_range = np.ptp(scipy.ndimage.median_filter(signal, SMOOTHING, mode="nearest"))
    is_large = np.abs(steps) > max(OVER_NOISE * noise_in(signal), SPIKE_OF_RANGE * usual_range)
    is_spike, done = np.zeros(len(signal), bool), -1
    for away in np.flatnonzero(is_large).tolist():
        if away > done and (back := _step_back(steps, is_large, away)):
            is_spike[away + 1 : back + 1], done = True, back
    return is_spike


def _step_back(steps: np.ndarray, is_large: np.ndarray, away: int) -> int | None:
    """The large step that soon undoes this one, if there is one."""
    for back in range(away + 1, min(away + 1 + LONGEST_SPIKE, len(steps))):
        height = min(abs(steps[away]), abs(steps[back]))
        if is_large[back] and abs(steps[away : back + 1].sum()) < SPIKE_REMAINDER * height:
            return back
    return None


def jumps(times: np.ndarray, signal: np.ndarray) -> list[Jump]:
    """The changes that are far beyond the noise, and far quicker than those beside them."""
    noise = noise_in(signal)
    found: list[Jump] = []
    for width in (width for width in WIDTHS if len(signal) > 3 * width):
        for first in _sudden_changes(times, signal, width, noise):
            if not any(jump.before - width <= first <= jump.after for jump in found):
                found.append(_with_foot_and_tail(signal, Jump(first, first + width), noise))
    return sorted(found)


def _sudden_changes(times: np.ndarray, signal: np.ndarray, width: int, noise: float) -> list[int]:
    """The readings at which a jump of this width begins, the largest first."""
    changes = signal[width:] - signal[:-width]
    sizes = np.abs(changes)
    least = least_jump(signal, noise)
    if sizes.max() < least:
        return []
    # Correlated noise wanders further over several readings than from one to the next.
    wander = median(np.abs(changes[width:] - changes[:-width])) * SD_PER_MEDIAN / BEND_PER_SD
    gaps = (times[width:] - times[:-width]).clip(SHORTEST_GAP * np.ptp(times))
    speeds = sizes / gaps
    padded = np.concatenate([np.full(width, speeds[0]), speeds, np.zeros(width)])
    beside = np.maximum(padded[: -2 * width], padded[2 * width :])
    is_large = sizes - beside * gaps > max(least, OVER_NOISE * wander)
    firsts = np.flatnonzero(is_large & (speeds > OVER_NEIGHBOURS * beside))
    return firsts[np.argsort(-sizes[firsts])][:MOST_JUMPS].tolist()


def _with_foot_and_tail(signal: np.ndarray, jump: Jump, noise: float) -> Jump:
    """The jump, widened by the steps on either side that go its way beyond the noise."""
    before, after = jump
    steps = np.diff(signal) * np.sign(jump.size(signal))
    usual = median(steps[max(before - SLOPE_READINGS, 0) : before]) if before else 0.0
    least = STEP_OVER_NOISE * noise + 2 * max(usual, 0)
    while before > max(jump.before - LONGEST_FOOT, 0) and steps[before - 1] > least:
        before -= 1
    farthest = min(jump.after + 2 * (jump.after - jump.before) - 1, len(steps))
    while after < farthest and steps[after] >= STEP_OVER_NOISE * noise:
        after += 1
    return Jump(before, after)


class _Setting(NamedTuple):
    """A jump, with how the signal changes on either side of it."""

    size: float
    readings_before: int  # since the last jump
    drift_before: float
    drift_later: float  # the largest of any stretch after it
    is_late: bool  # in the second half of the record
    noise: float

    @property
    def interrupts_a_decay(self) -> bool:
        """Whether a decay was under way, and what follows is less, or is a detergent's work."""
        before = abs(self.drift_before)
        if before <= DRIFT_OVER_NOISE * self.noise or self.readings_before < FEWEST:
            return False
        goes_on = self.drift_later * self.size > 0
        is_like_a_detergent = self.is_late and goes_on and before > OF_RANGE * abs(self.size)
        return before > abs(self.drift_later) or is_like_a_detergent

    @property
    def starts_nothing(self) -> bool:
        """Whether the signal is still from then on."""
        share = STILL_OF_LATE_JUMP if self.is_late else STILL_OF_JUMP
        return abs(self.drift_later) < max(DRIFT_OVER_NOISE * self.noise, share * abs(self.size))


def last_before_the_end(
    times: np.ndarray, signal: np.ndarray, found: list[Jump], addition: float | None = None
) -> int | None:
    """The reading ahead of a jump that ends the decay. A bleach is a jump too, and starts it."""
    noise = noise_in(signal)
    starts, ends = [0, *(j.after for j in found)], [*(j.before + 1 for j in found), len(signal)]
    drifts = [drift(signal[start:end]) for start, end in zip(starts, ends, strict=True)]
    for number, jump in enumerate(found):
        setting = _Setting(
            jump.size(signal),
            readings_before=ends[number] - starts[number],
            drift_before=drifts[number],
            drift_later=max(drifts[number + 1 :], key=abs),
            is_late=times[jump.before] > (times[0] + times[-1]) / 2,
            noise=noise,
        )
        is_small_before = abs(setting.drift_before) < OF_RANGE * abs(setting.size)
        if number == 0 and is_small_before and _is_an_addition(times, signal, found, addition):
            continue
        sharpest = LONGEST_MIXING if setting.is_late else SHARPEST
        is_no_decay = jump.after - jump.before <= sharpest or number > 0
        is_a_last_jump = is_no_decay and jump.before + 1 >= FEWEST and setting.starts_nothing
        if setting.interrupts_a_decay or is_a_last_jump:
            return jump.before
    return None


def _is_an_addition(
    times: np.ndarray, signal: np.ndarray, found: list[Jump], addition: float | None
) -> bool:
    """Whether the first jump is a strong dose, which frees at once what it will, and no detergent.

    It is then early, or a later jump goes further, or the neighbours' decays start with it.
    """
    first, *later = found
    if len(times) - first.after < FEWEST:
        return False
    is_early = times[first.after] - times[0] < EARLY * np.ptp(times)
    goes_further = any(
        jump.before - first.after >= FEWEST and jump.size(signal) * first.size(signal) > 0
        for jump in later
    )
    around = times[max(first.before - SHARPEST, 0)], times[first.after + SHARPEST]
    is_shared = addition is not None and around[0] <= addition <= around[1]
    return bool(is_early or goes_further or is_shared)
