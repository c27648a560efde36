"""An answer's curve at times that show all of it, for a file or a figure."""

from typing import NamedTuple

import numpy as np

from poreleak.estimation.answer import Answer

TIMES = 200  # after zero, evenly spread in their logarithm
EARLIEST = 1e-3  # of the half-life
LEFT_AT_THE_END = 1e-3  # of the molecules that ever leave
LATEST = 1e6  # of the half-life, where a tail never gets there


class Release(NamedTuple):
    """The share of the molecules that has left by each time."""

    times: np.ndarray  # in seconds, or in R²/D if the question has no lab units
    released: np.ndarray
    half_life: float
    is_in_seconds: bool


def release_of(answer: Answer) -> Release:
    """The curve from zero until nearly all that will leave has left."""
    curve, seconds = answer.seen, answer.description.seconds
    end = 10 * curve.half_life
    while end < LATEST * curve.half_life and curve.survival(np.array([end]))[0] > LEFT_AT_THE_END:
        end *= 2
    times = np.geomspace(EARLIEST * curve.half_life, end, TIMES)
    # Inverting a transform leaves a ripple of about 10⁻⁶, and a share can only grow.
    released = np.maximum.accumulate(curve.released(times).clip(0, 1))
    unit = seconds or 1.0
    return Release(
        np.append(0, times) * unit, np.append(0, released), curve.half_life * unit, bool(seconds)
    )
