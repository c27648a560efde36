"""A bleached spot on one grid, and the modes in which it empties.

With m the spot's mass at each node and V_b its volume, the share W that is in it has the transform

    Ŵ(s) = mᵀ(K + Σ G(s) + sM)⁻¹m / V_b

In a closed part of the grid, some of m stays for ever, spread evenly. That is taken out first.
"""

from collections.abc import Callable

import numpy as np

from poreleak.errors import NoPrediction
from poreleak.theory.grid.reduced import ROUGHLY, Subspace
from poreleak.theory.grid.system import System
from poreleak.theory.law import Law
from poreleak.theory.recovery import check_some_leave

# Trilinear elements with a lumped mass give a wave of rate λ too low a rate and too little of the
# spot, by these times h²λ. The first is 1/6 − Σnᵢ⁴/12, averaged over the wave's direction n.
RATE_DEFECT, SHARE_DEFECT = 7 / 60, 1 / 6
SHORTEST_WAVE = 4.0  # h²λ of the fastest wave. A faster mode is an exit's, and is moved no more.
# Fitted, times 1/h: the wave number from which a spot's edge is lost to the grid. It gives a flat
# edge its exact early loss of √(t/π), which tests/theory/grid/test_recovery.py checks.
FINEST_WAVE = 2.1


class Spot:
    """The bleached molecules on one grid: those that stay in the spot, and those that leave it."""

    def __init__(self, system: System, mass: np.ndarray) -> None:
        """`mass` is the part of each node's that is in the bleached region."""
        self.system, self.volume = system, float(mass.sum())
        if not self.volume:
            raise NoPrediction("the bleached region is smaller than the grid resolves")
        part = system.grid.component
        self.part_volumes = np.bincount(part, system.grid.mass)
        closed = np.bincount(part, mass * ~system.is_drained)
        self.staying = closed**2 / self.part_volumes / self.volume  # W∞, part by part
        self.load = mass - system.grid.mass * (closed / self.part_volumes)[part]
        self.ever_leaves = float(1 - self.staying.sum())
        check_some_leave(self.ever_leaves)

    def without_levels(self, u: np.ndarray) -> np.ndarray:
        """u less its mean over each closed part, which never decays."""
        system, part = self.system, self.system.grid.component
        means = np.bincount(part, system.grid.mass * u) / self.part_volumes
        return u - means[part] * ~system.is_drained


class Decaying(Subspace):
    """A subspace of what decays. It begins with the spot itself."""

    def __init__(self, spot: Spot) -> None:
        super().__init__(spot.system)
        self._spot, self._s = spot, -1.0
        self.add(spot.load / spot.system.grid.mass)

    def add(self, vector: np.ndarray) -> None:
        super().add(self._spot.without_levels(vector))

    def extend(self, s: float = 0.0) -> None:
        """Takes in one more solution, with no guess: to fetch one costs more than these few steps.

        At a new s the load is the spot again. The last vector has too little of what is slower
        than its own s for a rough solve to find.
        """
        load = self.system.grid.mass * self.vectors[-1] if s == self._s else self._spot.load
        self._s = s
        self.add(self.system.solved(load, ROUGHLY, s))


class Modes:
    """The spot's emptying on a subspace, as a sum of modes with the grid's known defects undone."""

    def __init__(self, spot: Spot, vectors: np.ndarray) -> None:
        self._system, self._h = spot.system, spot.system.grid.h
        steady = vectors @ np.transpose([spot.system.product(vector) for vector in vectors])
        rates, mixtures = np.linalg.eigh((steady + steady.T) / 2)
        self._shapes = mixtures.T @ vectors
        # The small matrix rounds at its largest rate, which would swamp that of a few tiny pores.
        rates[0] = self._shapes[0] @ spot.system.product(self._shapes[0])
        waves = np.minimum(self._h**2 * rates, SHORTEST_WAVE)
        self.rates = rates * (1 + RATE_DEFECT * waves)
        self.ever_leaves = spot.ever_leaves
        self._shapes *= np.copysign(1, self._shapes @ spot.load)[:, None]
        shares = (self._shapes @ spot.load) ** 2 * (1 + SHARE_DEFECT * waves)
        # Beside an exit the fastest modes are not waves, so any excess over the whole is theirs.
        so_far = np.minimum(shares.cumsum() / (spot.volume * self.ever_leaves), 1)
        self.shares, self.unresolved = np.diff(so_far, prepend=0), float(1 - so_far[-1])

    @property
    def mean_time(self) -> float:
        """The area under the curve: Σ share/rate, and 1/(3k²) for what is unresolved."""
        at_the_edge = (self._h / FINEST_WAVE) ** 2 / 3
        return float(self.shares @ (1 / self.rates)) + self.unresolved * at_the_edge

    def law(self, stretch: float = 1.0) -> Law:
        """The curve (W − W∞)/(1 − W∞), with every time multiplied by `stretch`.

        What the grid cannot resolve is the spot's sharp edge. Its waves beyond k have the weight
        k dq/q², and decay at the rate q², so their transform is arctan(x)/x with x = √s/k.
        """
        resolved = self._resolved()

        def transform(s: np.ndarray) -> np.ndarray:
            own = stretch * np.ravel(s).astype(complex)
            x = np.sqrt(own) * self._h / FINEST_WAVE
            edge = np.divide(np.arctan(x), x, out=np.ones_like(x), where=x != 0)
            left = self.shares.sum() - own * resolved(own) + self.unresolved * edge
            return left.reshape(np.shape(s))

        return Law(stretch * self.mean_time, transform, False, ever_leaves=self.ever_leaves)

    def _resolved(self) -> Callable[[np.ndarray], np.ndarray]:
        """The transform of the modes' share. A channel's G varies with s, and so couples them."""
        amplitudes = np.sqrt(self.shares)
        drains = [drain.projected(self._shapes) for drain in self._system.drains]
        steady = sum(drain(np.zeros(1, complex)) for drain in drains)

        def transform(s: np.ndarray) -> np.ndarray:
            changes = sum(drain(s) for drain in drains) - steady
            matrices = np.eye(len(self.rates)) * (self.rates + s[:, None])[:, None] + changes
            return np.linalg.solve(matrices, amplitudes) @ amplitudes

        return transform
