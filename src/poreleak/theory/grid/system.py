"""One point's equations on one grid: (K + Σ G + sM) u = load.

K is the stiffness, M is the mass, and each G is a drain. The rate s is 0 for a mean time.
"""

import functools
from collections.abc import Hashable

import numpy as np
from scipy import sparse

from poreleak.theory.grid.drains import Drain
from poreleak.theory.grid.iteration import Multigrid, Operator, Purpose, conjugate_gradients
from poreleak.theory.grid.shape import Level

FAINT = 1e-13  # of a node's stiffness: the weakest drain that rounding leaves the multigrid
MULTIGRIDS_KEPT = 2  # for each grid: a start's curve needs two rates, and a blend two drains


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
        total = self.grid.stiffness @ self.grid.differences(u)
        for drain in self.drains:
            total += drain.outflow(u)
        return total + s * self.grid.mass * u if s else total

    def solved(
        self, load: np.ndarray, accuracy: float, s: float = 0.0, role: Hashable = None
    ) -> np.ndarray:
        """The u for this load, to about this relative accuracy.

        Give a role to a solution that other questions on this shape will need the like of. It then
        starts from those in the same role, on this grid or on the one before.
        """
        product, is_free = functools.partial(self.product, s=s), self.is_drained | (s > 0)
        guesses = [is_free * guess for guess in self.level.guesses(role)] if role else []
        answer = conjugate_gradients(product, self._rough_inverse(s), load, accuracy, guesses)
        if role:
            self.level.remember(role, answer)
        return answer

    def _rough_inverse(self, s: float) -> Operator:
        """The multigrid, with help for any part that drains too weakly for it to notice.

        Such a part is well mixed: its u is its whole load over its whole conductance.
        """
        multigrid, part = self._multigrid(s), self.grid.component
        conductances = np.bincount(part, sum(self._outflows, s * self.grid.mass))
        is_faint = (conductances > 0) & (conductances < FAINT * self.grid.h * np.bincount(part))
        if not is_faint.any():
            return multigrid
        resistances = is_faint / np.where(is_faint, conductances, 1)
        return lambda load: multigrid(load) + (resistances * np.bincount(part, load))[part]

    def _multigrid(self, s: float) -> Multigrid:
        """One that the grid already has, if it was made for equations much like these."""
        kept = self.level.multigrids
        for purpose, multigrid in kept:
            if purpose.serves(self._purpose(s)):
                return multigrid
        del kept[: 1 - MULTIGRIDS_KEPT]
        kept.append((self._purpose(s), Multigrid(self._likeness(s))))
        return kept[-1][1]

    def _purpose(self, s: float) -> Purpose:
        kinds = (*(drain.kind for drain in self.drains), self.is_drained.tobytes())
        return Purpose(kinds, np.array([*map(np.sum, self._outflows), s]))

    @functools.cached_property
    def _outflows(self) -> list[np.ndarray]:
        """What each drain would take, if u were 1 everywhere."""
        return [drain.outflow(np.ones(self.grid.size)) for drain in self.drains]

    def _likeness(self, s: float) -> sparse.csr_array:
        """A sparse matrix that acts much as the equations do, and is never singular."""
        is_held = ~self.is_drained & (s == 0)
        diagonal = s * self.grid.mass + self.grid.h * np.where(is_held, 1, FAINT)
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
