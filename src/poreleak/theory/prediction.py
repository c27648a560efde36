"""One theory's answer for one point, as `poreleak.predict` gives it."""

import functools
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.errors import NoPrediction, UserError, warn
from poreleak.parameters import units, values
from poreleak.problem.binding import Binding
from poreleak.problem.point import Point
from poreleak.theory import model, theories
from poreleak.theory.base import Effort, Result, Theory
from poreleak.theory.law import Law, Symbols
from poreleak.theory.limits import MOST_PORES
from poreleak.theory.on_the_way import with_binding
from poreleak.theory.posed import Posed

DEFAULT = "model"
FAR_OFF = 0.1  # a default that is further than this from a better theory gets a warning
FULL_EFFORT = Effort(exact_pore_limit=MOST_PORES)


@dataclass(frozen=True, repr=False)
class Prediction:
    """kappa = 1/mean_time, in units of D/R²; kappa_hat is kappa over that of an open wall.

    mean_time_s and half_life_s are None unless the organelle has a size and a diffusivity.
    """

    kappa: float
    mean_time: float
    kappa_hat: float | None
    # What it was made from, and no solution, so that it is small and can be pickled.
    _point: Point = field(repr=False)
    _symbols: Symbols = field(repr=False)
    _theory: Theory = field(repr=False)
    _seconds: float | None = field(default=None, repr=False, compare=False)  # R²/D

    @property
    def mean_time_s(self) -> float | None:
        return self._seconds and float(self._seconds * self.mean_time)

    @functools.cached_property
    def half_life_s(self) -> float | None:
        if not self._seconds:
            return None
        return self._seconds * with_binding(self._solved().law, self._point.binding).half_life

    def __repr__(self) -> str:
        times = {"half-life": self.half_life_s, "mean time": self.mean_time_s}
        parts = [f"{name} {values.time_shown(time)}" for name, time in times.items() if time]
        parts.append(f"kappa {values.figures(self.kappa, 4)} D/R²")
        return f"<Prediction by {self._theory.name}: {', '.join(parts)}>"

    def survival(self, times: Any) -> np.ndarray:
        """The chance to be still inside at each time: such as "45us", or a number in R²/D."""
        times = _in_own_time(times, self._seconds)
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise UserError("expected finite numbers from 0 up", key="times")
        result, binding = self._solved(), self._point.binding
        if binding.fraction:
            return with_binding(result.law, binding).survival(times)
        return result.survival(times)

    def _solved(self) -> Result:
        return self._theory.solve(Posed(self._point.wall, self._symbols, lambda: self._point))


def _in_own_time(times: Any, seconds: float | None) -> np.ndarray:
    """Times in R²/D, from numbers, texts with units, pint's quantities or numpy's durations."""

    def converted(time: Any) -> float:
        if not units.has_unit(time):
            _warn_of_a_bare_time(seconds)
            return values.number("times", time)
        found = units.Seconds(units.quantity("times", time, units.TIME, "45us"))
        return units.in_own_time("times", found, seconds)

    if hasattr(times, "units"):  # from pint
        return np.asarray(times.magnitude, float) * converted(1 * times.units)
    if isinstance(times, list | tuple) and any(hasattr(time, "units") for time in times):
        return np.array(list(map(converted, times)))
    given = np.asarray(times)
    if given.dtype.kind == "m":
        return given / np.timedelta64(1, "s") * converted("1s")
    if given.dtype.kind not in "fiub":
        return np.vectorize(converted, [float])(given)
    _warn_of_a_bare_time(seconds)
    return given.astype(float)


def _warn_of_a_bare_time(seconds: float | None) -> None:
    if seconds:
        warn(
            f"times: a bare number is in R²/D, which is {values.time_shown(seconds)} here, "
            'and not in seconds; give a unit, as in "2s"'
        )


def fastest_rate(given: Symbols, binding: Binding) -> float:
    """κ_max: the model's rate, with the whole wall open."""
    return float(1 / binding.mean_time(model.mean_time(given.nu, 1, given.r, given.channel)))


def law_by(theory: Theory, point: Point) -> Law:
    """The law of a first escape from this point, with its binding."""
    return with_binding(theory.solve(Posed.of(point)).law, point.binding)


def rate_by(name: str, point: Point, effort: Effort = FULL_EFFORT) -> float | None:
    """κ by the theory of this name, if it has an answer."""
    try:
        return 1 / law_by(theories.named(name, point.wall, effort), point).mean_time
    except NoPrediction:
        return None


def predict(theory: Theory, posed: Posed, seconds: float | None) -> Prediction:
    """The theory's answer, with a warning if it is in doubt. `seconds` is R²/D, if known."""
    result = theory.solve(posed)
    if doubt := result.doubt or result.doubt_of_the_curve:
        warn(theory.caution(doubt))
    point, binding = posed.point, posed.point.binding
    time = float(binding.mean_time(result.law.mean_time))
    kappa_hat = 1 / (time * fastest_rate(posed.symbols, binding)) if point.has_pores else None
    return Prediction(1 / time, time, kappa_hat, point, posed.symbols, theory, seconds)


def check_the_default(posed: Posed) -> None:
    """Warn if the default theory is far from the cheapest one that can be trusted."""
    default, *better = theories.for_wall(posed.wall)
    if (own := default.solve(posed)).doubt:  # which has had its warning
        return
    for theory in better:
        with suppress(NoPrediction):
            if (result := theory.solve(posed)).doubt:
                continue
            binding = posed.point.binding
            off = binding.mean_time(result.law.mean_time) / binding.mean_time(own.law.mean_time) - 1
            if abs(off) > FAR_OFF:
                warn(
                    f"the default theory, the paper's model, gives a rate {abs(off):.0%} too "
                    f"{'high' if off > 0 else 'low'} here; use theory={theory.name!r}"
                )
            return
    warn(
        "the default theory, the paper's model, may be far off here, and no other is sure; simulate"
    )
