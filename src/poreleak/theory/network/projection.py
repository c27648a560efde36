"""A pairing at many s for the price of a few, on a large network.

The equations are projected onto solutions at a few of the s, and onto what more solves make of
those (a rational Krylov space). Each value is found with all the vectors and with fewer. Where the
two differ, that s is solved in full.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import linalg

from poreleak.geometry.network.route import Spread
from poreleak.theory.network.equations import Domain, Equations

FEWEST_NODES = 3000  # below this, to solve at every s is about as fast
FEWEST_VALUES = 4
SHIFT_RATIO = 12.0  # of the sizes of s that one factorisation serves
DEPTH = 5  # solves with each
# Of s times the pairing, which is a probability. The finer value is about ten times nearer, and the
# largest s, which are the hardest, count least toward a curve.
AGREEMENT = 3e-4
ROWS_AT_ONCE = 4096  # so that products stay in the processor's cache
Source = Callable[[Equations], Spread]


def pairings(domain: Domain, weights: Spread, source: Source, s: np.ndarray) -> np.ndarray:
    """⟨weights, u⟩ at each s, of which none is 0."""
    is_worth_it = len(domain.unknowns) >= FEWEST_NODES and s.size >= FEWEST_VALUES
    projection = Projection(domain, weights, source, s.ravel()) if is_worth_it else None

    def pairing(at: complex) -> complex:
        equations = Equations(domain, at)
        if projection:
            coarse, fine = projection.pairings(equations)
            if abs(at * (fine - coarse)) < AGREEMENT:
                return fine
        return equations.pairing(weights, source(equations))

    return np.reshape([pairing(at) for at in s.ravel()], s.shape)


class Projection:
    """A few real, orthonormal vectors that hold the solutions at all these s."""

    def __init__(self, domain: Domain, weights: Spread, source: Source, s: np.ndarray) -> None:
        self._weights, self._source, graph = weights, source, domain.circuit.graph
        by_shift = [self._vectors(Equations(domain, shift)) for shift in _spread_among(s)]
        shallow_first = [x for depth in range(DEPTH) for own in by_shift for x in own[depth]]
        self._coarse = len(shallow_first) * (DEPTH - 1) // DEPTH
        self._basis = np.zeros((graph.node_count, len(shallow_first)))
        self._basis[domain.unknowns] = linalg.qr(np.transpose(shallow_first), mode="economic")[0]
        self._differences = self._basis[graph.ends[:, 0]]
        self._differences -= self._basis[graph.ends[:, 1]]

    def _vectors(self, equations: Equations) -> list[list[np.ndarray]]:
        """For each depth, what solves make of the source, and of weights that differ much."""
        graph, unknowns = equations.graph, equations.domain.unknowns
        mass = equations.load(Spread.filling(graph, graph.whole))
        source, weights = equations.load(self._source(equations)), equations.load(self._weights)
        is_alike = np.array_equal(source[unknowns] != 0, weights[unknowns] != 0)
        loads, found = [source] if is_alike else [source, weights], []
        for _ in range(DEPTH):
            solutions = [equations.solved(load) for load in loads]
            found.append([part[unknowns] for u in solutions for part in (u.real, u.imag)])
            loads = [equations.s * mass * u for u in solutions]
        return found

    def pairings(self, equations: Equations) -> tuple[complex, complex]:
        """Without the deepest vectors, and with them."""
        source = self._source(equations)
        matrix = _weighted_products(self._differences, equations.couplings)
        matrix += _weighted_products(self._basis, equations.to_ground)
        seen, load = (self._projected(equations.load(each)) for each in (self._weights, source))
        within = equations.within_edges(self._weights, source)
        coarse, fine = (
            seen[:count] @ np.linalg.solve(matrix[:count, :count], load[:count]) + within
            for count in (self._coarse, len(load))
        )
        return coarse, fine

    def _projected(self, load: np.ndarray) -> np.ndarray:
        """In real arithmetic, or numpy would make a complex copy of the basis."""
        real, imaginary = np.array([load.real, load.imag]) @ self._basis
        return real + 1j * imaginary


def _weighted_products(vectors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Vᵀ diag(w) V, for real V and complex w."""
    total = np.zeros((vectors.shape[1],) * 2, complex)
    for first in range(0, len(vectors), ROWS_AT_ONCE):
        rows, own = (
            vectors[first : first + ROWS_AT_ONCE],
            weights[first : first + ROWS_AT_ONCE, None],
        )
        total += rows.T @ (own.real * rows) + 1j * (rows.T @ (own.imag * rows))
    return total


def _spread_among(s: np.ndarray) -> np.ndarray:
    """A few of them, each in the middle of its own range of sizes."""
    sizes = np.log(np.abs(s))
    count = max(math.ceil(np.ptp(sizes) / math.log(SHIFT_RATIO)), 1)
    middles = sizes.min() + np.ptp(sizes) * (np.arange(count) + 0.5) / count
    return s[np.unique(np.abs(sizes - middles[:, None]).argmin(axis=1))]
