"""Which readings of a trace are its decay: not a baseline, a spike, or what follows a detergent."""

from dataclasses import dataclass, field

import numpy as np

from poreleak.analysis.decays import jumps
from poreleak.analysis.decays.exponential import Record
from poreleak.analysis.decays.noise import Noise
from poreleak.parameters import values
from poreleak.readers.traces.trace import FEWEST

SHORTEST_BASELINE = 3


@dataclass
class Window:
    kept: np.ndarray  # the places of its readings in the trace
    opening: float | None = None  # when the decay began, unless it is under way from the first
    baseline: float | None = None  # the signal's level just before that
    notes: list[str] = field(default_factory=list)  # what was left out, and why
    doubts: list[str] = field(default_factory=list)

    def described(self, times: np.ndarray) -> str:
        first, last = times[self.kept[[0, -1]]]
        text = f"{values.counted(len(self.kept), 'reading')} from {first:g} to {last:g} s"
        return text + (f", leaving out {' and '.join(self.notes)}" if self.notes else "")


def window_of(times: np.ndarray, signal: np.ndarray, asked: tuple[float, float] | None) -> Window:
    low, high = asked or (0, np.inf)
    margin = 1e-9 * np.abs(times).max(initial=0)  # for minutes that became seconds
    window = Window(np.flatnonzero((times >= low - margin) & (times <= high + margin)))
    if early := int((times < low - margin).sum()):
        window.opening = low
        if not asked:
            window.doubts.append(f"{values.counted(early, 'row')} before time 0 left out")
    if not is_enough(times[window.kept]) or not np.ptp(signal[window.kept]):
        return window
    is_spike = jumps.spikes(times[window.kept], signal[window.kept])
    if is_spike.any() and is_enough(times[window.kept[~is_spike]]):
        at = values.listed(f"{time:g}" for time in times[window.kept[is_spike]])
        window.notes.append(f"{values.counted(is_spike.sum(), 'stray reading')} at {at} s")
        window.kept = window.kept[~is_spike]
    if not asked:
        _trim(window, times[window.kept], signal[window.kept])
    return window


def is_enough(times: np.ndarray) -> bool:
    return int(np.count_nonzero(np.diff(times))) >= FEWEST - 1


def _trim(window: Window, times: np.ndarray, signal: np.ndarray) -> None:
    found, end = list(jumps.jumps(times, signal)), len(times)
    last = jumps.last_before_the_end(times, signal, found)
    if last is not None and is_enough(times[: last + 1]):
        end = last + 1
        window.notes.append(f"all after a jump at {times[last]:g} s")
    start = _after_a_quick_bleach(times[:end], signal[:end])
    for _ in range(3):  # there may be several additions before the one that matters
        if not (further := _after_a_baseline(times[start:end], signal[start:end])):
            break
        window.baseline = float(np.median(signal[start : start + further]))
        start += further
    window.kept = window.kept[start:end]
    if not start:
        return
    window.opening = float(times[start])
    window.notes.insert(0, f"a baseline before {times[start]:g} s")
    change = abs(jumps.drift(signal[start:end]))
    thirds = [np.median(part) for part in np.array_split(signal[:start], min(start, 3))]
    if np.ptp(thirds) > max(0.25 * change, 6 * jumps.noise_in(signal)):
        window.doubts.append(
            f"the signal changes before {times[start]:g} s too; if that is the decay, give window"
        )


def _after_a_quick_bleach(times: np.ndarray, signal: np.ndarray) -> int:
    """A reading or two, and then a jump against the decay's direction. 0 if it is not so."""
    for start in range(SHORTEST_BASELINE - 1, 0, -1):
        step, change = signal[start] - signal[start - 1], jumps.drift(signal[start:])
        least = max(jumps.OVER_NOISE * jumps.noise_in(signal), jumps.OF_RANGE * np.ptp(signal))
        if step * change < 0 and abs(step) > least and is_enough(times[start:]):
            return start
    return 0


