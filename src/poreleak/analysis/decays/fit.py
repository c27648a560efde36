"""One trace's rate, with its interval and every reason to doubt it."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from poreleak.analysis.decays.exponential import Record
from poreleak.analysis.decays.levels import Level
from poreleak.analysis.decays.noise import Noise
from poreleak.analysis.decays.phases import MOST_SPREAD, WIDEST, Phases, two_phases
from poreleak.analysis.decays.window import Window, window_of
from poreleak.errors import UserError
from poreleak.readers.traces.trace import FEWEST, Trace, is_enough

FALSE_ALARM = 1e-3  # the chance of a warning that a good curve does not fit
NEGLIGIBLE = 1e-3  # a misfit, over the amplitude
NOISY = 2  # an interval, high over low, that gets a warning
MAY_HAVE_PHASES = 0.05  # the same chance, under which two phases are tried
CONSTANT = 1e-12  # of its size: a change in a signal that is only rounding
FALSE_RATE = 1e-4  # the chance that noise alone gets a rate; in a short record, 1/readings²
FALSE_RATE_IF_LARGE, LARGE = 1e-2, 0.7  # the same, if the fit explains this share of the variance
SHORT = 1.5  # time constants, in which a rate cannot be told from the final value
OVER = 3  # time constants, after which a decay is all but over
LATE = 0.6  # of the record, after which a start is more likely a detergent
OTHER_RATES = 0.2, 4, 16  # over the fitted one: the curves that test whether that is enough
FEWEST_TO_TEST, FEWEST_FOR_PHASES = 8, 10  # readings
_TOO_QUICK = "the decay is over within its first samples; sample more often"


class NoRate(UserError):
    """A trace cannot be fitted at all. It keeps the window that was tried."""

    def __init__(self, reason: str, window: Window) -> None:
        super().__init__(reason)
        self.window = window


class TraceFit:
    """One exponential through the window of a trace."""

    def __init__(
        self,
        trace: Trace,
        asked: tuple[float, float] | None = None,
        plateau: float | Level | None = None,
        window: Window | None = None,
    ) -> None:
        """Fit the times that are `asked` for, or else a guess. `window` is that, if it is known."""
        self._plateau = Level(plateau) if isinstance(plateau, float | int) else plateau
        self.trace, self.plateau = trace, self._plateau.value if self._plateau else None
        self.window = window = window or window_of(trace.times, trace.signal, asked)
        times, signal = trace.times[window.kept], trace.signal[window.kept]
        if not is_enough(times):
            where = "in the window" if asked else "from 0 on"
            raise NoRate(f"has too few times {where}; a fit needs {FEWEST} or more", window)
        if np.ptp(signal) <= CONSTANT * np.abs(signal).max():
            raise NoRate("its signal never changes, so it has no rate", window)
        self.record = Record(times, signal - (self.plateau or 0), plateau is not None)
        self.rate = self.record.rate()
        self.exponential = self.record.exponential(self.rate)
        self._scaled = self.rate * (times - times[0])
        self._change = self._scaled * self.exponential  # with log k, but for its sign

    def fitted(self, curve: np.ndarray) -> np.ndarray:
        """The signal that a curve of this shape gives at the window's times, when fitted."""
        return self.record.fitted(curve) + (self.plateau or 0)

    @functools.cached_property
    def one_phase(self) -> Phases:
        """This same fit, as something that can say how its numbers follow the readings."""
        return Phases(self.record, (self.rate,))

    @functools.cached_property
    def two_phases(self) -> Phases | None:
        """A fit of two exponentials, if that is clearly better."""
        if len(self._scaled) < FEWEST_FOR_PHASES or self._own_chance >= MAY_HAVE_PHASES:
            return None
        if self.plateau is not None and TraceFit(self.trace, window=self.window).is_exponential:
            return None  # it has one phase, and ends somewhere else
        return two_phases(self.one_phase)

    @property
    def is_exponential(self) -> bool:
        """Whether one exponential fits."""
        return self._own_chance > FALSE_ALARM

    def spread(self, curve: np.ndarray, change: np.ndarray, noise: Noise) -> float:
        """The 95% reach of a parameter's logarithm, given how the curve changes with that."""
        amplitude = np.linalg.lstsq(self.record.basis(curve), self.record.signal)[0][-1]
        unexplained = change - self.record._replace(signal=change).fitted(curve)
        leverage = abs(amplitude) * (unexplained @ unexplained)
        return min(self._reach(unexplained, noise) / max(leverage, 1e-300), MOST_SPREAD)

    def _reach(self, weights: np.ndarray, noise: Noise) -> float:
        """The 95% reach of a weighted sum of the record, from which a plateau may be taken."""
        if self._plateau is None:
            return noise.reach(weights)
        of_the_trace = np.zeros(len(self.trace.times))
        of_the_trace[self.window.kept] = weights
        return (Level(0.0, of_the_trace) - self._plateau * float(weights.sum())).reach(noise)

    def interval(self, curve: np.ndarray | None = None) -> tuple[float, float]:
        """The 95% interval of k. The noise is what the exponential leaves, or a better curve."""
        spread = self._own_spread
        if curve is not None and self.record.misfit(curve) < self.record.misfit(self.exponential):
            noise = Noise(self.record.basis(curve, self._change), self.record.signal)
            spread = self.spread(self.exponential, self._change, noise)
        return self.rate * math.exp(-spread), self.rate * math.exp(spread)

    @functools.cached_property
    def _own_spread(self) -> float:
        return self.spread(self.exponential, self._change, self.one_phase.noise)

    @functools.cached_property
    def _evidence(self) -> tuple[float, float]:
        """The chance that noise alone would change as much, and the share of variance explained."""
        free = self.record._replace(ends_at_zero=False)
        shape = -np.expm1(-self._scaled)
        chance = Noise(free.basis(shape), free.signal).chance_without(1)
        return chance, 1 - free.misfit(shape) / free.misfit()

    @property
    def _surely_changes(self) -> bool:
        return self._evidence[0] <= max(FALSE_RATE, len(self._scaled) ** -2.0)

    @property
    def changes(self) -> bool:
        """Whether the signal changes beyond its noise.

        Noise that wanders could make nearly any curve, so a large change needs less proof.
        """
        chance, explained = self._evidence
        return self._surely_changes or (chance < FALSE_RATE_IF_LARGE and explained > LARGE)

    @functools.cached_property
    def why_no_rate(self) -> str | None:
        """The reason that the fitted rate says nothing, if there is one."""
        if not self.changes:
            return "its signal does not change beyond its noise"
        if self._own_spread < math.log(WIDEST) / 2:
            return None
        if self.plateau is not None:
            return f"its signal does not approach the plateau, {self.plateau:g}"
        if self._scaled[-1] < SHORT:
            return "the record is too short: it does not bend toward a final value; give plateau"
        return _TOO_QUICK

    def doubts(self, curve: np.ndarray | None = None) -> Iterator[str]:
        """The reasons to doubt the rate, given the curve of any theory that was fitted."""
        (low, high), span = self.interval(curve), self._scaled[-1]
        fits = self.is_exponential if curve is None else self._chance_of(curve) > FALSE_ALARM
        has_two_phases = self.two_phases is not None and (curve is None or not fits)
        if span < SHORT and self.plateau is None:
            yield (
                "the record is too short to tell the rate from the final value: it covers under "
                f"{SHORT} time constants, and {OVER} or more are best; give plateau, if you know it"
            )
        elif self._scaled[2] > OVER:
            yield _TOO_QUICK
        elif high > NOISY * low and not has_two_phases:
            yield "is too noisy to tell the rate within a factor of two"
        if not (self._surely_changes or has_two_phases):
            yield "its noise wanders so far that the whole change may be drift"
        first, last = self.trace.times[[0, -1]]
        if self.record.times[0] > first + LATE * (last - first) and self.window.notes:
            yield "the decay starts late; if that is a detergent's doing, give window"
        if has_two_phases:
            yield "one exponential does not fit: it has two phases, and its rate is only an average"
        elif not fits:
            causes = "a mix of sizes, bleaching or a lag"
            if self.plateau is not None:
                causes = f"another plateau, {causes}"
            yield (
                "is exponential, but escape through such pores would not be"
                if curve is not None and self.is_exponential
                else f"one exponential does not fit, as if there were {causes}; the answer is "
                "only an average, and its interval too narrow"
            )

    @functools.cached_property
    def _own_chance(self) -> float:
        return self._chance_of(self.exponential)

    def _chance_of(self, curve: np.ndarray) -> float:
        """The chance of so poor a fit, by an F test against slower and faster curves added."""
        record, base = self.record, (curve, self._change)
        # In a short record, curves that are slower still would be too alike to tell apart.
        scaled = self._scaled * max(1, 1 / self._scaled[-1])
        extra = [np.exp(-factor * scaled) for factor in OTHER_RATES]
        gain = record.misfit(*base) - record.misfit(*base, *extra)
        negligible = len(scaled) * (NEGLIGIBLE * np.ptp(record.signal)) ** 2
        if len(scaled) < FEWEST_TO_TEST or gain < negligible:
            return 1.0
        noise = Noise(record.basis(*base, *extra), record.signal)
        return noise.chance_without(len(extra))
