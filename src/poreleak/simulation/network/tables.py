"""From a circuit to the tables that the walk reads: each node's hop, and each pore's mouth."""

import numpy as np

from poreleak.compiled import lanes
from poreleak.geometry.network.graph import Graph
from poreleak.geometry.network.route import NO_EXIT
from poreleak.problem.channel import Channel
from poreleak.problem.network.circuit import Circuit
from poreleak.simulation.batch import STILL_INSIDE
from poreleak.simulation.network.walk import ARM, EDGE, MOUTH, NODE, Network
from poreleak.simulation.sampling import clocks, passage

# A hop from a node takes the mean loss of its edges, so δ is at most this over √(their range).
UNEVEN_LOSS = 0.1
MOST_DRAINED = 0.02  # the chance that a hop ends in a pore; its time is right only in the mean
SHORT = 0.1  # of its radius: an edge that is shorter traps the walk, and is lengthened
MOST_ADDED = 1e-3  # of the whole length, by that
CLASSES_AN_OCTAVE = 4  # of mouths that share tables


def network_of(circuit: Circuit) -> Network:
    graph, route = circuit.graph, circuit.route
    lengths = walked_lengths(circuit)
    in_edges = circuit.in_edges.times(graph.lengths / lengths * route.free.edges)
    meeting, losing = in_edges.inner, in_edges.conductances(circuit.channel.resistance)
    edges = np.zeros(graph.edge_count, EDGE)
    edges["length"], edges["rate"] = lengths, meeting
    edges["first"], edges["second"] = graph.ends.T

    nodes, node_losing = _nodes(circuit, lengths, meeting, losing)
    pores = np.argsort(circuit.pore_nodes, kind="stable")
    nodes["pore_count"] = np.bincount(circuit.pore_nodes, minlength=graph.node_count)
    nodes["first_pore"] = np.cumsum(nodes["pore_count"]) - nodes["pore_count"]
    nodes["first_arm"] = np.cumsum(graph.degrees) - graph.degrees
    exits = route.exit_of_node
    nodes["way_out"] = np.where(exits == NO_EXIT, STILL_INSIDE, circuit.first_exit + exits)

    drains = circuit.pores.inner, circuit.pores.conductances(circuit.channel.resistance)
    at_drains = (np.bincount(circuit.pore_nodes, each, graph.node_count) for each in drains)
    met, lost = np.hstack([[meeting, losing], [nodes["rate"], node_losing], list(at_drains)])
    chances, which = np.unique(
        np.divide(lost, met, where=met > 0, out=np.ones(len(met))), False, True
    )
    edges["mouth"], nodes["mouth"], nodes["drain"] = np.split(
        which, [graph.edge_count, graph.edge_count + graph.node_count]
    )
    starts = np.cumsum(
        np.append(route.starting.in_edges * graph.edge_volumes, route.starting.at_nodes)
    )
    return Network(
        lanes.aligned(edges),
        nodes,
        _arms(graph, nodes),
        pores,
        len(pores),
        starts / starts[-1],
        clocks.ball_clock(1),
        *_mouths(circuit.channel, chances),
    )


def visits_in_unit_time(circuit: Circuit) -> float:
    """How often a particle that is anywhere hops from a node: ΣS/δ over the volume."""
    graph, free = circuit.graph, circuit.route.free
    losing = circuit.in_edges.conductances(circuit.channel.resistance)
    steps = _nodes(circuit, walked_lengths(circuit), losing, losing)[0]["step"]
    return float(graph.at_ends(graph.sections) / steps @ free.nodes / graph.volume_of(free))


def walked_lengths(circuit: Circuit) -> np.ndarray:
    """The edges' lengths, with the very short ones lengthened unless they end in an exit."""
    graph = circuit.graph
    is_free = circuit.route.free.nodes[graph.ends].all(axis=1)
    is_short = is_free & (graph.lengths < SHORT * graph.radii)
    least = np.minimum(
        SHORT * graph.radii, MOST_ADDED * graph.lengths.sum() / max(is_short.sum(), 1)
    )
    return np.where(is_short, np.maximum(graph.lengths, least), graph.lengths)


