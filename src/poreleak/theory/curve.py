"""What an experiment sees: how much is left as time goes on."""

import functools
from abc import ABC, abstractmethod

import numpy as np

from poreleak.support import laplace

_SAMPLES = 60  # over each span of times, which gives a half-life to 10⁻⁶
_SHORTEST = 1e-30  # of the mean


class Curve(ABC):
    """The course of a release, with times in R²/D.

    Some molecules may never leave. The survival, the mean and the half-life are of those that do.
    """

    mean_time: float
    ever_leaves: float  # the share of all the molecules

    @abstractmethod
    def survival(self, times: np.ndarray) -> np.ndarray:
        """Of the molecules that ever leave, the share that has not yet. It falls from 1 to 0."""

    def released(self, times: np.ndarray) -> np.ndarray:
        """Of all the molecules, the share that has left by each time."""
        return self.ever_leaves * (1 - self.survival(times))

    @functools.cached_property
    def half_life(self) -> float:
        """The time at which the survival first falls to a half.

        That is at most twice the mean, by Markov's inequality, so the search goes down from there.
        """
        from scipy.interpolate import CubicSpline

        latest = 2.01 * self.mean_time
        while latest > _SHORTEST * self.mean_time:
            times = np.geomspace(latest / laplace.SPAN, latest, _SAMPLES)
            inside = self.survival(times)
            if inside[0] > 0.5:
                roots = CubicSpline(np.log(times), inside).solve(0.5, extrapolate=False)
                return float(np.exp(roots[0]) if len(roots) else latest)
            latest = times[1]
        return latest
