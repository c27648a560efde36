"""The resistance Z of any set of caps on the sphere, by Galerkin's method.

M holds the wall's kernel between all the caps' functions, F their net fluxes: Z = 1/(Fᵀ M⁻¹ F).
Distant caps feel only each other's lowest functions, so M is a small dense part plus a sparse one.
"""

import math

import numpy as np
from scipy import interpolate, sparse, spatial
from scipy.sparse import linalg

from poreleak.errors import NoPrediction
from poreleak.geometry.round.sphere import tangents
from poreleak.theory import caps, wall_response

NEAR = 10  # pore radii
FAR_DEGREE = 2


def steady_kernel(y: np.ndarray) -> np.ndarray:
    """The concentration that a steady flux raises, half a chord y away.

    Σ_{n≥1} (2n+1) P_n/(4πn)
    """
    return (1 / y - 2 - np.log(y * (1 + y))) * (1 / (4 * math.pi))


def screened_kernel(s: float) -> caps.Kernel:
    """The steady kernel plus Σ_{n≥1} (2n+1)(Λ_n − 1/n) P_n/(4π).

    The terms fall like −s/n², which is taken out with Σ_{n≥0} 4 P_n/((2n−1)(2n+3)) = −2y.
    """
    n, y = np.arange(1, 4000), np.linspace(0, 1, 1000) ** 2
    terms = (2 * n + 1) * (wall_response.sphere(n, s) - 1 / n) + 4 * s / ((2 * n - 1) * (2 * n + 3))
    total = np.polynomial.legendre.legval(1 - 2 * y * y, [-4 * s / 3, *terms]) + 2 * s * y
    added = interpolate.CubicSpline(y, total / (4 * math.pi))
    return lambda y: steady_kernel(y) + added(y)


class SphereSolver:
    """The equations for caps of one radius at these centres, at one rate s."""

    def __init__(self, centres: np.ndarray, r: float, kernel: caps.Kernel) -> None:
        self.centres, self.r, self.kernel = centres, r, kernel
        self.frames = np.array([(*tangents(centre), centre) for centre in centres.tolist()])
        self.near = spatial.KDTree(centres).query_pairs(NEAR * r, output_type="ndarray")
        self.far = self._far_matrix()

    def resistances(self, degree: int, channel: float) -> np.ndarray:
        """Z with all but the two highest degrees, and with all. `channel` is in series."""
        own = caps.own_block(self.kernel, self.r, degree)
        own[0, 0] += channel
        blocks = self._near_blocks(degree)
        sizes = caps.count(degree - 2), caps.count(degree)
        return np.array([self._solve(own[:size, :size], blocks[:, :size, :size]) for size in sizes])

    def _nodes(self, degree: int, order: int) -> tuple[np.ndarray, np.ndarray]:
        offsets, weights = caps.quadrature(self.r, degree, order)
        return self.centres[:, None] + offsets @ self.frames, weights

    def _between(self, cosines: np.ndarray) -> np.ndarray:
        return self.kernel(np.sqrt(np.maximum(0.5 - 0.5 * cosines, 1e-30)))

    def _far_matrix(self) -> np.ndarray:
        """The kernel between the lowest functions of every two caps that are not near."""
        nodes, weights = self._nodes(FAR_DEGREE, 5)
        count, size = len(nodes), weights.shape[1]
        matrix = np.zeros((count, size, count, size))
        for i in range(1, count):
            blocks = weights.T @ self._between(nodes[:i] @ nodes[i].T) @ weights
            matrix[:i, :, i], matrix[i, :, :i] = blocks, blocks.transpose(2, 0, 1)
        first, second = self.near.T
        matrix[first, :, second] = matrix[second, :, first] = 0
        return matrix.reshape(count * size, count * size)

    def _near_blocks(self, degree: int) -> np.ndarray:
        """The kernel between all the functions of each two caps that are near."""
        first, second = self.near.T
        apart = np.linalg.norm(self.centres[first] - self.centres[second], axis=1)
        # Each further order of quadrature cuts the error by about exp(acosh(d/2r)).
        gain = np.arccosh(np.maximum(apart / (2 * math.sin(self.r)), 1.02))
        orders = (degree + np.ceil(9 / gain)).astype(int) | 3
        blocks = np.empty((len(first), caps.count(degree), caps.count(degree)))
        for order in np.unique(orders):
            nodes, weights = self._nodes(degree, order)
            chosen = np.flatnonzero(orders == order)
            for part in np.array_split(chosen, math.ceil(len(chosen) * len(weights) ** 2 / 1e5)):
                # Measured from one of the centres: cosines would lose the digits of tiny caps.
                a, b = (
                    nodes[end[part]] - self.centres[first[part], None] for end in (first, second)
                )
                squares = np.square(a).sum(axis=2)[:, :, None] + np.square(b).sum(axis=2)[:, None]
                halves = np.sqrt(np.maximum(squares - 2 * a @ b.transpose(0, 2, 1), 1e-40)) / 2
                blocks[part] = weights.T @ self.kernel(halves) @ weights
        return blocks

    def _solve(self, own: np.ndarray, blocks: np.ndarray) -> float:
        """Z, by conjugate gradients, with each cap alone as the preconditioner."""
        count, size, low = len(self.centres), len(own), caps.count(FAR_DEGREE)
        by_row = np.argsort(self.near[:, 0], kind="stable")
        starts = np.searchsorted(self.near[by_row, 0], np.arange(count + 1))
        shape = (count * size, count * size)
        upper = sparse.bsr_array((blocks[by_row], self.near[by_row, 1], starts), shape=shape)
        lower, inverse = upper.T, np.linalg.inv(own)

        def apply(flux: np.ndarray) -> np.ndarray:
            by_cap = flux.reshape(count, size)
            result = by_cap @ own
            result[:, :low] += (self.far @ by_cap[:, :low].ravel()).reshape(count, low)
            return result.ravel() + upper @ flux + lower @ flux

        net = np.tile(np.eye(size)[0], count)
        alone = linalg.LinearOperator(shape, lambda x: (x.reshape(count, size) @ inverse).ravel())
        flux, failed = linalg.cg(
            linalg.LinearOperator(shape, apply), net, M=alone, rtol=1e-7, maxiter=500
        )
        if failed:
            raise NoPrediction("the solver's iteration did not converge")
        return 1 / (net @ flux)
