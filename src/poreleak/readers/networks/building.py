"""From what a file says to a sound graph: with a radius, and without what holds no molecule."""

import dataclasses
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.network.graph import (
    FINEST,
    NO_LABEL,
    Graph,
    Spots,
    Subset,
    chords,
    groups_joined_by,
)
from poreleak.parameters import values
from poreleak.readers.networks.lines import require
from poreleak.readers.networks.tracing import Tracing

# Rayleigh's end correction, in radii: a tubule that opens into a wide space resists as if it were
# this much longer.
END_CORRECTION = 0.82
# Of all the lengths over all the chords. Outside this range the two seem to be in different units.
WINDING = 0.8, 3.0


class Built(NamedTuple):
    """A graph in the file's unit, and what was done to make it."""

    graph: Graph
    left_out: list[str]
    doubts: list[str]


def built(tracing: Tracing, radius: float | None) -> Built:
    """The radius, in the file's unit, overrides that of every tubule."""
    graph = _as_traced(tracing, radius)
    doubts, left_out = _doubts_of_lengths(graph), []
    if graph.balls.any():
        graph = _from_surfaces(graph)
    if (is_empty := graph.lengths < FINEST * graph.radii).any():
        graph = graph.contracted(is_empty)
        left_out.append(
            f"{values.counted(is_empty.sum(), 'edge')} of no length, whose ends are joined"
        )
    if not graph.edge_count:
        raise UserError("has no tubule with a length")
    if (is_alone := graph.degrees == 0).any():
        graph = graph.only(Subset(graph.whole.edges, ~is_alone))
        left_out.append(f"{values.counted(is_alone.sum(), 'node')} with no edge")
    return Built(graph, left_out, doubts)


def _as_traced(tracing: Tracing, radius: float | None) -> Graph:
    radii = np.full(len(tracing.ends), radius) if radius else tracing.radii
    if radii is None:
        raise UserError("does not say how wide its tubules are; give radius, such as 50nm")
    require(radii > 0, tracing.lines, "has a tubule with no radius; mend it, or give radius")
    lengths = chords(tracing.places, tracing.ends) if tracing.lengths is None else tracing.lengths
    require(lengths >= 0, tracing.lines, "has a length below zero")
    balls = np.zeros(len(tracing.places)) if tracing.balls is None else tracing.balls
    labels = np.full(len(radii), NO_LABEL) if tracing.labels is None else tracing.labels
    return Graph(tracing.places, balls, tracing.ends, lengths, radii, labels, tracing.names)


def _doubts_of_lengths(graph: Graph) -> list[str]:
    straight = chords(graph.places, graph.ends)
    if not straight.any():
        return []
    winding = graph.lengths[straight > 0].sum() / straight.sum()
    if WINDING[0] <= winding <= WINDING[1]:
        return []
    return [
        f"its edges are {values.figures(winding, 2)} times as long as the distances between their "
        "ends, so the two may be in different units. Times rest on the lengths, and regions on "
        "the places"
    ]


def _from_surfaces(graph: Graph) -> Graph:
    """A tubule that enters a ball begins at its surface, behind a link that is its end correction.

    Its points inside the ball are taken into it.
    """
    graph = graph.contracted(_inside_balls(graph))
    balls, lengths = graph.balls[graph.ends], chords(graph.places, graph.ends)
    graph = dataclasses.replace(graph, lengths=np.where(balls.any(axis=1), lengths, graph.lengths))
    edges, end = np.nonzero(balls * (lengths > balls.sum(axis=1))[:, None])
    depths = balls[edges, end] / lengths[edges]
    graph = graph.cut_at(Spots(edges, np.where(end, 1 - depths, depths))).graph
    is_link = graph.balls[graph.ends].any(axis=1)
    lengths = np.where(is_link, END_CORRECTION * graph.radii, graph.lengths)
    return dataclasses.replace(graph, lengths=lengths)


def _inside_balls(graph: Graph) -> np.ndarray:
    """The edges that are joined to a ball's centre without leaving the ball."""
    found = np.zeros(graph.edge_count, bool)
    for ball in np.flatnonzero(graph.balls):
        distances = np.linalg.norm(graph.places - graph.places[ball], axis=1)
        is_inside = (distances <= graph.balls[ball] * (1 + FINEST))[graph.ends].all(axis=1)
        group = groups_joined_by(graph.ends[is_inside], graph.node_count)
        found |= is_inside & (group[graph.ends[:, 0]] == group[ball])
    return found
