"""Which readings of a trace are its decay: not a baseline, a spike, or what follows a detergent.

Each step takes away one kind of reading, and notes why. `jumps`, `starts` and `steps` make the
guesses. What is taken away before and after the decay gives its `levels`.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from poreleak.analysis.decays import jumps, starts, steps
from poreleak.analysis.decays.exponential import Record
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
    before: list[np.ndarray] = field(default_factory=list)  # the places of each baseline
    after: list[np.ndarray] = field(default_factory=list)  # and of each stretch past its end
    ends_in_a_small_step: bool = False

    def described(self, times: np.ndarray) -> str:
        """A phrase that says which readings were kept, given the trace's times."""
        first, last = times[self.kept[[0, -1]]]
        text = f"{values.counted(len(self.kept), 'reading')} from {first:g} to {last:g} s"
        return text + (f", leaving out {' and '.join(self.notes)}" if self.notes else "")


def window_of(
    times: np.ndarray,
    signal: np.ndarray,
    asked: tuple[float, float] | None,
    addition: float | None = None,
) -> Window:
    """The window that was asked for, or else the one that is guessed. Neither has spikes.

    `addition` is the time at which the decays of the trace's neighbours start, if that is known.
    """
    window = _within(times, asked)
    if not is_enough(times[window.kept]) or not np.ptp(signal[window.kept]):
        return window
    _drop_spikes(window, times, signal)
    if asked:
        return _with_its_surroundings(window, window_of(times, signal, None, addition))
    noise = jumps.noise_in(signal[window.kept])
    bleach = _drop_a_bleach(window, times, signal)
    _drop_the_end(window, times, signal, bleach, addition)
    baselines = _baselines(times[window.kept], signal[window.kept], bleach, addition)
    if _drop_a_small_step(window, times, signal, baselines[-1]):
        baselines = _baselines(times[window.kept], signal[window.kept], bleach, addition)
    _drop_the_baselines(window, times, signal, baselines, noise)
    return window


def _within(times: np.ndarray, asked: tuple[float, float] | None) -> Window:
    """The readings between the times that were asked for, or else those from time 0 on."""
    low, high = asked or (0, np.inf)
    margin = TIME_ROUNDING * np.abs(times).max(initial=0)
    window = Window(np.flatnonzero((times >= low - margin) & (times <= high + margin)))
    if early := int((times < low - margin).sum()):
        window.opening = low
        if not asked:
            window.before.append(np.arange(early))
            window.doubts.append(f"{values.counted(early, 'row')} before time 0 left out")
    return window


def _with_its_surroundings(asked: Window, guessed: Window) -> Window:
    """A window that was asked for, with the guessed baselines and ends that lie outside it."""
    before = (places[places < asked.kept[0]] for places in guessed.before)
    after = (places[places > asked.kept[-1]] for places in guessed.after)
    return replace(
        asked,
        before=list(filter(len, before)),
        after=list(filter(len, after)),
        ends_in_a_small_step=guessed.ends_in_a_small_step,
    )


def _drop_spikes(window: Window, times: np.ndarray, signal: np.ndarray) -> None:
    """Leave out readings that leave the curve and come back, such as a lost frame."""
    is_spike = jumps.spikes(times[window.kept], signal[window.kept])
    if is_spike.any() and is_enough(times[window.kept[~is_spike]]):
        at = values.listed(f"{time:g}" for time in times[window.kept[is_spike]])
        window.notes.append(f"{values.counted(is_spike.sum(), 'stray reading')} at {at} s")
        window.kept = window.kept[~is_spike]


def _drop_a_bleach(window: Window, times: np.ndarray, signal: np.ndarray) -> int:
    """Leave out any readings during a bleach. Gives how many precede it, or 0 if there is none."""
    if not (bleach := starts.bleach_in(times[window.kept], signal[window.kept])):
        return 0
    window.kept = np.delete(window.kept, range(bleach.before + 1, bleach.after))
    return bleach.before + 1


def _drop_the_end(
    window: Window, times: np.ndarray, signal: np.ndarray, bleach: int, addition: float | None
) -> None:
    """Leave out all that follows a jump that ends the decay, such as a detergent's."""
    places = window.kept[bleach:]
    times, signal = times[places], signal[places]
    found = jumps.jumps(times, signal)
    last = jumps.last_before_the_end(times, signal, found, addition)
    if last is None or not is_enough(times[: last + 1]):
        return
    window.kept = window.kept[: bleach + last + 1]
    window.notes.append(f"all after a jump at {times[last]:g} s")
    ending, *later = (jump for jump in found if jump.before >= last)
    firsts, lasts = [ending, *later], [*(jump.before for jump in later), len(places)]
    stretches = (places[jump.after : end + 1] for jump, end in zip(firsts, lasts, strict=True))
    window.after = list(filter(len, stretches))
    if len(later) >= MOST_ADDITIONS:
        window.doubts.append(
            f"it jumps {len(later)} more times after {times[last]:g} s, as if several records "
            "were joined; add a column that names each, or give window"
        )


def _baselines(
    times: np.ndarray, signal: np.ndarray, bleach: int, addition: float | None
) -> list[int]:
    """The bounds of the baselines before a decay: 0, and then the reading past each."""
    bounds = [0]
    if start := bleach or starts.after_a_quick_bleach(times, signal):
        bounds.append(start)
    for _ in range(MOST_ADDITIONS):
        if not (further := starts.after_a_baseline(times[start:], signal[start:])):
            break
        start += further
        bounds.append(start)
    if not start and addition and (start := starts.at_a_known_time(times, signal, addition)):
        bounds.append(start)
    return bounds


def _drop_a_small_step(window: Window, times: np.ndarray, signal: np.ndarray, start: int) -> bool:
    """Leave out all that follows a small step in the decay. Says whether there was one."""
    places = window.kept[start:]
    record = Record(times[places], signal[places])
    if not np.ptp(record.signal) or not (step := steps.small_step(record)):
        return False
    window.kept = window.kept[: start + step.before + 1]
    window.notes.append(f"all after a small step at {record.times[step.before]:g} s")
    later = record.signal[step.after :]
    is_still = abs(jumps.drift(later)) < abs(step.size(record.signal))  # as after a detergent
    if is_still and not window.after:
        window.after, window.ends_in_a_small_step = [places[step.after :]], True
    return True


def _drop_the_baselines(
    window: Window, times: np.ndarray, signal: np.ndarray, bounds: list[int], noise: float
) -> None:
    """Leave out all that precedes a bleach, or the last of the additions."""
    if not (start := bounds[-1]):
        return
    times, signal = times[window.kept], signal[window.kept]
    *baselines, window.kept = np.split(window.kept, bounds[1:])
    window.before += baselines
    window.opening = float(times[start])
    if start >= starts.SHORTEST_BASELINE - 1:
        window.baseline = float(jumps.median(signal[bounds[-2] : start]))
    window.notes.insert(0, f"a baseline before {times[start]:g} s")
    if _is_unsteady(signal[:start], signal[start:], noise):
        window.doubts.append(
            f"the signal changes before {times[start]:g} s too; if that is the decay, give window"
        )


def _is_unsteady(baseline: np.ndarray, decay: np.ndarray, noise: float) -> bool:
    """Whether a baseline changes by so much that it may itself be the decay."""
    thirds = [jumps.median(part) for part in np.array_split(baseline, min(len(baseline), 3))]
    least = max(UNSTEADY_OF_DECAY * abs(jumps.drift(decay)), UNSTEADY_OVER_NOISE * noise)
    return bool(np.ptp(thirds) > least)
