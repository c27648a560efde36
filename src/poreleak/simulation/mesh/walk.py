"""The walk inside a mesh. The wall's roughness does not set the size of a hop.

1. Choose a length b that reaches no pore or exit; if that is tiny, the particle is there. Where no
   reflex edge is near, the wall is convex, and the hop is one of `stars`, which is exact. Elsewhere
   it is a billiard hop, whose length `hop_limits` gives.
2. Draw a uniform direction. On the wall, reverse it if it points out.
3. Fly. At the wall a star's path ends, and a billiard's reflects like light. That is exact beside
   a flat wall, and keeps a uniform density uniform beside any.
4. Add b²T to the time, with T drawn from the law for the share δ of b that was flown.

Particles travel in lanes, as in `stars`. In each round every one crosses a cell, and those whose
paths have ended begin new hops.
"""

import math
from typing import NamedTuple

import numpy as np

from poreleak.compiled import intrinsics
from poreleak.compiled.arithmetic import dot, moved, scaled, widened
from poreleak.compiled.inline import inline
from poreleak.compiled.lanes import (
    LANES,
    Lanes,
    aligned,
    get,
    put,
    queue_marked,
    width_for,
)
from poreleak.geometry.mesh.hop_limits import AT_MOUTH, STAR, HopLimits
from poreleak.geometry.mesh.rays import NO_FACE, RayGrid
from poreleak.geometry.mesh.wall import meshed
from poreleak.problem.point import Point
from poreleak.simulation.batch import LOST, Batch
from poreleak.simulation.mesh import choosing, mouths, population, pore_tables, tracing
from poreleak.simulation.mesh.pores import NO_PORE, MeshPores, pore_at
from poreleak.simulation.sampling import clocks, passage, streams

AUDIT = 2048  # rounds between checks that the particles are inside
MOST_BOUNCES = 10**6  # in one hop; only a wall with no room behind it could need more

FIELDS = [
    ("stream", "u8", LANES),
    *((name, "f8", LANES) for name in ("b", "duration", "time")),
    *((name, "i4", LANES) for name in ("kind", "bounces", "quantile", "particle")),
    ("drawn_from", "u8", LANES),  # this and the next four go by the place in the queue
    ("drawn_quantile", "i4", LANES),
    ("direction", "f4", (3, LANES)),
    *((name, "f4", LANES) for name in ("height", "turns")),
    *choosing.FIELDS,
    *tracing.FIELDS,
]


class MeshRules(NamedTuple):
    """What the walk needs of a mesh, beside its grid and its pores."""

    time_unit: float  # a cell's side, squared
    boxes: np.ndarray  # the corners of bricks that cover the domain
    limits: HopLimits
    coarse_planes: np.ndarray  # for each face that a cell lists
    clock: np.ndarray


def scene_of(point: Point) -> tuple[RayGrid, MeshPores, MeshRules]:
    """All that `walk` is given about a point."""
    cells = meshed(point.wall).surface.cells
    coarse_planes = tracing.padded(cells.coarse_planes)
    rules = MeshRules(
        cells.side**2, cells.boxes(), cells.hop_limits, coarse_planes, clocks.star_clock()
    )
    grid = cells.grid._replace(planes=aligned(cells.grid.planes))  # two cache lines a face
    return grid, pore_tables.pores_of(point), rules


def walk(
    grid: RayGrid, pores: MeshPores, rules: MeshRules, batch: Batch, memory: np.ndarray
) -> int:
    """Run a batch of particles to their ends. Returns the number of hops."""
    lanes, launched, busy, hops, rounds = memory[0], 0, 0, 0, 0
    while not intrinsics.is_set(batch.stop):
        while busy < LANES and launched < len(batch.times):
            population.launch(grid, rules.boxes, batch, lanes, busy, launched)
            busy, launched = busy + 1, launched + 1
        if busy == 0:
            break
        tracing.find_cells(grid, lanes, width_for(busy))
        landed = queue_landed(lanes, busy)
        choosing.choose_hops(grid, pores, rules.limits, lanes, landed)  # 1
        draw_directions(lanes, landed)  # 2
        take_off(grid, rules, lanes, landed)
        fly(grid, pores, rules, lanes, width_for(busy))  # 3
        advance_clocks(lanes, busy)  # 4
        hops, rounds = hops + landed, rounds + 1
        if rounds % AUDIT == 0:
            population.audit(grid, lanes, busy)
        busy = population.retire(batch, rules.time_unit, lanes, busy)
    return hops


