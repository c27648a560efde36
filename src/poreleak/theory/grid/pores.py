"""Pores as drains. Each drains an average w·u of the wall around it, through a resistance.

With the rows w in W, that is G = Wᵀ(R + R_c)⁻¹W. R is the pore's own, and R_c is what lies behind.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from poreleak.geometry.mesh.placing import OnMesh
from poreleak.problem.channel import Channel
from poreleak.theory.grid import absorbers
from poreleak.theory.grid.drains import Drain, Projected, Way
from poreleak.theory.grid.grid import Grid
from poreleak.theory.grid.iteration import conjugate_gradients
from poreleak.theory.grid.sinks import Sinks

# What a Gaussian gets wrong of 1/(4r) on any grid: this share, and the next times r/h.
# Both are fitted, to cover the misses on balls and on boxes cut from a sheet.
SINK_ERROR, SINK_ERROR_BY_WIDTH = 0.001, 0.008
TILTING_ERROR = 0.4  # fitted, on clusters: of the tilting, for the orders beyond it
FLOWS_ACCURACY = 1e-7  # far beyond that of any solve which they are part of


@dataclass(frozen=True)
class Passage:
    """What every pore of a point has in common."""

    r: float
    channel: Channel
    fraction: float  # of the time that it is open

    def resistance(self, s: Any = 0.0) -> Any:
        """R_c(s), with what gating adds: that divides the conductance of a pore that is alone."""
        channel = self.channel.response(s)[0] / (math.pi * self.r**2)
        return channel + (1 / self.fraction - 1) * (1 / (4 * self.r) + channel)

    def projected(self, couplings: np.ndarray, resistances: np.ndarray) -> Projected:
        """Σ aaᵀ/(R + R_c(s)), over independent ways out that each have a row a and an R."""

        def at(s: np.ndarray) -> np.ndarray:
            conductances = 1 / (resistances + self.resistance(s)[:, None])
            return (couplings.T * conductances[:, None]) @ couplings

        return at


class SmallPores(Drain):
    """Pores that are no wider than a cell. Each drains a Gaussian average, as `sinks` has it."""

    way = Way.PORE

    def __init__(self, sinks: Sinks, passage: Passage) -> None:
        self.channel, self._sinks, self._passage = passage.channel, sinks, passage
        self._own, self._mutual, self._tilting = sinks.resistances(passage.r)
        self._alone = self._own + passage.resistance().real
        self._spreads = sinks.averages.T

    def _flows(self, u: np.ndarray) -> np.ndarray:
        """The q that solves (R + R_c) q = W u. That matrix is near to its diagonal."""
        return conjugate_gradients(
            lambda flows: self._alone * flows + self._mutual @ flows,
            lambda values: values / self._alone,
            self._sinks.averages @ u,
            FLOWS_ACCURACY,
        )

    def outflow(self, u: np.ndarray) -> np.ndarray:
        return self._spreads @ self._flows(u)

    def projected(self, vectors: np.ndarray) -> Projected:
        """R is projected too, and its eigenvectors there are independent ways out.

        That is onto the steady flows, and onto the averages, which are the flows if R_c is large.
        """
        averages = self._sinks.averages @ vectors.T
        flows = np.linalg.qr(np.column_stack([*map(self._flows, vectors), averages]))[0]
        small = flows.T @ (self._own[:, None] * flows + self._mutual @ flows)
        resistances, modes = np.linalg.eigh(small)
        return self._passage.projected((flows @ modes).T @ averages, resistances)

    def likeness(self) -> sparse.csr_array:
        """Each pore's conductance among its neighbours, spread over the diagonal."""
        conductances = 1 / (self._alone + self._mutual.sum(axis=1).clip(0))
        return sparse.diags_array(abs(self._spreads) @ conductances, format="csr")

    def squared_flows(self, u: np.ndarray) -> float:
        return float(np.square(self._flows(u)).sum())

    def uncertainty(self, u: np.ndarray, v: Callable[[], np.ndarray]) -> float:
        """An error δR changes vᵀGu by δR times the two flows through it."""
        sinks, r, other = self._sinks, self._passage.r, v()
        flows, other_flows = self._flows(u), self._flows(other)
        weights = flows * other_flows
        by_creases = weights * sinks.uncertainties(r)
        by_averaging = (SINK_ERROR + SINK_ERROR_BY_WIDTH * r / sinks.h) * weights.sum() / (4 * r)
        by_tilting = TILTING_ERROR * abs(other_flows @ self._tilting @ flows)
        by_missing = sinks.missed_share * abs((sinks.averages @ other) @ flows)
        by_thinness = abs(weights @ sinks.unseen_in_thin_parts)
        together, apart = by_creases.sum(), np.linalg.norm(by_creases)
        return math.hypot(together, apart, by_averaging) + by_tilting + by_missing + by_thinness


class WidePores(Drain):
    """Pores that the grid resolves. A penalty p holds u on each to one value m, at its mouth.

    That adds p∫(u − m)² + m²/R_c to the energy. With w·u the mean of u over a pore of area a, the
    best m leaves p∫(u − w·u)², which levels u, and a drain of w·u through R = 1/(pa).
    """

    way = Way.PORE

    def __init__(self, grid: Grid, layout: OnMesh, passage: Passage) -> None:
        self.channel, self._passage = passage.channel, passage
        points, pore = absorbers.of_pores(layout, grid.h)
        rows, penalties = absorbers.rows_of(grid, points), absorbers.PENALTY / grid.h * points.areas
        by_pore = sparse.csr_array((penalties, (pore, np.arange(len(pore)))))
        ties = by_pore @ rows
        self._ties = ties[ties.sum(axis=1) > 0]  # p∫φᵢ over each pore that the grid has found
        self._own = 1 / self._ties.sum(axis=1)
        self._averages = sparse.diags_array(self._own) @ self._ties
        self._held = absorbers.overlaps(rows, penalties)
        self._behind = passage.resistance().real

    @property
    def kind(self) -> object:
        return type(self), self._own.tobytes()

    def _flows(self, u: np.ndarray) -> np.ndarray:
        return (self._averages @ u) / (self._own + self._behind)

    def _levelling(self, u: np.ndarray) -> np.ndarray:
        return self._held @ u - self._ties.T @ (self._averages @ u)

    def outflow(self, u: np.ndarray) -> np.ndarray:
        return self._levelling(u) + self._flows(u) @ self._averages

    def projected(self, vectors: np.ndarray) -> Projected:
        levelling = vectors @ self._levelling(vectors.T)
        draining = self._passage.projected(self._averages @ vectors.T, self._own)
        return lambda s: levelling + draining(s)

    def likeness(self) -> sparse.csr_array:
        """G itself, which is sparse once each mouth's m is an unknown."""
        if not self._behind:
            return self._held
        mouths = sparse.diags_array(1 / self._own + 1 / self._behind)
        return sparse.block_array([[self._held, -self._ties.T], [-self._ties, mouths]]).tocsr()

    def squared_flows(self, u: np.ndarray) -> float:
        return float(np.square(self._flows(u)).sum())
