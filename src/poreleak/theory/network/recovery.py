"""How a bleached region of a circuit refills.

Molecules start evenly in the region, and W is the share that is in it. In a closed piece W ends at
the region's share of that piece's volume. With b the region, less that share everywhere in such a
piece, the transform of W − W∞ is ⟨b, u⟩/V_b, for the u that b raises.
"""

from typing import Any

import numpy as np

from poreleak.geometry.network.route import Spread
from poreleak.problem.network.circuit import Circuit
from poreleak.theory.network import projection
from poreleak.theory.network.equations import Domain, Equations
from poreleak.theory.network.escape import draining_pieces
from poreleak.theory.recovery import check_some_leave


class Recovery:
    """The curve (W − W∞)/(1 − W∞), for a circuit whose start is the bleached region."""

    def __init__(self, circuit: Circuit, permeability: float = 0.0) -> None:
        graph, route = circuit.graph, circuit.route
        region, free = Spread.filling(graph, route.start), Spread.filling(graph, route.free)
        held = region.by_piece(graph)
        is_closed = (held > 0) & ~draining_pieces(circuit, permeability)
        final = np.divide(held, free.by_piece(graph), out=np.zeros(len(held)), where=is_closed)
        self.left_at_last = float(final @ held / held.sum())  # W∞
        check_some_leave(1 - self.left_at_last)
        self._leaving = held.sum() * (1 - self.left_at_last)
        self._excess = Spread(
            region.in_edges - final[graph.piece_of_edge],
            region.at_nodes - final[graph.piece_of_node] * graph.ball_volumes,
        )
        self._pieces = graph.in_pieces(held > 0)
        self._domain = Domain(circuit, self._pieces.both(route.free), permeability)
        self._is_closed = is_closed

    @property
    def mean_time(self) -> float:
        """The area under the curve."""
        return float(self._steady().pairing(self._excess, self._excess) / self._leaving)

    def _steady(self) -> Equations:
        """A closed piece fixes u only up to a constant, which b does not see: one node is at 0."""
        circuit, part = self._domain.circuit, self._domain.part
        first_of_piece = np.unique(circuit.graph.piece_of_node, return_index=True)[1]
        nodes = part.nodes.copy()
        nodes[first_of_piece[self._is_closed]] = False
        return Equations(
            Domain(circuit, part._replace(nodes=nodes), self._domain.permeability), 0.0
        )

    def transform(self, s: Any) -> Any:
        """1 − s times the curve's transform, as for a time of escape."""
        s = np.asarray(s)
        pairings = projection.pairings(self._domain, self._excess, lambda _: self._excess, s)
        return 1 - s * pairings / self._leaving
