"""From where to where molecules go in a network, besides its pores."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poreleak.geometry.network.graph import Cut, Graph, Subset

NO_EXIT = -1


class Spread(NamedTuple):
    """Something that is spread over a network, such as molecules or their source."""

    in_edges: np.ndarray  # for each unit of an edge's volume
    at_nodes: np.ndarray  # the whole amount at each node

    @classmethod
    def filling(cls, graph: Graph, part: Subset) -> "Spread":
        """One for each unit of the part's volume."""
        return cls(part.edges.astype(float), graph.ball_volumes * part.nodes)

    @classmethod
    def one_over(cls, graph: Graph, part: Subset) -> "Spread":
        """One in all: evenly in the part's volume or, if it has none, equally at its nodes."""
        if volume := graph.volume_of(part):
            return cls(part.edges / volume, graph.ball_volumes * part.nodes / volume)
        return cls(np.zeros(graph.edge_count), part.nodes / part.nodes.sum())

    def plus(self, other: "Spread") -> "Spread":
        return Spread(self.in_edges + other.in_edges, self.at_nodes + other.at_nodes)

    def times(self, factor: complex) -> "Spread":
        return Spread(factor * self.in_edges, factor * self.at_nodes)

    def by_piece(self, graph: Graph) -> np.ndarray:
        return graph.by_piece(self.in_edges * graph.edge_volumes, self.at_nodes)


@dataclass(frozen=True, eq=False, repr=False)
class Route:
    """A graph with its regions. Neither the start nor the porous part reaches into an exit."""

    graph: Graph
    exit_count: int
    exit_of_node: np.ndarray  # counted from 0, or NO_EXIT
    free: Subset  # all that is outside the exits
    start: Subset
    porous: Subset  # where pores may be
    is_bleached: bool = False  # whether molecules are counted only while they are in the start

    @classmethod
    def through(
        cls,
        graph: Graph,
        exits: list[Subset],
        start: Subset | None = None,
        porous: Subset | None = None,
    ) -> "Route":
        """Without a start or a porous part, either is everywhere. Of two exits, the first wins."""
        exit_of_node, free = np.full(graph.node_count, NO_EXIT), graph.whole
        for number, one in enumerate(exits):
            absorbing = graph.with_ends(one)
            exit_of_node[absorbing.nodes & free.nodes] = number
            free = free.less(absorbing)
        start, porous = free.both(start or free), free.both(porous or free)
        return cls(graph, len(exits), exit_of_node, free, start, porous)

    @functools.cached_property
    def starting(self) -> Spread:
        return Spread.one_over(self.graph, self.start)

    @functools.cached_property
    def has_an_exit(self) -> np.ndarray:
        """For each piece."""
        pieces = self.graph.piece_of_node[self.exit_of_node != NO_EXIT]
        return np.bincount(pieces, minlength=self.graph.piece_count) > 0

    @property
    def needing_a_pore(self) -> np.ndarray:
        """For each piece, whether it holds some of the start and has no exit.

        A bleached region recovers in a closed piece too, so then none does.
        """
        if self.is_bleached:
            return np.zeros(self.graph.piece_count, bool)
        return (self.starting.by_piece(self.graph) > 0) & ~self.has_an_exit

    def after(self, cut: Cut) -> "Route":
        """The same on a graph that was cut. A new node in an exit belongs to that exit."""
        exit_of_node = cut.padded(self.exit_of_node, NO_EXIT)
        in_exit = ~self.free.edges[cut.parents]
        new = cut.graph.ends[in_exit, 1]
        of_parent = self.exit_of_node[self.graph.ends[cut.parents[in_exit], 1]]
        exit_of_node[new] = of_parent
        free = Subset(self.free.edges[cut.parents], exit_of_node == NO_EXIT)
        start, porous = cut.carried(self.start), cut.carried(self.porous)
        return Route(
            cut.graph, self.exit_count, exit_of_node, free, start, porous, self.is_bleached
        )
