"""Small networks, in units of their tubules' radius, and circuits on them."""

import dataclasses

import numpy as np

from poreleak.geometry.network import regions, sites
from poreleak.geometry.network.graph import Graph
from poreleak.geometry.network.route import Route
from poreleak.problem.channel import Channel
from poreleak.problem.network import circuit

THIN = Channel()


def tubule(length, parts=1):
    """Along x, from 0."""
    places = np.outer(np.linspace(0, length, parts + 1), [1, 0, 0])
    return Graph.of(places, np.column_stack([np.arange(parts), np.arange(1, parts + 1)]), 1.0)


def fork(lengths, radii=1.0):
    """Three arms from the origin. The first runs along −x, and the others toward +x."""
    turns = np.pi * np.array([1, 1 / 3, -1 / 3])
    tips = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]) * np.c_[list(lengths)]
    return Graph.of(np.vstack([np.zeros(3), tips]), [[0, 1], [0, 2], [3, 0]], np.array(radii))


def honeycomb(side, length=20.0, seed=1):
    """Of about 1.5 side² edges, with its nodes a little out of place."""
    index, (row, column) = np.arange(side * side).reshape(side, side), np.indices((side, side))
    along = np.column_stack([index[:, :-1].ravel(), index[:, 1:].ravel()])
    is_low = (row + column) % 2 == 1
    across = np.column_stack([index[:-1][~is_low[:-1]], index[1:][~is_low[:-1]]])
    flat = np.column_stack([column.ravel() * 0.75**0.5, (1.5 * row - 0.5 * is_low).ravel()])
    flat += np.random.default_rng(seed).uniform(-0.15, 0.15, flat.shape)
    return Graph.of(length * np.pad(flat, ((0, 0), (0, 1))), np.vstack([along, across]), 1.0)


def tangle():
    """A honeycomb with unequal radii, a loop, a double edge, a very short edge and a ball."""
    plain = honeycomb(4, length=8)
    places = np.vstack([plain.places, plain.places[6] + [0, 0, 0.01], plain.places[6] + [0, 0, 6]])
    ends = np.vstack([plain.ends, [[9, 9], [1, 2], [6, 16], [16, 17]]])
    graph = Graph.of(places, ends, np.random.default_rng(2).uniform(0.6, 1.5, len(ends)))
    balls = np.where(np.arange(len(places)) == 15, 3.0, 0)
    return dataclasses.replace(
        graph, lengths=np.where(graph.lengths, graph.lengths, 9), balls=balls
    )


def below(x):
    return regions.HalfSpace(0, False, x)


def above(x):
    return regions.HalfSpace(0, True, x)


def ball(radius, *centre):
    return regions.Ball(np.array(centre, float), radius)


def at(*point):
    return regions.Nearest(np.array(point, float))


def route(graph, exits=(), start=None, porous=None):
    """Each region is one part."""
    graph = regions.cut_by(graph, filter(None, [*exits, start, porous]))
    start, porous = (part and part.subset(graph) for part in (start, porous))
    return Route.through(graph, [part.subset(graph) for part in exits], start, porous)


def wired(graph, count=0, r=0.0, channel=THIN, **parts):
    """A circuit with this many evenly spread pores."""
    way = route(graph, **parts)
    pores = sites.laid_out(way, count, sites.evenly) if count else sites.none_on(way.graph)
    return circuit.circuit_of(way, pores, r, channel)


def net_text(graph, unit=1.0):
    nodes = (
        f"NODE {n} {x!r} {y!r} {z!r}"
        for n, (x, y, z) in enumerate((unit * graph.places).tolist(), 1)
    )
    rows = zip((graph.ends + 1).tolist(), (unit * graph.lengths).tolist(), strict=True)
    edges = (f"EDGE {n} {a} {b} {length!r}" for n, ((a, b), length) in enumerate(rows, 1))
    return "\n".join([*nodes, *edges, ""])
