"""Least squares for signal = plateau + amplitude · exp(−kt), rising or falling."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize


class Record(NamedTuple):
    times: np.ndarray  # in order
    signal: np.ndarray  # less the plateau, if that is known
    ends_at_zero: bool = False  # so it is

    def basis(self, *curves: np.ndarray) -> np.ndarray:
        constant = [] if self.ends_at_zero else [np.ones(len(self.times))]
        return np.column_stack([*constant, *curves])

    def fitted(self, *curves: np.ndarray) -> np.ndarray:
        """The best plateau plus multiples of these."""
        basis = self.basis(*curves)
        return basis @ np.linalg.lstsq(basis, self.signal)[0]

    def misfit(self, *curves: np.ndarray) -> float:
        return float(np.square(self.signal - self.fitted(*curves)).sum())

    def exponential(self, rate: float) -> np.ndarray:
        return np.exp(-rate * (self.times - self.times[0]))

    def rate(self) -> float:
        """For each k the amplitude and plateau are linear, so only k is searched for."""
        times, count = self.times - self.times[0], len(self.times)
        signal = self.signal if self.ends_at_zero else self.signal - self.signal.mean()

        def misfits(log_rates: np.ndarray) -> np.ndarray:
            curves = np.expm1(-np.exp(log_rates)[:, None] * times)
            curves += 1 if self.ends_at_zero else -curves.sum(1, keepdims=True) / count
            sizes = curves @ signal / np.einsum("ij,ij->i", curves, curves)
            left = signal - sizes[:, None] * curves
            return np.einsum("ij,ij->i", left, left)

        slowest = (1e-6 if self.ends_at_zero else 0.01) / times[-1]
        return least(misfits, slowest, 5 / times[times > 0][0])


def least(misfits: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> float:
    """Where between these a misfit is least. It is given the logarithms of several values."""
    trials = np.linspace(math.log(low), math.log(high), 40)
    best = min(max(int(np.argmin(misfits(trials))), 1), len(trials) - 2)
    found = optimize.minimize_scalar(
        lambda trial: misfits(np.array([trial]))[0],
        bounds=trials[[best - 1, best + 1]],
        options={"xatol": 1e-9},
    )
    return math.exp(found.x)
