"""One interface to the four theories."""

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from poreleak.errors import NoPrediction, UserError, warn
from poreleak.geometry.walls import Wall
from poreleak.parameters import keys, units, values
from poreleak.problem.binding import Binding
from poreleak.problem.channel import Channel
from poreleak.problem.point import Point
from poreleak.theory import exact, model, refined, rough, starts
from poreleak.theory.law import Law, Symbols, symbols
from poreleak.theory.limits import MOST_PORES
from poreleak.theory.on_the_way import with_binding

if TYPE_CHECKING:
    from poreleak.theory.grid.refining import Solution

THEORIES = ("model", "refined", "exact", "grid")
USUAL_TOLERANCE = keys.default("grid_tolerance")


@dataclass(frozen=True, repr=False)
class Prediction:
    """kappa = 1/mean_time, in units of D/R²; kappa_hat is kappa over that of an open wall.

    mean_time_s and half_life_s are None unless the organelle has a size and a diffusivity.
    """

    kappa: float
    mean_time: float
    kappa_hat: float | None
    _point: Point = field(repr=False)
    _theory: str = field(repr=False)
    _fraction: float = field(default=1.0, repr=False)
    _tolerance: float = field(default=USUAL_TOLERANCE, repr=False)
    _seconds: float | None = field(default=None, repr=False, compare=False)  # R²/D

    @property
    def mean_time_s(self) -> float | None:
        return self._seconds and float(self._seconds * self.mean_time)

    @functools.cached_property
    def half_life_s(self) -> float | None:
        return self._seconds and self._seconds * self._law.half_life

    def __repr__(self) -> str:
        times = {"half-life": self.half_life_s, "mean time": self.mean_time_s}
        parts = [f"{name} {values.time_shown(time)}" for name, time in times.items() if time]
        parts.append(f"kappa {values.figures(self.kappa, 4)} D/R²")
        return f"<Prediction by {self._theory}: {', '.join(parts)}>"

    def survival(self, times: Any) -> np.ndarray:
        """The chance to be still inside at each time: such as "45us", or a number in R²/D."""
        times = _in_own_time(times, self._seconds)
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise UserError("expected finite numbers from 0 up", key="times")
        if self._theory == "refined":
            raise NoPrediction("the refined formula gives only the mean; use 'model' or 'exact'")
        if self._theory == "exact" and not self._law.steady:
            return exact.survival(self._point, times)
        return self._law.survival(times)

    @property
    def _law(self) -> Law:
        return law_of(self._point, self._theory, self._fraction, tolerance=self._tolerance)


def _in_own_time(times: Any, seconds: float | None) -> np.ndarray:
    def converted(time: Any) -> float:
        if not units.has_unit(time):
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
    return (
        given.astype(float)
        if given.dtype.kind in "fiub"
        else np.vectorize(converted, [float])(given)
    )


def is_rough(wall: Wall) -> bool:
    """Whether the model is only the leading order, for want of a formula for this shape."""
    return "refined" not in wall.theories


def closed_form(theory: str, wall: Wall, given: Symbols) -> Law:
    if not is_rough(wall):
        return starts.from_start((model if theory == "model" else refined).law(*given), wall)
    if theory == "refined":
        raise NoPrediction("the refined formula is for a sheet, cylinder or sphere")
    if wall.exit_count:
        raise NoPrediction("no formula knows of exits; the theory grid does")
    return rough.law(*given)


def on_a_grid(point: Point, fraction: float = 1.0, tolerance: float | None = None) -> "Solution":
    """With no tolerance, it is only coarse."""
    if "grid" not in point.wall.theories:
        raise NoPrediction("the grid is for shapes that are not round; use exact")
    from poreleak.theory.grid import refining  # round shapes never load it

    return refining.solve(point, fraction, tolerance)


def free_law_of(
    point: Point,
    theory: str,
    fraction: float = 1.0,
    pore_limit: int = MOST_PORES,
    tolerance: float = USUAL_TOLERANCE,
) -> Law:
    """With each of the point's pores open for this fraction of the time."""
    if theory == "grid":
        return on_a_grid(point, fraction, tolerance).law
    if theory == "exact":
        return starts.from_start(exact.law(point, pore_limit, fraction), point.wall)
    return closed_form(theory, point.wall, symbols(point)._replace(rho=fraction * point.rho_actual))


def law_of(
    point: Point,
    theory: str,
    fraction: float = 1.0,
    pore_limit: int = MOST_PORES,
    tolerance: float = USUAL_TOLERANCE,
) -> Law:
    """With its binding."""
    return with_binding(free_law_of(point, theory, fraction, pore_limit, tolerance), point.binding)


def fastest_rate(nu: int, r: float, channel: Channel, binding: Binding) -> float:
    """κ_max: the model's, with the whole wall open."""
    return float(1 / binding.mean_time(model.mean_time(nu, 1, r, channel)))


def predict(
    point: Point,
    theory: str,
    fraction: float = 1.0,
    tolerance: float = USUAL_TOLERANCE,
    seconds: float | None = None,
) -> Prediction:
    theory = values.choice("theory", theory, THEORIES)
    time = law_of(point, theory, fraction, tolerance=tolerance).mean_time
    if theory == "grid":
        solution = on_a_grid(point, fraction, tolerance)
        if doubt := solution.doubt or solution.doubt_of_the_curve:
            warn(f"grid is not to be trusted: {doubt}. Simulate it")
    elif is_rough(point.wall):
        warn(f"this is only rough: {rough.CAUTION}. The theory grid solves the shape")
    elif theory == "refined" and (reason := refined.outside_range(point)):
        warn(f"the refined formula may be more than 1% off here: {reason}")
    fastest = fastest_rate(point.wall.nu, point.r_hat, point.channel, point.binding)
    kappa_hat = 1 / (time * fastest) if point.has_pores else None
    return Prediction(1 / time, time, kappa_hat, point, theory, fraction, tolerance, seconds)
