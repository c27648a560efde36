"""A step that is too small to be a jump, such as the dilution when a detergent frees nothing more.

It shows only against the fitted decay, by all the readings after it together.
"""

import numpy as np

from poreleak.analysis.decays import jumps
from poreleak.analysis.decays.exponential import ROUGHLY, Record
from poreleak.analysis.decays.noise import Noise

EARLIEST = 0.3  # of the readings, before which a step is not sought
FEWEST_BEFORE, FEWEST_AFTER = 15, 2  # readings
# The decay is any sum of these rates, over the fitted one, so that no second phase makes a step.
RATES = 0.1, 0.3, 1, 3, 9
# A step does no harm, and may be only a misfit, unless it is larger than both of these.
SMALLEST, OVER_SCATTER = 0.005, 2  # of the signal's range, and standard deviations
LEAST_GAIN = 15  # readings' worth of misfit, before the noise is looked at closely
FALSE_STEP = 3e-3  # the chance that noise alone makes one, over all the places that were tried
MIXING = 4  # readings, over which a step may be spread
OFF_THE_CURVE = 2.5  # standard deviations


def small_step(record: Record) -> jumps.Jump | None:
    """The step in the later part of a decay, if there is one."""
    count = len(record.times)
    if count < FEWEST_BEFORE + FEWEST_AFTER:
        return None
    rate = max(record.rate(ROUGHLY), 1 / np.ptp(record.times))  # slower curves are too alike
    curves = [record.exponential(factor * rate) for factor in RATES]
    place, size, gain, misfit = _best_step(record.basis(*curves), record.signal)
    smallest = max(SMALLEST * np.ptp(record.signal), OVER_SCATTER * np.sqrt(misfit / count))
    if abs(size) < smallest or gain < LEAST_GAIN * misfit / count:
        return None
    is_after = np.arange(count) >= place
    if Noise(record.basis(*curves, is_after), record.signal).chance_without(1) > FALSE_STEP / count:
        return None
    left = (record.signal - record.fitted(*curves, is_after)) * np.sign(size)
    return _with_its_mixing(left, place) if _is_sudden(left, place, abs(size)) else None


def _best_step(basis: np.ndarray, signal: np.ndarray) -> tuple[int, float, float, float]:
    """The place and size of the step that explains the most, how much that is, and what is left."""
    columns = np.linalg.qr(basis)[0]
    left, count = signal - columns @ (columns.T @ signal), len(signal)
    places = np.arange(max(int(EARLIEST * count), FEWEST_BEFORE), count - FEWEST_AFTER + 1)
    sums = left[::-1].cumsum()[::-1][places]
    explained = np.square(columns[::-1].cumsum(0)[::-1][places]).sum(1)
    sizes = sums / (count - places - explained).clip(np.finfo(float).eps)
    best = int(np.argmax(sizes * sums))
    gain = sizes[best] * sums[best]
    return int(places[best]), sizes[best], gain, left @ left - gain


def _is_sudden(left: np.ndarray, place: int, size: float) -> bool:
    """Whether the readings themselves show most of the step, which a mere bend does not."""
    before, after = left[place - 2 * MIXING : place - MIXING], left[place:][: 2 * MIXING]
    return bool(abs(after.mean() - before.mean()) < size / 2)


def _with_its_mixing(left: np.ndarray, place: int) -> jumps.Jump:
    """The step, widened by the readings on either side that are only part of the way."""
    limit = OFF_THE_CURVE * jumps.SD_PER_MEDIAN * jumps.median(np.abs(left))
    before, after = place - 1, place
    while before > place - MIXING and left[before] > limit:
        before -= 1
    while after < min(place + MIXING, len(left) - 1) and left[after] < -limit:
        after += 1
    return jumps.Jump(before, after)
