"""A measured decay, as a theory must match it.

Escape is not always exponential. So a theory is not asked for κ, but for the k that the same fit
would find in its own survival curve, sampled at the same times.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy

from poreleak.analysis.decays import leaks
from poreleak.analysis.decays.exponential import least
from poreleak.analysis.decays.fit import TraceFit
from poreleak.analysis.decays.noise import Noise
from poreleak.analysis.decays.phases import Bounded
from poreleak.errors import NoPrediction, UserError, about, collecting, inform, warn
from poreleak.estimation.answer import Answer, answer_by
from poreleak.estimation.measurements import Measurement
from poreleak.estimation.question import fit_keys, trace_keys
from poreleak.estimation.two_phases import TwoPhases, parameter_for
from poreleak.parameters import values
from poreleak.parameters.given import Given
from poreleak.theory.curve import Curve
from poreleak.theory.law import Law

SPENT = 3  # time constants, after which a record that has only just begun would show nothing
CURVE_NODES = 120  # at which a theory's curve is found, to be interpolated at the record's times
FURTHEST_SPEED = 20  # a theory that is further than this from the record has no curve to fit
SMOOTH_START = 0.5, 1.3  # the share that is left at the first reading, unless it began with a jump
PROBES = np.array([1.0, 4.0])  # values of sτ, at which a law is held against an exponential
AT_ONCE = 3e-4  # the share that may leave otherwise, which moves a fitted rate by less than that
NUDGE = 1e-3  # of a parameter, for the curve's change with it


class OwnReading(NamedTuple):
    """What a record shows by a theory's whole curve, in place of what an exponential does."""

    half_life: float  # s
    share: Bounded | None  # if the full level is known


class Decay(Measurement):
    """A record of a signal against time, whose value is the rate of one exponential."""

    unit = "/s"

    def __init__(self, fit: TraceFit, unknown: str) -> None:
        super().__init__("decay", fit.rate)
        self.fit, self.rate, self._parameter = fit, fit.rate, parameter_for(unknown)
        times, opening = fit.record.times, fit.window.opening or 0.0
        if self.rate * (times[0] - opening) > SPENT:  # so this is a clock's time
            opening = times[0]
        self.times = (times - opening).clip(0)  # from when the pores opened

    def survival(self, answer: Answer, speed: float = 1.0) -> np.ndarray:
        """The theory's curve at the record's times, if it ran this much faster."""
        assert answer.description.seconds
        times = (self.times * speed + self._lag(answer, speed)) / answer.description.seconds
        if rate := _rate_if_exponential(answer):
            return np.exp(-rate * times)
        later = times > 0
        nodes = np.geomspace(max(times[later][0], 1e-4 * times[-1]), times[-1], CURVE_NODES)
        curve = scipy.interpolate.CubicSpline(np.log(nodes), answer.seen.survival(nodes))
        return np.where(later, curve(np.log(times.clip(nodes[0]))), 1.0)

    def _lag(self, answer: Answer, speed: float) -> float:
        """The wait before any leave from a start, which has been taken for part of the baseline.

        The theory is moved until it is halfway from the baseline when the record is.
        """
        fit, baseline = self.fit, self.fit.window.baseline
        if baseline is None or not (
            answer.description.wall.regions.has_a_start and answer.half_life_s
        ):
            return 0.0
        curve = fit.fitted(fit.exponential)
        amplitude = (curve[0] - curve[-1]) / (1 - fit.exponential[-1])
        left = amplitude / (baseline - curve[0] + amplitude)
        if not SMOOTH_START[0] < left < SMOOTH_START[1]:
            return 0.0
        lag = answer.half_life_s - speed * math.log(2 * left) / fit.rate
        return float(np.clip(lag, 0, speed * (fit.record.times[0] - max(fit.trace.times[0], 0))))

    def curve_of(self, answer: Answer) -> np.ndarray:
        """The theory's curve at the measured rate, which whole pores seldom give quite."""
        if answer.description.binding.is_slow:
            return self.survival(answer)
        return self.survival(answer, self.rate / self.predicted(answer))

    def in_words(self, value: float) -> str:
        return f"a rate of {self.shown(values.significant(value, 3))}"

    def predicted(self, answer: Answer) -> float:
        """The rate that the record's own fit would find in the theory's curve."""
        self.check_has_seconds(answer)
        if answer.description.binding.is_slow:
            return self.rate * self._lead(answer)
        if rate := _rate_if_exponential(answer):
            assert answer.description.seconds
            return rate / answer.description.seconds
        kappa = answer.rates["kappa_per_s"] * (1 + answer.description.phi)
        speed = float(np.clip(kappa, self.rate / FURTHEST_SPEED, 2 * self.rate)) / kappa
        return self.fit.record._replace(signal=self.survival(answer, speed)).rate() / speed

    def interval(self, answer: Answer, curve: np.ndarray) -> tuple[float, float]:
        """The 95% interval of the measured rate, given the curve that was fitted."""
        if not answer.description.binding.is_slow:
            return self.fit.interval(curve)
        phases, record = TwoPhases.like(answer), self.fit.record
        value = getattr(phases, self._parameter)
        change = (self._phased(phases, (1 + NUDGE) * value) - self._phased(phases, value)) / NUDGE
        spread = self.fit.spread(curve, change, Noise(record.basis(curve, change), record.signal))
        return self.rate * math.exp(-spread), self.rate * math.exp(spread)

    def doubts(self, answer: Answer, curve: np.ndarray) -> Iterator[str]:
        """The reasons to doubt the fit, given the answer's curve as it was fitted."""
        return self.fit.doubts(curve)

    def summary(self, answer: Answer, curve: np.ndarray) -> str:
        """The number that stands for the record, in words and with its interval."""
        return f"a rate of {values.with_interval(self.rate, 'per s', self.fit.interval(curve))}"

    def by_its_own_curve(self, answer: Answer, at: float | None) -> OwnReading | None:
        """The record's half-life and share by the answer's curve, where no exponential will do."""
        return None

    def _lead(self, answer: Answer) -> float:
        """The parameter of two phases that fits the theory's curve, over that for the record."""
        phases = TwoPhases.like(answer)
        own, measured = getattr(phases, self._parameter), self._best(phases, self.fit.record.signal)
        if 1 / FURTHEST_SPEED < own / measured < FURTHEST_SPEED:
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


