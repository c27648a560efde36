"""How long a visit to a channel takes: a table of times for going through, and one for coming back.

The inside meets the channel's mouth through a length w of plain channel. With a = √s coth(w√s) and
b = √s/sinh(w√s), the two outcomes have the transforms Φ/(La + 1) and bL/(La + 1). A mouth that
works by collisions has a = b = 1/w.

When going through is rare, rare long stays matter. So each half of the probability is cut into
octaves, and each octave into bins that hold their middle quantile.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from poreleak.compiled import intrinsics
from poreleak.compiled.inline import inline
from poreleak.errors import UserError
from poreleak.problem.channel import Channel
from poreleak.simulation.sampling import streams
from poreleak.simulation.sampling.streams import Stream
from poreleak.support import laplace

OCTAVES, BINS = 64, 32
ROW = 2 * OCTAVES * BINS  # the early half, then the late
_EDGES = 2.0 ** -np.arange(2, OCTAVES + 2)[:, None]  # the lower edge of each octave
_TAILS = (_EDGES * (1 + (np.arange(BINS) + 0.5) / BINS)).ravel()
WEIGHTS = np.tile(np.repeat(_EDGES / BINS, BINS), 2)
TIMES_A_DECADE = 100  # at which a transform is inverted
EARLIEST, LATEST = 1e-4, 60  # those times span so much of a visit's shortest and longest scales
# A table whose mean is further off than this, before it is scaled, is refused.
MOST_MISS, MOST_MISS_BY_COLLISIONS = 2e-3, 1e-2
Transform = Callable[[Any], Any]


@inline
def visit(
    tables: np.ndarray, pair: Any, chance: float, stream: Stream
) -> tuple[Stream, float, Any]:
    """The time of one visit, and whether it goes through, which it does with this chance."""
    stream, bits = streams.draw(stream)
    through = (np.int64(bits >> np.uint64(11)) + 0.5) * 2.0**-53 < chance
    stream, more = streams.draw(stream)
    octave = 63 - intrinsics.highest_bit(more | np.uint64(1))
    half, bin_ = np.int64(bits >> np.uint64(5)) & 1, np.int64(bits) & (BINS - 1)
    row = 2 * pair + (0 if through else 1)
    return stream, tables[row * ROW + (half * OCTAVES + octave) * BINS + bin_], through


def chance_through(channel: Channel, w: Any) -> Any:
    """The chance that one visit ends at the channel's far end."""
    return w / (w + channel.resistance)


def mean_time(channel: Channel, w: Any, collides: bool) -> Any:
    """The mean time of one visit, whatever its outcome.

    It is (w/2 + t_c/L)/(1/L + 1/w), where the w/2 is spent in the length w.
    """
    inside = 0 if collides else channel.resistance * w / 2
    return (inside + channel.delay) * chance_through(channel, w)


def complements(channel: Channel, w: float, collides: bool) -> tuple[Transform, Transform]:
    """The transforms of the two outcomes, each as a function of s.

    1 − E[exp(−sT)], given that the visit goes through, and given that it comes back.
    """
    steady = channel.resistance

    def terms(s: Any) -> tuple[Any, ...]:
        """Gives a, b and a − b, written so that nothing overflows or cancels."""
        if collides:
            return 1 / w, 1 / w, 0
        k = np.sqrt(s)
        spread = -np.expm1(-2 * w * k) / k
        return (2 - k * spread) / spread, 2 * np.exp(-w * k) / spread, k * np.tanh(w * k / 2)

    def through(s: Any) -> Any:
        (resistance, passed), a = channel.response(s), terms(s)[0]
        return 1 - passed * (steady / w + 1) / (resistance * a + 1)

    def back(s: Any) -> Any:
        resistance, (a, b, difference) = channel.response(s)[0], terms(s)
        return (difference + 1 / resistance - b * w / steady) / (a + 1 / resistance)

    return through, back


@functools.lru_cache(256)
def tables_for(channel: Channel, w: float, collides: bool = False) -> np.ndarray:
    """The rows for going through and for coming back, scaled so that a visit's mean is exact."""
    if (wanted := mean_time(channel, w, collides)) == 0:
        return np.zeros(2 * ROW)
    through, back = complements(channel, w, collides)
    # Where 1 − E[exp(−sT)] is still small, it is s times the mean.
    s = np.geomspace(1e-24, 1e30, 217)
    mean = next(part / at for at, part in zip(s, through(s), strict=True) if part > 1e-3)
    near = w * w if not collides else min(w * w / channel.partition**2 / channel.hindrance, mean)
    first, last = EARLIEST * min(near, mean), LATEST * (mean + near)
    times = np.geomspace(first, last, int(TIMES_A_DECADE * np.log10(last / first)))
    rows = np.array([_quantiles(outcome, times) for outcome in (through, back)])
    chance = chance_through(channel, w)
    factor = wanted / (np.array([chance, 1 - chance]) @ rows @ WEIGHTS)
    if not abs(factor - 1) < (MOST_MISS_BY_COLLISIONS if collides else MOST_MISS):
        raise UserError(
            f"the times of this channel cannot be tabulated (their mean is {1 / factor - 1:.2%} "
            "off), so it is not simulated; `poreleak estimate` has no such limit"
        )
    return factor * rows.ravel()


def _quantiles(complement: Transform, times: np.ndarray) -> np.ndarray:
    """A row of times for one outcome, by interpolating ln t against the logit of the survival."""
    inside = np.minimum.accumulate(laplace.by_euler(lambda s: complement(s) / s, times))
    kept = (inside > 0) & (inside < 1 - 1e-7)
    if not kept.any():
        return np.zeros(ROW)
    logits = np.log1p(-inside[kept]) - np.log(inside[kept])
    early = np.log(_TAILS) - np.log1p(-_TAILS)
    return np.exp(np.interp(np.concatenate([early, -early]), logits, np.log(times[kept])))