def _nodes(
    circuit: Circuit, lengths: np.ndarray, meeting: np.ndarray, losing: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's hop, and the rate at which smeared pores take a particle for good during it.

    With S the sum of its edges' sections, V its ball and g its own pores' conductance, a hop ends
    in a pore with the chance g/(g + S/δ), after a mean time of (Sδ/2 + V)/(g + S/δ).
    """
    graph, balls = circuit.graph, circuit.graph.ball_volumes
    sections = graph.at_ends(graph.sections)
    drains = np.bincount(circuit.pore_nodes, circuit.pores.inner, graph.node_count)
    loss_range = -_least_at_nodes(graph, -losing) - _least_at_nodes(graph, losing)
    ball_losing = circuit.in_balls.conductances(circuit.channel.resistance)
    with np.errstate(divide="ignore"):
        limits = [
            _least_at_nodes(graph, lengths),
            UNEVEN_LOSS / np.sqrt(loss_range),
            MOST_DRAINED * sections / drains,
            MOST_DRAINED * sections / ball_losing,
        ]
    step = np.min(limits, axis=0)
    conductance, stretches = drains + sections / step, sections * step / 2

    def mean_rate(in_edges: np.ndarray, in_ball: np.ndarray) -> np.ndarray:
        return (graph.at_ends(graph.sections * in_edges) * step / 2 + in_ball) / (stretches + balls)

    nodes = np.zeros(graph.node_count, NODE)
    nodes["step"], nodes["drained"] = step, drains / conductance
    nodes["pace"], nodes["wait"] = stretches / conductance, balls / conductance
    nodes["rate"] = mean_rate(meeting, circuit.in_balls.inner)
    return nodes, mean_rate(losing, ball_losing)


def _least_at_nodes(graph: Graph, of_edges: np.ndarray) -> np.ndarray:
    least = np.full(graph.node_count, np.inf)
    np.minimum.at(least, graph.ends.ravel(), of_edges.repeat(2))
    return least


def _arms(graph: Graph, nodes: np.ndarray) -> np.ndarray:
    """Node by node. They share, by their sections, the chance that the node's pores leave."""
    order = np.argsort(graph.ends.ravel(), kind="stable")
    arms, node = np.zeros(len(order), ARM), graph.ends.ravel()[order]
    arms["edge"], arms["is_second"] = np.divmod(order, 2)
    shares = graph.sections[arms["edge"]] / graph.at_ends(graph.sections)[node]
    so_far, drained = np.cumsum(shares) - node, nodes["drained"][node]  # each node's add up to 1
    arms["so_far"] = drained + (1 - drained) * so_far
    arms["so_far"][nodes["first_arm"] + graph.degrees - 1] = 1
    return arms


def _mouths(channel: Channel, chances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mouths that let a visit through with these chances, and their tables of times.

    Such a mouth works by collisions, through a length w = Lp/(1 − p). Mouths of nearly one w share
    tables, and `pace` makes each one's mean time exact.
    """
    mouths, is_used = np.zeros(len(chances), MOUTH), chances < 1
    mouths["chance"] = chances
    if not (is_used.any() and channel.delay):
        return mouths, np.zeros(2 * passage.ROW)
    w = channel.resistance * chances[is_used] / (1 - chances[is_used])
    classes, own = np.unique(np.rint(CLASSES_AN_OCTAVE * np.log2(w / w[0])), return_inverse=True)
    shared = w[0] * 2 ** (classes / CLASSES_AN_OCTAVE)
    exact, tabled = (passage.mean_time(channel, each, collides=True) for each in (w, shared[own]))
    mouths["pace"][is_used], mouths["tables"][is_used] = exact / tabled, own
    return mouths, np.concatenate([passage.tables_for(channel, float(x), True) for x in shared])
