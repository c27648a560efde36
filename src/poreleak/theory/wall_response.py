"""Λ: the concentration that a unit flux of one wavelength raises on the wall."""

import numpy as np

SHORT_WAVE = 100  # a wavenumber from which Debye's expansion alone is good to about 10⁻⁸
ORDERS_ABOVE = 24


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


def _bessel_ratio(m: np.ndarray, q2: np.ndarray) -> np.ndarray:
    """q I_{m+1}(q)/I_m(q), without I_m itself, which would overflow.

    Debye's expansion serves for a short wave. A long one comes down to it from a higher order.
    """
    m, q2 = np.broadcast_arrays(m, q2)
    is_long = (m * m + q2).real < SHORT_WAVE**2
    ratio = np.empty(m.shape, np.result_type(q2, float))
    ratio[~is_long] = _by_debye(m[~is_long], q2[~is_long])
    ratio[is_long] = _by_recurrence(m[is_long], q2[is_long])
    return ratio


def _by_debye(m: np.ndarray, q2: np.ndarray) -> np.ndarray:
    """The ratio's expansion in 1/k, where k² = m² + q². Its error falls as 1/k⁴."""
    k = np.sqrt(m * m + q2)
    small = 1 / k
    u = q2 * small * small
    series = 1 - small * (1 - 1.25 * u - small * (1 - 4.5 * u + 3.75 * u * u))
    expansion: np.ndarray = q2 / (k + m) - u / 2 * series
    return expansion


def _by_recurrence(m: np.ndarray, q2: np.ndarray) -> np.ndarray:
    """The ratio from that of a higher order, by steps that each shrink its error."""
    ratio = _by_debye(m + ORDERS_ABOVE, q2)
    for step in range(ORDERS_ABOVE, 0, -1):
        ratio = q2 / (2 * (m + step) + ratio)
    return ratio
