"""The whole law, from the equations projected onto a few solutions.

v = 1 − E[exp(−sT)] solves (A(s) + sM) v = sM·1 + Σ wᵀ(1 − Φ(s))/(R + R_c(s)). Its vectors are the
mean time, the chance to leave by a pore, and what more solves make of those.
"""

import math
from typing import Any

import numpy as np

from poreleak.errors import NoPrediction
from poreleak.theory.grid.system import System
from poreleak.theory.law import Law

SETTLED = 2e-3  # of the half-life
MOST_ROUNDS = 5


class Means:
    """The mean time from each node, and the chance to leave by a pore."""

    def __init__(self, system: System) -> None:
        point, accuracy = system.point, 3e-3 if system.level.starts is None else 3e-4
        self.system, self.searching = system, system.solved(system.everywhere, accuracy)
        self.by_pore = system.is_kept * float(point.has_pores)
        if point.has_pores and point.wall.exit_count:
            self.by_pore = system.solved(system.averages.T @ system.conductances, 3e-4)
        self.field = self.searching + point.channel.delay * self.by_pore
        self.time = float(system.start @ self.field)
        if not self.time > 0:
            raise NoPrediction("the start is nearer to an exit than the grid resolves")
        self.steady_time = float(system.everywhere @ self.field / system.everywhere.sum())
        self.share_by_pores = float(np.clip(system.start @ self.by_pore, 0, 1))


class Reduced:
    def __init__(self, means: Means) -> None:
        self._system, self._means, self._vectors = (
            means.system,
            means,
            np.empty((0, len(means.field))),
        )
        for vector in (means.by_pore, means.searching):
            self._add(vector)
        self.is_settled = self._grow()

    def _add(self, vector: np.ndarray) -> None:
        """The part of it that is new."""
        mass, size = self._system.mass, math.sqrt(vector @ (self._system.mass * vector))
        for _ in range(2):
            vector = vector - (self._vectors @ (mass * vector)) @ self._vectors
        if (left := math.sqrt(vector @ (mass * vector))) > 1e-9 * size:
            self._vectors = np.vstack([self._vectors, vector / left])

    def _grow(self) -> bool:
        """Until the half-life settles. One far below the mean needs solves at its own rate."""
        system, shift, before = self._system, 0.0, 0.0
        at_first = 3 if system.level.starts is None else 6  # a start's first escapes need more
        for _ in range(MOST_ROUNDS):
            for _ in range(2 if before else at_first):
                half_life = before
                self._add(system.solved(system.mass * self._vectors[-1], 0.03, shift))
                before = self.law(system.start, self._means.time).half_life
            if abs(half_life / before - 1) < SETTLED and (
                shift or before > 0.2 * self._means.steady_time
            ):
                return True
            if before < 1e-9 * self._means.time:
                return False
            if not 0.3 < shift * before < 3 and before < 0.2 * self._means.steady_time:
                shift = 1 / before
                self._add(system.solved(system.everywhere, 1e-3, shift))
                self._add(system.solved(system.start, 1e-2, shift))
        return False

    def law(self, start: np.ndarray, mean_time: float) -> Law:
        """Stretched in time, to have this mean."""
        system, basis, channel = self._system, self._vectors, self._system.point.channel
        bulk, at_pores = basis @ (system.matrix @ basis.T), system.averages @ basis.T
        volume, seen, unit = basis @ system.everywhere, basis @ start, np.eye(len(basis))

        def leaving(s: complex) -> complex:
            drains = system.conductances_at(s)
            matrix = bulk + s * unit + (at_pores.T * drains) @ at_pores
            load = s * volume + (1 - channel.response(s)[1]) * (drains @ at_pores)
            return 1 - seen @ np.linalg.solve(matrix, load)

        steady = bulk + (at_pores.T * system.conductances) @ at_pores
        own = seen @ np.linalg.solve(
            steady, volume + channel.delay * (system.conductances @ at_pores)
        )
        transform: Any = np.vectorize(lambda s: leaving(s * mean_time / own), otypes=[complex])
        return Law(mean_time, transform, channel.is_steep)
