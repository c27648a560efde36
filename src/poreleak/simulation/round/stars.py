"""Walk on stars (Sawhney, Miller, Gkioulekas and Crane, 2023), with a clock.

Each hop is exact, and only the pores limit its size:

1. Find b, a lower bound on the distance to the nearest pore. If b is tiny, the particle is there.
2. Draw a uniform direction. On the wall, reverse it if it points out.
3. Move d = min(b, distance to the wall).
4. Add b²T to the time, with T drawn from the law for δ = d/b.

Particles travel in lanes, an array for each quantity. Every step is a loop over the lanes with
no branch in it, which the compiler turns into vector instructions.
"""

import math
from typing import NamedTuple

import numpy as np

from poreleak.compiled import intrinsics
from poreleak.compiled.arithmetic import Vector, moved, scaled, widened
from poreleak.compiled.inline import inline
from poreleak.compiled.lanes import GROUP, LANES, Lanes, get, put, width_for
from poreleak.geometry.round import domain
from poreleak.geometry.round.interfaces import Pores, Shape
from poreleak.problem.channel import Channel
from poreleak.simulation.batch import Batch
from poreleak.simulation.round import last_hops, mouths
from poreleak.simulation.round.mouths import Mouths
from poreleak.simulation.sampling import clocks, streams

TOLERANCE = 1e-5  # of the pore's radius; a channel multiplies the error, so do not loosen it
WIDEST_SCALE = 0.1  # of R; a wider pore gets no looser a tolerance

FIELDS = [
    ("position", "f8", (3, LANES)),
    ("direction", "f4", (3, LANES)),
    ("stream", "u8", LANES),
    *((name, "f8", LANES) for name in ("b", "room", "d", "mean", "time")),
    *((name, "f4", LANES) for name in ("height", "turns", "factor")),
    *((name, "i4", LANES) for name in ("quantile", "slot", "particle")),
]


class StarRules(NamedTuple):
    """What the walk needs, beside the shape and its pores."""

    nu: int
    tolerance: float
    clock: np.ndarray
    mouths: Mouths


def rules_for(shape: Shape, channel: Channel, spacings: np.ndarray) -> StarRules:
    """The rules for pores with this channel, which are so far from their nearest neighbours."""
    entries = mouths.mouths_for(shape, channel, spacings)
    # With a channel, what counts is the depth from which particles start again.
    depth = entries.sizes["depth"].min() if entries.have_channels else WIDEST_SCALE
    scale = min(shape.pore_radius, depth)
    return StarRules(shape.nu(), TOLERANCE * scale, clocks.star_clock(), entries)


def walk(shape: Shape, pores: Pores, rules: StarRules, batch: Batch, memory: np.ndarray) -> int:
    """Run a batch of particles to their ends. Returns the number of hops."""
    lanes, launched, busy, hops = memory[0], 0, 0, 0
    while not intrinsics.is_set(batch.stop):
        while busy < LANES and launched < len(batch.times):
            launch(shape, batch, lanes, busy, launched)
            busy, launched = busy + 1, launched + 1
        if busy == 0:
            break
        width = width_for(busy)
        find_bounds(shape, pores, lanes, width)  # 1
        busy = settle_arrivals(shape, pores, rules, batch, lanes, busy)
        draw_directions(lanes, width)  # 2
        move(shape, lanes, width)  # 3
        advance_clocks(rules.clock, lanes, width)  # 4
        hops += busy
    return hops


@inline
def find_bounds(shape: Shape, pores: Pores, lanes: Lanes, width: int) -> None:
    """Finds b for each particle, and the room for a closing step if it is over a pore."""
    for i in range(width):
        position = get(lanes.position, i)
        lanes.radial[i] = domain.radial(shape, position)
        put(lanes.foot, i, shape.foot(position, lanes.radial[i]))
    pores.search(lanes, width)
    for i in range(width):
        depth, gap = 1 - lanes.radial[i], shape.to_rim(lanes.separation2[i])
        lanes.b[i] = math.sqrt(depth * depth + shape.sideways(lanes.radial[i], max(gap, 0.0)))
        lanes.room[i] = min(-gap, last_hops.WIDEST)


@inline
def draw_directions(lanes: Lanes, width: int) -> None:
    """One draw gives each particle a direction, and a quantile for its clock."""
    for i in range(width):
        lanes.stream[i], bits = streams.draw(lanes.stream[i])
        lanes.height[i], lanes.turns[i] = streams.angles_of(bits)
        lanes.quantile[i] = streams.quantile_of(bits)  # for the clock
    for i in range(width):  # all in single precision, so twice as many at once
        put(lanes.direction, i, streams.direction_at(lanes.height[i], lanes.turns[i]))


@inline
def move(shape: Shape, lanes: Lanes, width: int) -> None:
    """Moves each particle by b, or to the wall if that is nearer."""
    for i in range(width):
        start, direction = get(lanes.position, i), widened(get(lanes.direction, i))
        direction = scaled(direction, -1.0 if domain.points_out(shape, start, direction) else 1.0)
        lanes.d[i] = min(lanes.b[i], domain.to_wall(shape, start, direction))
        put(lanes.position, i, shape.fold(moved(start, direction, lanes.d[i])))


