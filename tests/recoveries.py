"""Recoveries that can be done by hand, as sums of modes. Lengths are in µm, and D is 1 µm²/s."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import spherical_jn

MODES = 2000


class Series(NamedTuple):
    """W(t) = W∞ + Σ share · exp(−rate · t)."""

    rates: np.ndarray
    shares: np.ndarray
    ever_leaves: float

    def survival(self, times):
        """(W − W∞)/(1 − W∞)."""
        times = np.asarray(times, float)
        summed = np.exp(-np.multiply.outer(times, self.rates)) @ self.shares / self.ever_leaves
        return np.where(times > 0, summed, 1.0)

    @property
    def half_life(self):
        return brentq(lambda time: self.survival(time) - 0.5, 1e-6, 1e6)

    @property
    def mean_time(self):
        return self.shares @ (1 / self.rates) / self.ever_leaves


def end_of_a_bar(depth, length, is_open=False):
    """The modes are cos kz. The far end reflects, or absorbs if it is open."""
    k = np.pi * (np.arange(1, MODES) - 0.5 * is_open) / length
    shares = 2 * np.sin(k * depth) ** 2 / (k * k * length * depth)
    return Series(k * k, shares, 1 if is_open else 1 - depth / length)


def middle_of_a_ball(spot, radius, leak=0.0):
    """The modes are j₀(kr), with k j₁(kR) = leak · j₀(kR) at the wall."""

    def at_the_wall(x):
        return x * spherical_jn(1, x) - leak * radius * spherical_jn(0, x)

    turns = np.arange(0 if leak else 1, MODES // 4)
    x = np.array([brentq(at_the_wall, n * np.pi + 1e-9, (n + 1) * np.pi) for n in turns])
    k = x / radius
    norms = (radius / 2 - np.sin(2 * x) / (4 * k)) / k**2
    shares = (spot**2 * spherical_jn(1, k * spot) / k) ** 2 / norms / (spot**3 / 3)
    return Series(k * k, shares, 1 if leak else 1 - (spot / radius) ** 3)


def record(series, diffusivity, step, count, random, noise=3.0, mobile=1.0, lag=0.0, memory=0.0):
    """Times and a signal: 20 readings at 1000, a bleach to 200, and so many of its recovery.

    The first of those comes `lag` after the bleach. `memory` is the noise's correlation.
    """
    before = 20
    times = step * np.arange(before + count)
    left = series.survival(diffusivity * (step * np.arange(count) + lag))
    clean = np.append(np.full(before, 1000), 200 + 800 * mobile * series.ever_leaves * (1 - left))
    errors = random.normal(size=len(times))
    for place in range(1, len(errors)):
        errors[place] = memory * errors[place - 1] + np.sqrt(1 - memory**2) * errors[place]
    return times, clean + noise * errors
