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
from typing import Any, NamedTuple

import numpy as np

from poreleak.geometry import domain
from poreleak.geometry.arithmetic import Vector, moved, scaled, widened
from poreleak.geometry.inline import inline
from poreleak.geometry.interfaces import Hint, Pores, Shape
from poreleak.simulation import channel, clocks, jit, streams
from poreleak.simulation.batch import Batch
from poreleak.simulation.channel import Channels

LANES = 256
GROUP = 64  # loops run over whole groups, so no lane is ever left to a scalar remainder
TOLERANCE = 1e-5  # of the pore's radius; a channel multiplies the error, so do not loosen it

# One record, so that the compiler can see that the arrays do not overlap.
_FIELDS = {
    "f8": "x y z u v w radial separation2 b d mean time hint0 hint1 hint2 hint3",
    "f4": "height turns dx dy dz factor",
    "u8": "stream",
    "i4": "quantile slot pore particle",
}
LANE_RECORD = np.dtype(
    [(name, kind, LANES) for kind, names in _FIELDS.items() for name in names.split()], align=True
)


class Rules(NamedTuple):
    tolerance: float
    clock: np.ndarray
    channels: Channels


def rules_for(shape: Shape, length: float, spacings: np.ndarray) -> Rules:
    channels = channel.channels_for(shape, length, spacings)
    scale = min(shape.pore_radius, channels.mouths["depth"].min() if length else math.inf)
    return Rules(TOLERANCE * scale, clocks.star_clock(), channels)


def workspace() -> np.ndarray:
    """Memory for the lanes, starting on a cache line."""
    memory = np.zeros(LANE_RECORD.itemsize + 64, np.uint8)
    return memory[-memory.ctypes.data % 64 :][: LANE_RECORD.itemsize].view(LANE_RECORD)


def walk(shape: Shape, pores: Pores, rules: Rules, batch: Batch, memory: np.ndarray) -> int:
    """Run a batch of particles to their ends. Returns the number of hops."""
    lanes, launched, busy, hops = memory[0], 0, 0, 0
    while not jit.is_set(batch.stop):
        while busy < LANES and launched < len(batch.times):
            launch(shape, batch, lanes, busy, launched)
            busy, launched = busy + 1, launched + 1
        if busy == 0:
            break
        width = min((busy + GROUP - 1) & -GROUP, LANES)
        find_bounds(shape, pores, lanes, width)
        busy = settle_arrivals(shape, pores, rules, batch, lanes, busy)
        draw_directions(lanes, width)
        move(shape, lanes, width)
        advance_clocks(rules.clock, lanes, width)
        hops += busy
    return hops


@inline
def find_bounds(shape: Shape, pores: Pores, lanes: Any, width: int) -> None:
    for i in range(width):
        lanes.radial[i] = domain.radial(shape, position(lanes, i))
        lanes.u[i], lanes.v[i], lanes.w[i] = shape.foot(position(lanes, i), lanes.radial[i])
    for i in range(width):
        set_hint(lanes, i, pores.locate(foot(lanes, i)))
    for i in range(width):
        set_hint(lanes, i, pores.shortlist(hint(lanes, i)))
    for i in range(width):
        lanes.separation2[i], lanes.pore[i] = pores.nearest(foot(lanes, i), hint(lanes, i))
    for i in range(width):
        depth = 1 - lanes.radial[i]
        lanes.b[i] = math.sqrt(
            depth * depth + shape.sideways(lanes.radial[i], lanes.separation2[i])
        )


@inline
def draw_directions(lanes: Any, width: int) -> None:
    for i in range(width):
        lanes.stream[i], bits = streams.draw(lanes.stream[i])
        lanes.height[i], lanes.turns[i] = streams.angles_of(bits)
        lanes.quantile[i] = streams.quantile_of(bits)
    for i in range(width):
        lanes.dx[i], lanes.dy[i], lanes.dz[i] = streams.direction_at(lanes.height[i], lanes.turns[i])


@inline
def move(shape: Shape, lanes: Any, width: int) -> None:
    for i in range(width):
        start, direction = position(lanes, i), widened((lanes.dx[i], lanes.dy[i], lanes.dz[i]))
        direction = scaled(direction, -1.0 if domain.points_out(shape, start, direction) else 1.0)
        lanes.d[i] = min(lanes.b[i], domain.to_wall(shape, start, direction))
        lanes.x[i], lanes.y[i], lanes.z[i] = shape.fold(moved(start, direction, lanes.d[i]))


@inline
def advance_clocks(clock: np.ndarray, lanes: Any, width: int) -> None:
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
    shape: Shape, pores: Pores, rules: Rules, batch: Batch, lanes: Any, busy: int
) -> int:
    """Deal with particles at a pore or out of time. Returns how many lanes stay busy."""
    for first in range((busy - 1) & -GROUP, -1, -GROUP):
        due = np.uint64(0)  # a bit for each lane of the group, since few are due at once
        for j in range(GROUP):
            i = np.uint64(first + j)
            is_due = (lanes.b[i] < rules.tolerance) | (lanes.time[i] >= batch.max_time)
            due |= np.uint64(is_due & (first + j < busy)) << np.uint64(j)
        while due:
            j = jit.highest_bit(due)
            due ^= np.uint64(1) << np.uint64(j)
            i = np.uint64(first + j)
            if not comes_back(shape, pores, rules.channels, batch, lanes, i):
                batch.record(lanes.particle[i], lanes.time[i], lanes.pore[i])
                busy -= 1
                take_over(lanes, i, busy)
    return busy


@inline
def comes_back(
    shape: Shape, pores: Pores, channels: Channels, batch: Batch, lanes: Any, i: Any
) -> bool:
    """Take the particle through a channel, if there is one."""
    if channels.length == 0 or lanes.time[i] >= batch.max_time:
        return False
    stream, time, through = channel.traverse(channels, lanes.pore[i], lanes.stream[i])
    lanes.time[i] += time
    if through:
        return False
    lanes.stream[i], back = channel.return_point(shape, pores, channels, lanes.pore[i], stream)
    lanes.x[i], lanes.y[i], lanes.z[i] = back
    lanes.b[i] = max(1 - domain.radial(shape, back), 0.0)  # no pore is nearer than the wall
    return True


@inline
def launch(shape: Shape, batch: Batch, lanes: Any, i: int, particle: int) -> None:
    stream = streams.stream_of(batch.key, batch.first + particle)
    lanes.stream[i], (lanes.x[i], lanes.y[i], lanes.z[i]) = streams.inside(shape, stream)
    lanes.time[i], lanes.particle[i] = 0.0, particle


@inline
def take_over(lanes: Any, i: int, last: int) -> None:
    """Move the last particle into a free lane, so that the busy ones stay together."""
    lanes.x[i], lanes.y[i], lanes.z[i] = position(lanes, last)
    lanes.b[i], lanes.time[i] = lanes.b[last], lanes.time[last]
    lanes.stream[i], lanes.particle[i] = lanes.stream[last], lanes.particle[last]


@inline
def position(lanes: Any, i: int) -> Vector:
    return lanes.x[i], lanes.y[i], lanes.z[i]


@inline
def foot(lanes: Any, i: int) -> Vector:
    return lanes.u[i], lanes.v[i], lanes.w[i]


@inline
def hint(lanes: Any, i: int) -> Hint:
    return lanes.hint0[i], lanes.hint1[i], lanes.hint2[i], lanes.hint3[i]


@inline
def set_hint(lanes: Any, i: int, value: Hint) -> None:
    lanes.hint0[i], lanes.hint1[i], lanes.hint2[i], lanes.hint3[i] = value
