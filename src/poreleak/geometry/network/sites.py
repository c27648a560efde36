"""Where a network's pores are: smeared over tubules that have many, and one by one on the rest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from poreleak.geometry.network import regions
from poreleak.geometry.network.graph import Graph, Spots, Subset, adjacency, groups_joined_by
from poreleak.geometry.network.route import Route

# Pores that are fewer radii apart than this, along their tubule, are smeared. At that spacing the
# two descriptions differ by about 0.6%.
WIDEST_SMEARED = 5.0
NEAR_SAMPLES = 12  # the points of the network among which a pore's nearest edge is sought
MOST_SAMPLES = 2_000_000
Spacing = Callable[[int], np.ndarray]  # a count -> that many shares of the way, from 0 to 1


class Sites(NamedTuple):
    """All the pores of a network."""

    smeared: Subset
    density: float  # of the smeared pores, for each unit of area
    spots: Spots  # of the others
    strength: float = 1.0  # how many pores each spot stands for

    def by_piece(self, graph: Graph) -> np.ndarray:
        """Whether each piece has any."""
        has_any = graph.by_piece(self.smeared.edges, self.smeared.nodes) > 0
        has_any[graph.piece_of_edge[self.spots.edges]] = True
        return has_any


def none_on(graph: Graph) -> Sites:
    return Sites(graph.nothing, 0.0, regions.NOWHERE)


def evenly(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def smeared_part(route: Route, count: int) -> Subset:
    """The tubules on which this many pores are close together, and any ball."""
    graph = route.graph
    density = count / graph.area_of(route.porous)
    is_close = density * 2 * np.pi * graph.radii**2 * WIDEST_SMEARED > 1
    return route.porous.both(Subset(is_close, graph.balls > 0))


def laid_out(route: Route, count: int, spacing: Spacing) -> Sites:
    """Each piece gets its share by area, and at least one if it needs a way out.

    Where some are smeared, the share of the others is no whole number. `strength` makes that up.
    """
    graph, smeared = route.graph, smeared_part(route, count)
    density = count / graph.area_of(route.porous)
    areas = graph.edge_areas * route.porous.less(smeared).edges
    sites = Sites(smeared, density, regions.NOWHERE)
    if not areas.any():
        return sites
    expected = density * np.bincount(graph.piece_of_edge, areas, graph.piece_count)
    needs = route.needing_a_pore & ~sites.by_piece(graph) & (expected > 0)
    counts = _apportioned(expected, needs, max(round(expected.sum()), needs.sum(), 1))
    spots = _along_pieces(graph, areas, counts, spacing)
    return sites._replace(spots=spots, strength=float(expected.sum() / counts.sum()))


def _apportioned(expected: np.ndarray, needs: np.ndarray, total: int) -> np.ndarray:
    """Whole numbers with this total, near those expected, and at least one where needed."""
    counts = np.maximum(np.floor(expected), needs).astype(int)
    while excess := counts.sum() - total:
        able = np.flatnonzero(counts > needs if excess > 0 else expected > 0)
        furthest_first = np.argsort(np.sign(excess) * (expected - counts)[able], kind="stable")
        counts[able[furthest_first[: abs(excess)]]] -= np.sign(excess)
    return counts


def _along_pieces(graph: Graph, areas: np.ndarray, counts: np.ndarray, spacing: Spacing) -> Spots:
    """Lays the edges of each piece end to end, and spaces its pores along them by area."""
    edges, is_reversed = _end_to_end(graph, np.flatnonzero(areas))
    bounds = np.append(0, np.cumsum(areas[edges]))
    firsts = np.searchsorted(graph.piece_of_edge[edges], np.arange(len(counts) + 1))
    pieces = np.flatnonzero(counts)
    shares = np.concatenate([spacing(count) for count in counts[pieces]])
    first, last = (firsts[pieces + shift].repeat(counts[pieces]) for shift in (0, 1))
    wanted = bounds[first] + shares * (bounds[last] - bounds[first])
    at = (np.searchsorted(bounds, wanted, "right") - 1).clip(first, last - 1)
    along = (wanted - bounds[at]) / areas[edges[at]]
    return Spots(edges[at], np.where(is_reversed[at], 1 - along, along))


def _end_to_end(graph: Graph, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """These edges, piece by piece, as a search from a tip meets them; and which it meets backward.

    So pores are evenly spaced along a tubule, in whatever order a file lists its edges.
    """
    ends = graph.ends[edges]
    group = groups_joined_by(ends, graph.node_count)
    degrees = np.bincount(ends.ravel(), minlength=graph.node_count)
    tips_first = np.argsort(degrees, kind="stable")[np.sum(degrees == 0) :]
    roots = tips_first[np.unique(group[tips_first], return_index=True)[1]]
    linked = np.concatenate([ends, np.column_stack([roots[:-1], roots[1:]])])  # one search for all
    met = csgraph.depth_first_order(adjacency(linked, graph.node_count), roots[0], directed=False)[
        0
    ]
    rank = np.zeros(graph.node_count, int)
    rank[met] = np.arange(len(met))
    first, second = rank[ends.T]
    keys = -np.minimum(first, second), np.maximum(first, second), group[ends[:, 0]]
    order = np.lexsort((*keys, graph.piece_of_edge[edges]))
    return edges[order], (first > second)[order]


def nearest_to(graph: Graph, points: np.ndarray) -> Spots:
    """For each point, the nearest place on the network. That of a ball is its centre."""
    spots = _nearest_on_edges(graph, points)
    for ball in np.flatnonzero(graph.balls):
        to_ball = np.linalg.norm(points - graph.places[ball], axis=1) - graph.balls[ball]
        is_nearer = to_ball < gaps_between(graph, spots, points) - graph.radii[spots.edges]
        spots.edges[is_nearer], spots.along[is_nearer] = np.argwhere(graph.ends == ball)[0]
    return spots


def gaps_between(graph: Graph, spots: Spots, points: np.ndarray) -> np.ndarray:
    """From each point to its spot, or to the surface of a ball that is there."""
    nodes = graph.ends[spots.edges, np.rint(spots.along).astype(int)]
    balls = graph.balls[nodes] * np.isin(spots.along, (0, 1))
    return np.abs(np.linalg.norm(points - graph.places_of(spots), axis=1) - balls)


def _nearest_on_edges(graph: Graph, points: np.ndarray) -> Spots:
    """Only edges that have one of the nearest samples are tried."""
    from scipy.spatial import KDTree  # only a file of pores pays for this import

    step = max(graph.mean_radius, graph.lengths.sum() / MOST_SAMPLES)
    counts = np.ceil(graph.lengths / step).astype(int)
    within = np.arange(counts.sum()) - (np.cumsum(counts) - counts).repeat(counts)
    samples = Spots(np.arange(len(counts)).repeat(counts), (within + 0.5) / counts.repeat(counts))
    wanted = range(1, min(NEAR_SAMPLES, counts.sum()) + 1)
    near = samples.edges[KDTree(graph.places_of(samples)).query(points, wanted)[1]]
    first, second = graph.places[graph.ends[near, 0]], graph.places[graph.ends[near, 1]]
    along = regions.along_lines(first, second, points[:, None]).clip(0, 1)
    misses = np.linalg.norm(first + along[..., None] * (second - first) - points[:, None], axis=2)
    best = np.arange(len(points)), misses.argmin(axis=1)
    return Spots(near[best], along[best])
