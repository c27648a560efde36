"""A fitted signal as a plateau and some phases, and how each of its numbers follows the readings.

    signal = plateau + Σ aᵢ exp(−kᵢt)

To first order, any number of the fit is a weighted sum of the readings. `Noise` turns those weights
into an interval.
"""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np
import scipy

from poreleak.analysis.decays.exponential import FASTEST, Record
from poreleak.analysis.decays.noise import Noise

MOST_SPREAD = 10  # of a logarithm, so that an interval stays finite
DISTINCT = 3  # the least ratio of the rates of two phases
FALSE_PHASE = 1e-3  # by an F test of one term; the second rate is free too, so about 1 in 200
WIDEST = 100  # an interval, high over low, that still says something
SLOWEST = 0.1  # a slow rate that is tried, times the record's length
TRIALS = 16  # rates, among whose pairs the search begins
MOST_EVALUATIONS = 60


class Bounded(NamedTuple):
    """A value and its 95% interval."""

    value: float
    low: float
    high: float

    @classmethod
    def by_factor(cls, value: float, spread: float) -> "Bounded":
        """A positive value, given how far its logarithm may be off."""
        factor = math.exp(min(spread, MOST_SPREAD))
        return cls(value, value / factor, value * factor)


class Phases:
    """The best sum of exponentials of these rates. Times count from the record's first."""

    def __init__(self, record: Record, rates: tuple[float, ...]) -> None:
        self.record, self.rates = record, np.array(rates)
        self.times = record.times - record.times[0]
        sizes = np.linalg.lstsq(record.basis(*map(record.exponential, rates)), record.signal)[0]
        self.plateau = 0.0 if record.ends_at_zero else float(sizes[0])
        self.amplitudes = sizes[-len(rates) :]

    def at(self, times: np.ndarray) -> np.ndarray:
        """The fitted signal."""
        return self.plateau + self._curves(times) @ self.amplitudes

    def slope_at(self, time: float) -> float:
        return float(-self._curves(np.array([time]))[0] @ (self.amplitudes * self.rates))

    def _curves(self, times: np.ndarray) -> np.ndarray:
        return np.exp(-np.outer(times, self.rates))

    def _gradients(self, times: np.ndarray) -> np.ndarray:
        """How the signal at each time changes with the plateau, each aᵢ and each ln kᵢ."""
        curves = self._curves(times)
        by_rates = -np.outer(np.nan_to_num(times, posinf=0), self.amplitudes * self.rates) * curves
        constant = [] if self.record.ends_at_zero else [np.ones(len(times))]
        return np.column_stack([*constant, curves, by_rates])

    @functools.cached_property
    def _weights(self) -> np.ndarray:
        """For each of those parameters, the weight of each reading."""
        gradients = self._gradients(self.times)
        scales = np.linalg.norm(gradients, axis=0).clip(np.finfo(float).tiny)
        return np.linalg.pinv(gradients / scales) / scales[:, None]

    @functools.cached_property
    def noise(self) -> Noise:
        return Noise(self._gradients(self.times), self.record.signal)

    def weights_at(self, time: float) -> np.ndarray:
        """The weight of each reading in the fitted signal at a time, which may be infinite."""
        return self._gradients(np.array([time]))[0] @ self._weights

    def weights_of_rate(self, phase: int) -> np.ndarray:
        """The weight of each reading in the logarithm of one phase's rate."""
        return self._weights[phase - len(self.rates)]

    def weights_of_amplitude(self, phase: int) -> np.ndarray:
        return self._weights[phase - 2 * len(self.rates)]

    def rate(self, phase: int) -> Bounded:
        """One phase's rate. The fastest is phase 0."""
        spread = self.noise.reach(self.weights_of_rate(phase))
        return Bounded.by_factor(float(self.rates[phase]), spread)


def two_phases(one: Phases) -> Phases | None:
    """Two phases, if they fit clearly better than this one, go one way, and can be told apart."""
    two = Phases(one.record, _best_pair(one.record))
    (fast, slow), (fast_size, slow_size) = two.rates, two.amplitudes
    if fast < DISTINCT * slow or fast_size * slow_size <= 0 or not _is_clearly_better(two, one):
        return None
    is_known = all(rate.high < WIDEST * rate.low for rate in (two.rate(0), two.rate(1)))
    return two if is_known else None


def _best_pair(record: Record) -> tuple[float, float]:
    """The fast and slow rates that fit best. Their amplitudes are linear, and are not sought."""
    times = record.times - record.times[0]
    limits = np.log([SLOWEST / times[-1], FASTEST / times[times > 0][0]])
    trials = np.linspace(limits[0], limits[1], TRIALS + 2)[1:-1]
    scaled = record._replace(signal=record.signal / np.ptp(record.signal))

    def residuals(log_rates: np.ndarray) -> np.ndarray:
        return scaled.signal - scaled.fitted(*map(record.exponential, np.exp(log_rates)))

    first = trials[list(_best_of_all_pairs(scaled, np.exp(trials)))]
    found = scipy.optimize.least_squares(residuals, first, bounds=limits, max_nfev=MOST_EVALUATIONS)
    slow, fast = sorted(np.exp(found.x).tolist())
    return fast, slow


def _best_of_all_pairs(record: Record, rates: np.ndarray) -> tuple[int, int]:
    """The places of the two rates that explain the most, from the curves' inner products."""
    curves = np.exp(-np.outer(rates, record.times - record.times[0]))
    if not record.ends_at_zero:
        curves -= curves.mean(1, keepdims=True)
    curves /= np.linalg.norm(curves, axis=1, keepdims=True)
    one, other = np.array(list(itertools.combinations(range(len(rates)), 2))).T
    alike, along = (curves @ curves.T)[one, other], curves @ record.signal
    explained = along[one] ** 2 + along[other] ** 2 - 2 * alike * along[one] * along[other]
    best = np.argmax(explained / (1 - alike**2).clip(np.finfo(float).eps))
    return one[best], other[best]


def _is_clearly_better(two: Phases, one: Phases) -> bool:
    """Whether what the second phase adds is beyond the noise that two phases leave."""
    record, curve = one.record, one.record.exponential(one.rates[0])
    added = two.at(two.times) - one.at(one.times)
    noise = Noise(record.basis(curve, curve * one.times * one.rates[0], added), record.signal)
    return noise.chance_without(1) < FALSE_PHASE
