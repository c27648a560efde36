"""Least squares for signal = plateau + amplitude · exp(−kt), rising or falling."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

# The slowest rates that are tried, times the record's length. Without a plateau, a slower decay
# cannot be told from a straight line.
SLOWEST, SLOWEST_WITH_A_PLATEAU = 0.01, 1e-6
FASTEST = 5  # times the first step, by which the decay is all but over
TRIALS = 40  # among which the best is then refined
PRECISION, ROUGHLY = 1e-9, 1e-3  # relative: for an answer, and for a guess about the window


class Record(NamedTuple):
    """The readings that are fitted, as a plateau plus multiples of some curves."""

    times: np.ndarray  # in order
    signal: np.ndarray  # less the plateau, if that is known
    ends_at_zero: bool = False  # the plateau is known, and is not fitted

    def basis(self, *curves: np.ndarray) -> np.ndarray:
        """The curves as columns, after a constant if the plateau is free."""
        constant = [] if self.ends_at_zero else [np.ones(len(self.times))]
        return np.column_stack([*constant, *curves])

    def fitted(self, *curves: np.ndarray) -> np.ndarray:
        """The best plateau plus multiples of these curves, at each time."""
        basis = self.basis(*curves)
        return basis @ np.linalg.lstsq(basis, self.signal)[0]

    def misfit(self, *curves: np.ndarray) -> float:
        """The sum of the squares that the best fit of these curves leaves."""
        return float(np.square(self.signal - self.fitted(*curves)).sum())

    def exponential(self, rate: float) -> np.ndarray:
        """The curve exp(−kt), with t counted from the first reading."""
        return np.exp(-rate * (self.times - self.times[0]))

    def rate(self, precision: float = PRECISION) -> float:
        """The k that fits best. The amplitude and plateau are linear, so only k is sought."""
        return least(self._misfits, *self._limits(), precision)

    def _limits(self) -> tuple[float, float]:
        times = self.times - self.times[0]
        slowest = SLOWEST_WITH_A_PLATEAU if self.ends_at_zero else SLOWEST
        return slowest / times[-1], FASTEST / times[times > 0][0]

    def _misfits(self, log_rates: np.ndarray) -> np.ndarray:
        """The misfit that each of these rates leaves."""
        times, count = self.times - self.times[0], len(self.times)
        signal = self.signal if self.ends_at_zero else self.signal - self.signal.sum() / count
        curves = np.expm1(-np.exp(log_rates)[:, None] * times)
        curves += 1 if self.ends_at_zero else -curves.sum(1, keepdims=True) / count
        sizes = curves @ signal / np.einsum("ij,ij->i", curves, curves)
        left = signal - sizes[:, None] * curves
        return np.einsum("ij,ij->i", left, left)


def least(
    misfits: Callable[[np.ndarray], np.ndarray],
    low: float,
    high: float,
    precision: float = PRECISION,
) -> float:
    """The value between two at which a misfit is least. That takes several values' logarithms."""
    trials = np.linspace(math.log(low), math.log(high), TRIALS)
    best = min(max(int(np.argmin(misfits(trials))), 1), len(trials) - 2)
    found = scipy.optimize.minimize_scalar(
        lambda trial: misfits(np.array([trial]))[0],
        bounds=trials[[best - 1, best + 1]],
        options={"xatol": precision},
    )
    return math.exp(found.x)
