"""The equations of a circuit at one s: (s + k)u − u″ = f, with u = 0 at the exits.

They are symmetric, so every result is a pairing ⟨g, u⟩ of two things that are spread over the
network, either of which may be taken for the source f.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from poreleak.errors import NoPrediction
from poreleak.geometry.network.graph import Subset
from poreleak.geometry.network.route import Spread
from poreleak.problem.network.circuit import Circuit, Outlets
from poreleak.theory.network.two_ports import two_ports

# A graph's factors have few columns in common. With this width they take half the usual time.
PANEL = 4


@dataclass(frozen=True, eq=False, repr=False)
class Domain:
    """The part of a circuit on which u is sought. It is 0 at all other nodes."""

    circuit: Circuit
    part: Subset
    permeability: float = 0.0  # of the membrane itself, in D/R

    @functools.cached_property
    def unknowns(self) -> np.ndarray:
        return np.flatnonzero(self.part.nodes)

    @functools.cached_property
    def sections(self) -> np.ndarray:
        """Those of edges that are left out are 0, so that they carry and hold nothing."""
        return self.circuit.graph.sections * self.part.edges

    @functools.cached_property
    def links(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows and columns of the matrix's entries, and the edges that join two unknowns."""
        ends, diagonal = self.circuit.graph.ends, np.arange(len(self.unknowns))
        edges = np.flatnonzero(self.part.nodes[ends].all(axis=1))
        first, second = (np.cumsum(self.part.nodes) - 1)[ends[edges].T]
        rows, columns = np.hstack([diagonal, first, second]), np.hstack([diagonal, second, first])
        return rows.astype(np.int32), columns.astype(np.int32), edges

    @functools.cached_property
    def node_outlets(self) -> Outlets:
        return self.circuit.at_nodes

    @functools.cached_property
    def through_lipid(self) -> Spread:
        """The permeability times the area: 2P/a for each unit of a tubule's volume."""
        graph = self.circuit.graph
        return Spread(2 * self.permeability / graph.radii, self.permeability * graph.ball_areas)


class Equations:
    """Each edge is a two-port, and what flows into each node is lost or stored there."""

    def __init__(self, domain: Domain, s: complex) -> None:
        self.domain, self.s, self.graph = domain, s, domain.circuit.graph
        resistance, self.passed = domain.circuit.channel.response(s)
        self.into_pores = Spread(
            domain.circuit.in_edges.conductances(resistance),
            domain.node_outlets.conductances(resistance),
        )
        loss = self.into_pores.plus(domain.through_lipid)
        ports = two_ports(self.graph.lengths, s + loss.in_edges)
        is_loop = self.graph.ends[:, 0] == self.graph.ends[:, 1]
        self.couplings = domain.sections * ports.through * ~is_loop
        self._reach, self._within = domain.sections * ports.reach, domain.sections * ports.within
        in_edges = self.graph.at_ends(self._reach * (s + loss.in_edges))
        self.to_ground = in_edges + loss.at_nodes + s * self.graph.ball_volumes

    def load(self, source: Spread) -> np.ndarray:
        """What each node gets of a source."""
        return self.graph.at_ends(self._reach * source.in_edges) + source.at_nodes

    def within_edges(self, weights: Spread, source: Spread) -> Any:
        """The part of ⟨weights, u⟩ that is there even while every node is at 0."""
        return self._within @ (weights.in_edges * source.in_edges)

    def solved(self, load: np.ndarray) -> np.ndarray:
        """u at every node."""
        unknowns, u = self.domain.unknowns, np.zeros(len(load), self.to_ground.dtype)
        if len(unknowns):
            u[unknowns] = self._factors.solve(load[unknowns].astype(u.dtype))
        return u

    def pairing(self, weights: Spread, source: Spread) -> Any:
        """⟨weights, u⟩, for the u that the source raises."""
        at_nodes = self.load(weights) @ self.solved(self.load(source))
        return at_nodes + self.within_edges(weights, source)

    def pulled(self, u: np.ndarray) -> np.ndarray:
        """For each node, the flux that its neighbours would send it if it were at 0."""
        first, second = self.graph.ends.T
        pulled = np.zeros(len(u), self.couplings.dtype)
        np.add.at(pulled, first, self.couplings * u[second])
        np.add.at(pulled, second, self.couplings * u[first])
        return pulled

    def halfway(self, u: np.ndarray, source: Spread) -> np.ndarray:
        """u in the middle of each edge, given it at the nodes: there two half edges meet."""
        q = self.s + self.into_pores.plus(self.domain.through_lipid).in_edges
        half = two_ports(self.graph.lengths / 2, q)
        inflow = half.through * u[self.graph.ends].mean(axis=1) + half.reach * source.in_edges
        return inflow / (half.through + half.reach * q)

    @functools.cached_property
    def _factors(self) -> Any:
        """SuperLU's symmetric mode, with no pivoting, is fifty times faster than its defaults."""
        rows, columns, edges = self.domain.links
        diagonal = (self.to_ground + self.graph.at_ends(self.couplings))[self.domain.unknowns]
        entries = np.hstack([diagonal, -self.couplings[edges], -self.couplings[edges]])
        try:
            return splu(
                sparse.csc_array((entries, (rows, columns))),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0,
                panel_size=PANEL,
                options={"SymmetricMode": True},
            )
        except MemoryError:
            raise NoPrediction("this network is too large for this machine's memory") from None
        except RuntimeError:  # it is singular to working precision
            raise NoPrediction("the ways out are too narrow to tell from none") from None
