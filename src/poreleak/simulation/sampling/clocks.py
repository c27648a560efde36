"""How long a hop takes: tables of T/E[T], for a ball of unit radius.

A row has 1023 bins of equal probability, and then the slowest 1/1024 of hops cut into 1024 more.
Each bin holds its mean, so the mean time is exact and the tail is right down to 10⁻⁶.
"""

import functools

import numpy as np

from poreleak.compiled import jit
from poreleak.compiled.inline import inline
from poreleak.simulation.sampling.streams import CLOCK_BITS

BIN_BITS = CLOCK_BITS // 2
BINS = 2**BIN_BITS
ROW = 2 * BINS - 1
DELTA_STEPS = 128
LEAST_DELTA = 1e-3  # stands for δ = 0, where a hop takes no time
TIMES = 6000  # at which a survival is worked out, to be cut into bins
LATE = 0.03  # the time from which a star's survival is summed over modes, and not over images
STAR_MODES, BALL_MODES = 12, 60  # enough for the earliest times that they serve


@inline
def bin_of(quantile: np.int32) -> np.int32:
    """The bin of a row that holds this quantile. The slowest hops have a bin for each quantile."""
    fine = quantile - (BINS - 1) * (BINS - 1)
    return np.int32(max(quantile >> BIN_BITS, fine))


@inline
def star_slot(delta: float, quantile: np.int32) -> np.int32:
    """Where in `star_clock` to look, for a hop that went the fraction δ of the ball's radius."""
    return np.int32(np.int32(delta * DELTA_STEPS + 0.5) * ROW + bin_of(quantile))


@inline
def star_mean(delta: float) -> float:
    """The mean time of a hop that went the fraction δ of a unit ball's radius.

    E[T] = δ²(3 − 2δ)/6.
    """
    return delta * delta * (0.5 - delta * (1 / 3))


@functools.cache
def star_clock() -> np.ndarray:
    """The table for `stars`, with a row for each δ. T/E[T] is smooth, so the nearest will do."""

    def make() -> np.ndarray:
        deltas = np.maximum(np.linspace(0, 1, DELTA_STEPS + 1), LEAST_DELTA)
        grids = (np.geomspace(delta**2 / 200, 4, TIMES) for delta in deltas)
        rows = [_row(t, star_survival(t, delta)) for t, delta in zip(grids, deltas, strict=True)]
        return np.concatenate(rows)

    return jit.cached_table("star-clock", make)


@functools.cache
def ball_clock(dimensions: int) -> np.ndarray:
    """The one row for leaving an interval, disk or ball from its middle, where E[T] = 1/(2ν)."""
    t = np.geomspace(5e-3, 12, TIMES)
    return jit.cached_table(f"ball-{dimensions}", lambda: _row(t, ball_survival(t, dimensions)))


def star_survival(t: np.ndarray, delta: float) -> np.ndarray:
    """The chance that a hop which goes the fraction δ takes longer than t.

    S(t) for the law E[exp(−k²T)] = (kδ cosh k(1−δ) + sinh k(1−δ))/sinh k.

    Late:   Σₙ 2(sin kδ − kδ cos kδ)/k · exp(−k²t),  k = nπ
    Early:  Σₘ erf((δ+2m)/2√t) − erf(m/√t) − δ exp(−(δ+2m)²/4t)/√(πt)
    """
    from scipy.special import erf  # only a cold cache pays for this import

    k, late = np.pi * np.arange(1, STAR_MODES + 1), t[t > LATE]
    weights = 2 * (np.sin(k * delta) - k * delta * np.cos(k * delta)) / k
    m, root = np.arange(-1, 2)[:, None], np.sqrt(t[t <= LATE])
    x = (delta + 2 * m) / (2 * root)
    early = erf(x) - erf(m / root) - delta * np.exp(-x * x) / (np.sqrt(np.pi) * root)
    return np.concatenate([early.sum(axis=0), weights @ np.exp(-np.outer(k * k, late))])


def ball_survival(t: np.ndarray, dimensions: int) -> np.ndarray:
    """The chance to be still in a unit interval, disk or ball, from a start at its middle.

    S(t) = Σₙ wₙ exp(−kₙ²t), with kₙ the roots of cos, J₀ or sin.
    """
    from scipy.special import j1, jn_zeros

    n = np.arange(BALL_MODES)
    if dimensions == 1:
        k = (n + 0.5) * np.pi
        weights = 2 * (-1.0) ** n / k
    elif dimensions == 2:
        k = jn_zeros(0, len(n))
        weights = 2 / (k * j1(k))
    else:
        k = (n + 1) * np.pi
        weights = 2 * (-1.0) ** n
    return weights @ np.exp(-np.outer(k * k, t))


def _row(t: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """The mean time in each bin, over the mean of all.

    It follows from E[T; T > t] = t S(t) + ∫ₜ S.
    """
    survival = np.minimum.accumulate(np.clip(survival, 1e-300, 1))
    areas = np.diff(t) * (survival[1:] + survival[:-1]) / 2
    beyond = t * survival + np.append(np.cumsum(areas[::-1])[::-1], 0)
    edges = np.concatenate([np.arange(BINS, 1, -1) / BINS, np.arange(BINS, -1, -1) / BINS**2])
    shares = np.interp(edges, survival[::-1], beyond[::-1], left=0)
    return (np.diff(shares) / np.diff(edges) / shares[0]).astype(np.float32)
