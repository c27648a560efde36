"""Fits a curve of a known form to a recovery, by stretching it in time.

    signal = plateau + amplitude · C((t + lag)/T)

C falls from 1 to 0 and is a half at 1, so T is the half-time. It starts as 1 − √t, so it matters
when the bleach ended. That was between two readings, and the lag is fitted within that gap.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from poreleak.analysis.decays import jumps
from poreleak.analysis.decays.exponential import ROUGHLY, least
from poreleak.analysis.decays.fit import FEWEST_TO_TEST, TraceFit
from poreleak.analysis.decays.levels import Level
from poreleak.analysis.decays.noise import Noise
from poreleak.analysis.decays.phases import MOST_SPREAD, Bounded
from poreleak.theory.curve import Curve

EARLIEST, LATEST, NODES = 1e-3, 1e5, 240  # half-times, between which a curve is tabulated
# The half-times that are tried: of the first step, and of the record's length.
SHORTEST, LONGEST = 0.05, 100
PRECISION = 1e-10
NUDGE, LAG_NUDGE = 1e-3, 0.25  # of the half-time and of a step, for the curve's change with each
LAGS_IN_A_PROFILE = 7
FURTHEST_SHIFT = 4  # of the half-time's logarithm, as the lag moves within its gap
CLEAR_FALL = 8  # standard deviations, by which a bleach stands out from the noise
OTHER_STRETCHES = 0.04, 0.2, 5  # of the curves that test whether the fitted one is enough
NEGLIGIBLE = 3e-3  # a misfit, over the amplitude, that may be the theory's own


class Form:
    """A theory's curve against time in its own half-lives, tabulated so that it is instant."""

    def __init__(self, curve: Curve) -> None:
        nodes = np.geomspace(EARLIEST, LATEST, NODES)
        left = curve.survival(nodes * curve.half_life)
        self._first, self._spline = left[0], scipy.interpolate.CubicSpline(np.log(nodes), left)

    def __call__(self, times: np.ndarray) -> np.ndarray:
        early = 1 - (1 - self._first) * np.sqrt(times / EARLIEST)
        return np.where(times < EARLIEST, early, self._spline(np.log(times.clip(EARLIEST, LATEST))))


class Clock(NamedTuple):
    """A record's times, from the latest moment at which its bleach can have ended."""

    times: np.ndarray
    gap: float  # by which it may have ended earlier
    step: float  # between its first readings

    @classmethod
    def of(cls, fit: TraceFit) -> "Clock":
        """With no reading before the bleach, that is put between time 0 and the first reading."""
        every, kept = fit.trace.times, fit.record.times
        first, step = _first_after_the_bleach(fit), float(kept[kept > kept[0]][0] - kept[0])
        if first:
            gap = every[first] - every[first - 1]
        else:
            is_a_clock = every[0] > every[-1] - every[0]
            gap = step if is_a_clock else max(every[0], step)
        return cls(kept - every[first], float(gap), step)


def _first_after_the_bleach(fit: TraceFit) -> int:
    """The place of that reading in the trace. A window that was asked for may begin later."""
    window, signal = fit.window, fit.record.signal
    if window.before:
        return int(window.before[-1][-1]) + 1
    rising = np.sign(signal[-1] - signal[0]) * fit.trace.signal[: window.kept[0] + 1]
    deepest = int(rising.argmin())
    has_fallen = rising[: deepest + 1].max() - rising[deepest] > CLEAR_FALL * jumps.noise_in(signal)
    return deepest if has_fallen else 0


class AtOneLag(NamedTuple):
    """The best fit, if the lag were known."""

    half_time: float
    misfit: float


