"""From E[exp(−sT)] back to the survival curve."""

import math
from collections.abc import Callable

import numpy as np

SPAN = 100  # one contour serves times up to this factor apart
NODES = 24  # for that span. A shorter one needs fewer, in proportion to its contour's reach.
SHORT_SPAN = 3
ANGLE = 0.92
_WIDTH = 4 * ANGLE - math.pi


Transform = Callable[[np.ndarray], np.ndarray]


def survival(transform: Transform, times: np.ndarray, is_steep: bool = False) -> np.ndarray:
    times = np.asarray(times, dtype=float)
    if not is_steep:
        return along_hyperbola(transform, times)
    result = np.ones(times.shape)
    result[times > 0] = by_euler(lambda s: (1 - transform(s)) / s, times[times > 0])
    return result.clip(0, 1)


def by_euler(transform: Transform, times: np.ndarray) -> np.ndarray:
    """Invert any transform by the Euler method of Abate and Whitt (1995), to about 10⁻⁸.

    Its nodes stay right of the imaginary axis, so a time that hardly varies does not upset it.
    """
    damping, terms, averaged = 18.4, 30, 15
    k = np.arange(terms + averaged + 1)
    values = transform((damping + 2j * np.pi * k) / (2 * times[:, None])).real * (-1.0) ** k
    values[:, 0] /= 2
    binomial = np.array([math.comb(averaged, j) for j in range(averaged + 1)]) / 2**averaged
    return values.cumsum(axis=1)[:, terms:] @ binomial * math.exp(damping / 2) / times


def _reach(span: float) -> float:
    """How far along the hyperbola the nodes go, to serve times up to this factor apart."""
    return math.acosh(((math.pi - 2 * ANGLE) * span + _WIDTH) / (_WIDTH * math.sin(ANGLE)))


def along_hyperbola(transform: Transform, times: np.ndarray) -> np.ndarray:
    """Invert (1 − E[exp(−sT)])/s along a hyperbola (Weideman and Trefethen, 2007), to about 10⁻⁶.

    Unlike Talbot's contour, it shares its nodes between times, and each node may cost a solve.
    """
    result, waiting = np.ones(times.shape), times > 0
    while waiting.any():
        latest = times[waiting].max()
        served = waiting & (times >= latest / SPAN * (1 - 1e-9))
        span = SHORT_SPAN if times[served].min() * SHORT_SPAN >= latest else SPAN
        reach = _reach(span)
        nodes = math.ceil(NODES * (reach / _reach(SPAN)))
        phase = 1j * np.linspace(0, reach, nodes + 1) - ANGLE
        scale = np.pi * _WIDTH * nodes / (reach * latest)
        s = scale * (1 + np.sin(phase))
        weights = scale * np.cos(phase) * reach / (nodes * np.pi) * (1 - transform(s)) / s
        weights[0] /= 2
        result[served] = (np.exp(np.outer(times[served], s)) @ weights).real
        waiting = waiting & ~served
    return result.clip(0, 1)
