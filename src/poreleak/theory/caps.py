"""Functions for the flux through a spherical cap, and integrals of a kernel against them.

With t = sin(θ/2)/sin(r/2), they are t^μ P_j^(μ,−½)(1 − 2t²)/√(1 − t²) times cos μφ or sin μφ,
of degree μ + 2j. The first carries a net flux of one, and the others none.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy import special

Kernel = Callable[[np.ndarray], np.ndarray]  # of y, half the chord between two points


@functools.cache
def functions(degree: int) -> tuple[np.ndarray, ...]:
    """μ, j and the phase of each, in order of degree."""
    listed = [
        (mu, (total - mu) // 2, quarter)
        for total in range(degree + 1)
        for mu in range(total % 2, total + 1, 2)
        for quarter in ((0, 1) if mu else (0,))
    ]
    mu, j, quarters = np.array(listed).T
    return mu, j, quarters * math.pi / 2


def count(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2


def _radial(degree: int, t: np.ndarray) -> np.ndarray:
    mu, j, _ = functions(degree)
    return t[:, None] ** mu * special.eval_jacobi(j, mu, -0.5, 1 - 2 * t[:, None] ** 2)


def _on_sphere(r: float, t: np.ndarray, phi: np.ndarray) -> np.ndarray:
    sine = t * math.sin(r / 2)
    ring = 2 * sine * np.sqrt(1 - sine * sine)
    return np.column_stack([ring * np.cos(phi), ring * np.sin(phi), -2 * sine * sine])


def quadrature(r: float, degree: int, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes, as offsets from the pole, and each function's weights; exact to that order in t."""
    rings, spokes = order // 4 + 1, order + 1
    u, weights = (half[rings:] for half in np.polynomial.legendre.leggauss(2 * rings))
    t = np.repeat(np.sqrt(1 - u * u), spokes)
    phi = np.tile(np.arange(spokes) * math.tau / spokes, rings)
    mu, _, phase = functions(degree)
    values = _radial(degree, t) * np.cos(mu * phi[:, None] - phase)
    return _on_sphere(r, t, phi), values * np.repeat(weights / spokes, spokes)[:, None]


def own_block(kernel: Kernel, r: float, degree: int) -> np.ndarray:
    """The kernel between every two functions of one cap.

    Two points of a disk are named by the line through them, at height sin β, and their places
    cos β cos α along it. The Jacobian of that change cancels the kernel's singularity, and dα
    absorbs the rim's. Turning the line about the centre only averages over φ.
    """
    nodes, weights = np.polynomial.legendre.leggauss(16 + degree)
    beta, alpha, share = (x.ravel() for x in np.meshgrid(*[(nodes + 1) / 2] * 3))
    weight = np.prod(np.meshgrid(*[weights / 2] * 3), axis=0).ravel()
    height, half = np.sin(beta * math.pi / 2), np.cos(beta * math.pi / 2)
    ends = half * np.cos(math.pi * alpha), half * np.cos(math.pi * alpha * share)
    t, phi = [np.hypot(x, height) for x in ends], [np.arctan2(height, x) for x in ends]
    chord = np.linalg.norm(_on_sphere(r, t[0], phi[0]) - _on_sphere(r, t[1], phi[1]), axis=1)
    weight *= math.pi**2 / 4 * half * alpha * (ends[1] - ends[0]) * kernel(chord / 2)

    mu, _, phase = functions(degree)
    averaged = np.cos(mu * (phi[0] - phi[1])[:, None]) * np.where(mu == 0, 1, 0.5)
    block = (_radial(degree, t[0]) * averaged * weight[:, None]).T @ _radial(degree, t[1])
    return (block + block.T) * (mu[:, None] == mu) * (phase[:, None] == phase)
