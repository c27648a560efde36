"""How much of a trace's signal has left, and not only how fast.

released_fraction = (final − zero)/(full − zero)
"""

import functools
import math

import numpy as np
import scipy

from poreleak.analysis.decays import jumps, levels
from poreleak.analysis.decays.exponential import Record
from poreleak.analysis.decays.levels import Level, Sourced
from poreleak.analysis.decays.noise import Noise
from poreleak.analysis.decays.phases import Bounded, Phases
from poreleak.analysis.decays.window import Window
from poreleak.readers.traces.trace import Trace

AGAINST = 4  # standard deviations, by which a bleach goes against the decay that follows
MOST_RECOVERED = 1.3  # of a bleach's depth; a signal that passes it was diluted, not bleached
FARTHEST_BACK = 3  # time constants, over which a curve is followed back to its baseline
BURST = 10  # readings' worth of misfit, by which that shows that the decay began with a jump
LEAST_SPAN = 5  # standard deviations between zero and full, for a share to mean anything
LEVELLED = 5  # time constants, after which a plateau hardly depends on the rate
CURVED = 0.05  # the reach of ln k, beyond which a share is no longer linear in it
NUDGE = 1e-3  # of ln k, for a derivative


class Line:
    """The straight line through a record that does not change. It stands in for `Phases`."""

    def __init__(self, trace: Trace, window: Window) -> None:
        record = Record(trace.times[window.kept], trace.signal[window.kept])
        self.record, self.times = record, record.times - record.times[0]
        basis = np.column_stack([np.ones(len(self.times)), self.times / self.times[-1]])
        self._weights, self.noise = np.linalg.pinv(basis), Noise(basis, record.signal)

    def at(self, times: np.ndarray) -> np.ndarray:
        """The fitted signal. Outside the record it is that at the nearer end."""
        first, change = self._weights @ self.record.signal
        return first + change * (times / self.times[-1]).clip(0, 1)

    def weights_at(self, time: float) -> np.ndarray:
        return np.array([1, np.clip(time / self.times[-1], 0, 1)]) @ self._weights


