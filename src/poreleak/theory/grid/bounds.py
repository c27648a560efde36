"""How far a grid's answer can be from the truth, and when no such bound holds.

The cells shrink by √2 at a time. The error falls as hᵖ, with p from 1 beside a sharp edge to 2, so
each change in ln τ is q = √2ᵖ times smaller than the one before. After a change d, what remains is
d/(q − 1): between d and 2.4d. Sampling adds a scatter to that, which widens the bound.

The constants marked "fitted" were chosen so that exact cases lie within the bound. It is tried on
others by `make validate ARGS=grid`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poreleak.theory.grid.observed import Observed
from poreleak.theory.grid.shape import Shape

GRIDS = 4  # that a bound needs: two can agree by chance, and a trend takes three changes
UNBOUNDED = 1.0
FLOOR = 1.5e-3  # fitted: the error that is left however well the grids agree

# Where the changes are steady: all of one sign, and the last not much larger than the one before.
MOST_GROWTH = 1.5
LEAST_RATIO, MOST_RATIO = math.sqrt(2), 2  # q, at first order and at second
WEIGHTS = (0.15, 0.35, 0.5)  # fitted: of the three changes, in their estimate of the last
SCATTER_MARGIN = 1.7  # fitted: it covers 99% where a fifth of each grid's error is scatter

# Where they are not, any of them may be the trend, and first order must be assumed.
UNSTEADY_REMAINDER = 2.5  # 1/(√2 − 1), rounded up
UNSTEADY_DISCOUNTS = (3, 1.2, 1)  # fitted: by which each of the three changes counts less

# Past these a grid has missed something, however well it agrees with the others.
MOST_LOST = 2e-3  # of the molecules
MOST_VOLUME_MISS = 0.02
MOST_MISSED_FLUX = 0.5  # of the whole, by an estimate that is far on the high side


class Extrapolated(NamedTuple):
    """The best value of a time, and a bound on its relative error."""

    time: float
    bound: float


def extrapolated(times: Sequence[float], by_one_method: bool = True) -> Extrapolated:
    """What these times, from ever finer grids, tend to. A change of method is no trend."""
    if len(times) < GRIDS:
        return Extrapolated(times[-1], UNBOUNDED)
    changes = np.diff(np.log(times[-GRIDS:]))
    first, before, last = changes
    is_steady = first * last > 0 and before * last > 0 and abs(last) < MOST_GROWTH * abs(before)
    if not (is_steady and by_one_method):
        largest = np.max(np.abs(changes) / UNSTEADY_DISCOUNTS)
        return Extrapolated(times[-1], FLOOR + UNSTEADY_REMAINDER * largest)
    ratio = np.clip(math.sqrt(first / last), LEAST_RATIO, MOST_RATIO)
    scatter = max(abs(last - before / ratio), abs(before - first / ratio) / 2)
    # The order may yet change, as when a sharp edge comes out from under a smooth error.
    likely, least, most = (_remainder(changes, q) for q in (ratio, MOST_RATIO, LEAST_RATIO))
    bound = FLOOR + max(abs(likely - least), abs(most - likely)) + SCATTER_MARGIN * scatter
    return Extrapolated(times[-1] * math.exp(likely), bound)


def _remainder(changes: np.ndarray, ratio: float) -> float:
    """What is still to come, if each change is this many times smaller than the one before."""
    as_the_last = changes / ratio ** np.array([2, 1, 0])
    return np.dot(WEIGHTS, as_the_last) / (ratio - 1)


def flaw_of(shape: Shape, seen: Observed) -> str | None:
    """What this grid has missed of the mesh. Two grids can agree because both miss it."""
    grid, h = seen.system.grid, seen.system.grid.h
    if seen.lost > MOST_LOST:
        return f"{seen.lost:.1%} of the start is cut off by a neck thinner than the grid resolves"
    if abs(grid.mass.sum() / shape.volume - 1) > MOST_VOLUME_MISS + shape.volume_noise:
        return "the grid does not hold the shape's volume"
    if shape.has_folds_within(h):
        return "the wall has folds narrower than the grid resolves, and flux would leak across"
    for drain in seen.system.drains:
        if flaw := drain.flaw():
            return flaw
    if shape.missed_conductance(h) > MOST_MISSED_FLUX * shape.volume / seen.steady_time:
        return "parts of the shape are thinner than the grid resolves, and may be necks"
    return None
