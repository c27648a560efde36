"""The compiled walk on a graph.

Inside an edge, a particle hops to either end of the widest interval that is centred on it. At a
node it hops a length δ, along an edge that is chosen by its section. Either takes δ² times the time
to leave (−1, 1) from 0.

Smeared pores are met at a steady rate, so a particle carries an exponential `budget`, and meets one
when the sum of rate × time has used that up. A node's own pores compete with its edges, each by
its conductance, and its ball adds a wait.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from poreleak.compiled.inline import inline
from poreleak.simulation.batch import STILL_INSIDE, Batch
from poreleak.simulation.sampling import clocks, passage, streams
from poreleak.simulation.sampling.streams import Stream

FIELDS: list[Any] = []  # it follows one particle at a time, and needs no lanes
IN_AN_EDGE = -1  # in place of a node
AT_THE_END = 1e-9  # of an edge's length: what rounding may leave of it after a hop to its end
HOPS_BETWEEN_LOOKS = 2**16  # at whether to stop

# How smeared pores take molecules from a hop: how often one is met, and the mouth that it has.
_SMEARED = [("rate", "f8"), ("mouth", "i8")]
EDGE = np.dtype([("length", "f8"), ("first", "i8"), ("second", "i8"), *_SMEARED])
NODE = np.dtype(
    [
        ("step", "f8"),  # δ
        ("pace", "f8"),  # the mean time of a hop
        ("wait", "f8"),  # the mean of a further, exponential time in a ball
        ("drained", "f8"),  # the chance that a hop ends in one of its own pores
        ("drain", "i8"),  # their mouth
        ("first_pore", "i8"),  # they are listed from here in `pores`
        ("pore_count", "i8"),
        ("first_arm", "i8"),
        ("way_out", "i8"),  # for an exit, and else STILL_INSIDE
        *_SMEARED,
    ]
)
# An edge as one of its nodes sees it. `so_far` is the chance to take it or an earlier one.
ARM = np.dtype([("so_far", "f8"), ("edge", "i8"), ("is_second", "i8")])
MOUTH = np.dtype([("chance", "f8"), ("pace", "f8"), ("tables", "i8")])


class Network(NamedTuple):
    """A circuit as the kernel sees it."""

    edges: np.ndarray
    nodes: np.ndarray
    arms: np.ndarray
    pores: np.ndarray  # the ways out that stand alone, by node
    smeared: int  # the way out that all other pores share
    starts: np.ndarray  # the chance to start in each edge or an earlier one; then so for nodes
    clock: np.ndarray
    mouths: np.ndarray
    passages: np.ndarray  # the tables of the time in a channel


def walk(network: Network, batch: Batch, lanes: np.ndarray) -> int:
    """Follows each particle of the batch until it leaves. Returns the number of hops."""
    hops = 0
    for particle in range(len(batch.times)):
        if batch.stop[0]:
            break
        stream = streams.stream_of(batch.key, batch.first + particle)
        time, way_out, own_hops = _follow(network, batch, stream)
        batch.record(particle, time, way_out)
        hops += own_hops
    return hops


@inline
def _follow(network: Network, batch: Batch, stream: Stream) -> tuple[float, int, int]:
    """One particle's time, its way out, and its hops. It is at a node, or at x along an edge."""
    stream, node, edge, x = _start(network, stream)
    stream, budget = _exponential(stream)
    time, hops = 0.0, 0
    while time < batch.max_time:
        hops += 1
        if hops % HOPS_BETWEEN_LOOKS == 0 and batch.stop[0]:
            break
        stream, bits = streams.draw(stream)
        luck = (np.int64(bits >> np.uint64(clocks.CLOCK_BITS)) + 0.5) * 2.0 ** (
            clocks.CLOCK_BITS - 64
        )
        tick = network.clock[clocks.bin_of(streams.quantile_of(bits))]
        is_drained = False
        if node == IN_AN_EDGE:
            line = network.edges[edge]
            step = min(x, line.length - x)
            lasts, rate, mouth = step * step / 2 * tick, line.rate, line.mouth
            x += math.copysign(step, luck - 0.5)
        else:
            here = network.nodes[node]
            if here.way_out != STILL_INSIDE:
                return time, here.way_out, hops
            lasts, rate, mouth = here.pace * tick, here.rate, here.mouth
            if here.wait > 0:
                stream, wait = _exponential(stream)
                lasts += here.wait * wait
            is_drained = luck < here.drained
            if not is_drained:
                edge, x = _along_an_arm(network, here, luck)

        while budget < rate * lasts:  # it meets a smeared pore, and goes on if it comes back
            before = budget / rate
            stream, stay, is_through = _visit(network, mouth, stream)
            time, lasts = time + before + stay, lasts - before
            if is_through:
                return time, network.smeared, hops
            stream, budget = _exponential(stream)
        time, budget = time + lasts, budget - rate * lasts

        if is_drained:
            here = network.nodes[node]
            stream, stay, is_through = _visit(network, here.drain, stream)
            time += stay
            if is_through:
                which = np.int64(luck / here.drained * here.pore_count)
                return time, network.pores[here.first_pore + which], hops
        else:
            node = _node_at(network.edges[edge], x)
    return time, STILL_INSIDE, hops


@inline
def _start(network: Network, stream: Stream) -> tuple[Stream, int, int, float]:
    """A node, or else an edge and a distance along it."""
    stream, luck = streams.uniform(stream)
    low, high = 0, len(network.starts) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if network.starts[middle] < luck else (low, middle)
    if low >= len(network.edges):
        return stream, low - len(network.edges), 0, 0.0
    stream, along = streams.uniform(stream)
    return stream, IN_AN_EDGE, low, along * network.edges[low].length


@inline
def _along_an_arm(network: Network, node: Any, luck: float) -> tuple[int, float]:
    """The edge that a hop from this node takes, and where along it the hop ends."""
    index = node.first_arm
    while network.arms[index].so_far < luck:
        index += 1
    arm = network.arms[index]
    return arm.edge, network.edges[arm.edge].length - node.step if arm.is_second else node.step


@inline
def _node_at(edge: Any, x: float) -> int:
    nearer = edge.first if 2 * x < edge.length else edge.second
    return nearer if min(x, edge.length - x) <= AT_THE_END * edge.length else IN_AN_EDGE


@inline
def _visit(network: Network, index: int, stream: Stream) -> tuple[Stream, float, Any]:
    """The time of one stay in a channel, and whether it ends by going through."""
    mouth = network.mouths[index]
    stream, stay, is_through = passage.visit(network.passages, mouth.tables, mouth.chance, stream)
    return stream, stay * mouth.pace, is_through


@inline
def _exponential(stream: Stream) -> tuple[Stream, float]:
    stream, luck = streams.uniform(stream)
    return stream, -math.log(luck)
