"""Fits a theory's own curve to a trace, where how much leaves says as much as how fast.

    signal = zero + (full − zero) · released(t − start; x)

After an addition the baseline is fitted too, and so is the start, since a curve that begins slowly
looks like more baseline. With no full level that is free, and only the curve's shape tells of x.
"""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from poreleak.analysis.decays.levels import Level
from poreleak.analysis.decays.noise import Noise
from poreleak.analysis.decays.phases import Bounded
from poreleak.analysis.decays.share import Course

# The share that has left by each time after the start, which may be infinite, given x.
Release = Callable[[np.ndarray, np.ndarray], np.ndarray]

NUDGE = 1e-4  # of a parameter, for a derivative; a theory is smooth to far less
MOST_EVALUATIONS = 60
PRECISION = 1e-6


class OwnCurve:
    """The best values of a curve's parameters x, each with how it follows the readings."""

    def __init__(
        self,
        course: Course,
        release: Release,
        guess: Sequence[float],
        bounds: Sequence[tuple[float, float]],
        times: np.ndarray,
    ) -> None:
        """Fit from a guess of x. `times` are those of the window's readings, since the opening."""
        self._course, self._release, self._count = course, release, len(guess)
        self._places, self._times = course.window.kept, times
        self._has_a_baseline = course.has_a_baseline
        if self._has_a_baseline:
            self._places = np.concatenate([course.baseline_places, course.window.kept])
            start = course.model.record.times[0] + course.start.value
            self._times = course.trace.times[self._places] - start
        self._signal, self._duration = course.trace.signal[self._places], course.model.times[-1]
        limits = [*bounds, *[(-1.0, 1.0)] * self._has_a_baseline]  # the start's shift
        found = scipy.optimize.least_squares(
            lambda trial: (self._fitted(trial) - self._signal) / np.ptp(self._signal),
            np.clip([*guess, *[0.0] * self._has_a_baseline], *np.transpose(limits)),
            lambda trial: _slopes(self._fitted, trial) / np.ptp(self._signal),
            np.transpose(limits),
            x_scale="jac",
            ftol=PRECISION,
            max_nfev=MOST_EVALUATIONS,
        )
        self._best: np.ndarray = found.x
        fitted = self._fitted(self._best)
        self._left, self.curve = self._signal - fitted, fitted[-len(course.window.kept) :]
        self.scatter = float(np.sqrt(np.mean(self._left**2)))
        self.parameters, self.noise = self._with_their_errors()

    def _released(self, trial: np.ndarray) -> np.ndarray:
        shift = trial[-1] * self._duration if self._has_a_baseline else 0.0
        return self._release(trial[: self._count], (self._times - shift).clip(0))

    def _span(self, released: np.ndarray) -> tuple[float, float]:
        """The zero that fits best, and how far the full level is from it."""
        if not self._course.full:
            span, zero = np.polyfit(released, self._signal, 1)
            return zero, span
        full, inside = self._course.full.level.value, 1 - released
        span = inside @ (full - self._signal) / (inside @ inside)
        return full - span, span

    def _fitted(self, trial: np.ndarray) -> np.ndarray:
        released = self._released(trial)
        zero, span = self._span(released)
        return zero + span * released

    def _with_their_errors(self) -> tuple[list[Level], Noise]:
        """Each parameter of x, which follows the readings and any full level; and their noise."""
        course, released = self._course, self._released(self._best)
        by_parameters = self._span(released)[1] * _slopes(self._released, self._best)
        by_levels = [1 - released] if course.full else [1 - released, released]
        slopes = np.column_stack([by_parameters, *by_levels])
        scales = np.linalg.norm(slopes, axis=0).clip(np.finfo(float).tiny)
        weights = np.linalg.pinv(slopes / scales) / scales[:, None]
        of_the_full_level = course.full.level.error if course.full else Level(0.0)
        parameters = []
        for value, own in zip(self._best[: self._count].tolist(), weights, strict=False):
            of_the_trace = np.zeros(len(course.trace.times))
            of_the_trace[self._places] = own
            parameters.append(Level(value, of_the_trace) - of_the_full_level * (own @ released))
        return parameters, Noise(slopes / scales, self._left)

    def share(self, at: float | None) -> Bounded:
        """The share that has left by a time after the start, or that ever does."""
        best, time = self._best[: self._count], np.array([np.inf if at is None else at])
        share = Level(float(self._release(best, time)[0]))
        slopes = _slopes(lambda trial: self._release(trial, time), best)[0]
        for slope, parameter in zip(slopes.tolist(), self.parameters, strict=True):
            share += parameter.error * slope
        reach = share.reach(self.noise)
        return Bounded(share.value, share.value - reach, share.value + reach)


def _slopes(function: Callable[[np.ndarray], np.ndarray], at: np.ndarray) -> np.ndarray:
    """How a function changes with each parameter, as columns."""
    there = function(at)
    changes = [function(at + NUDGE * unit) - there for unit in np.eye(len(at))]
    return np.column_stack(changes) / NUDGE
