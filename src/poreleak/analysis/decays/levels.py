"""The levels of a trace's signal that say how much has left: with none gone, and with all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from poreleak.analysis.decays import jumps
from poreleak.analysis.decays.noise import Noise
from poreleak.readers.traces.trace import FEWEST, Trace

FEWEST_IN_A_LEVEL = 3  # readings, down to which a stretch that drifts is halved
SETTLED = 4  # standard deviations of one reading, within which a stretch does not drift


@dataclass(frozen=True)
class Level:
    """A level of the signal, and how it follows the noise in its trace's readings.

    Levels can be added and scaled, and their errors go along.
    """

    value: float
    weights: np.ndarray | float = 0.0  # of each reading
    outside: float = 0.0  # the 95% reach of what it takes from a control trace

    @classmethod
    def mean_of(cls, signal: np.ndarray, places: np.ndarray) -> "Level":
        weights = np.zeros(len(signal))
        weights[places] = 1 / len(places)
        return cls(float(signal[places].mean()), weights)

    def __add__(self, other: "Level") -> "Level":
        weights, outside = self.weights + other.weights, self.outside + other.outside
        return Level(self.value + other.value, weights, outside)

    def __mul__(self, factor: float) -> "Level":
        return Level(self.value * factor, self.weights * factor, self.outside * factor)

    def __sub__(self, other: "Level") -> "Level":
        return self + other * -1

    @property
    def error(self) -> "Level":
        """Its error alone, about a value of 0."""
        return Level(0.0, self.weights, self.outside)

    def over(self, other: "Level") -> "Level":
        """The ratio of two levels, with its error to first order."""
        ratio = self.value / other.value
        return Level(ratio) + (self.error - other.error * ratio) * (1 / other.value)

    def reach(self, noise: Noise) -> float:
        """The half-width of its 95% interval."""
        own = noise.reach(np.asarray(self.weights)) if np.any(self.weights) else 0.0
        return math.hypot(own, self.outside)


@dataclass(frozen=True)
class Sourced:
    """A level, and the words that say where it came from."""

    level: Level
    source: str


def settled(signal: np.ndarray, places: np.ndarray, noise: float) -> np.ndarray:
    """The places of a stretch's last readings, from where it no longer drifts."""
    while len(places) >= 2 * FEWEST_IN_A_LEVEL - 1:
        if abs(jumps.drift(signal[places])) <= SETTLED * noise:
            break
        places = places[len(places) // 2 :]
    return places


def of_controls(controls: Sequence[Trace]) -> Level:
    """The mean of the levels at which some control traces end."""
    means, reaches = zip(*map(_final_level, controls), strict=True)
    return Level(float(np.mean(means)), outside=math.hypot(*reaches) / len(controls))


def _final_level(trace: Trace) -> tuple[float, float]:
    """The level after a trace's last jump, once it has settled, and its 95% reach."""
    if len(trace.times) < FEWEST:
        return float(trace.signal.mean()), 0.0
    is_kept = ~jumps.spikes(trace.times, trace.signal)
    times, signal = trace.times[is_kept], trace.signal[is_kept]
    first = max((jump.after for jump in jumps.jumps(times, signal)), default=0)
    last = signal[settled(signal, np.arange(first, len(signal)), jumps.noise_in(signal))]
    if len(last) < FEWEST_IN_A_LEVEL:
        return float(last.mean()), 2 * jumps.noise_in(signal)
    mean = np.full(len(last), 1 / len(last))
    return float(last.mean()), Noise(mean[:, None], last).reach(mean)
