"""What an experiment sees: how much is left as time goes on."""

import functools
from abc import ABC, abstractmethod

import numpy as np

from poreleak.support import laplace

_SAMPLES = 60  # over each span of times, which gives a half-life to 10⁻⁶
_AROUND = 3  # samples on each side of it, that are interpolated
_USUAL_EARLIEST, _USUAL_SAMPLES = 1.01 / laplace.SHORT_SPAN, 20  # of the mean; from there to it
_SHORT_TRIES, _NEARLY_HALF = (
    2,
    0.25,
)  # with less left at the first span's start, a second is in vain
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

        It is usually a little under the mean, and a short span of times is the cheapest to invert.
        A curve with a long tail gets a second such span, where a tail of 1/t would put it.
        It is at most twice the mean, by Markov's inequality, so otherwise it is sought from there.
        """
        usual = self.mean_time * np.geomspace(_USUAL_EARLIEST, 1, _USUAL_SAMPLES)
        for _ in range(_SHORT_TRIES):
            inside = self.survival(usual)
            if inside[_AROUND - 1] > 0.5 > inside[-_AROUND]:
                return float(np.exp(_first_root(np.log(usual), inside - 0.5)))
            if not _NEARLY_HALF < inside[_AROUND - 1] <= 0.5:
                break
            usual *= 2 * inside[_AROUND - 1] * usual[_AROUND - 1] / usual[_USUAL_SAMPLES // 2]
        latest = 2.01 * self.mean_time
        while latest > _SHORTEST * self.mean_time:
            times = np.geomspace(latest / laplace.SPAN, latest, _SAMPLES)
            inside = self.survival(times)
            if inside[0] > 0.5:
                return float(np.exp(_first_root(np.log(times), inside - 0.5)))
            latest = times[1]
        return latest


def _first_root(x: np.ndarray, y: np.ndarray) -> float:
    """Where samples that begin above 0 first reach it; the last x if they never do.

    A polynomial through the nearest serves as well as SciPy's spline, which is slow to import.
    """
    if (y > 0).all():
        return x[-1]
    after = int(np.argmax(y <= 0))
    near = slice(max(after - _AROUND, 0), after + _AROUND)
    roots = np.polynomial.Polynomial.fit(x[near], y[near], len(x[near]) - 1).roots()
    return roots[np.abs(roots - (x[after - 1] + x[after]) / 2).argmin()].real
