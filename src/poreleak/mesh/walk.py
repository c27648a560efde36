"""The walk inside a mesh. The wall's roughness does not set the size of a hop.

1. Find g, a lower bound on the distance to the nearest pore. If g is tiny, the particle is there.
2. If no reflex edge is near, the wall around is convex: take a hop of `stars`, which is exact.
3. Otherwise take a billiard hop: a path of length b that reflects like light, in the time that it
   takes to leave a ball of radius b. That is exact beside a flat wall, and keeps a uniform density
   uniform beside any. b is about `mesh_tolerance` times the thickness nearby.
"""

from typing import NamedTuple

import numpy as np

from poreleak.geometry.arithmetic import Vector, dot, moved, scaled
from poreleak.geometry.inline import inline
from poreleak.mesh import pores as mesh_pores
from poreleak.mesh.pores import NO_PORE, Pores
from poreleak.mesh.rays import NO_FACE, OUTSIDE, STEPS, Grid, cast
from poreleak.point import Point
from poreleak.simulation import clocks, intrinsics, passage, streams
from poreleak.simulation.batch import LOST, STILL_INSIDE, Batch
from poreleak.simulation.streams import Stream

ARRIVED = 1e-4  # of the pore's radius
SHORT = 1e-8  # a particle stops this far before the wall, so that rounding leaves it inside
AUDIT = 1024  # hops between checks that a particle is inside
MOST_BOUNCES = 10**6  # in one hop; only a wall with no room behind it could need more


class Rules(NamedTuple):
    time_unit: float  # a cell's side, squared
    boxes: np.ndarray  # the corners of bricks that cover the domain
    star_clock: np.ndarray
    ball_clock: np.ndarray


def scene_of(point: Point) -> tuple[Grid, Pores, Rules]:
    cells = point.wall.surface.cells  # type: ignore[attr-defined]
    rules = Rules(cells.side**2, cells.boxes(), clocks.star_clock(), clocks.ball_clock(3))
    return cells.grid, mesh_pores.pores_of(point), rules


def walk(grid: Grid, pores: Pores, rules: Rules, batch: Batch, memory: np.ndarray) -> int:
    """Run a batch of particles to their ends. Returns the number of hops."""
    hops, limit = 0, min(batch.max_time, 1e200) / rules.time_unit
    for particle in range(len(batch.times)):
        stream, x = start(grid, rules, streams.stream_of(batch.key, batch.first + particle))
        time, face, pore, taken = 0.0, NO_FACE, STILL_INSIDE, 0
        while pore == STILL_INSIDE and time < limit:
            number, taken = grid.cell_at(x), taken + 1
            if taken % AUDIT == 0 and intrinsics.is_set(batch.stop):
                return hops
            if number == OUTSIDE or (taken % AUDIT == 0 and face == NO_FACE and is_lost(grid, x)):
                pore = LOST
                break
            cell = grid.cells[number]
            convex = cell.convex * (1 / STEPS)
            g, pore, at_mouth = room_by_pores(grid, pores, number, x, max(convex, cell.floor))  # 1
            if pore != NO_PORE:
                break
            stream, bits = streams.draw(stream)
            if convex >= min(g, cell.floor) and not at_mouth:  # 2
                x, face, elapsed = star_hop(grid, rules, x, face, min(g, convex), bits)
            else:  # 3
                b = g if at_mouth else min(g, cell.floor)
                time += b * b / 6 * rules.ball_clock[clocks.bin_of(streams.quantile_of(bits))]
                heading, face = streams.direction_of(bits), NO_FACE
                stream, x, pore, elapsed = billiard(grid, pores, x, heading, b, at_mouth, stream)
            time += elapsed
        batch.record(particle, time * rules.time_unit if time < limit else batch.max_time, pore)
        hops += taken
    return hops


@inline
def room_by_pores(
    grid: Grid, pores: Pores, cell: np.uint32, x: Vector, wanted: float
) -> tuple[float, int, bool]:
    """The longest hop that the pores allow; the thin pore reached; and whether a mouth is near."""
    nearby = pores.nearby[cell]
    room, step = np.float64(nearby.others), 1e300
    for slot in range(nearby.first, nearby.last):
        pore = pores.listed[slot]
        h = pores.each[pore].step
        g = mesh_pores.distance_to(grid, pores, pore, x, wanted + 2 * h)
        if h == 0 and g < ARRIVED * pores.radius:
            return 0.0, pore, False
        room, step = min(room, g - h), min(step, h) if g < 2 * h else step
    return (step, NO_PORE, True) if step < 1e300 else (room, NO_PORE, False)


@inline
def star_hop(
    grid: Grid, rules: Rules, x: Vector, face: int, b: float, bits: np.uint64
) -> tuple[Vector, int, float]:
    """The new position, the face that it is on, and the time taken."""
    heading = streams.direction_of(bits)
    if face != NO_FACE and dot(grid.normal(face), heading) > 0:
        heading = scaled(heading, -1.0)
    d, face = cast(grid, x, heading, b, False)
    factor = rules.star_clock[np.uint32(clocks.star_slot(d / b, streams.quantile_of(bits)))]
    return moved(x, heading, max(d - SHORT, 0.0)), face, b * b * clocks.star_mean(d / b) * factor


@inline
def billiard(
    grid: Grid,
    pores: Pores,
    x: Vector,
    heading: Vector,
    left: float,
    at_mouth: bool,
    stream: Stream,
) -> tuple[Stream, Vector, int, float]:
    """The end of the path; the pore that it left by, if any; and the time spent in channels."""
    time = 0.0
    for _ in range(MOST_BOUNCES):
        d, face = cast(grid, x, heading, left, False)
        x, left = moved(x, heading, max(d - SHORT, 0.0)), left - d
        if face == NO_FACE:
            return stream, x, STILL_INSIDE, time
        pore = mesh_pores.pore_at(grid, pores, face, x) if at_mouth else NO_PORE
        if pore == NO_PORE:
            heading = moved(heading, grid.normal(face), -2 * dot(grid.normal(face), heading))
            continue
        mouth = pores.each[pore]
        stream, stay, through = passage.visit(pores.tables, mouth.tables, mouth.chance, stream)
        time += stay * mouth.pace + mouth.delay
        if through:
            return stream, x, pore, time
        stream, x, face = mesh_pores.point_of(grid, pores, pore, stream)
        stream, heading = mesh_pores.inward(grid.normal(face), stream)
        stream, share = streams.uniform(stream)
        left = share * mouth.step
    return stream, x, LOST, time


@inline
def start(grid: Grid, rules: Rules, stream: Stream) -> tuple[Stream, Vector]:
    """A uniform position in the domain."""
    while True:
        stream, share = streams.uniform(stream)
        stream, u = streams.uniform(stream)
        stream, v = streams.uniform(stream)
        stream, w = streams.uniform(stream)
        box = np.int64(share * len(rules.boxes))
        x = moved((rules.boxes[box, 0], rules.boxes[box, 1], rules.boxes[box, 2]), (u, v, w), 4.0)
        if not is_lost(grid, x):
            return stream, x


@inline
def is_lost(grid: Grid, x: Vector) -> bool:
    """From inside, a ray meets a face's inner side first. Two of three decide, lest one graze."""
    votes = 0
    for turn in range(3):
        heading = streams.direction_of(streams.stream_of(np.uint64(1), turn))
        _, face = cast(grid, x, heading, 1e9, True)
        votes += 1 if face == NO_FACE or dot(grid.normal(face), heading) < 0 else -1
        if abs(votes) == 2:
            break
    return votes > 0
