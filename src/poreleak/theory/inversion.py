"""From E[exp(−sT)] back to the survival curve."""

from collections.abc import Callable

import numpy as np

SPAN = 100  # one contour serves times up to this factor apart
NODES = 24
ANGLE = 0.92


def survival(transform: Callable[[np.ndarray], np.ndarray], times: np.ndarray) -> np.ndarray:
    """Invert (1 − E[exp(−sT)])/s along a hyperbola (Weideman and Trefethen, 2007), to about 10⁻⁶.

    Unlike Talbot's contour, it shares its nodes between times, and each node may cost a solve.
    """
    times = np.asarray(times, dtype=float)
    result, waiting = np.ones(times.shape), times > 0
    width = 4 * ANGLE - np.pi
    reach = np.arccosh(((np.pi - 2 * ANGLE) * SPAN + width) / (width * np.sin(ANGLE)))
    phase = 1j * np.linspace(0, reach, NODES + 1) - ANGLE
    while waiting.any():
        latest = times[waiting].max()
        served = waiting & (times >= latest / SPAN * (1 - 1e-9))
        scale = np.pi * width * NODES / (reach * latest)
        s = scale * (1 + np.sin(phase))
        weights = scale * np.cos(phase) * reach / (NODES * np.pi) * (1 - transform(s)) / s
        weights[0] /= 2
        result[served] = (np.exp(np.outer(times[served], s)) @ weights).real
        waiting = waiting & ~served
    return result.clip(0, 1)
