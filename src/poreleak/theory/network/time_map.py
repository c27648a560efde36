"""The mean time from each place in a network, with its regions, as strokes for drawing."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from poreleak.geometry.network.graph import Spots, Subset
from poreleak.problem.network.circuit import Circuit
from poreleak.support import arrays

STROKES = 4000  # an edge is drawn in parts, each of one colour, until there are about this many
EXIT, PORES, START = REGIONS = range(3)


class NetworkMap(NamedTuple):
    """In units of R and R²/D. A stroke is a part of an edge, or a ball, whose ends are the same."""

    strokes: np.ndarray  # x, y and z of both ends
    radii: np.ndarray
    is_ball: np.ndarray
    times: np.ndarray  # nan where there is no way out
    in_regions: np.ndarray  # for each of REGIONS, which strokes are in it
    marks: np.ndarray  # places that are in a region by themselves: lone pores, and nodes
    marked: np.ndarray  # which of REGIONS each is in

    @classmethod
    def load(cls, path: Path) -> "NetworkMap":
        return cls(**arrays.load(path))

    def save(self, path: Path) -> None:
        arrays.save(path, self._asdict())


def sampled(circuit: Circuit, at_nodes: np.ndarray, halfway: np.ndarray) -> NetworkMap:
    """Given the mean time from each node, and from the middle of each edge."""
    graph, balls = circuit.graph, np.flatnonzero(circuit.graph.balls)
    counts = np.ceil(STROKES * graph.lengths / graph.lengths.sum()).astype(int)
    edges = np.arange(graph.edge_count).repeat(counts)
    order = np.arange(len(edges)) - (np.cumsum(counts) - counts)[edges]
    first, middle, last = ((order + shift) / counts[edges] for shift in (0, 0.5, 1))
    strokes = np.stack([graph.places_of(Spots(edges, along)) for along in (first, last)], axis=1)
    times = _between(at_nodes[graph.ends[edges]], halfway[edges], middle)

    regions = _regions(circuit)
    alone = [part.nodes & (graph.balls == 0) & (graph.at_ends(part.edges) == 0) for part in regions]
    marks = [np.flatnonzero(alone[EXIT]), circuit.pore_nodes, np.flatnonzero(alone[START])]
    return NetworkMap(
        np.concatenate([strokes, graph.places[balls, None].repeat(2, axis=1)]).astype(np.float32),
        np.append(graph.radii[edges], graph.balls[balls]).astype(np.float32),
        np.arange(len(edges) + len(balls)) >= len(edges),
        np.append(times, at_nodes[balls]),
        np.array([np.append(part.edges[edges], part.nodes[balls]) for part in regions]),
        graph.places[np.concatenate(marks)],
        np.arange(len(REGIONS)).repeat([len(nodes) for nodes in marks]),
    )


def _between(ends: np.ndarray, middle: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The parabola through an edge's ends and its middle, which is exact where it has no pores."""
    first, last = ends.T
    bulge = 4 * (middle - (first + last) / 2)
    return (first + (last - first) * x + bulge * x * (1 - x)).clip(0)


def _regions(circuit: Circuit) -> list[Subset]:
    """In the order of REGIONS. One that is everywhere says nothing, and is left empty."""
    route, graph = circuit.route, circuit.graph

    def unless_everywhere(part: Subset) -> Subset:
        return part if graph.volume_of(route.free.less(part)) else graph.nothing

    return [graph.whole.less(route.free), *map(unless_everywhere, (route.porous, route.start))]
