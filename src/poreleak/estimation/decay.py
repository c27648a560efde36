"""A measured decay, as a theory must match it.

Escape is not always exponential. So a theory is not asked for κ, but for the k that the same fit
would find in its own survival curve, sampled at the same times.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from poreleak.analysis.decays.exponential import least
from poreleak.analysis.decays.fit import TraceFit
from poreleak.analysis.decays.noise import Noise
from poreleak.estimation.answer import Answer
from poreleak.estimation.two_phases import TwoPhases, parameter_for


class Decay:
    def __init__(self, fit: TraceFit, unknown: str) -> None:
        self.fit, self.rate, self._parameter = fit, fit.rate, parameter_for(unknown)
        times, opening = fit.record.times, fit.window.opening or 0.0
        if self.rate * (times[0] - opening) > 3:  # nothing would be left, so this is a clock's time
            opening = times[0]
        self.times = (times - opening).clip(0)  # from when the pores opened

    def survival(self, answer: Answer, speed: float = 1.0) -> np.ndarray:
        """The theory's curve at the record's times, if it ran this much faster."""
        assert answer.organelle.seconds
        times = (self.times * speed + self._lag(answer, speed)) / answer.organelle.seconds
        later = times > 0
        nodes = np.geomspace(max(times[later][0], 1e-4 * times[-1]), times[-1], 120)
        curve = CubicSpline(np.log(nodes), answer.observed.survival(nodes))
        return np.where(later, curve(np.log(times.clip(nodes[0]))), 1.0)

    def _lag(self, answer: Answer, speed: float) -> float:
        """From a start, none leave at first, and that has been taken for part of the baseline.

        So the theory is moved until it is halfway from the baseline when the record is.
        """
        fit, baseline = self.fit, self.fit.window.baseline
        if baseline is None or not (answer.organelle.wall.has_a_start and answer.half_life_s):
            return 0.0
        curve = fit.fitted(fit.exponential)
        amplitude = (curve[0] - curve[-1]) / (1 - fit.exponential[-1])
        left = amplitude / (baseline - curve[0] + amplitude)
        if not 0.5 < left < 1.3:  # it began with a jump
            return 0.0
        lag = answer.half_life_s - speed * math.log(2 * left) / fit.rate
        return float(np.clip(lag, 0, speed * (fit.record.times[0] - max(fit.trace.times[0], 0))))

    def curve_of(self, answer: Answer) -> np.ndarray:
        """As it is fitted: whole pores seldom give quite the measured rate."""
        if answer.organelle.binding.is_slow:
            return self.survival(answer)
        return self.survival(answer, self.rate / self.rate_for(answer))

    def rate_for(self, answer: Answer) -> float:
        if answer.organelle.binding.is_slow:
            return self.rate * self._lead(answer)
        kappa = answer.rates["kappa_per_s"] * (1 + answer.organelle.phi)
        speed = float(np.clip(kappa, self.rate / 20, 2 * self.rate)) / kappa  # or no curve is seen
        return self.fit.record._replace(signal=self.survival(answer, speed)).rate() / speed

    def interval(self, answer: Answer, curve: np.ndarray) -> tuple[float, float]:
        """95%, for what `rate_for` gives."""
        if not answer.organelle.binding.is_slow:
            return self.fit.interval(curve)
        phases, record = TwoPhases.like(answer), self.fit.record
        value = getattr(phases, self._parameter)
        change = (self._phased(phases, 1.001 * value) - self._phased(phases, value)) / 0.001
        spread = self.fit.spread(curve, change, Noise(record.basis(curve, change), record.signal))
        return self.rate * math.exp(-spread), self.rate * math.exp(spread)

    def _lead(self, answer: Answer) -> float:
        """The parameter of two phases that fits the theory's curve, over that for the record."""
        phases = TwoPhases.like(answer)
        own, measured = getattr(phases, self._parameter), self._best(phases, self.fit.record.signal)
        if 0.05 < own / measured < 20:
            own = self._best(phases, self.survival(answer))
        return float(own / measured)

    def _phased(self, phases: TwoPhases, value: float) -> np.ndarray:
        return phases._replace(**{self._parameter: value}).curve(self.times)

    def _best(self, phases: TwoPhases, signal: np.ndarray) -> float:
        record = self.fit.record._replace(signal=signal)

        def misfit(log_value: float) -> float:
            gone = self._phased(phases, math.exp(log_value))
            return record.misfit(1 + gone if record.ends_at_zero else gone / gone[-1])

        middle = 1 if self._parameter == "odds" else self.rate
        return least(np.vectorize(misfit, [float]), middle * 1e-4, middle * 1e4)
