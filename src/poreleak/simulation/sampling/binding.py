"""The time spent bound, added after a walk. It takes as long however often a particle binds.

In a free time T a particle binds Poisson(λ) times, λ = Tkf/(1 − f), and once more with chance f. In
units of 1/k, the waits of one binding and of Poisson(λ) more sum to a noncentral χ² variable:

    E + λ + 2√(Eλ) cos θ,    with E exponential and θ uniform.

One that starts free uses up an exponential part of λ before it first binds, if it ever does.
"""

import math

import numpy as np

from poreleak.compiled import jit
from poreleak.compiled.arithmetic import circle_point
from poreleak.compiled.inline import inline
from poreleak.problem.binding import Binding
from poreleak.simulation.batch import STILL_INSIDE, Batch
from poreleak.simulation.sampling import streams
from poreleak.simulation.sampling.streams import Stream

_APART = np.uint64(0xD1B54A32D192ED03)  # so that its streams are not the walk's


def add_to(batch: Batch, binding: Binding) -> None:
    """Lengthens the times of a batch that has been walked, by the time spent bound."""
    if binding.fraction:
        jit.run(_lengthen, batch, binding.fraction, binding.rate or 0.0)


def _lengthen(batch: Batch, fraction: float, rate: float) -> None:
    """Adds each escaped particle's waits. With no rate, binding is fast: they take their mean."""
    for i in range(len(batch.times)):
        bound = batch.times[i] * fraction / (1 - fraction)
        if rate:
            stream = streams.stream_of(batch.key ^ _APART, batch.first + i)
            bound = _waits(stream, bound * rate, fraction) / rate
        if batch.exits[i] != STILL_INSIDE:
            batch.record(i, batch.times[i] + bound, batch.exits[i])


@inline
def _waits(stream: Stream, bindings: float, fraction: float) -> float:
    """Draws the total time bound, in units of 1/k, given the expected number of bindings λ."""
    stream, luck = streams.uniform(stream)
    if luck > fraction:
        bindings += math.log((luck - fraction) / (1 - fraction))
        if bindings < 0:
            return 0.0
    stream, size = streams.uniform(stream)
    first, cosine = -math.log(size), circle_point(streams.uniform(stream)[1] - 0.5)[0]
    return max(first + bindings + 2 * math.sqrt(first * bindings) * cosine, 0.0)