def _rate_if_exponential(answer: Answer) -> float | None:
    """The rate of a law that is all but one exponential, which then need not be fitted.

    If a small share w leaves at once, the rest leave at the rate (1 − w)/τ, and the transform at
    s = x/τ is 1/(1 + x) + w x²/(1 + x)². A short wait acts as a negative w.
    """
    if not isinstance(curve := _of_the_same_shape(answer), Law):
        return None
    excess = np.real(curve.transform(PROBES / curve.mean_time)) - 1 / (1 + PROBES)
    at_once = excess * (1 + 1 / PROBES) ** 2
    if np.abs(at_once).max() >= AT_ONCE:
        return None
    return float(1 - at_once[0]) / answer.seen.mean_time


def _of_the_same_shape(answer: Answer) -> Curve:
    """An answer's curve, or its formula's where pores are spread all over a sphere.

    The two then have one shape, and a solver's would take two more solutions.
    """
    description, formula = answer.description, answer.theory.formula
    is_even = not description.measured and description.given.get("layout") != "clustered"
    is_dear = formula is not answer.theory and description.given["geometry"] == "sphere"
    if formula and is_dear and is_even:
        with suppress(NoPrediction), collecting():
            return answer_by(formula, description).seen
    return answer.seen


def read_fit(given: Given) -> TraceFit:
    """Read and fit the question's decay, and say what was left out of it."""
    from poreleak.readers.traces import reading

    file = given["decay"]
    trace = reading.read_one(file, trace_keys(given))
    for doubt in trace.warnings:
        warn(f"{file}: {doubt}")
    keys = fit_keys(given)
    with about(file):
        (ready,) = leaks.prepared([trace], [keys])
        plateau = leaks.plateau_of(ready)
        if keys.plateau is not None and not plateau:
            raise UserError("has no full level to be its plateau; give full")
        fit = TraceFit(trace, keys.window, plateau, ready.window)
    inform(f"Fitted {fit.window.described(trace.times)}.")
    for doubt in filter(None, (*fit.window.doubts, fit.why_no_rate)):
        warn(f"{file}: {doubt}")
    return fit
