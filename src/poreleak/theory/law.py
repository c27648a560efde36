"""What a theory says of the escape time: its mean, and its distribution by way of a transform."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from poreleak.problem.channel import Channel
from poreleak.problem.point import Point
from poreleak.support import laplace


class Symbols(NamedTuple):
    """All that the closed forms need. They take any ρ, whether or not such pores would fit."""

    nu: int
    rho: float
    r: float
    channel: Channel


def symbols(point: Point) -> Symbols:
    return Symbols(point.wall.nu, point.rho_actual, point.r_hat, point.channel)


@dataclass(frozen=True)
class Law:
    mean_time: float
    transform: Callable[[Any], Any]  # E[exp(−sT)], for an array of complex s
    is_steep: bool
    steady: "Law | None" = None  # that of free molecules which start everywhere, if that is another

    @property
    def steady_time(self) -> float:
        """What sets the flux while the concentration is held."""
        return (self.steady or self).mean_time

    def survival(self, times: np.ndarray) -> np.ndarray:
        """The chance to be still inside at each time."""
        return laplace.survival(self.transform, times, self.is_steep)

    @functools.cached_property
    def half_life(self) -> float:
        """The median, which is at most twice the mean."""
        from scipy.interpolate import CubicSpline

        latest = 2.01 * self.mean_time
        while latest > 1e-30 * self.mean_time:
            times = np.geomspace(latest / laplace.SPAN, latest, 60)
            if (inside := self.survival(times))[0] > 0.5:
                roots = CubicSpline(np.log(times), inside).solve(0.5, extrapolate=False)
                return float(np.exp(roots[0]) if len(roots) else latest)
            latest = times[1]
        return latest
