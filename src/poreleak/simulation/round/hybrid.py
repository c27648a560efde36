"""The scheme of Yang and Koslover: propagator hops in the bulk, Brownian steps near a wall.

A step misses some touches of a pore, so times come out too long by about √(2Δt)/r.
"""

import math
from typing import NamedTuple

import numpy as np

from poreleak.compiled import intrinsics
from poreleak.compiled.arithmetic import Vector, circle_point, dot, moved
from poreleak.compiled.inline import inline
from poreleak.compiled.lanes import Lanes, put
from poreleak.geometry.round import domain
from poreleak.geometry.round.interfaces import Pores, Shape
from poreleak.simulation.batch import STILL_INSIDE, Batch
from poreleak.simulation.sampling import clocks, streams
from poreleak.simulation.sampling.streams import Stream

FIELDS: list[tuple[str, str, int]] = []  # it needs lanes only to search for pores


class HybridRules(NamedTuple):
    """The time step, and what follows from it and from the shape."""

    dt: float
    step: float  # √(2Δt): a step's standard deviation, and the depth at which steps take over
    nu: int
    length: float
    bulk_clock: np.ndarray
    channel_clock: np.ndarray


def rules_for(shape: Shape, length: float, dt: float) -> HybridRules:
    """The rules for channels of this length, and this time step."""
    clock = clocks.ball_clock
    return HybridRules(dt, math.sqrt(2 * dt), shape.nu(), length, clock(shape.nu()), clock(1))


def walk(shape: Shape, pores: Pores, rules: HybridRules, batch: Batch, memory: np.ndarray) -> int:
    """Run a batch of particles to their ends. Returns the number of hops and steps."""
    lanes, steps = memory[0], 0
    for particle in range(len(batch.times)):
        stream = streams.stream_of(batch.key, batch.first + particle)
        stream, position = streams.inside(shape, stream, batch.from_centre)
        time, pore = 0.0, STILL_INSIDE
        while pore == STILL_INSIDE and time < batch.max_time:
            if intrinsics.is_set(batch.stop):
                return steps
            steps += 1
            depth = 1 - domain.radial(shape, position)
            if depth > rules.step:
                stream, position, elapsed = protected_hop(shape, rules, position, depth, stream)
                time += elapsed
                continue
            stream, position, pore, overshoot = brownian_step(
                shape, pores, rules, lanes, position, stream
            )
            time += rules.dt
            if pore != STILL_INSIDE and rules.length > 0:
                stream, end, elapsed, taken = along_channel(rules, overshoot, stream)
                time, steps = time + elapsed, steps + taken
                if end < 0:
                    stream, position = under_mouth(shape, pores.centre(pore), -end, stream)
                    pore = STILL_INSIDE
        batch.record(particle, time, pore)
    return steps


@inline
def protected_hop(
    shape: Shape, rules: HybridRules, position: Vector, b: float, stream: Stream
) -> tuple[Stream, Vector, float]:
    """Leave the slab, cylinder or sphere of radius b, drifting freely in the other dimensions."""
    stream, bits = streams.draw(stream)
    time = b * b / (2 * rules.nu) * rules.bulk_clock[clocks.bin_of(streams.quantile_of(bits))]
    heading = shape.across(streams.direction_of(bits))
    position = moved(position, heading, b / math.sqrt(dot(heading, heading)))
    if rules.nu < 3:
        stream, first, second = streams.normal_pair(stream)
        noise = first, second, first  # any two axes that are both free get different numbers
        position = moved(position, moved(noise, shape.across(noise), -1.0), math.sqrt(2 * time))
    return stream, shape.fold(position), time


@inline
def brownian_step(
    shape: Shape, pores: Pores, rules: HybridRules, lanes: Lanes, start: Vector, stream: Stream
) -> tuple[Stream, Vector, int, float]:
    """Takes one step of Δt, which reflects off the wall.

    The new position, the pore crossed (if any), and how far past the wall the step went.
    """
    stream, x, y = streams.normal_pair(stream)
    stream, z, _ = streams.normal_pair(stream)
    end = moved(start, (x, y, z), rules.step)
    overshoot = domain.radial(shape, end) - 1
    if overshoot <= 0:
        return stream, end, STILL_INSIDE, 0.0
    crossing = moved(start, (x, y, z), domain.to_wall(shape, start, (x, y, z)))
    put(lanes.foot, 0, shape.foot(crossing, 1.0))
    lanes.radial[0] = 1
    pores.search(lanes, 1)
    reflected = moved(end, shape.across(end), -2 * overshoot / (1 + overshoot))
    in_pore = shape.to_rim(lanes.separation2[0]) <= 0
    return stream, shape.fold(reflected), lanes.pore[0] if in_pore else STILL_INSIDE, overshoot


@inline
def along_channel(rules: HybridRules, x: float, stream: Stream) -> tuple[Stream, float, float, int]:
    """Walks along (0, ℓ) by the same scheme. Returns where it left, the time and the steps."""
    time, steps = 0.0, 0
    while 0 <= x <= rules.length:
        b = min(x, rules.length - x)
        if b > rules.step:
            stream, bits = streams.draw(stream)
            time += b * b / 2 * rules.channel_clock[clocks.bin_of(streams.quantile_of(bits))]
            x += b if np.int64(bits) < 0 else -b
        else:
            stream, noise, _ = streams.normal_pair(stream)
            x, time = x + rules.step * noise, time + rules.dt
        steps += 1
    return stream, x, time, steps


@inline
def under_mouth(
    shape: Shape, centre: Vector, depth: float, stream: Stream
) -> tuple[Stream, Vector]:
    """Draws a uniform point of the pore's cross-section, at this depth."""
    while True:
        stream, area = streams.uniform(stream)
        stream, turns = streams.uniform(stream)
        stream, chance = streams.uniform(stream)
        reach = shape.pore_radius * math.sqrt(area)
        # The rings of a cap are shorter than those of a disk.
        if shape.box[0] > 0 or chance * reach <= math.sin(reach):
            cosine, sine = circle_point(turns - 0.5)
            return stream, shape.place(centre, reach * cosine, reach * sine, depth)
