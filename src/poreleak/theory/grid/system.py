"""One point's equations on one grid: (K + Σ G + sM) u = load.

K is the stiffness, M is the mass, and each G is a drain. The rate s is 0 for a mean time.
"""

import functools
import math

import numpy as np
from scipy import sparse

from poreleak.theory.grid.drains import Drain
from poreleak.theory.grid.iteration import Multigrid, conjugate_gradients
from poreleak.theory.grid.shape import Level

ALIKE = 100  # one multigrid serves for drains whose strengths are within this factor


class System:
    """The equations for any drains, or for none.

    A part of the grid that no drain reaches has no steady state. At s = 0 it must get no load, and
    stays at 0. At any other s it is solved like the rest.
    """

    def __init__(self, level: Level, drains: list[Drain]) -> None:
        self.level, self.grid, self.drains = level, level.grid, drains
        self._likenesses = [drain.likeness() for drain in drains]

    @functools.cached_property
    def is_drained(self) -> np.ndarray:
        """For each node, whether its connected part of the grid has a way out."""
        touched = np.zeros(self.grid.size)
        for likeness in self._likenesses:
            touched += likeness.diagonal()[: self.grid.size]
        return (np.bincount(self.grid.component, touched) > 0)[self.grid.component]

    def product(self, u: np.ndarray, s: float = 0.0) -> np.ndarray:
        """(K + Σ G + sM) u."""
        total = self.grid.stiffness @ u
        for drain in self.drains:
            total += drain.outflow(u)
        return total + s * self.grid.mass * u if s else total

    def solved(self, load: np.ndarray, accuracy: float, s: float = 0.0) -> np.ndarray:
        """The u for this load, to about this relative accuracy."""
        product = functools.partial(self.product, s=s)
        return conjugate_gradients(product, self._multigrid(s), load, accuracy)

    def _multigrid(self, s: float) -> Multigrid:
        """That which the grid last had, if it was for equations much like these."""
        ones, known = np.ones(self.grid.size), self.level.multigrids
        strengths = [ones @ drain.outflow(ones) for drain in self.drains]
        orders = tuple(round(math.log(max(strength, 1e-300), ALIKE)) for strength in strengths)
        key = (*(drain.kind for drain in self.drains), orders, s, self.is_drained.tobytes())
        if key not in known:
            known.clear()
            known[key] = Multigrid(self._likeness(s))
        return known[key]

    def _likeness(self, s: float) -> sparse.csr_array:
        """A sparse matrix that acts much as the equations do, and is never singular."""
        diagonal = s * self.grid.mass if s else self.grid.h * ~self.is_drained
        small_terms = _sum_of([sparse.diags_array(diagonal, format="csr"), *self._likenesses])
        return _sum_of([self.grid.stiffness, small_terms])


def _sum_of(matrices: list[sparse.csr_array]) -> sparse.csr_array:
    """Their sum, with the smaller ones filled out by zeros."""
    size = max(matrix.shape[0] for matrix in matrices)

    def filled_out(matrix: sparse.csr_array) -> sparse.csr_array:
        starts = np.pad(matrix.indptr, (0, size - matrix.shape[0]), "edge")
        return sparse.csr_array((matrix.data, matrix.indices, starts), (size, size))

    first, *others = map(filled_out, matrices)
    return sum(others, first)
