"""Which readings of a trace are its decay: not a baseline, a spike, or what follows a detergent.

Each step takes away one kind of reading, and notes why. `jumps` and `starts` make the guesses.
"""

from dataclasses import dataclass, field

import numpy as np

from poreleak.analysis.decays import jumps, starts
from poreleak.parameters import values
from poreleak.readers.traces.trace import is_enough

MOST_ADDITIONS = 3  # each with a baseline before it; the last is the one that matters
TIME_ROUNDING = 1e-9  # of the longest time, for minutes that became seconds
# A baseline is in doubt if its thirds differ by more than both of these.
UNSTEADY_OF_DECAY = 0.25
UNSTEADY_OVER_NOISE = 6


@dataclass
class Window:
    """The readings of a trace that are fitted, and what is known of those that are not."""

    kept: np.ndarray  # the places of its readings in the trace
    opening: float | None = None  # when the decay began, unless it is under way from the first
    baseline: float | None = None  # the signal's level just before that
    notes: list[str] = field(default_factory=list)  # what was left out, and why
    doubts: list[str] = field(default_factory=list)

    def described(self, times: np.ndarray) -> str:
        """A phrase that says which readings were kept, given the trace's times."""
        first, last = times[self.kept[[0, -1]]]
        text = f"{values.counted(len(self.kept), 'reading')} from {first:g} to {last:g} s"
        return text + (f", leaving out {' and '.join(self.notes)}" if self.notes else "")


def window_of(times: np.ndarray, signal: np.ndarray, asked: tuple[float, float] | None) -> Window:
    """The window that was asked for, or else the one that is guessed. Neither has spikes."""
    window = _within(times, asked)
    if not is_enough(times[window.kept]) or not np.ptp(signal[window.kept]):
        return window
    _drop_spikes(window, times, signal)
    if not asked:
        noise = jumps.noise_in(signal[window.kept])
        bleach = starts.after_a_bleach(times[window.kept], signal[window.kept])
        _drop_the_end(window, times, signal, bleach)
        _drop_the_baseline(window, times, signal, bleach, noise)
    return window


def _within(times: np.ndarray, asked: tuple[float, float] | None) -> Window:
    """The readings between the times that were asked for, or else those from time 0 on."""
    low, high = asked or (0, np.inf)
    margin = TIME_ROUNDING * np.abs(times).max(initial=0)
    window = Window(np.flatnonzero((times >= low - margin) & (times <= high + margin)))
    if early := int((times < low - margin).sum()):
        window.opening = low
        if not asked:
            window.doubts.append(f"{values.counted(early, 'row')} before time 0 left out")
    return window


def _drop_spikes(window: Window, times: np.ndarray, signal: np.ndarray) -> None:
    """Leave out readings that leave the curve and come back, such as a lost frame."""
    is_spike = jumps.spikes(times[window.kept], signal[window.kept])
    if is_spike.any() and is_enough(times[window.kept[~is_spike]]):
        at = values.listed(f"{time:g}" for time in times[window.kept[is_spike]])
        window.notes.append(f"{values.counted(is_spike.sum(), 'stray reading')} at {at} s")
        window.kept = window.kept[~is_spike]


def _drop_the_end(window: Window, times: np.ndarray, signal: np.ndarray, bleach: int) -> None:
    """Leave out all that follows a jump that ends the decay, such as a detergent's."""
    times, signal = times[window.kept[bleach:]], signal[window.kept[bleach:]]
    found = jumps.jumps(times, signal)
    last = jumps.last_before_the_end(times, signal, found)
    if last is None or not is_enough(times[: last + 1]):
        return
    window.kept = window.kept[: bleach + last + 1]
    window.notes.append(f"all after a jump at {times[last]:g} s")
    if len(later := [jump for jump in found if jump.before > last]) >= MOST_ADDITIONS:
        window.doubts.append(
            f"it jumps {len(later)} more times after {times[last]:g} s, as if several records "
            "were joined; add a column that names each, or give window"
        )


def _drop_the_baseline(
    window: Window, times: np.ndarray, signal: np.ndarray, bleach: int, noise: float
) -> None:
    """Leave out all that precedes a bleach, or the last of the additions."""
    times, signal = times[window.kept], signal[window.kept]
    start = bleach or starts.after_a_quick_bleach(times, signal)
    if start >= starts.SHORTEST_BASELINE:
        window.baseline = float(np.median(signal[:start]))
    for _ in range(MOST_ADDITIONS):
        if not (further := starts.after_a_baseline(times[start:], signal[start:])):
            break
        window.baseline = float(np.median(signal[start : start + further]))
        start += further
    if not start:
        return
    window.kept, window.opening = window.kept[start:], float(times[start])
    window.notes.insert(0, f"a baseline before {times[start]:g} s")
    if _is_unsteady(signal[:start], signal[start:], noise):
        window.doubts.append(
            f"the signal changes before {times[start]:g} s too; if that is the decay, give window"
        )


def _is_unsteady(baseline: np.ndarray, decay: np.ndarray, noise: float) -> bool:
    """Whether a baseline changes by so much that it may itself be the decay."""
    thirds = [np.median(part) for part in np.array_split(baseline, min(len(baseline), 3))]
    least = max(UNSTEADY_OF_DECAY * abs(jumps.drift(decay)), UNSTEADY_OVER_NOISE * noise)
    return bool(np.ptp(thirds) > least)
