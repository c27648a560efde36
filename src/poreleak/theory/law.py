"""What a theory says of the escape time: its mean, and its distribution by way of a transform."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from poreleak.problem.channel import Channel
from poreleak.problem.point import Point
from poreleak.support import laplace
from poreleak.theory.curve import Curve


class Symbols(NamedTuple):
    """All that the closed forms need. They take any ρ, whether or not such pores would fit."""

    nu: int
    rho: float
    r: float
    channel: Channel


def symbols(point: Point) -> Symbols:
    return Symbols(point.wall.nu, point.rho_actual, point.r_hat, point.channel)


@dataclass(frozen=True)
class Law(Curve):
    """A curve that is known by its Laplace transform."""

    mean_time: float
    transform: Callable[[Any], Any]  # E[exp(−sT)], for an array of complex s
    is_steep: bool  # whether times vary too little to be inverted along a contour
    everywhere: "Law | None" = None  # that of molecules which start everywhere, if these do not
    ever_leaves: float = 1.0

    @property
    def from_everywhere(self) -> "Law":
        """The law that sets the flux while the concentration is held."""
        return self.everywhere or self

    def survival(self, times: np.ndarray) -> np.ndarray:
        return laplace.survival(self.transform, times, self.is_steep)

    def released(self, times: np.ndarray) -> np.ndarray:
        """Inverted by itself, since 1 − survival would lose the digits of a small share."""
        gone = laplace.survival(lambda s: 1 - self.transform(s), times, self.is_steep)
        return self.ever_leaves * np.where(np.asarray(times) > 0, gone, 0)
