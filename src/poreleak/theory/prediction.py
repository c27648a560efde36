"""One interface to the three theories."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak import values
from poreleak.errors import NoPrediction, UserError, warn
from poreleak.point import Point, nu_of
from poreleak.theory import exact, inversion, model, refined

THEORIES = ("model", "refined", "exact")


@dataclass(frozen=True)
class Prediction:
    """kappa = 1/mean_time, in units of D/R²; kappa_hat is kappa over that of an open wall."""

    kappa: float
    mean_time: float
    kappa_hat: float
    _point: Point = field(repr=False)
    _theory: str = field(repr=False)

    def survival(self, times: Any) -> np.ndarray:
        """The chance to be still inside at each time."""
        times = np.asarray(times, dtype=float)
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise UserError("times: expected finite numbers from 0 up")
        if self._theory == "refined":
            raise NoPrediction("the refined formula gives only the mean; use 'model' or 'exact'")
        if self._theory == "exact":
            return exact.survival(self._point, times)
        return inversion.survival(lambda s: model.transform(*symbols(self._point), s), times)


def symbols(point: Point) -> tuple[int, float, float, float]:
    """ν, ρ, r and ℓ, as the closed forms take them."""
    return nu_of(point), point.rho_actual, point.r_hat, point.ell_hat


def predict(point: Point, *, theory: str = "model") -> Prediction:
    """The escape rate without simulating.

    theory: "model" is that of Yang and Koslover. "refined" is within 1% in its range, and warns
        outside it. "exact" is good to 10⁻⁴, and raises ValueError where it has no such answer.
    """
    theory = values.choice("theory", theory, THEORIES)
    if theory == "refined" and (reason := refined.outside_range(point)):
        warn(f"the refined formula may be more than 1% off here: {reason}")
    if theory == "exact":
        time = exact.mean_time(point)
    else:
        time = float((model if theory == "model" else refined).mean_time(*symbols(point)))
    fastest = model.kappa_max(nu_of(point), point.r_hat, point.ell_hat)
    return Prediction(1 / time, time, 1 / (time * fastest), point, theory)
