"""A measured recovery after a bleach, which is far from one exponential.

The theory's whole curve is stretched in time until it fits the record best. An answer matches when
it needs no stretching.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from poreleak.analysis.decays import levels
from poreleak.analysis.decays.fit import FALSE_ALARM, NOISY, TraceFit
from poreleak.analysis.decays.levels import Level, Sourced
from poreleak.analysis.decays.phases import Bounded
from poreleak.analysis.decays.share import Course
from poreleak.estimation.answer import Answer
from poreleak.estimation.decay import Decay, OwnReading
from poreleak.estimation.question import fit_keys
from poreleak.estimation.stretching import Clock, Form, Stretched
from poreleak.parameters import values
from poreleak.parameters.given import Given
from poreleak.theory.curve import Curve

SHORT, LONG_ENOUGH = 3, 10  # half-times, in a record
FEWEST_STEPS = 1  # in a half-time
WORTH_SAYING = 0.03  # of the shape's recovery, beyond the measured one's own interval
FITS_KEPT = 4


class Recovery(Decay):
    """A record of a bleached spot. A theory is asked how much faster it runs than the record."""

    def __init__(self, fit: TraceFit, unknown: str, given: Given) -> None:
        super().__init__(fit, unknown)
        self._clock, self._given = Clock.of(fit), given
        # Trials that differ only in the diffusivity have the same curve, and so the same fit.
        self._fit_of = functools.lru_cache(FITS_KEPT)(self._fit_anew)

    def _fit_anew(self, curve: Curve) -> Stretched:
        return Stretched(self.fit, self._clock, Form(curve))

    def predicted(self, answer: Answer) -> float:
        self.check_has_seconds(answer)
        assert answer.half_life_s
        return self.rate * self._fit_of(answer.seen).half_time / answer.half_life_s

    def shown(self, value: float) -> str:
        speed = value / self.rate
        if math.isclose(speed, 1):
            return "this recovery"
        return f"a recovery {values.figures(speed)} times as fast"

    def in_words(self, value: float) -> str:
        return self.shown(value)

    def curve_of(self, answer: Answer) -> np.ndarray:
        return self._fit_of(answer.seen).curve

    def interval(self, answer: Answer, curve: np.ndarray) -> tuple[float, float]:
        spread = self._fit_of(answer.seen).spread
        return self.rate * math.exp(-spread), self.rate * math.exp(spread)

    def _half_time(self, answer: Answer) -> Bounded:
        fitted = self._fit_of(answer.seen)
        return Bounded.by_factor(fitted.half_time, fitted.spread)

    def summary(self, answer: Answer, curve: np.ndarray) -> str:
        time, *ends = self._half_time(answer)
        return f"a half-time of {values.time_shown(time, tuple(ends))}"

    def by_its_own_curve(self, answer: Answer, at: float | None) -> OwnReading:
        return OwnReading(self._half_time(answer).value, self._recovered(answer, at))

    def _recovered(self, answer: Answer, at: float | None = None) -> Bounded | None:
        """The share of the bleached signal that comes back, if the full level is known."""
        return self._fit_of(answer.seen).recovered(self._full.level, at) if self._full else None

    @functools.cached_property
    def _full(self) -> Sourced | None:
        """The level that was given, or a control's, or else that before the bleach."""
        fit, typed = self.fit, fit_keys(self._given).full
        if fit.trace.controls:
            return Sourced(levels.of_controls(fit.trace.controls), "a control's level")
        if typed is not None:
            return Sourced(Level(typed), "as given")
        plateau = None if fit.plateau is None else Level(fit.plateau)
        return Course(fit.trace, fit.window, fit.one_phase, plateau).full

    def doubts(self, answer: Answer, curve: np.ndarray) -> Iterator[str]:
        fitted, (time, low, high) = self._fit_of(answer.seen), self._half_time(answer)
        if self._clock.times[-1] < SHORT * time and self.fit.plateau is None:
            yield (
                f"the record is too short to tell the half-time from the final value: it covers "
                f"under {SHORT} half-times, and {LONG_ENOUGH} or more are best; give plateau, if "
                "you know it"
            )
        elif time < self._clock.times[0] + FEWEST_STEPS * self._clock.step:
            yield "half of the recovery is over before the fit's second reading; sample sooner"
        elif high > NOISY * low:
            yield "is too noisy to tell the half-time within a factor of two"
        if fitted.chance < FALSE_ALARM:
            yield (
                "this shape's recovery does not fit, as if there were slow binding, fading or "
                "another region; the answer is only an average, and its interval too narrow"
            )
        yield from self._of_its_extent(answer)

    def _of_its_extent(self, answer: Answer) -> Iterator[str]:
        """Says if less comes back than the shape would bring, or more."""
        if not (share := self._recovered(answer)):
            return
        whole = answer.seen.ever_leaves
        both = f"{share.value:.0%} of the bleached signal comes back, and {whole:.0%} should"
        if share.high < (1 - WORTH_SAYING) * whole:
            yield (
                f"the recovery falls short of the shape's: {both}, as if "
                f"{1 - share.value / whole:.0%} of the molecules could not move; the answer is for "
                "those that can"
            )
        elif share.low > (1 + WORTH_SAYING) * whole:
            yield (
                f"the recovery goes beyond the shape's: {both}, as if the shape were larger or had "
                "a way in, or the signal had been divided by that of the whole shape"
            )
