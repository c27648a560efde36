"""Signs that one trace holds the readings of several wells or channels.

However a file was laid out and read, the result is checked: a pooled trace has a rate too.
"""

import math
from collections.abc import Iterator

import numpy as np

from poreleak.parameters import values

FEWEST_CYCLES = 4  # of an alternation, in the record
LEAST_OF_RANGE = 0.01  # the size of an alternation that could matter
LARGEST_BEND = 3  # times the bends' 90th percentile, so that a few jumps make no pattern
# The second differences of white noise have this correlation at a lag of 2, and none further.
# Their sample correlation has a variance of about 2/n (Bartlett's formula).
WHITE_CORRELATION, VARIANCE_TIMES_COUNT = 1 / 6, 2
STANDARD_ERRORS = 4.5  # so that the best of some hundred lags seldom passes by chance
LEAST_CORRELATION = 0.5
NEARLY_AS_GOOD = 0.9  # of the best correlation, which multiples of the period share
_ADVICE = "give each its own column, or add a column that names each"


def doubts(times: np.ndarray, signal: np.ndarray) -> Iterator[str]:
    """A warning for readings that repeat a time, or that alternate."""
    if repeats := int((np.diff(times) == 0).sum()):
        yield (
            f"a time is repeated in {values.counted(repeats, 'reading')}, as if several wells or "
            f"channels were pooled; if so, {_ADVICE}"
        )
    elif period := period_of(signal):
        yield (
            f"its readings alternate in a cycle of {period}, as if several wells or channels were "
            f"read in turn; if so, its rate is of none of them: {_ADVICE}"
        )


def period_of(signal: np.ndarray) -> int | None:
    """The number of readings after which the signal's zigzag repeats, if it does."""
    bends = np.diff(signal, 2)
    lags = np.arange(2, len(signal) // FEWEST_CYCLES + 1)
    if not len(lags):
        return None
    usual = np.sort(np.abs(bends))[int(0.9 * len(bends))]
    if usual <= LEAST_OF_RANGE * np.ptp(signal):
        return None
    correlations = _correlations(bends.clip(-LARGEST_BEND * usual, LARGEST_BEND * usual))
    if correlations[1] > LEAST_CORRELATION:
        return None  # a smooth curve
    errors = np.sqrt(VARIANCE_TIMES_COUNT / (len(bends) - lags))
    least = np.tanh(math.atanh(WHITE_CORRELATION) + STANDARD_ERRORS * errors)
    found = correlations[lags]
    is_period = (found > least.clip(LEAST_CORRELATION)) & (found > NEARLY_AS_GOOD * found.max())
    return int(lags[is_period][0]) if is_period.any() else None


def _correlations(series: np.ndarray) -> np.ndarray:
    """For each lag, the correlation about 0 of a series with itself, where the two overlap."""
    count = len(series)
    products = np.fft.irfft(np.abs(np.fft.rfft(series, 2 * count)) ** 2)[:count]
    of_the_earlier = np.cumsum(series**2)[::-1]
    of_the_later = np.cumsum(series[::-1] ** 2)[::-1]
    return products / np.sqrt(of_the_earlier * of_the_later).clip(np.finfo(float).tiny)