@inline
def advance_clocks(clock: np.ndarray, lanes: Lanes, width: int) -> None:
    """Adds the time of each hop, which depends on the share of b that was moved."""
    for i in range(width):
        delta = lanes.d[i] / max(lanes.b[i], 1e-300)
        lanes.mean[i] = lanes.b[i] * lanes.b[i] * clocks.star_mean(delta)
        lanes.slot[i] = clocks.star_slot(delta, lanes.quantile[i])
    for i in range(width):  # a look-up does not vectorise, so it has a loop to itself
        lanes.factor[i] = clock[np.uint32(lanes.slot[i])]
    for i in range(width):
        lanes.time[i] += lanes.mean[i] * lanes.factor[i]


@inline
def settle_arrivals(
    shape: Shape, pores: Pores, rules: StarRules, batch: Batch, lanes: Lanes, busy: int
) -> int:
    """Deal with particles at a pore or out of time. Returns how many lanes stay busy."""
    for first in range((busy - 1) & -GROUP, -1, -GROUP):
        due = np.uint64(0)  # a bit for each lane of the group, since few are due at once
        for j in range(GROUP):
            bit = is_due(rules, batch, lanes, np.uint64(first + j)) & (first + j < busy)
            due |= np.uint64(bit) << np.uint64(j)
        while due:
            j = intrinsics.highest_bit(due)
            due ^= np.uint64(1) << np.uint64(j)
            i = np.uint64(first + j)
            if not goes_on(shape, pores, rules, batch, lanes, i):
                batch.record(lanes.particle[i], lanes.time[i], lanes.pore[i])
                busy -= 1
                take_over(lanes, i, busy)
    return busy


@inline
def is_due(rules: StarRules, batch: Batch, lanes: Lanes, i: np.uint64) -> bool:
    """Whether the particle is at a pore, close enough for the closing step, or out of time."""
    is_close = lanes.b[i] < max(rules.tolerance, last_hops.STEEPEST * lanes.room[i])
    return is_close | (lanes.time[i] >= batch.max_time)


@inline
def goes_on(
    shape: Shape, pores: Pores, rules: StarRules, batch: Batch, lanes: Lanes, i: np.uint64
) -> bool:
    """Takes a particle that is due through its last steps. Returns whether it is still inside."""
    return lanes.time[i] < batch.max_time and (
        slips_away(shape, rules, lanes, i) or comes_back(shape, pores, rules.mouths, lanes, i)
    )


@inline
def slips_away(shape: Shape, rules: StarRules, lanes: Lanes, i: np.uint64) -> bool:
    """Takes the closing step, unless at the pore already. Returns whether it missed the pore."""
    depth, room = lanes.b[i], lanes.room[i]
    if depth >= last_hops.STEEPEST * room or depth == 0:
        return False
    lanes.time[i] += last_hops.mean_time(depth, room)
    lanes.stream[i], is_free, position = last_hops.leave(
        shape, rules.nu, get(lanes.foot, i), depth, room, lanes.stream[i]
    )
    if is_free:
        restart(shape, lanes, i, position)
    return is_free


@inline
def comes_back(shape: Shape, pores: Pores, entries: Mouths, lanes: Lanes, i: np.uint64) -> bool:
    """Takes the particle into the pore's channel, if it has one. Returns whether it came back."""
    if not entries.have_channels:
        return False
    stream, time, through = mouths.traverse(entries, lanes.pore[i], lanes.stream[i])
    lanes.time[i] += time
    if through:
        return False
    lanes.stream[i], position = mouths.return_point(shape, pores, entries, lanes.pore[i], stream)
    restart(shape, lanes, i, position)
    return True


@inline
def restart(shape: Shape, lanes: Lanes, i: np.uint64, position: Vector) -> None:
    """Puts a particle back in the domain, ready for its next hop."""
    put(lanes.position, i, position)
    lanes.b[i] = max(1 - domain.radial(shape, position), 0.0)  # no pore is nearer than the wall


@inline
def launch(shape: Shape, batch: Batch, lanes: Lanes, i: int, particle: int) -> None:
    """Puts a new particle in lane i."""
    stream = streams.stream_of(batch.key, batch.first + particle)
    lanes.stream[i], position = streams.inside(shape, stream, batch.from_centre)
    put(lanes.position, i, position)
    lanes.time[i], lanes.particle[i] = 0.0, particle


@inline
def take_over(lanes: Lanes, i: np.uint64, last: int) -> None:
    """Move the last particle into a free lane, so that the busy ones stay together."""
    put(lanes.position, i, get(lanes.position, last))
    lanes.b[i], lanes.time[i] = lanes.b[last], lanes.time[last]
    lanes.stream[i], lanes.particle[i] = lanes.stream[last], lanes.particle[last]
