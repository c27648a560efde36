"""The equations projected onto a few of their own solutions, where any s costs next to nothing.

Each solve with the last vector as its load brings in the next slowest way of decaying, so a handful
of vectors give the whole curve. This is a Krylov subspace.
"""

import math

import numpy as np

from poreleak.theory.grid.system import System

NOTHING_NEW = 1e-9  # a vector of which less is left, once the others are taken out, is rounding
ROUGHLY = 0.03  # the accuracy of a further vector: it need only point in a useful direction


class Subspace:
    """A growing set of vectors V, which are orthonormal in the mass: V M Vᵀ = 1."""

    def __init__(self, system: System) -> None:
        self.system, self.vectors = system, np.empty((0, system.grid.size))

    def add(self, vector: np.ndarray) -> None:
        """Takes in the part of this vector that is new."""
        mass, whole = self.system.grid.mass, self._norm(vector)
        for _ in range(2):  # the second pass removes the rounding of the first
            vector = vector - (self.vectors @ (mass * vector)) @ self.vectors
        if (new := self._norm(vector)) > NOTHING_NEW * whole:
            self.vectors = np.vstack([self.vectors, vector / new])

    def extend(self, s: float = 0.0) -> None:
        """Takes in one more solution, which improves the curve most at times near 1/s."""
        load = self.system.grid.mass * self.vectors[-1]
        self.add(self.system.solved(load, ROUGHLY, s, role=("vector", len(self.vectors))))

    def _norm(self, vector: np.ndarray) -> float:
        return math.sqrt(vector @ (self.system.grid.mass * vector))


class Reduced:
    """The small equations V(K + Σ G(s) + sM)Vᵀ x = V·load, for a subspace as it now stands."""

    def __init__(self, subspace: Subspace) -> None:
        system, self.vectors = subspace.system, subspace.vectors
        differences = system.grid.differences(self.vectors)
        self._stiffness = differences @ (system.grid.stiffness @ differences.T)
        # With the constant as a last vector, the last column of a drain's matrix is V G·1.
        with_constant = np.vstack([self.vectors, np.ones(system.grid.size)])
        self._drains = [(drain.channel, drain.projected(with_constant)) for drain in system.drains]

    def solved(self, s: np.ndarray, loads: np.ndarray) -> np.ndarray:
        """The x for each s, as a row. `loads` is already projected: one row, or one for each s."""
        matrices = self._stiffness + s[:, None, None] * np.eye(len(self.vectors))
        for _, projected in self._drains:
            matrices = matrices + projected(s)[:, :-1, :-1]
        return np.linalg.solve(matrices, loads[..., None])[..., 0]

    def held_in_channels(self, s: np.ndarray) -> np.ndarray:
        """The load Σ (1 − Φ(s))/s · V G(s)·1, of the time in channels. At s = 0 that is t_c."""
        total = np.zeros((len(s), len(self.vectors)), complex)
        for channel, projected in self._drains:
            delays = np.full(len(s), channel.delay, complex)
            np.divide(1 - channel.response(s)[1], s, out=delays, where=s != 0)
            total += delays[:, None] * projected(s)[:, :-1, -1]
        return total
