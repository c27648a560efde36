"""One trace's rate, with its interval and every reason to doubt it."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from poreleak.analysis.decays.exponential import Record
from poreleak.analysis.decays.noise import Noise
from poreleak.analysis.decays.window import Window, is_enough, window_of
from poreleak.errors import UserError
from poreleak.readers.traces.trace import FEWEST, Trace

FALSE_ALARM = 1e-3  # the chance of a warning that a good curve does not fit
NEGLIGIBLE = 1e-3  # a misfit, over the amplitude
WIDEST = 100  # an interval, high over low, that still says something


class NoRate(UserError):
    def __init__(self, reason: str, window: Window) -> None:
        super().__init__(reason)
        self.window = window


class TraceFit:
    def __init__(
        self, trace: Trace, asked: tuple[float, float] | None = None, plateau: float | None = None
    ) -> None:
        """`asked` is a window, in seconds."""
        self.trace, self.plateau = trace, plateau
        self.window = window = window_of(trace.times, trace.signal, asked)
        times, signal = trace.times[window.kept], trace.signal[window.kept]
        if not is_enough(times):
            where = "in the window" if asked else "from 0 on"
            raise NoRate(f"has too few times {where}; a fit needs {FEWEST} or more", window)
        if np.ptp(signal) <= 1e-12 * np.abs(signal).max():
            raise NoRate("its signal never changes, so it has no rate", window)
        self.record = Record(times, signal - (plateau or 0), plateau is not None)
        self.rate = self.record.rate()
        self.exponential = self.record.exponential(self.rate)
        self._scaled = self.rate * (times - times[0])
        self._change = self._scaled * self.exponential  # with log k, but for its sign

    def fitted(self, curve: np.ndarray) -> np.ndarray:
        return self.record.fitted(curve) + (self.plateau or 0)

    @functools.cached_property
    def _noise(self) -> Noise:
        return Noise(self.record.basis(self.exponential, self._change), self.record.signal)

    def spread(self, curve: np.ndarray, change: np.ndarray, noise: Noise) -> float:
        """Of the logarithm of a curve's parameter at 95%, given how the curve changes with that."""
        amplitude = np.linalg.lstsq(self.record.basis(curve), self.record.signal)[0][-1]
        unexplained = change - self.record._replace(signal=change).fitted(curve)
        leverage = abs(amplitude) * (unexplained @ unexplained)
        return min(noise.reach(unexplained) / max(leverage, 1e-300), 10)

    def interval(self, curve: np.ndarray | None = None) -> tuple[float, float]:
        """95%, for k. The noise is what is left by the exponential, or by a better curve."""
        spread = self._own_spread
        if curve is not None and self.record.misfit(curve) < self.record.misfit(self.exponential):
            noise = Noise(self.record.basis(curve, self._change), self.record.signal)
            spread = self.spread(self.exponential, self._change, noise)
        return self.rate * math.exp(-spread), self.rate * math.exp(spread)

    @functools.cached_property
    def _own_spread(self) -> float:
        return self.spread(self.exponential, self._change, self._noise)

    @functools.cached_property
    def why_no_rate(self) -> str | None:
        free = self.record._replace(ends_at_zero=False)
        shape = -np.expm1(-self._scaled)
        chance = Noise(free.basis(shape), free.signal).chance_without(1)
        if chance > max(1e-4, len(shape) ** -2.0):
            return "its signal does not change beyond its noise"
        if self._own_spread < math.log(WIDEST) / 2:
            return None
        if self.plateau is not None:
            return f"its signal does not approach the plateau, {self.plateau:g}"
        if self._scaled[-1] < 1.5:
            return "the record is too short: it does not bend toward a final value; give plateau"
        return "the decay is over within its first samples; sample more often"

    def doubts(self, curve: np.ndarray | None = None) -> Iterator[str]:
        """Given the curve of any theory that was fitted."""
        (low, high), span = self.interval(curve), self._scaled[-1]
        if span < 1.5 and self.plateau is None:
            yield (
                "the record is too short to tell the rate from the final value: it covers under "
                "1.5 time constants, and 3 or more are best; give plateau, if you know it"
            )
        elif self._scaled[2] > 3:
            yield "the decay is over within its first samples; sample more often"
        elif high > 2 * low:
            yield "is too noisy to tell the rate within a factor of two"
        first, last = self.trace.times[[0, -1]]
        if self.record.times[0] > first + 0.6 * (last - first) and self.window.notes:
            yield "the decay starts late; if that is a detergent's doing, give window"
        if not self._is_explained_by(self.exponential if curve is None else curve):
            causes = "a mix of sizes, bleaching or a lag"
            if self.plateau is not None:
                causes = f"another plateau, {causes}"
            yield (
                "is exponential, but escape through such pores would not be"
                if curve is not None and self._is_explained_by(self.exponential)
                else f"one exponential does not fit, as if there were {causes}; the answer is "
                "only an average, and its interval too narrow"
            )

    def _is_explained_by(self, curve: np.ndarray) -> bool:
        """By an F test against the same curve with slower and faster ones added."""
        record, base = self.record, (curve, self._change)
        # In a short record, curves that are slower still would be too alike to tell apart.
        scaled = self._scaled * max(1, 1 / self._scaled[-1])
        extra = [np.exp(-factor * scaled) for factor in (0.2, 4, 16)]
        gain = record.misfit(*base) - record.misfit(*base, *extra)
        if len(scaled) < 8 or gain < len(scaled) * (NEGLIGIBLE * np.ptp(record.signal)) ** 2:
            return True
        return Noise(record.basis(*base, *extra), record.signal).chance_without(3) > FALSE_ALARM
