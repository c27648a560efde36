"""Regions of a network: unions of terms, each the intersection of a few simple parts.

A graph is cut wherever a part's boundary crosses an edge. Each edge is then in a region or out of
it as a whole.
"""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from poreleak.geometry.network.graph import Graph, Spots, Subset

HAIR = 1e-3  # of R: a node this near a boundary is inside, since a cut may have been moved onto it
SOMA = 1  # the label of a ball, as in an SWC file
NOWHERE = Spots(np.empty(0, int), np.empty(0))


class Part:
    """One simple region, in units of R."""

    def crossings(self, graph: Graph) -> Spots:
        """Where the graph must have nodes. Any spot that is not inside its edge is ignored."""
        return NOWHERE

    def subset(self, graph: Graph) -> Subset:
        """What it holds of a graph that has those nodes."""
        raise NotImplementedError


class Solid(Part):
    """A part of space. It holds a ball of the network if it holds its centre."""

    def depths(self, points: np.ndarray) -> np.ndarray:
        """How far each point is inside."""
        raise NotImplementedError

    def subset(self, graph: Graph) -> Subset:
        nodes = self.depths(graph.places) > -HAIR
        middles = graph.places[graph.ends].mean(axis=1)
        return Subset(nodes[graph.ends].all(axis=1) & (self.depths(middles) > -HAIR), nodes)


@dataclass(frozen=True)
class HalfSpace(Solid):
    """All that is above a level along one axis, or all that is below it."""

    axis: int
    is_above: bool
    level: float

    def depths(self, points: np.ndarray) -> np.ndarray:
        heights = points[:, self.axis] - self.level
        return heights if self.is_above else -heights

    def crossings(self, graph: Graph) -> Spots:
        first, second = self.depths(graph.places)[graph.ends.T]
        edges = np.flatnonzero(first * second < 0)
        return Spots(edges, first[edges] / (first[edges] - second[edges]))


@dataclass(frozen=True)
class Ball(Solid):
    """All that is within a distance of a point."""

    centre: np.ndarray
    radius: float

    def depths(self, points: np.ndarray) -> np.ndarray:
        return self.radius - np.linalg.norm(points - self.centre, axis=1)

    def crossings(self, graph: Graph) -> Spots:
        """An edge's line meets it at equal distances on both sides of the centre's foot."""
        first, second = graph.places[graph.ends.T]
        foot = along_lines(first, second, self.centre)
        misses = np.sum((first + foot[:, None] * (second - first) - self.centre) ** 2, axis=1)
        chords = np.linalg.norm(second - first, axis=1)
        edges = np.flatnonzero((misses < self.radius**2) & (chords > 0))
        half = np.sqrt(self.radius**2 - misses[edges]) / chords[edges]
        return Spots(np.tile(edges, 2), np.concatenate([foot[edges] - half, foot[edges] + half]))


@dataclass(frozen=True)
class Named(Part):
    """The nodes that bear a name."""

    name: str

    def subset(self, graph: Graph) -> Subset:
        found = graph.nothing
        found.nodes[graph.names[self.name]] = True
        return found


@dataclass(frozen=True)
class Labelled(Part):
    """The edges that have one of these labels, with their ends. A ball has the label SOMA."""

    labels: tuple[int, ...]

    def subset(self, graph: Graph) -> Subset:
        edges = np.isin(graph.labels, self.labels)
        return Subset(
            edges, np.where(graph.balls > 0, SOMA in self.labels, graph.at_ends(edges) > 0)
        )


@dataclass(frozen=True)
class Nearest(Part):
    """The one place on the network that is nearest to a point."""

    point: np.ndarray

    def crossings(self, graph: Graph) -> Spots:
        first, second = graph.places[graph.ends.T]
        along = along_lines(first, second, self.point).clip(0, 1)
        distances = np.linalg.norm(first + along[:, None] * (second - first) - self.point, axis=1)
        edge = distances.argmin(keepdims=True)
        return Spots(edge, along[edge])

    def subset(self, graph: Graph) -> Subset:
        found = graph.nothing
        found.nodes[self.gaps(graph).argmin()] = True
        return found

    def gaps(self, graph: Graph) -> np.ndarray:
        """The distance to each node, or to the surface of its ball."""
        return np.linalg.norm(graph.places - self.point, axis=1) - graph.balls


Term = Sequence[Part]


def along_lines(first: np.ndarray, second: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Where each line is nearest to its point, as a share of the way from `first` to `second`."""
    chords = second - first
    return np.sum((points - first) * chords, axis=-1) / np.sum(chords**2, axis=-1).clip(1e-300)


def cut_by(graph: Graph, parts: Iterable[Part]) -> Graph:
    """With a node wherever the boundary of a part crosses an edge."""
    found = [NOWHERE, *(part.crossings(graph) for part in parts)]
    edges, along = (np.concatenate(column) for column in zip(*found, strict=True))
    is_inside = (along > 0) & (along < 1)
    return (
        graph.cut_at(Spots(edges[is_inside], along[is_inside])).graph if any(is_inside) else graph
    )


def subset_of(graph: Graph, terms: Iterable[Term]) -> Subset:
    """What is in every part of any one term."""
    found = graph.nothing
    for term in terms:
        found = found.either(functools.reduce(Subset.both, (part.subset(graph) for part in term)))
    return found
