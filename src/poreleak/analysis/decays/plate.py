"""What the traces of one block share: the times of an addition and of a detergent.

A well that hardly leaks shows no start by itself, and one that has emptied shows no detergent.
"""

from typing import NamedTuple

import numpy as np

from poreleak.analysis.decays import jumps, levels
from poreleak.analysis.decays.levels import Level, Sourced
from poreleak.analysis.decays.window import Window
from poreleak.readers.traces.trace import Trace

FEWEST_AGREEING, LEAST_SHARE = 2, 0.25  # traces, and of all those in the block
MANY = 4  # traces, among which a small step that one alone shows is no detergent
AGREEING = 2.5  # steps between readings, within which two times are the same event
LARGEST_DILUTION = 0.25  # of the decay's size; a larger jump backward is no detergent
LIKE_THE_OTHERS = 0.1  # of their rise, by which a full level may lie outside the others' range
DETERGENT = "the level after a detergent"


class Detergent(NamedTuple):
    """When a block's detergent had mixed in, and the range of the levels that it gave."""

    time: float
    lowest: float
    highest: float


def shared_addition(traces: list[Trace], windows: list[Window]) -> float | None:
    """The time at which most of the decays that follow a baseline start."""
    openings = [window.opening for window in windows if window.opening and window.before]
    is_agreeing = _agreeing(np.array(openings), traces)
    return float(np.median(np.array(openings)[is_agreeing])) if is_agreeing.any() else None


def shared_detergent(traces: list[Trace], windows: list[Window]) -> Detergent | None:
    """The detergent that most of the traces that end in a jump show."""
    found = [
        (trace.times[places[0]], trace.signal[places].mean(), trace.signal[window.kept[0]])
        for trace, window in zip(traces, windows, strict=True)
        if len(places := _after_the_detergent(trace, window))
    ]
    times, fulls, zeros = np.array(found).reshape(-1, 3).T
    if not (is_agreeing := _agreeing(times, traces)).any():
        return None
    margin = LIKE_THE_OTHERS * np.median(np.abs(fulls - zeros))
    fulls = fulls[is_agreeing]
    return Detergent(times[is_agreeing].max(), fulls.min() - margin, fulls.max() + margin)


def _agreeing(times: np.ndarray, traces: list[Trace]) -> np.ndarray:
    """For each time, whether it is near their median. None is, unless most are, and many."""
    if len(times) < FEWEST_AGREEING:
        return np.zeros(len(times), bool)
    longest = max(traces, key=lambda trace: len(trace.times))
    is_near = np.abs(times - np.median(times)) <= AGREEING * np.median(np.diff(longest.times))
    return is_near & (
        is_near.sum() >= max(FEWEST_AGREEING, len(times) / 2, LEAST_SHARE * len(traces))
    )


def _after_the_detergent(trace: Trace, window: Window) -> np.ndarray:
    """The places of the readings at a trace's full level. There may be none.

    Of the stretches past its end, it is the furthest in the decay's own direction: others may be
    an open lid, or a first dose that was too small.
    """
    if not window.after:
        return np.zeros(0, int)
    decay, noise = trace.signal[window.kept], jumps.noise_in(trace.signal[window.kept])
    rises = np.array([trace.signal[places].mean() - decay[-1] for places in window.after])
    change = jumps.drift(decay)
    if abs(change) <= jumps.DRIFT_OVER_NOISE * noise:
        return window.after[int(np.argmax(np.abs(rises)))]
    best = int(np.argmax(rises * change))
    is_backward = rises[best] / change < -LARGEST_DILUTION
    return np.zeros(0, int) if is_backward else window.after[best]


def full_by_detergent(
    trace: Trace, window: Window, shared: Detergent | None, count: int
) -> Sourced | None:
    """A trace's level after its own jump, or else after the others', if it is like theirs.

    `count` is the number of traces in its block.
    """
    places, source = _after_the_detergent(trace, window), DETERGENT
    if not len(places) or (window.ends_in_a_small_step and (shared or count >= MANY)):
        if not shared or not len(places := np.flatnonzero(trace.times >= shared.time)):
            return None
        if not shared.lowest <= trace.signal[places].mean() <= shared.highest:
            return None
    elif window.ends_in_a_small_step:
        source = "the level after a small step"
    noise = jumps.noise_in(trace.signal[window.kept])
    return Sourced(Level.mean_of(trace.signal, levels.settled(trace.signal, places, noise)), source)