@inline
def queue_landed(lanes: Lanes, busy: int) -> int:
    """Queues the particles whose paths have ended. Returns how many there are."""
    for i in range(busy):
        lanes.is_marked[i] = lanes.left[i] == 0
    return queue_marked(lanes, busy)


@inline
def draw_directions(lanes: Lanes, landed: int) -> None:
    """One draw gives each queued particle a direction, and a quantile for its clock."""
    for slot, i in enumerate(lanes.queue[:landed]):
        lanes.drawn_from[slot] = lanes.stream[i]
    for slot in range(width_for(landed)):
        lanes.drawn_from[slot], bits = streams.draw(lanes.drawn_from[slot])
        lanes.height[slot], lanes.turns[slot] = streams.angles_of(bits)
        lanes.drawn_quantile[slot] = streams.quantile_of(bits)
    for slot in range(width_for(landed)):
        put(lanes.direction, slot, streams.direction_at(lanes.height[slot], lanes.turns[slot]))


@inline
def take_off(grid: RayGrid, rules: MeshRules, lanes: Lanes, landed: int) -> None:
    """Starts each queued particle's hop, and times it as if it will go all the way."""
    for slot, i in enumerate(lanes.queue[:landed]):
        lanes.stream[i], lanes.quantile[i] = lanes.drawn_from[slot], lanes.drawn_quantile[slot]
        heading = widened(get(lanes.direction, np.uint64(slot)))
        if lanes.face[i] != NO_FACE:
            heading = scaled(heading, math.copysign(1, -dot(grid.normal(lanes.face[i]), heading)))
        put(lanes.heading, i, heading)
        lanes.left[i], lanes.bounces[i] = lanes.b[i], 0
        lanes.duration[i] = duration_of(rules, lanes, i, 1.0)


@inline
def duration_of(rules: MeshRules, lanes: Lanes, i: np.uint32, delta: float) -> float:
    """The time of this lane's hop, if it flies the share δ of its length."""
    factor = rules.clock[np.uint32(clocks.star_slot(delta, lanes.quantile[i]))]
    return lanes.b[i] * lanes.b[i] * clocks.star_mean(delta) * factor


@inline
def fly(grid: RayGrid, pores: MeshPores, rules: MeshRules, lanes: Lanes, width: int) -> None:
    """Moves each particle on. At the wall it stops, goes into a mouth, or reflects."""
    hits = tracing.cross_cells(grid, rules.coarse_planes, lanes, width)
    for i in lanes.queue[:hits]:
        if lanes.kind[i] == STAR:
            lanes.duration[i] = duration_of(rules, lanes, i, 1 - lanes.left[i] / lanes.b[i])
            lanes.left[i] = 0.0
        elif lanes.kind[i] != AT_MOUTH or not enters_pore(grid, pores, lanes, i):
            reflect(grid, lanes, i)


@inline
def reflect(grid: RayGrid, lanes: Lanes, i: np.uint32) -> None:
    """Turns a path off the face that it has met, like light."""
    heading, normal = get(lanes.heading, i), grid.normal(lanes.face[i])
    put(lanes.heading, i, moved(heading, normal, -2 * dot(normal, heading)))
    lanes.bounces[i] += 1
    if lanes.bounces[i] > MOST_BOUNCES:
        lanes.pore[i] = LOST


@inline
def enters_pore(grid: RayGrid, pores: MeshPores, lanes: Lanes, i: np.uint32) -> bool:
    """Whether the path has met a pore.

    If so it goes through the channel, or comes back with part of a hop left to fly.
    """
    pore = pore_at(grid, pores, lanes.face[i], get(lanes.position, i))
    if pore == NO_PORE:
        return False
    mouth = pores.each[pore]
    stream, stay, through = passage.visit(pores.tables, mouth.tables, mouth.chance, lanes.stream[i])
    lanes.time[i] += stay * mouth.pace + mouth.delay
    if through:
        lanes.pore[i], lanes.left[i] = pore, 0.0
        return True
    stream, x, face = mouths.point_of(grid, pores, pore, stream)
    stream, heading = mouths.inward(grid.normal(face), stream)
    lanes.stream[i], share = streams.uniform(stream)
    put(lanes.position, i, x)
    put(lanes.heading, i, heading)
    lanes.left[i] = share * mouth.step
    return True


@inline
def advance_clocks(lanes: Lanes, busy: int) -> None:
    """Adds a hop's time once its path has ended."""
    for i in range(busy):
        lanes.time[i] += lanes.duration[i] * (1.0 if lanes.left[i] == 0 else 0.0)
