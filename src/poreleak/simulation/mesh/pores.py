"""A mesh's pores as the walk sees them. Lengths are in cells, and times in the square of that."""

import math
from typing import NamedTuple

import numpy as np

from poreleak.compiled.arithmetic import Vector, dot, moved
from poreleak.compiled.inline import inline
from poreleak.geometry.mesh import regions
from poreleak.geometry.mesh.rays import RayGrid
from poreleak.geometry.mesh.regions import Tables

NO_PORE = -1
ARRIVED = 1e-4  # of its radius; a particle so near to a thin pore is in it
AT_EXIT = 1e-5  # of a cell; the same for an exit
BALL_SERVES = 0.5  # radii from a pore's ball, beyond which its faces are not measured
UNBOUNDED = 1e300  # kernels are compiled on the promise that nothing is infinite
PORE = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "z", "step", "chance", "pace", "delay")),
        *((name, "i8") for name in ("first", "last", "tables")),  # its parts, and pair of tables
    ]
)
NEARBY = np.dtype([("first", "u4"), ("last", "u4"), ("others", "f4"), ("at_exit", "u4")])
HOP = np.dtype([("b", "f4"), ("kind", "i4")])
# A part's row has its face's corners, a ball around them, and a running total of weights.
MIDDLE, REACH, WEIGHT_SO_FAR = 9, 12, 13


class MeshPores(NamedTuple):
    """Everything that absorbs on a mesh. A pore has a part on each face that it covers."""

    radius: float
    each: np.ndarray
    hops: np.ndarray  # for each cell, the one that suits all of it
    nearby: np.ndarray  # for each cell: its pores in `listed`, and a bound for all the rest
    listed: np.ndarray
    faces: np.ndarray  # for each part of a pore
    parts: np.ndarray
    tables: np.ndarray
    exits: Tables  # whose numbers follow those of the pores

    @inline
    def centre(self, pore: int) -> Vector:
        return self.each[pore].x, self.each[pore].y, self.each[pore].z

    @inline
    def vector(self, part: int, first: int) -> Vector:
        """Three columns of a part's row: one of its corners, or its middle."""
        return self.parts[part, first], self.parts[part, first + 1], self.parts[part, first + 2]


@inline
def room_at(
    grid: RayGrid, pores: MeshPores, cell: np.uint32, x: Vector, wanted: float
) -> tuple[float, int, bool]:
    """Measures from x to the pores and exits near its cell.

    Returns the longest hop that they allow, the thin pore or the exit that has been reached, and
    whether x is at a channel's mouth, where the hop has a fixed length.
    """
    nearby = pores.nearby[cell]
    room: float = np.float64(nearby.others)
    step = UNBOUNDED
    for slot in range(nearby.first, nearby.last):
        pore = pores.listed[slot]
        h = pores.each[pore].step
        g = distance_to(grid, pores, pore, x, wanted + 2 * h)
        if h == 0 and g < ARRIVED * pores.radius:
            return 0.0, pore, False
        room = min(room, g - h)
        step = min(step, h) if g < 2 * h else step
    if nearby.at_exit:
        g, term = regions.gap(pores.exits, x, wanted if step == UNBOUNDED else step)
        if g < AT_EXIT and term >= 0:
            return 0.0, len(pores.each) + term, False
        room = min(room, g)
        step = step if step == UNBOUNDED else g  # a mouth's hop stops short of an exit too
    return (step, NO_PORE, True) if step < UNBOUNDED else (room, NO_PORE, False)


@inline
def distance_to(grid: RayGrid, pores: MeshPores, pore: int, x: Vector, enough: float) -> float:
    """A lower bound on the distance to a pore, which is the part of its faces within its ball.

    Nearer than twice the mouth's hop h, it may be any distance under 2h.
    """
    offset = moved(x, pores.centre(pore), -1.0)
    to_ball = math.sqrt(dot(offset, offset)) - pores.radius
    if to_ball > min(BALL_SERVES * pores.radius, enough):
        return to_ball
    to_faces = min(to_ball + pores.radius, enough)
    settled = max(to_ball, 2 * pores.each[pore].step * (1 - 1e-9))  # any nearer changes nothing
    for part in range(pores.each[pore].first, pores.each[pore].last):
        offset = moved(x, pores.vector(part, MIDDLE), -1.0)
        within = to_faces + pores.parts[part, REACH]
        if dot(offset, offset) < within * within:
            to_faces = min(to_faces, _to_part(grid, pores, part, x))
            if to_faces <= settled:
                break
    return max(to_ball, to_faces)


@inline
def _to_part(grid: RayGrid, pores: MeshPores, part: int, x: Vector) -> float:
    """The distance to the whole face that a part of a pore is on."""
    if grid.is_over(pores.faces[part], x):
        return abs(grid.beyond(pores.faces[part], 0, x))
    least = UNBOUNDED
    for side in range(3):
        start = pores.vector(part, 3 * side)
        along = moved(pores.vector(part, 3 * ((side + 1) % 3)), start, -1.0)
        offset = moved(x, start, -1.0)
        offset = moved(offset, along, -min(max(dot(offset, along) / dot(along, along), 0.0), 1.0))
        least = min(least, dot(offset, offset))
    return math.sqrt(least)


@inline
def pore_at(grid: RayGrid, pores: MeshPores, face: int, x: Vector) -> int:
    """The pore that holds this point of this face, or NO_PORE."""
    nearby = pores.nearby[grid.cell_at(x)]
    for slot in range(nearby.first, nearby.last):
        pore = pores.listed[slot]
        offset = moved(x, pores.centre(pore), -1.0)
        if dot(offset, offset) <= pores.radius * pores.radius:
            for part in range(pores.each[pore].first, pores.each[pore].last):
                if pores.faces[part] == face:
                    return pore
    return NO_PORE
