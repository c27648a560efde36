"""How molecules leave a circuit: when, by which way, and from where soonest.

The transform u of the survival, with the time in channels counted, has the source

    f = 1 + k(s)(1 − Φ(s))/s

where k is the loss into pores. At s = 0, u is the mean time and f = 1 + k·t_c.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from poreleak.geometry.network.graph import Subset
from poreleak.geometry.network.route import NO_EXIT, Spread
from poreleak.problem.network.circuit import Circuit
from poreleak.theory.network import projection
from poreleak.theory.network.equations import Domain, Equations


class MeanTimes(NamedTuple):
    """The mean time to leave from each place. It is nan where there is no way out."""

    at_nodes: np.ndarray
    halfway: np.ndarray  # along each edge


def draining_pieces(circuit: Circuit, permeability: float) -> np.ndarray:
    """For each piece, whether it has a way out."""
    has_pores = circuit.graph.by_piece(circuit.in_edges.inner, circuit.at_nodes.inner) > 0
    return has_pores | circuit.route.has_an_exit | (permeability > 0)


class Escape:
    """The solution for a circuit in which every piece that holds some of the start drains."""

    def __init__(self, circuit: Circuit, permeability: float = 0.0) -> None:
        self.circuit, self._graph, self._route = circuit, circuit.graph, circuit.route
        self._draining = self._graph.in_pieces(draining_pieces(circuit, permeability))
        self._domain = Domain(circuit, self._draining.both(self._route.free), permeability)
        self.everywhere = Spread.one_over(self._graph, self._domain.part)
        # All that needs the factors at s = 0 is found now, since they are too large to keep.
        steady = Equations(self._domain, 0.0)
        source, start = self._source(steady), self._route.starting
        times = steady.solved(steady.load(source))
        self.mean_time, self.steady_time = (
            float(steady.load(each) @ times + steady.within_edges(each, source))
            for each in (start, self.everywhere)
        )
        self._times, self._dwelling = times, steady.solved(steady.load(start))

    def _source(self, equations: Equations) -> Spread:
        s = equations.s
        in_channel = (1 - equations.passed) / s if s else self.circuit.channel.delay
        filling = Spread.filling(self._graph, self._domain.part)
        return filling.plus(equations.into_pores.times(in_channel))

    def transform(self, start: Spread, s: Any) -> Any:
        """E[exp(−sT)] = 1 − s⟨start, u⟩."""
        s = np.asarray(s)
        if s.size == 1:
            return np.reshape(self._transform_by_outflow(start, s.item()), s.shape)
        return 1 - s * projection.pairings(self._domain, start, self._source, s)

    def _transform_by_outflow(self, start: Spread, s: complex) -> complex:
        """The same as a sum of what leaves, which keeps its digits when it is very small."""
        equations = Equations(self._domain, s)
        leaving = equations.into_pores.times(equations.passed).plus(self._domain.through_lipid)
        at_exits = (self._route.exit_of_node != NO_EXIT).astype(float)
        chances = at_exits + equations.solved(equations.load(leaving) + equations.pulled(at_exits))
        return equations.load(start) @ chances + equations.within_edges(start, leaving)

    @functools.cached_property
    def shares(self) -> np.ndarray:
        """The chance to leave by each of the circuit's ways out. The rest go through the lipid."""
        circuit, start, steady = self.circuit, self._route.starting, Equations(self._domain, 0.0)
        resistance, dwelling = circuit.channel.resistance, self._dwelling
        by_pores = circuit.pores.conductances(resistance) * dwelling[circuit.pore_nodes]
        smeared = Spread(steady.into_pores.in_edges, circuit.in_balls.conductances(resistance))
        by_smeared = steady.load(smeared) @ dwelling + steady.within_edges(start, smeared)
        arriving, exits = steady.load(start) + steady.pulled(dwelling), self._route.exit_of_node
        by_exits = np.bincount(
            exits[exits != NO_EXIT], arriving[exits != NO_EXIT], self._route.exit_count
        )
        return np.hstack([np.append(by_pores, by_smeared)[: circuit.first_exit], by_exits])

    @property
    def mean_times(self) -> MeanTimes:
        steady = Equations(self._domain, 0.0)
        halfway = steady.halfway(self._times, self._source(steady)) * self._route.free.edges
        return MeanTimes(
            np.where(self._draining.nodes, self._times, np.nan),
            np.where(self._draining.edges, halfway, np.nan),
        )

    def time_to_meet(self, patch: Subset) -> float:
        """The mean time until a molecule first meets this part, or has left by another way.

        The part must hold every pore, and the ends of its edges. What is left of the mean time is
        spent in getting out of it, which takes many returns to it.
        """
        outside = self._domain.part.less(patch)
        steady = Equations(Domain(self.circuit, outside, self._domain.permeability), 0.0)
        return float(steady.pairing(self._route.starting, Spread.filling(self._graph, outside)))
