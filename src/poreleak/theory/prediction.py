"""One interface to the three theories."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.errors import NoPrediction, UserError, warn
from poreleak.geometry.walls import Wall
from poreleak.parameters import values
from poreleak.problem.point import Point
from poreleak.theory import exact, model, refined, rough, starts
from poreleak.theory.law import Law, Symbols, symbols
from poreleak.theory.limits import MOST_PORES

THEORIES = ("model", "refined", "exact")


@dataclass(frozen=True)
class Prediction:
    """kappa = 1/mean_time, in units of D/R²; kappa_hat is kappa over that of an open wall."""

    kappa: float
    mean_time: float
    kappa_hat: float
    _point: Point = field(repr=False)
    _theory: str = field(repr=False)
    _fraction: float = field(default=1.0, repr=False)

    def survival(self, times: Any) -> np.ndarray:
        """The chance to be still inside at each time."""
        times = np.asarray(times, dtype=float)
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise UserError("times: expected finite numbers from 0 up")
        if self._theory == "refined":
            raise NoPrediction("the refined formula gives only the mean; use 'model' or 'exact'")
        if self._theory == "exact" and not self._law.steady:
            return exact.survival(self._point, times)
        return self._law.survival(times)

    @property
    def _law(self) -> Law:
        return law_of(self._point, self._theory, self._fraction)


def is_rough(wall: Wall) -> bool:
    """Whether the model is only the leading order, for want of a formula for this shape."""
    return "refined" not in wall.theories


def closed_form(theory: str, wall: Wall, given: Symbols) -> Law:
    if not is_rough(wall):
        return starts.from_start((model if theory == "model" else refined).law(*given), wall)
    if theory == "refined":
        raise NoPrediction("the refined formula is for a sheet, cylinder or sphere")
    if wall.exit_count:
        raise NoPrediction("no formula knows of exits; simulate it")
    return rough.law(*given)


def law_of(point: Point, theory: str, fraction: float = 1.0, pore_limit: int = MOST_PORES) -> Law:
    """With each of the point's pores open for this fraction of the time."""
    if theory == "exact":
        return starts.from_start(exact.law(point, pore_limit, fraction), point.wall)
    return closed_form(theory, point.wall, symbols(point)._replace(rho=fraction * point.rho_actual))


def predict(point: Point, theory: str, fraction: float = 1.0) -> Prediction:
    """With each of the point's pores open for this fraction of the time."""
    theory = values.choice("theory", theory, THEORIES)
    time = law_of(point, theory, fraction).mean_time
    if is_rough(point.wall):
        warn(f"this is only rough: {rough.CAUTION}")
    elif theory == "refined" and (reason := refined.outside_range(point)):
        warn(f"the refined formula may be more than 1% off here: {reason}")
    fastest = model.kappa_max(point.wall.nu, point.r_hat, point.channel)
    return Prediction(1 / time, time, 1 / (time * fastest), point, theory, fraction)
