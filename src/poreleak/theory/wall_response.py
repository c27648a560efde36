"""Λ: the concentration that a unit flux of one wavelength raises on the wall."""

import numpy as np


def sheet(kx: np.ndarray, ky: np.ndarray, s: complex) -> np.ndarray:
    """Λ = 1/(q tanh q), with q² = kx² + ky² + s."""
    q = np.sqrt(kx * kx + ky * ky + s)
    return 1 / (q * np.tanh(q))


def cylinder(kx: np.ndarray, ky: np.ndarray, s: complex) -> np.ndarray:
    """Λ = I_m(q)/(q I_m′(q)), with m = |kx| and q² = ky² + s."""
    return 1 / (np.abs(kx) + _bessel_ratio(np.abs(kx), ky * ky + s))


def sphere(n: np.ndarray, s: float) -> np.ndarray:
    """Λ = i_n(√s)/(√s i_n′(√s)), for the spherical harmonics of degree n."""
    return 1 / (n + _bessel_ratio(n + 0.5, np.asarray(s)))


def _bessel_ratio(m: np.ndarray, q2: np.ndarray, steps: int = 24) -> np.ndarray:
    """q I_{m+1}(q)/I_m(q), by recurrence down from Debye's expansion. I_m itself would overflow."""
    order = m + steps
    k = np.sqrt(order * order + q2)
    u = q2 / (k * k)
    ratio = q2 / (k + order) - u / 2 * (1 - (1 - 1.25 * u - (1 - 4.5 * u + 3.75 * u * u) / k) / k)
    for step in range(steps, 0, -1):
        ratio = q2 / (2 * (m + step) + ratio)
    return ratio
