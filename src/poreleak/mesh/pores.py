"""A mesh's pores as the walk sees them. Lengths are in cells, and times in the square of that.

A channel's mouth works by collisions, which need no flat wall. Near the pore, hops have a fixed
length h, and a path that meets the pore enters it. With A_p its true area, the mouth conducts
C = 3A_p/(2h). Hops of finite length add a resistance h/2, so the channel loses a first stretch that
resists as much, and what that stretch would hold becomes a delay. Where no short stretch will do,
C is lowered by the factor 1 − h/(2L) instead, which is exact only for the mean.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import spatial

from poreleak.geometry.arithmetic import Vector, circle_point, dot, moved, scaled
from poreleak.geometry.inline import inline
from poreleak.geometry.sphere import tangents
from poreleak.mesh import floors, triangles
from poreleak.mesh.rays import Grid
from poreleak.point import Point
from poreleak.simulation import passage, streams
from poreleak.simulation.streams import Stream

NO_PORE = -1
ARRIVED = 1e-4  # of the pore's radius
BENT = 0.5  # radians; across a sharper edge the mouth's error grows, so h is shortened
PORE = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "z", "step", "chance", "pace", "delay")),
        *((name, "i8") for name in ("first", "last", "tables")),  # its parts, and pair of tables
    ]
)
NEARBY = np.dtype([("first", "u4"), ("last", "u4"), ("others", "f4")])
HOP = np.dtype([("b", "f4"), ("kind", "i4")])


class Pores(NamedTuple):
    radius: float
    each: np.ndarray
    hops: np.ndarray  # for each cell, the one that suits all of it
    nearby: np.ndarray  # for each cell: its pores in `listed`, and a bound on a hop for the others
    listed: np.ndarray
    faces: np.ndarray  # for each part of a pore
    corners: np.ndarray  # the same: nine numbers, then a ball around them, then a running weight
    tables: np.ndarray

    @inline
    def centre(self, pore: int) -> Vector:
        return self.each[pore].x, self.each[pore].y, self.each[pore].z

    @inline
    def vector(self, part: int, first: int) -> Vector:
        return (
            self.corners[part, first],
            self.corners[part, first + 1],
            self.corners[part, first + 2],
        )


def pores_of(point: Point) -> Pores:
    layout: Any = point.pores
    cells, patches = layout.wall.surface.cells, layout.patches
    centres, r = (layout.sites[0] - cells.corner) / cells.side, point.r_hat / cells.side
    each = np.zeros(len(centres), PORE)
    each["x"], each["y"], each["z"] = centres.T
    bounds = np.searchsorted(patches.pore, np.arange(len(centres) + 1))
    each["first"], each["last"] = bounds[:-1], bounds[1:]
    tables = _add_mouths(each, point, cells.side) if point.channel.resistance else np.zeros(1)

    corners = cells.mesh.vertices[cells.mesh.faces[patches.face]]
    middles = corners.mean(axis=1)
    reaches = triangles.lengths(corners - middles[:, None]).max(axis=1)
    proposed = np.minimum(triangles.lengths(triangles.area_vectors(corners)), math.pi * r * r)
    parts = np.column_stack([corners.reshape(-1, 9), middles, reaches, proposed.cumsum()])
    nearby, listed = _nearby(cells, centres, r + 2 * each["step"].max())
    hops, limits = np.empty(len(nearby), HOP), cells.limits
    hops["kind"], hops["b"] = floors.hop_within(limits["convex"], limits["floor"], nearby["others"])
    hops["kind"][nearby["last"] > nearby["first"]] = floors.NEAR_PORE
    return Pores(r, each, hops, nearby, listed, patches.face, parts, tables)


def _add_mouths(each: np.ndarray, point: Point, side: float) -> np.ndarray:
    """Pores of nearly one conductance share tables, and `pace` makes each one's mean time exact."""
    patches, channel = point.pores.patches, point.channel  # type: ignore[attr-defined]
    tolerance = point.wall.parameters()["mesh"]["tolerance"]
    step = point.r_hat * min(tolerance, 0.5) / np.where(patches.bend > BENT, 16, 2)
    steps, areas = np.minimum(step, channel.resistance), np.bincount(patches.pore, patches.area)
    tables: list[np.ndarray] = []
    for h in np.unique(steps):
        alike, rest = np.flatnonzero(steps == h), channel.less(float(h) / 2)
        conductance = 1.5 * areas[alike] / h * (channel.resistance - h / 2) / rest.resistance
        w = point.wall.pore_area(point.r_hat) / conductance
        classes, own = np.unique(np.rint(4 * np.log2(w / np.median(w))), return_inverse=True)
        shared, chance = np.median(w) * 2 ** (classes / 4), passage.chance_through(rest, w)
        exact, tabled = (passage.mean_time(rest, x, True) for x in (w, shared[own]))
        each["step"][alike], each["chance"][alike] = h / side, chance
        each["pace"][alike] = exact / tabled.clip(1e-300) / side**2
        each["delay"][alike] = (channel.delay - rest.delay) * chance / side**2
        each["tables"][alike] = len(tables) + own
        tables += [passage.tables_for(rest, float(x), True) for x in shared]
    return np.concatenate(tables)


