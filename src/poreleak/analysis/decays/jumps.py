"""Sudden changes in a trace: spikes, which come back, and the jump that ends a decay."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from poreleak.readers.traces.trace import FEWEST

OVER_NOISE = 8
OF_RANGE = 0.1
WIDTHS = (1, 2, 3, 5, 8)  # in readings; a detergent takes a few to mix in


class Jump(NamedTuple):
    before: int  # the last reading ahead of it
    after: int  # the first past it


def noise_in(signal: np.ndarray) -> float:
    """The standard deviation, if it is white, from the median of the second differences."""
    bends = np.sort(np.abs(np.diff(signal, 2)))
    # Whole counts often repeat, and then the median is nil.
    median, upper = bends[len(bends) // 2], bends[int(0.8 * (len(bends) - 1))]
    return float(max(median * 1.4826, upper / 1.28) / 6**0.5)


def spikes(times: np.ndarray, signal: np.ndarray) -> np.ndarray:
    """For each reading, whether it is one of up to three that leave the curve and come back."""
    gaps = np.diff(times).clip(1e-9 * np.ptp(times))
    steps = np.diff(signal)
    steps = steps - gaps * ndimage.median_filter(steps / gaps, 7, mode="mirror")
    usual_range = np.ptp(ndimage.median_filter(signal, 7, mode="nearest"))
    is_large = np.abs(steps) > max(OVER_NOISE * noise_in(signal), 0.03 * usual_range)
    is_spike, done = np.zeros(len(signal), bool), -1
    for away in np.flatnonzero(is_large).tolist():
        for back in range(away + 1, min(away + 4, len(steps))) if away > done else ():
            net = abs(steps[away : back + 1].sum())
            if is_large[back] and net < 0.3 * min(abs(steps[away]), abs(steps[back])):
                is_spike[away + 1 : back + 1], done = True, back
                break
    return is_spike


def jumps(times: np.ndarray, signal: np.ndarray) -> Iterator[Jump]:
    """Changes far beyond the noise, and far quicker than those beside them. In order."""
    noise = noise_in(signal)
    found: list[Jump] = []
    for width in WIDTHS:
        if len(signal) <= 3 * width:
            break
        changes = signal[width:] - signal[:-width]
        if np.abs(changes).max() < OF_RANGE * np.ptp(signal):
            continue
        wander = np.median(np.abs(changes[width:] - changes[:-width])) * 1.4826 / 6**0.5
        least = max(OVER_NOISE * max(noise, wander), OF_RANGE * np.ptp(signal))
        changes = np.abs(changes)
        gaps = (times[width:] - times[:-width]).clip(1e-9 * np.ptp(times))
        speeds = changes / gaps
        padded = np.concatenate([np.full(width, speeds[0]), speeds, np.zeros(width)])
        beside = np.maximum(padded[: -2 * width], padded[2 * width :])
        excess = changes - beside * gaps
        candidates = np.flatnonzero((excess > least) & (speeds > 4 * beside))
        for first in candidates[np.argsort(-changes[candidates])][:20].tolist():
            if not any(j.before - width <= first <= j.after for j in found):
                found.append(_whole(signal, Jump(first, first + width), noise))
    yield from sorted(found)


def _whole(signal: np.ndarray, jump: Jump, noise: float) -> Jump:
    """With the foot of it, and the tail."""
    (before, after), size = jump, signal[jump.after] - signal[jump.before]
    steps = np.diff(signal) * np.sign(size)
    usual = np.median(steps[max(before - 8, 0) : before]) if before else 0.0
    least = 3 * noise + 2 * max(usual, 0)
    while before > max(jump.before - 3, 0) and steps[before - 1] > least:
        before -= 1
    while after < min(jump.after + 2 * (jump.after - jump.before) - 1, len(steps)):
        if steps[after] < 3 * noise:
            break
        after += 1
    return Jump(before, after)


def drift(signal: np.ndarray) -> float:
    """From its start to its end, with the noise lessened."""
    count = max(1, min(len(signal) // 8, 15))
    return float(signal[-count:].mean() - signal[:count].mean()) if len(signal) else 0.0


def last_before_the_end(times: np.ndarray, signal: np.ndarray, found: list[Jump]) -> int | None:
    """The reading ahead of a jump that ends the decay. A bleach is a jump too, and starts it."""
    noise = noise_in(signal)
    starts, ends = [0, *(j.after for j in found)], [*(j.before + 1 for j in found), len(signal)]
    drifts = [drift(signal[start:end]) for start, end in zip(starts, ends, strict=True)]
    for number, jump in enumerate(found):
        size, before = signal[jump.after] - signal[jump.before], abs(drifts[number])
        later = max(drifts[number + 1 :], key=abs)
        is_under_way = before > 4 * noise and jump.before - starts[number] >= FEWEST - 1
        is_late = times[jump.before] > (times[0] + times[-1]) / 2
        is_like_a_detergent = is_late and later * size > 0 and before > OF_RANGE * abs(size)
        if is_under_way and (before > abs(later) or is_like_a_detergent):
            return jump.before
        is_sharp = jump.after - jump.before <= 2 or number > 0
        if is_sharp and jump.before >= FEWEST - 1 and abs(later) < max(4 * noise, 0.01 * abs(size)):
            return jump.before  # nothing follows, so it starts nothing
    return None
