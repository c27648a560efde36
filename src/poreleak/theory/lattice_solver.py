"""The resistance Z of one pore in a lattice on a sheet or cylinder, by Galerkin's method.

The flux through a pore is expanded in functions that carry the rim's inverse square root. Their
Fourier transforms are f = j_n(|k|r) cos(μ·angle of k), for even μ ≤ n. Over the reciprocal lattice,

    M_ij = (1/A_c) Σ_{k≠0} Λ(k) f_i(k) f_j(k),    Z = 1/(M⁻¹)₀₀.

The sum is slow, so it is split as Ewald's is: long waves are summed, and short ones integrated.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from poreleak.errors import NoPrediction
from poreleak.geometry.round.rectangular import Rectangular

Response = Callable[[np.ndarray, np.ndarray, complex], np.ndarray]
MOST_VALUES = 4e7  # of f, held at once


class LatticeSolver:
    """One lattice and one basis, prepared so that each s costs only the wall's response."""

    def __init__(
        self, response: Response, grid: Rectangular, r: float, degree: int, split: float
    ) -> None:
        """`split` is the width Δ of the crossover from sum to integral."""
        self.response, self.r, self.split = response, r, split
        pairs = [(n, mu) for n in range(0, degree + 1, 2) for mu in range(0, n + 1, 2)]
        self.n, self.mu = np.array(pairs).T
        self.orders = np.arange(0, degree + 1, 2)
        self._prepare_sum(grid)
        self._prepare_integral(degree)

    def resistances(self, s: complex) -> np.ndarray:
        """Z with all but the two highest degrees, and with all: their difference is the error."""
        matrix = self._sum(s) + self._integral(s)
        sizes = np.sum(self.n <= self.n[-1] - 4), len(self.n)
        return np.array([1 / np.linalg.inv(matrix[:size, :size])[0, 0] for size in sizes])

    def _summed_share(self, k: np.ndarray) -> np.ndarray:
        return special.erfc(k / self.split - 4.5) / 2

    def _radial(self, k: np.ndarray) -> np.ndarray:
        return special.spherical_jn(self.orders, self.r * k[:, None])[:, self.n // 2]

    def _prepare_sum(self, grid: Rectangular) -> None:
        steps, largest = (math.tau / grid.du, math.tau / grid.dv), 9 * self.split
        if largest**2 / (steps[0] * steps[1]) * len(self.n) > MOST_VALUES:
            raise NoPrediction("the pores are too close to touching for the solver")
        kx, ky = np.meshgrid(*(np.arange(0, largest, step) for step in steps))
        k = np.hypot(kx, ky)
        kept = (k > 0) & (k < largest)
        self.kx, self.ky, k = kx[kept], ky[kept], k[kept]
        mirrors = (1 + (self.kx > 0)) * (1 + (self.ky > 0))  # only one quadrant is listed
        self.weights = mirrors * self._summed_share(k) / (grid.du * grid.dv)
        angular = np.cos(np.outer(np.arctan2(self.ky, self.kx), self.orders))
        self.f = self._radial(k) * angular[:, self.mu // 2]

    def _sum(self, s: complex) -> np.ndarray:
        return (self.f.T * (self.weights * self.response(self.kx, self.ky, s))) @ self.f

    def _prepare_integral(self, degree: int) -> None:
        edges = [0.0]  # panels that resolve both the crossover and the swings of j_n
        while edges[-1] < max(150 / self.r, 10 * self.split):
            width = self.split if edges[-1] < 9 * self.split else edges[-1] / 2
            edges.append(edges[-1] + min(width, math.pi / self.r))
        nodes, weights = np.polynomial.legendre.leggauss(8)
        halves = np.diff(edges)[:, None] / 2
        self.k = (np.array(edges)[:-1, None] + halves * (1 + nodes)).ravel()
        self.dk = (halves * weights).ravel()
        radial = special.spherical_jn(self.orders, self.r * self.k[:, None])
        self.radial_pairs = (radial[:, :, None] * radial[:, None, :]).reshape(len(self.k), -1).T
        self.integrated_share = 1 - self._summed_share(self.k)
        count = degree // 2 + 6
        self.angles = (np.arange(count) + 0.5) * math.pi / (2 * count)
        cosines = np.cos(np.outer(self.angles, self.orders))
        angular_pairs = cosines[:, :, None] * cosines[:, None, :] / (math.tau * count)
        self.angular_pairs = angular_pairs.reshape(count, -1)

    def _integral(self, s: complex) -> np.ndarray:
        """∫ (1 − w) Λ f_i f_j d²k/(2π)². The part with Λ = 1/|k| is diagonal and known.

        Each f is a radial function times an angular one, so the integral is taken for every pair
        of each kind at once, and the matrix is picked from those.
        """
        k = self.k[:, None]
        response = self.response(k * np.cos(self.angles), k * np.sin(self.angles), s)
        excess = (self.integrated_share[:, None] * response * k - 1) * self.dk[:, None]
        by_pairs = self.radial_pairs @ excess @ self.angular_pairs
        by_orders = by_pairs.reshape((len(self.orders),) * 4)
        n, mu = self.n // 2, self.mu // 2
        known = np.diag((1 + (self.mu == 0)) / (8 * (2 * self.n + 1) * self.r))
        integral: np.ndarray = by_orders[n[:, None], n, mu[:, None], mu] + known
        return integral
