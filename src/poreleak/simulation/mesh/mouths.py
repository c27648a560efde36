"""A channel's mouth on a mesh. It works by collisions, which need no flat wall.

Near the pore, hops have a fixed length h, and a path that meets the pore enters it. With A_p its
true area, the mouth conducts C = 3A_p/(2h). Hops of finite length add a resistance h/2, so the
channel loses a first stretch that resists as much, and what that stretch would hold becomes a
delay. Where no short stretch will do, C is lowered by the factor 1 − h/(2L) instead, which is exact
only for the mean.
"""

import math

import numpy as np

from poreleak.compiled.arithmetic import Vector, circle_point, dot, moved, scaled
from poreleak.compiled.inline import inline
from poreleak.geometry.mesh.patches import Patches
from poreleak.geometry.mesh.rays import RayGrid
from poreleak.geometry.mesh.wall import meshed
from poreleak.geometry.round.sphere import tangents
from poreleak.problem.point import Point
from poreleak.simulation.mesh.pores import WEIGHT_SO_FAR, MeshPores
from poreleak.simulation.sampling import passage, streams
from poreleak.simulation.sampling.streams import Stream

BENT = 0.5  # radians; across a sharper edge the mouth's error grows, so h is shortened
# h is the tolerance times r, over one of these. `make validate ARGS=meshes` measures their bias.
FLAT_DIVISOR, BENT_DIVISOR = 2, 16
LOOSEST = 0.5  # a higher tolerance does not lengthen h
CLASSES_AN_OCTAVE = 4  # of conductance; the pores of a class share their tables


def fit(each: np.ndarray, point: Point, patches: Patches, side: float) -> np.ndarray:
    """Fills in each pore's mouth, and returns the tables of the time in a channel.

    Pores of nearly one conductance share tables, and `pace` makes each one's mean time exact.
    """
    channel, tolerance = point.channel, meshed(point.wall).surface.tolerance
    divisors = np.where(patches.bend > BENT, BENT_DIVISOR, FLAT_DIVISOR)
    step = point.r_hat * min(tolerance, LOOSEST) / divisors
    steps, areas = np.minimum(step, channel.resistance), np.bincount(patches.pore, patches.area)
    tables: list[np.ndarray] = []
    for h in np.unique(steps):
        alike, rest = np.flatnonzero(steps == h), channel.less(float(h) / 2)
        conductance = 1.5 * areas[alike] / h * (channel.resistance - h / 2) / rest.resistance
        w = point.wall.pore_area(point.r_hat) / conductance
        octaves = np.log2(w / np.median(w))
        classes, own = np.unique(np.rint(CLASSES_AN_OCTAVE * octaves), return_inverse=True)
        shared = np.median(w) * 2 ** (classes / CLASSES_AN_OCTAVE)
        chance = passage.chance_through(rest, w)
        exact, tabled = (passage.mean_time(rest, x, True) for x in (w, shared[own]))
        each["step"][alike], each["chance"][alike] = h / side, chance
        each["pace"][alike] = exact / tabled.clip(1e-300) / side**2
        each["delay"][alike] = (channel.delay - rest.delay) * chance / side**2
        each["tables"][alike] = len(tables) + own
        tables += [passage.tables_for(rest, float(x), True) for x in shared]
    return np.concatenate(tables)


@inline
def point_of(
    grid: RayGrid, pores: MeshPores, pore: int, stream: Stream
) -> tuple[Stream, Vector, int]:
    """Draws a uniform point of the pore, and gives its face.

    Each part proposes points from the smaller of its face and the disk, until one lies in both.
    """
    first, last, r = pores.each[pore].first, pores.each[pore].last, pores.radius
    before, centre = _weight_before(pores, first), pores.centre(pore)
    while True:
        stream, share = streams.uniform(stream)
        wanted, part = before + share * (_weight_before(pores, last) - before), first
        while part < last - 1 and _weight_before(pores, part + 1) < wanted:
            part += 1
        stream, u = streams.uniform(stream)
        stream, v = streams.uniform(stream)
        face, root = pores.faces[part], math.sqrt(u)
        weight = _weight_before(pores, part + 1) - _weight_before(pores, part)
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
def _weight_before(pores: MeshPores, part: int) -> float:
    """The area that all the earlier parts propose points from."""
    return pores.parts[part - 1, WEIGHT_SO_FAR] if part else 0.0


@inline
def _across(normal: Vector, share: float) -> Vector:
    """The unit vector at right angles to the normal, this share of the way round it."""
    (first, second), (cosine, sine) = tangents(normal), circle_point(share - 0.5)
    return moved(scaled(first, cosine), second, sine)


@inline
def inward(normal: Vector, stream: Stream) -> tuple[Stream, Vector]:
    """Draws a direction off the wall, by Lambert's cosine law."""
    stream, u = streams.uniform(stream)
    stream, v = streams.uniform(stream)
    return stream, moved(scaled(normal, -math.sqrt(1 - u)), _across(normal, v), math.sqrt(u))
