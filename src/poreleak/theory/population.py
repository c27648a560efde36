"""The release from many well-mixed vesicles, which differ in their size and their pores.

One open pore empties a vesicle at the rate k. A vesicle's mean exposure H(t) says what is left in
it, exp(−H), and ways out that are independent add their exposures. Times are in R²/D.
"""

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poreleak.theory.curve import Curve

# Integrals over ln R and ln t are sums with even steps, which converge exponentially.
SIZE_STEP, SIZE_REACH = 0.25, 6.5  # in standard deviations of ln R
TIME_STEP = 0.25  # in ln t
ANY_TIME = np.logspace(-30, 70, 101)  # among which the times that matter are looked for
NEGLIGIBLE = 1e-9  # of the mean time
SERIES_BELOW = 1e-4  # where z − 1 + e⁻ᶻ would lose its digits


class Gate(NamedTuple):
    """How a pore that is always there opens and shuts."""

    open_probability: float = 1.0  # p
    open_time: float = 0.0  # 1/β; 0 if it flickers fast

    def exposure(self, k: np.ndarray, times: np.ndarray) -> np.ndarray:
        """That to one pore, which opens at the rate γ = βp/(1 − p) and starts at equilibrium.

            exp(−H) = (1 − w) exp(−x₋t) + w exp(−x₊t),    w = (pk − x₋)/(x₊ − x₋)

        x₊ and x₋ are the roots of x² − (k + β + γ)x + kγ. Fast flickering gives H = pkt.
        """
        p = self.open_probability
        if not self.open_time:
            return p * k * times
        shutting = 1 / self.open_time
        opening = shutting * p / (1 - p)
        gap = np.sqrt((k + shutting - opening) ** 2 + 4 * shutting * opening)
        fast = (k + shutting + opening + gap) / 2
        slow = k * opening / fast  # from the roots' product, since their difference would cancel
        weight = np.clip((p * k - slow) / gap, 0, p)
        return slow * times - np.log1p(weight * np.expm1(-gap * times))


class Occupancy(ABC):
    """How pores are shared among vesicles, and over time."""

    @abstractmethod
    def exposure(self, k: np.ndarray, areas: np.ndarray, times: np.ndarray) -> np.ndarray:
        """H(t) for vesicles with these rates, and these areas over that of the mean vesicle."""

    def final_exposure(self, areas: np.ndarray) -> np.ndarray:
        """H after all time, which is finite only if some vesicles never have a pore."""
        return np.full(areas.shape, np.inf)

    @property
    @abstractmethod
    def open_pores(self) -> float | None:
        """How many the mean vesicle has on average, or None if that is not steady."""


@dataclass(frozen=True)
class Equal(Occupancy):
    """Every vesicle of one size has the same N pores: H = N·H₁."""

    count: float  # in the mean vesicle
    gate: Gate
    goes_by_area: bool = False

    def counts(self, areas: np.ndarray) -> np.ndarray:
        return self.count * (areas if self.goes_by_area else np.ones(areas.shape))

    def exposure(self, k: np.ndarray, areas: np.ndarray, times: np.ndarray) -> np.ndarray:
        return self.counts(areas) * self.gate.exposure(k, times)

    @property
    def open_pores(self) -> float:
        return self.count * self.gate.open_probability


class Poisson(Equal):
    """Pores fall into vesicles by chance, λ on average: H = λ(1 − exp(−H₁))."""

    def exposure(self, k: np.ndarray, areas: np.ndarray, times: np.ndarray) -> np.ndarray:
        return -self.counts(areas) * np.expm1(-self.gate.exposure(k, times))

    def final_exposure(self, areas: np.ndarray) -> np.ndarray:
        return self.counts(areas)


@dataclass(frozen=True)
class Forming(Occupancy):
    """There are no pores at first. They form at the rate α, and each shuts for good at the rate β.

    H = αk(z − 1 + e⁻ᶻ)/(k + β)²,    z = (k + β)t
    """

    rate: float
    open_time: float = math.inf

    def exposure(self, k: np.ndarray, areas: np.ndarray, times: np.ndarray) -> np.ndarray:
        ending = k + 1 / self.open_time
        z = ending * times
        early = z.clip(max=SERIES_BELOW)
        lagged = np.where(z < SERIES_BELOW, early**2 / 2 * (1 - early / 3), z + np.expm1(-z))
        return self.rate * k / ending**2 * lagged

    @property
    def open_pores(self) -> None:
        return None


NO_PORES = Equal(0, Gate())


class Sizes(NamedTuple):
    """Radii over their mean, each with its share of the population's volume."""

    radii: np.ndarray
    shares: np.ndarray

    @classmethod
    def log_normal(cls, spread: float) -> "Sizes":
        """Radii whose standard deviation is this share c of their mean.

        ln R is normal, with σ² = ln(1 + c²) and the mean −σ²/2. Weighting by R³ adds 3σ² to that.
        The mean time weights by R³ once more, so the sum reaches 3σ further up than down.
        """
        if not spread:
            return cls(np.ones(1), np.ones(1))
        sigma = math.sqrt(math.log1p(spread**2))
        z = np.arange(-SIZE_REACH, SIZE_REACH + 3 * sigma, SIZE_STEP)
        weights = np.exp(-z * z / 2)
        return cls(np.exp(2.5 * sigma**2 + sigma * z), weights / weights.sum())


class Population(Curve):
    """The content of all the vesicles together, in which each counts by its volume."""

    def __init__(self, pores: Occupancy, spread: float, by_a_pore: float, by_lipid: float) -> None:
        """The two rates are the mean vesicle's: q/V for one open pore, and PA/V."""
        radii, self._shares = Sizes.log_normal(spread)
        self._pores, self._areas = pores, radii**2
        self._by_a_pore, self._by_lipid = by_a_pore / radii**3, by_lipid / radii
        self._final = np.inf if by_lipid else pores.final_exposure(self._areas)
        self.ever_leaves = 1.0
        if not np.all(np.isinf(self._final)):
            self.ever_leaves = min(float(-np.expm1(-self._final) @ self._shares), 1.0)

    def _exposure(self, times: np.ndarray) -> np.ndarray:
        """H at each time, with the sizes along one more axis."""
        times = np.asarray(times, float)[..., None]
        return self._pores.exposure(self._by_a_pore, self._areas, times) + self._by_lipid * times

    def released(self, times: np.ndarray) -> np.ndarray:
        return (-np.expm1(-self._exposure(times)) @ self._shares).clip(0, 1)

    def survival(self, times: np.ndarray) -> np.ndarray:
        exposure = self._exposure(times)
        yet_to_leave = -np.exp(-exposure) * np.expm1(exposure - self._final)
        return yet_to_leave @ self._shares / self.ever_leaves

    @functools.cached_property
    def mean_time(self) -> float:  # type: ignore[override]
        """∫S dt, as ∫tS d(ln t) over the decades in which tS is not negligible."""
        parts = ANY_TIME * self.survival(ANY_TIME)
        first, last = ANY_TIME[parts > NEGLIGIBLE * parts.max()][[0, -1]]
        times = np.exp(np.arange(math.log(first), math.log(10 * last), TIME_STEP))
        return float(TIME_STEP * times @ self.survival(times))
