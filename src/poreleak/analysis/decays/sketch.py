"""What a figure shows of a fitted trace, as plain arrays."""

import math
from typing import NamedTuple

import numpy as np

from poreleak.analysis.decays.leaks import Leak
from poreleak.analysis.decays.phases import Phases


class Sketch(NamedTuple):
    """A trace's fit and levels. Each curve has a value for each reading that was kept."""

    kept: np.ndarray
    fit: np.ndarray | None = None
    half_life: float | None = None
    share: float | None = None
    levels: tuple[float, ...] = ()  # zero and full
    phases: tuple[np.ndarray, ...] = ()  # what the fast and the slow would each give alone


def sketch_of(leak: Leak, curve: np.ndarray | None = None) -> Sketch:
    """The better fit of a trace, or else that of a theory's curve."""
    fit, course, sketch = leak.fit, leak.course, Sketch(leak.window.kept)
    if course and course.full and leak.share:
        levels = course.zero.level.value, course.full.level.value
        sketch = sketch._replace(share=leak.share.value, levels=levels)
    if not (fit and course):
        return sketch
    line = course.signal_at(fit.record.times) if curve is None else fit.fitted(curve)
    sketch = sketch._replace(fit=line, half_life=math.log(2) / fit.rate)
    if not fit.two_phases:
        return sketch
    first = float(course.signal_at(fit.record.times[:1] + course.start.value)[0])
    return sketch._replace(phases=_each_alone(fit.two_phases, course.start.value, first))


def _each_alone(model: Phases, start: float, first: float) -> tuple[np.ndarray, ...]:
    """The signal that each phase would give from the start, if there were no other."""
    return tuple(
        first + amplitude * (np.exp(-rate * model.times) - math.exp(-rate * start))
        for rate, amplitude in zip(model.rates, model.amplitudes, strict=True)
    )
