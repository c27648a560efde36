"""The rate of a measured decay: signal = baseline + amplitude · exp(−kt), rising or falling.

Escape is not always exponential. So a theory is not asked for κ, but for the k that the same fit
would find in its own survival curve, sampled at the same times.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import optimize, stats
from scipy.interpolate import CubicSpline

from poreleak.errors import UserError
from poreleak.estimation.answer import Answer
from poreleak.estimation.two_phases import TwoPhases, parameter_for

FALSE_ALARM = 1e-4  # the chance of a warning that a good curve does not fit
NEGLIGIBLE = 1e-3  # a misfit, over the amplitude


class Decay:
    def __init__(self, file: str, times: np.ndarray, signal: np.ndarray, unknown: str = "") -> None:
        """Times are in seconds, in order, and count from when the pores opened."""
        self.file, self.times, self.signal = file, times, signal
        self._parameter = parameter_for(unknown)
        if np.ptp(signal) <= 1e-12 * np.abs(signal).max():
            raise UserError(f"{file}: its signal never changes, so it has no rate")
        self.rate = _fitted_rate(times, signal)
        if self.rate * times[0] > 3:  # nothing would be left, so this is a clock's time
            self.times = times - times[0]
        self.exponential = np.exp(-self.rate * (self.times - self.times[0]))

    def fitted(self, *curves: np.ndarray) -> np.ndarray:
        """The best baseline plus multiples of these."""
        return _projected(self.signal, *curves)

    def misfit(self, *curves: np.ndarray) -> float:
        return float(np.square(self.signal - self.fitted(*curves)).sum())

    def interval(self, curve: np.ndarray) -> tuple[float, float]:
        """95%, for k. The noise is what is left by the exponential or by this curve."""
        freedom = len(self.times) - 3
        noise = math.sqrt(min(self.misfit(self.exponential), self.misfit(curve)) / freedom)
        change = self.rate * self.times * (self.fitted(self.exponential) - self._baseline())
        leverage = np.linalg.norm(change - _projected(change, self.exponential))
        spread = min(stats.t.ppf(0.975, freedom) * noise / max(leverage, 1e-300), 10)
        return self.rate * math.exp(-spread), self.rate * math.exp(spread)

    def _baseline(self) -> float:
        return float(np.polynomial.Polynomial.fit(self.exponential, self.signal, 1)(0))

    def survival(self, answer: Answer, speed: float = 1.0) -> np.ndarray:
        """The theory's curve at the record's times, if it ran this much faster."""
        assert answer.organelle.seconds
        times = self.times * speed / answer.organelle.seconds
        later = times > 0
        nodes = np.geomspace(max(times[later][0], 1e-4 * times[-1]), times[-1], 120)
        curve = CubicSpline(np.log(nodes), answer.observed.survival(nodes))
        return np.where(later, curve(np.log(times.clip(nodes[0]))), 1.0)

    def rate_for(self, answer: Answer) -> float:
        if answer.organelle.binding.is_slow:
            return self.rate * self._lead(answer)
        kappa = answer.rates["kappa_per_s"] * (1 + answer.organelle.phi)
        speed = float(np.clip(kappa, self.rate / 20, 2 * self.rate)) / kappa  # or no curve is seen
        return _fitted_rate(self.times, self.survival(answer, speed)) / speed

    def _lead(self, answer: Answer) -> float:
        """The parameter of two phases that fits the theory's curve, over that for the record."""
        phases = TwoPhases.like(answer)
        own, measured = getattr(phases, self._parameter), self._best(phases, self.signal)
        if 0.05 < own / measured < 20:
            own = self._best(phases, self.survival(answer))
        return float(own / measured)

    def _best(self, phases: TwoPhases, signal: np.ndarray) -> float:
        def misfit(log_value: float) -> float:
            curve = phases._replace(**{self._parameter: math.exp(log_value)}).curve(self.times)
            return float(np.square(signal - _projected(signal, curve / curve[-1])).sum())

        middle = 1 if self._parameter == "odds" else self.rate
        return _least(misfit, middle * np.geomspace(1e-4, 1e4, 60))

    def doubts(self, curve: np.ndarray) -> Iterator[str]:
        """Given the curve of the theory that was fitted."""
        span, (low, high) = self.rate * np.ptp(self.times), self.interval(curve)
        if span < 1.5:
            yield (
                f"{self.file}: the record is too short to tell the rate from the baseline: it "
                f"covers {span:.2g} time constants, and 3 or more are best"
            )
        elif self.rate * (self.times[2] - self.times[0]) > 3:
            yield f"{self.file}: the decay is over within its first samples; sample more often"
        elif high > 2 * low:
            yield f"{self.file}: is too noisy to tell the rate within a factor of two"
        if not self.is_explained_by(curve):
            yield (
                f"{self.file}: one exponential does not fit, as if there were a mix of sizes, "
                "bleaching or a lag; the answer is only an average, and its interval too narrow"
                if not self.is_explained_by(self.exponential)
                else f"{self.file}: is exponential, but escape through such pores would not be"
            )

    def is_explained_by(self, curve: np.ndarray) -> bool:
        """By an F test against the same curve with slower and faster ones added."""
        scaled = self.rate * (self.times - self.times[0])
        base = curve, scaled * self.exponential
        extra = [np.exp(-factor * scaled) for factor in (0.2, 4, 16)]
        freedom = len(scaled) - 6
        few, many = self.misfit(*base), self.misfit(*base, *extra)
        if freedom < 2 or few - many < len(scaled) * (NEGLIGIBLE * np.ptp(self.signal)) ** 2:
            return True
        return stats.f.sf((few - many) / 3 / max(many / freedom, 1e-300), 3, freedom) > FALSE_ALARM


def _projected(signal: np.ndarray, *curves: np.ndarray) -> np.ndarray:
    basis = np.column_stack([np.ones(len(signal)), *curves])
    return basis @ np.linalg.lstsq(basis, signal)[0]


def _fitted_rate(times: np.ndarray, signal: np.ndarray) -> float:
    """For each k the amplitude and baseline are linear, so only k is searched for."""
    times, signal = times - times[0], signal - signal.mean()

    def misfit(log_rate: float) -> float:
        curve = np.expm1(-math.exp(log_rate) * times)
        curve -= curve.mean()
        return float(np.square(signal - curve * (curve @ signal) / (curve @ curve)).sum())

    return _least(misfit, np.geomspace(0.01 / times[-1], 5 / times[times > 0][0], 40))


def _least(misfit: Callable[[float], float], values: np.ndarray) -> float:
    """The misfit takes a value's logarithm."""
    trials = np.log(values)
    best = int(np.clip(np.argmin(list(map(misfit, trials))), 1, len(trials) - 2))
    bounds, options = trials[[best - 1, best + 1]], {"xatol": 1e-9}
    return math.exp(optimize.minimize_scalar(misfit, bounds=bounds, options=options).x)