def _nearby(cells: Any, centres: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """A cell lists the pores within the margin and half a cell more. No hop is then ever short."""
    places, reaches = cells.centres()
    tree, limits = spatial.KDTree(centres), margin + reaches + 0.5
    others = tree.query(places, workers=-1)[0]
    close = np.flatnonzero(others < limits)
    found = tree.query_ball_point(places[close], limits[close])
    counts = np.zeros(len(places) + 1, np.int64)
    counts[close + 1] = list(map(len, found))
    others[close] = limits[close]
    lone = close[counts[close + 1] == 1]
    others[lone] = np.minimum(tree.query(places[lone], 2)[0][:, 1], 1e9)
    nearby = np.zeros(len(counts), NEARBY)
    nearby["first"], nearby["last"] = counts.cumsum() - counts, counts.cumsum()
    nearby["others"][1:] = (others - reaches - margin) * (1 - 1e-6)
    return nearby, np.concatenate([np.empty(0), *found]).astype(np.int64)


@inline
def room_at(
    grid: Grid, pores: Pores, cell: np.uint32, x: Vector, wanted: float
) -> tuple[float, int, bool]:
    """The longest hop that the pores allow; the thin pore reached; and whether a mouth is near."""
    nearby = pores.nearby[cell]
    room, step = np.float64(nearby.others), 1e300
    for slot in range(nearby.first, nearby.last):
        pore = pores.listed[slot]
        h = pores.each[pore].step
        g = distance_to(grid, pores, pore, x, wanted + 2 * h)
        if h == 0 and g < ARRIVED * pores.radius:
            return 0.0, pore, False
        room, step = min(room, g - h), min(step, h) if g < 2 * h else step
    return (step, NO_PORE, True) if step < 1e300 else (room, NO_PORE, False)


@inline
def distance_to(grid: Grid, pores: Pores, pore: int, x: Vector, enough: float) -> float:
    """A lower bound, or any distance under 2h if it is that near. The pore is the part of its
    faces that is in its ball."""
    offset = moved(x, pores.centre(pore), -1.0)
    to_ball = math.sqrt(dot(offset, offset)) - pores.radius
    if to_ball > min(0.5 * pores.radius, enough):
        return to_ball
    to_faces = min(to_ball + pores.radius, enough)
    settled = max(to_ball, 2 * pores.each[pore].step * (1 - 1e-9))  # any nearer changes nothing
    for part in range(pores.each[pore].first, pores.each[pore].last):
        offset, within = moved(x, pores.vector(part, 9), -1.0), to_faces + pores.corners[part, 12]
        if dot(offset, offset) < within * within:
            to_faces = min(to_faces, _to_part(grid, pores, part, x))
            if to_faces <= settled:
                break
    return max(to_ball, to_faces)


@inline
def _to_part(grid: Grid, pores: Pores, part: int, x: Vector) -> float:
    if grid.is_over(pores.faces[part], x):
        return abs(grid.beyond(pores.faces[part], 0, x))
    least = 1e300
    for side in range(3):
        start = pores.vector(part, 3 * side)
        along, offset = (
            moved(pores.vector(part, 3 * ((side + 1) % 3)), start, -1.0),
            moved(x, start, -1.0),
        )
        offset = moved(offset, along, -min(max(dot(offset, along) / dot(along, along), 0.0), 1.0))
        least = min(least, dot(offset, offset))
    return math.sqrt(least)


@inline
def pore_at(grid: Grid, pores: Pores, face: int, x: Vector) -> int:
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


@inline
def point_of(grid: Grid, pores: Pores, pore: int, stream: Stream) -> tuple[Stream, Vector, int]:
    """A uniform point of the pore, and its face: drawn from the smaller of face and disk."""
    first, last, r = pores.each[pore].first, pores.each[pore].last, pores.radius
    before, centre = pores.corners[first - 1, 13] if first else 0.0, pores.centre(pore)
    while True:
        stream, share = streams.uniform(stream)
        wanted, part = before + share * (pores.corners[last - 1, 13] - before), first
        while part < last - 1 and pores.corners[part, 13] < wanted:
            part += 1
        stream, u = streams.uniform(stream)
        stream, v = streams.uniform(stream)
        face, root = pores.faces[part], math.sqrt(u)
        weight = pores.corners[part, 13] - (pores.corners[part - 1, 13] if part else 0.0)
        if weight < math.pi * r * r * (1 - 1e-6):
            x = moved(
                scaled(pores.vector(part, 0), 1 - root), pores.vector(part, 3), root * (1 - v)
            )
            x = moved(x, pores.vector(part, 6), root * v)
        else:
            x = moved(centre, grid.normal(face), -grid.beyond(face, 0, centre))
            x = moved(x, _across(grid.normal(face), v), r * root)
        offset = moved(x, centre, -1.0)
        if dot(offset, offset) <= r * r and grid.is_over(face, x):
            return stream, x, face


@inline
def _across(normal: Vector, share: float) -> Vector:
    """The unit vector at right angles to the normal, this share of the way round it."""
    (first, second), (cosine, sine) = tangents(normal), circle_point(share - 0.5)
    return moved(scaled(first, cosine), second, sine)


@inline
def inward(normal: Vector, stream: Stream) -> tuple[Stream, Vector]:
    """A direction off the wall, by Lambert's cosine law."""
    stream, u = streams.uniform(stream)
    stream, v = streams.uniform(stream)
    return stream, moved(scaled(normal, -math.sqrt(1 - u)), _across(normal, v), math.sqrt(u))