class Stretched:
    """The best fit of one form to one record."""

    def __init__(self, fit: TraceFit, clock: Clock, form: Form) -> None:
        self._fit, self._record, self._clock, self._form = fit, fit.record, clock, form
        self.half_time, self.lag = self._best()
        self.curve = self._curve(self.half_time, self.lag)
        self._best_at = functools.cache(self._best_at_anew)

    def _curve(self, half_time: float, lag: float) -> np.ndarray:
        return self._form((self._clock.times + lag) / half_time)

    def _best(self) -> tuple[float, float]:
        """A scan finds the half-time roughly. The first reading is then smooth in √lag."""
        record, clock = self._record, self._clock
        limits = SHORTEST * clock.step, LONGEST * clock.times[-1]

        def misfit(log_time: float) -> float:
            return record.misfit(self._curve(math.exp(log_time), 0.0))

        def residuals(trial: np.ndarray) -> np.ndarray:
            curve = self._curve(math.exp(trial[0]), clock.gap * trial[1] ** 2)
            return (record.signal - record.fitted(curve)) / np.ptp(record.signal)

        rough = np.clip(least(np.vectorize(misfit, [float]), *limits, ROUGHLY), *limits)
        low, high = np.log(limits)
        found = scipy.optimize.least_squares(
            residuals,
            [np.clip(math.log(rough), low, high), 0.5],
            bounds=([low, 0], [high, 1]),
            ftol=PRECISION,
            xtol=PRECISION,
            gtol=None,
        )
        return math.exp(found.x[0]), clock.gap * found.x[1] ** 2

    @functools.cached_property
    def _changes(self) -> tuple[np.ndarray, np.ndarray]:
        """How the curve changes with the lag, and with the logarithm of the half-time."""
        later = self._curve(self.half_time, self.lag + LAG_NUDGE * self._clock.step)
        slower = self._curve((1 + NUDGE) * self.half_time, self.lag)
        return later - self.curve, (slower - self.curve) / NUDGE

    @functools.cached_property
    def _basis(self) -> np.ndarray:
        return self._record.basis(self.curve, *self._changes)

    @functools.cached_property
    def _noise(self) -> Noise:
        return Noise(self._basis, self._record.signal)

    @functools.cached_property
    def spread(self) -> float:
        """The 95% reach of the half-time's logarithm, with the levels and the lag all unknown.

        The lag is bounded and the curve is not linear in it, so this goes by the profile of the
        misfit. Each lag that the noise allows has its best half-time, and what slack it leaves.
        """
        by_time = self._changes[1]
        own = by_time - self._record._replace(signal=by_time).fitted(self.curve)
        at_one_lag = self._fit.spread(self.curve, by_time, self._noise)
        if not own.any():
            return at_one_lag
        allowed = self._noise.reach(own) ** 2 / (own @ own)  # by which the misfit may rise
        least_misfit = self._record.misfit(self.curve)

        def slack(lag: float) -> float:
            return 1 - (self._best_at(lag).misfit - least_misfit) / allowed

        def reach(lag: float) -> float:
            shift = abs(math.log(self._best_at(lag).half_time / self.half_time))
            return shift + at_one_lag * math.sqrt(np.clip(slack(lag), 0, 1))

        least_lag, most_lag = (self._furthest_lag(slack, end) for end in (0.0, self._clock.gap))
        roots = np.linspace(math.sqrt(least_lag), math.sqrt(most_lag), LAGS_IN_A_PROFILE)
        return min(max(at_one_lag, *map(reach, roots**2)), MOST_SPREAD)

    def _furthest_lag(self, slack: Callable[[float], float], limit: float) -> float:
        """How far from the best lag toward this limit there is any slack."""
        if slack(limit) >= 0:
            return limit
        if slack(self.lag) <= 0:  # the record has no noise
            return self.lag
        nearly = NUDGE * abs(limit - self.lag)
        return scipy.optimize.brentq(slack, *sorted((self.lag, limit)), xtol=nearly)

    def _best_at_anew(self, lag: float) -> AtOneLag:
        def misfit(log_stretch: float) -> float:
            return self._record.misfit(self._curve(self.half_time * math.exp(log_stretch), lag))

        found = scipy.optimize.minimize_scalar(misfit, bounds=(-FURTHEST_SHIFT, FURTHEST_SHIFT))
        return AtOneLag(self.half_time * math.exp(found.x), found.fun)

    def recovered(self, full: Level, at: float | None = None) -> Bounded:
        """The share of the way to the full level that is made by this time, or in the end."""
        left = float(self._form(np.array(at / self.half_time))) if at else 0.0
        zero, final = self._level(1.0), self._level(left)
        share = (final - zero).over(full - zero)
        reach = share.reach(self._noise)
        return Bounded(share.value, share.value - reach, share.value + reach)

    def _level(self, left: float) -> Level:
        """The fitted signal where the curve has this value."""
        record, fit = self._record, self._fit
        row = np.array([left] if record.ends_at_zero else [1, left])
        value = row @ np.linalg.lstsq(record.basis(self.curve), record.signal)[0]
        weights = np.zeros(len(fit.trace.times))
        weights[fit.window.kept] = row @ np.linalg.pinv(self._basis)[: len(row)]
        return Level(float(value) + (fit.plateau or 0), weights)

    @functools.cached_property
    def chance(self) -> float:
        """That of so poor a fit, by an F test against faster and slower curves added."""
        record, base = self._record, (self.curve, *self._changes)
        extra = [self._curve(factor * self.half_time, self.lag) for factor in OTHER_STRETCHES]
        gain = record.misfit(*base) - record.misfit(*base, *extra)
        negligible = len(self.curve) * (NEGLIGIBLE * np.ptp(record.signal)) ** 2
        if len(self.curve) < FEWEST_TO_TEST + len(base) or gain < negligible:
            return 1.0
        return Noise(record.basis(*base, *extra), record.signal).chance_without(len(extra))
