"""Tubules as the edges of a graph, and what can be measured on one or done to it."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

NO_LABEL = -1
# A cut this near a node or another cut, over the tubule's radius, is moved onto it. An edge that is
# any shorter costs a solver its digits and changes no answer.
FINEST = 1e-4


class Spots(NamedTuple):
    """Places on a network: for each, an edge and how far along it, from 0 to 1."""

    edges: np.ndarray
    along: np.ndarray


class Subset(NamedTuple):
    """A part of a network: whether each edge is in it, and whether each node is."""

    edges: np.ndarray
    nodes: np.ndarray

    def both(self, other: "Subset") -> "Subset":
        return Subset(self.edges & other.edges, self.nodes & other.nodes)

    def either(self, other: "Subset") -> "Subset":
        return Subset(self.edges | other.edges, self.nodes | other.nodes)

    def less(self, other: "Subset") -> "Subset":
        return Subset(self.edges & ~other.edges, self.nodes & ~other.nodes)


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Straight tubules between nodes. A node may be a well-mixed ball, as a neuron's soma is.

    An edge may be longer than its chord, may be a loop, and may share its ends with another.
    """

    places: np.ndarray  # x, y and z of each node
    balls: np.ndarray  # the radius of each node's ball, or 0
    ends: np.ndarray  # the two nodes of each edge
    lengths: np.ndarray
    radii: np.ndarray
    labels: np.ndarray  # of each edge, or NO_LABEL
    names: dict[str, np.ndarray]  # the nodes that bear each

    @classmethod
    def of(cls, places: np.ndarray, ends: np.ndarray, radii: np.ndarray | float) -> "Graph":
        """Plain tubules that are as long as their chords."""
        places, ends = np.asarray(places, float), np.asarray(ends, int)
        lengths, each = chords(places, ends), np.ones(len(ends))
        labels = np.full(len(ends), NO_LABEL)
        return cls(places, np.zeros(len(places)), ends, lengths, radii * each, labels, {})

    @property
    def node_count(self) -> int:
        return len(self.places)

    @property
    def edge_count(self) -> int:
        return len(self.ends)

    @functools.cached_property
    def sections(self) -> np.ndarray:
        return np.pi * self.radii**2

    @functools.cached_property
    def edge_volumes(self) -> np.ndarray:
        return self.sections * self.lengths

    @functools.cached_property
    def ball_volumes(self) -> np.ndarray:
        return 4 / 3 * np.pi * self.balls**3

    @property
    def edge_areas(self) -> np.ndarray:
        return 2 * np.pi * self.radii * self.lengths

    @property
    def ball_areas(self) -> np.ndarray:
        return 4 * np.pi * self.balls**2

    @property
    def whole(self) -> Subset:
        return Subset(np.ones(self.edge_count, bool), np.ones(self.node_count, bool))

    @property
    def nothing(self) -> Subset:
        return self.whole.less(self.whole)

    def with_ends(self, part: Subset) -> Subset:
        """The part, with the nodes at the ends of its edges."""
        return Subset(part.edges, part.nodes | (self.at_ends(part.edges) > 0))

    def volume_of(self, part: Subset) -> float:
        return float(self.edge_volumes @ part.edges + self.ball_volumes @ part.nodes)

    def area_of(self, part: Subset) -> float:
        return float(self.edge_areas @ part.edges + self.ball_areas @ part.nodes)

    @property
    def mean_radius(self) -> float:
        """The tubules' radius, averaged by length."""
        return float(self.radii @ self.lengths / self.lengths.sum())

    def at_ends(self, of_edges: np.ndarray) -> np.ndarray:
        """For each node, the sum of a real or complex value over the edges that end there."""
        return self._incidence @ of_edges

    @functools.cached_property
    def _incidence(self) -> sparse.csc_array:
        columns = np.arange(0, self.ends.size + 1, 2)
        shape = self.node_count, self.edge_count
        return sparse.csc_array((np.ones(self.ends.size), self.ends.ravel(), columns), shape)

    @functools.cached_property
    def degrees(self) -> np.ndarray:
        return np.bincount(self.ends.ravel(), minlength=self.node_count)

    @property
    def junction_count(self) -> int:
        return int(np.sum(self.degrees > 2))

    @property
    def mean_branch_length(self) -> float:
        """The mean length from one junction or tip to the next."""
        branches = self.degrees[self.degrees != 2].sum() / 2
        return float(self.lengths.sum() / max(branches, 1))

    @functools.cached_property
    def piece_of_node(self) -> np.ndarray:
        """Connected pieces are counted from 0, which is the largest by volume."""
        found = groups_joined_by(self.ends, self.node_count)
        volumes = np.bincount(found, self.ball_volumes + self.at_ends(self.edge_volumes / 2))
        return np.argsort(np.argsort(-volumes, kind="stable"))[found]

    @functools.cached_property
    def piece_of_edge(self) -> np.ndarray:
        return self.piece_of_node[self.ends[:, 0]]

    @property
    def piece_count(self) -> int:
        return int(self.piece_of_node.max()) + 1

    def by_piece(self, of_edges: np.ndarray, of_nodes: np.ndarray) -> np.ndarray:
        """For each piece, the sum of a value over its edges and of another over its nodes."""
        on_edges = np.bincount(self.piece_of_edge, of_edges, self.piece_count)
        return on_edges + np.bincount(self.piece_of_node, of_nodes, self.piece_count)

    def in_pieces(self, is_chosen: np.ndarray) -> Subset:
        return Subset(is_chosen[self.piece_of_edge], is_chosen[self.piece_of_node])

    def places_of(self, spots: Spots) -> np.ndarray:
        first, second = self.places[self.ends[spots.edges].T]
        return first + spots.along[:, None] * (second - first)

    def over(self, unit: float) -> "Graph":
        """The same with every length divided by this one."""
        scaled = {name: getattr(self, name) / unit for name in ("places", "balls", "radii")}
        return dataclasses.replace(self, lengths=self.lengths / unit, **scaled)

    def only(self, part: Subset) -> "Graph":
        """Without the rest. The part must hold both ends of each of its edges."""
        number = np.cumsum(part.nodes) - 1
        names = {name: number[nodes[part.nodes[nodes]]] for name, nodes in self.names.items()}
        return Graph(
            self.places[part.nodes],
            self.balls[part.nodes],
            number[self.ends[part.edges]],
            self.lengths[part.edges],
            self.radii[part.edges],
            self.labels[part.edges],
            {name: nodes for name, nodes in names.items() if len(nodes)},
        )

    def contracted(self, is_removed: np.ndarray) -> "Graph":
        """Without these edges, the ends of each being one node. That is a ball if either was."""
        group = groups_joined_by(self.ends[is_removed], self.node_count)
        largest_first = np.argsort(-self.balls, kind="stable")
        kept = largest_first[np.unique(group[largest_first], return_index=True)[1]]
        return Graph(
            self.places[kept],
            self.balls[kept],
            group[self.ends[~is_removed]],
            self.lengths[~is_removed],
            self.radii[~is_removed],
            self.labels[~is_removed],
            {name: np.unique(group[nodes]) for name, nodes in self.names.items()},
        )

    def cut_at(self, spots: Spots) -> "Cut":
        """With a node at each spot. The nodes that it had keep their numbers."""
        steps = np.ceil(self.lengths / (FINEST * self.radii))[spots.edges]
        along = np.rint(spots.along.clip(0, 1) * steps) / steps
        nodes = self.ends[spots.edges, np.rint(along).astype(int)]
        is_inside = (along > 0) & (along < 1)
        # Complex numbers sort by their real part and then by the other: by edge, and then along it.
        distinct, which = np.unique((spots.edges + 1j * along)[is_inside], return_inverse=True)
        nodes[is_inside] = self.node_count + which
        graph, parents = self._with_nodes_at(Spots(distinct.real.astype(int), distinct.imag))
        return Cut(graph, parents, nodes)

    def _with_nodes_at(self, cuts: Spots) -> tuple["Graph", np.ndarray]:
        """For cuts that are distinct and in order. Also gives the edge that each was a part of."""
        parents = np.sort(np.concatenate([np.arange(self.edge_count), cuts.edges]))
        ends, bounds = self.ends[parents], np.tile([0.0, 1.0], (len(parents), 1))
        order = np.arange(len(cuts.edges))
        before = cuts.edges + order  # the part that ends at each cut
        ends[before, 1] = ends[before + 1, 0] = self.node_count + order
        bounds[before, 1] = bounds[before + 1, 0] = cuts.along
        graph = Graph(
            np.concatenate([self.places, self.places_of(cuts)]),
            np.pad(self.balls, (0, len(order))),
            ends,
            self.lengths[parents] * (bounds[:, 1] - bounds[:, 0]),
            self.radii[parents],
            self.labels[parents],
            self.names,
        )
        return graph, parents


class Cut(NamedTuple):
    """A graph whose edges were cut, and how it stands to the graph that they were cut from."""

    graph: Graph
    parents: np.ndarray  # the edge that each of its edges was a part of
    nodes: np.ndarray  # the node at each spot

    def padded(self, of_nodes: np.ndarray, value: float = 0) -> np.ndarray:
        """A value for each former node, and this one for the new."""
        return np.pad(of_nodes, (0, self.graph.node_count - len(of_nodes)), constant_values=value)

    def carried(self, part: Subset) -> Subset:
        return Subset(part.edges[self.parents], self.padded(part.nodes))


def chords(places: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.linalg.norm(places[ends[:, 0]] - places[ends[:, 1]], axis=1)


def adjacency(ends: np.ndarray, node_count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), (node_count, node_count))


def groups_joined_by(ends: np.ndarray, node_count: int) -> np.ndarray:
    """For each node, a number that it shares with all that these edges connect it to."""
    return csgraph.connected_components(adjacency(ends, node_count), directed=False)[1].astype(int)