def _after_a_baseline(times: np.ndarray, signal: np.ndarray) -> int:
    """The start for which a constant, and then an exponential, fit best. 0 if there is no need."""
    if len(times) < SHORTEST_BASELINE + FEWEST or not np.ptp(signal):
        return 0
    times, signal = times - times[0], (signal - signal.mean()) / np.ptp(signal)
    fastest = min(300, len(times) * 2.0) / times[-1]  # so that its square does not underflow
    rates = np.geomspace(0.05 / times[-1], fastest, 24)
    for reach in (1.5, 1.05, 1):
        misfits = _misfits(times, signal, rates)
        best, start = np.unravel_index(np.argmin(misfits), misfits.shape)
        rate = rates[best]
        rates = np.minimum(rate * reach ** np.linspace(-1, 1, 11), fastest)
    first, whole = int(start) + SHORTEST_BASELINE, Record(times, signal)
    if not (is_enough(times[first:]) and _is_a_start(whole, first, rate)):
        return 0
    return first - _meets_the_baseline(whole, first, rate)


def _meets_the_baseline(whole: Record, start: int, rate: float) -> bool:
    """Whether the curve passes through the reading before it, as after an addition."""
    curve = np.exp(-rate * (whole.times[start - 1 :] - whole.times[start]).clip(-30 / rate))
    after = Record(whole.times[start:], whole.signal[start:])
    plateau, amplitude = np.linalg.lstsq(after.basis(curve[1:]), after.signal)[0]
    left = whole.signal[start - 1 :] - plateau - amplitude * curve
    return bool(abs(left[0]) < 2.5 * left[1:].std() * curve[0])


def _misfits(times: np.ndarray, signal: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """For each rate and each start, from running sums. The signal's mean is 0."""
    starts = slice(SHORTEST_BASELINE, len(times) - FEWEST + 1)

    def from_each_start(terms: np.ndarray) -> np.ndarray:
        return terms[..., ::-1].cumsum(-1)[..., ::-1][..., starts]

    before = np.arange(len(times))[starts]
    after, total = len(times) - before, from_each_start(signal)
    by_constants = signal @ signal - total**2 / after - total**2 / before
    curves = np.exp(-np.outer(rates, times))
    sums, squares = from_each_start(curves), from_each_start(curves**2)
    products = from_each_start(curves * signal) - sums * total / after
    return by_constants - products**2 / np.maximum(squares - sums**2 / after, 1e-12 * squares)


def _is_a_start(whole: Record, start: int, rate: float) -> bool:
    """Whether it explains what one exponential cannot, and what precedes it is no faster phase."""
    times, signal, count = whole.times, whole.signal, len(whole.times)
    is_after = np.arange(count) >= start
    decay = np.exp(-rate * (times - times[start]).clip(0)) * is_after
    split = whole.misfit(is_after, decay)
    plain_rate = whole.rate()
    plain = whole.exponential(plain_rate)
    unsplit = whole.misfit(plain)
    if unsplit - split < max(15 * split / count, 1e-6 * count):
        return False

    basis = whole.basis(plain, plain * times * plain_rate, is_after, decay, decay * times * rate)
    chance = Noise(basis, signal).chance_without(3)
    is_halved = split < unsplit / 2 and (
        chance < 1e-2 / count or split < unsplit / 10 * min(1, count / 30)
    )
    if not (is_halved or chance < 1e-4 / count):
        return False

    fit = whole.fitted(is_after, decay)
    slope_after = (fit[-1] - fit[start]) * rate / (1 - decay[-1])
    spread = times[:start] - times[:start].mean()
    change = np.sign(slope_after) * (spread @ signal[:start])
    is_steep = change > 0.5 * abs(slope_after) * (spread @ spread)
    noise = np.std((signal - fit)[start:])
    return not (is_steep and change > 3 * noise * np.linalg.norm(spread))