class Course:
    """A trace's fitted signal, between its zero and full levels."""

    def __init__(
        self,
        trace: Trace,
        window: Window,
        model: Phases | Line,
        plateau: Level | None = None,
        full: Sourced | None = None,
    ) -> None:
        """Join a model to its trace. A plateau that is known has been taken from its record."""
        self.trace, self.window, self.model = trace, window, model
        self._plateau, self._known_full = plateau, full
        self.scatter = float(np.std(model.record.signal - model.at(model.times)))

    def signal_at(self, times: np.ndarray) -> np.ndarray:
        """The fitted signal, at times on the trace's own clock."""
        offset = self._plateau.value if self._plateau else 0.0
        return offset + self.model.at(times - self.model.record.times[0])

    def level_at(self, time: float) -> Level:
        """The fitted signal at a time after the window's first reading, which may be infinite."""
        own = self.model.weights_at(time)
        value = float(self.model.at(np.array([time]))[0])
        return self._weighted(value, own) + (self._plateau or Level(0.0))

    def _weighted(self, value: float, own: np.ndarray) -> Level:
        """A number of the fit, given the weights of the window's readings less any plateau."""
        weights = np.zeros(len(self.trace.times))
        weights[self.window.kept] = own
        return Level(value, weights) - (self._plateau or Level(0.0)).error * float(own.sum())

    @functools.cached_property
    def _first(self) -> Level:
        return self.level_at(0.0)

    @functools.cached_property
    def baseline_places(self) -> np.ndarray:
        """The baseline that is nearest to the decay's first value. Another may be an open lid."""
        signal, first = self.trace.signal, self._first.value
        return min(self.window.before, key=lambda some: abs(jumps.median(signal[some]) - first))

    @functools.cached_property
    def _baseline(self) -> Level | None:
        """The level of that baseline, if there is one."""
        if not self.window.before:
            return None
        signal, places = self.trace.signal, self.baseline_places
        # The window may start a little late, and leave the decay's first readings in the baseline.
        if (time := self._time_at(float(jumps.median(signal[places])))) is not None:
            earlier = int((self.trace.times[places] <= self.model.record.times[0] + time).sum())
            places = places[: max(earlier, levels.FEWEST_IN_A_LEVEL)]
        return Level.mean_of(signal, levels.settled(signal, places, self.scatter))

    @functools.cached_property
    def is_after_a_bleach(self) -> bool:
        """Whether the signal left its baseline against the way in which it then goes."""
        if not self._baseline:
            return False
        if isinstance(self.model, Phases):
            way = -float(np.sign(self.model.amplitudes.sum()))
        else:
            goal = self._known_full.level.value if self._known_full else math.inf
            way = math.copysign(1, goal - self._baseline.value)
        firsts = np.array([self._first.value, self.trace.signal[self.window.kept[0]]])
        return bool(((self._baseline.value - firsts) * way > AGAINST * self.scatter).all())

    @functools.cached_property
    def zero(self) -> Sourced:
        """The level with nothing gone."""
        if self._baseline and not self.is_after_a_bleach:
            return Sourced(self._baseline, "the baseline")
        return Sourced(self._first, "the fit's first value")

    @property
    def has_a_baseline(self) -> bool:
        """Whether the decay leaves a baseline that is its zero, as after an addition."""
        return self.zero.level is not self._first

    @functools.cached_property
    def full(self) -> Sourced | None:
        """The level with everything gone, if it is known and is clear of the zero."""
        full, zero = self._known_full, self.zero.level.value
        if not full and self._baseline and self.is_after_a_bleach:
            recovered = self.level_at(self.model.times[-1]).value - zero
            if recovered / (self._baseline.value - zero) < MOST_RECOVERED:
                full = Sourced(self._baseline, "the level before the bleach")
        is_clear = full and abs(full.level.value - zero) > LEAST_SPAN * self.scatter
        return full if is_clear else None

    @functools.cached_property
    def start(self) -> Level:
        """When the decay began, in seconds after the window's first reading.

        After an addition, that is where the fitted curve meets the baseline.
        """
        zero = self.zero.level
        time = self._time_at(zero.value) if self.has_a_baseline else None
        if time is None or isinstance(self.model, Line):
            return Level(0.0)
        return Level(time) + (zero - self.level_at(time)).error * (1 / self.model.slope_at(time))

    def _time_at(self, baseline: float) -> float | None:
        """When the fitted curve leaves a baseline. None if it does not, or does so by a jump."""
        model = self.model
        if isinstance(model, Line):
            return None
        opening = model.record.times[0]

        def past_it(time: float) -> float:
            return float(self.signal_at(np.array([opening + time]))[0]) - baseline

        earliest = max(-FARTHEST_BACK / model.rates.max(), self.trace.times[0] - opening)
        if past_it(earliest) * past_it(model.times[-1]) >= 0:
            return None
        time = float(scipy.optimize.brentq(past_it, earliest, model.times[-1]))
        return None if self._stays_on(baseline, opening + time) else time

    def _stays_on(self, baseline: float, time: float) -> bool:
        """Whether the readings from this time to the window are on the baseline, not the curve."""
        places = np.concatenate(self.window.before)
        places = places[self.trace.times[places] > time]
        signal = self.trace.signal[places]
        off_the_curve = np.square(signal - self.signal_at(self.trace.times[places])).sum()
        off_the_baseline = np.square(signal - baseline).sum()
        return bool(off_the_curve > off_the_baseline + BURST * self.scatter**2)

    def final(self, at: float | None) -> Level:
        """The plateau, or the fitted signal at a time after the start."""
        if at is None or isinstance(self.model, Line):
            return self.level_at(math.inf if at is None else at)
        time = self.start.value + at
        return self.level_at(time) + self.start.error * self.model.slope_at(time)

    def share(self, at: float | None) -> Bounded | None:
        """The share that has left by a time after the start, or that ever does."""
        if not self.full:
            return None
        zero = self.zero.level
        share = (self.final(at) - zero).over(self.full.level - zero)
        down = up = share.reach(self.model.noise)
        if at is None and isinstance(self.model, Phases) and not self._plateau:
            down, up = self._lopsided(self.model, up, self.full.level.value - zero.value)
        return Bounded(share.value, share.value - down, share.value + up)

    def _lopsided(self, model: Phases, reach: float, span: float) -> tuple[float, float]:
        """How far a share may be off, down and up: a slower rate moves the plateau the further.

        The slowest rate's linear part of the reach is exchanged for what its two ends do.
        """
        if model.rates[-1] * model.times[-1] > LEVELLED:
            return reach, reach
        rate = model.rate(len(model.rates) - 1)
        if (spread := math.log(rate.high / rate.value)) < CURVED:
            return reach, reach

        def moved(by: float) -> float:
            rates = (*model.rates[:-1], rate.value * math.exp(by))
            return (Phases(model.record, rates).plateau - model.plateau) / span

        rest = max(reach**2 - (moved(NUDGE) * spread / NUDGE) ** 2, 0)
        down, up = sorted([moved(-spread), moved(spread)])
        return math.sqrt(rest + down**2), math.sqrt(rest + up**2)

    def fast_share(self) -> Bounded:
        """The faster of two phases' part of the signal that leaves, from the start."""
        model, start = self.model, self.start
        assert isinstance(model, Phases)
        sizes = []
        for phase, (rate, amplitude) in enumerate(zip(model.rates, model.amplitudes, strict=True)):
            # The size at the start is a·exp(−k·start), and this is the error of its logarithm.
            own = model.weights_of_amplitude(phase) / amplitude
            own = own - rate * start.value * model.weights_of_rate(phase)
            log_size = math.log(abs(amplitude)) - rate * start.value
            sizes.append(self._weighted(log_size, own) - start.error * rate)
        log_odds = sizes[0] - sizes[1]
        odds = Bounded.by_factor(math.exp(log_odds.value), log_odds.reach(model.noise))
        return Bounded(*(value / (1 + value) for value in odds))
