"""The wall around each pore: its connected faces, a Gaussian on them, and how they curve."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from poreleak.compiled import jit
from poreleak.compiled.arithmetic import Vector, dot, moved, scaled
from poreleak.compiled.inline import inline
from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.placing import Sites
from poreleak.geometry.mesh.surface import Surface
from poreleak.theory.grid import threads

NO_FACE = -1
REACH = 3  # σ, at which the Gaussian is cut off
FACES_FOR_A_PORE = 100  # about, to share the work among threads
SMALL_BESIDE = 0.3  # a triangle goes by its middle once it reaches this share of its distance
IN_ONE_PLANE = 1e-9  # radians: a face that leans less from the pore's own is rounding
SHARPNESS = 6  # of the ring's edges: little is left at twice the outer one
MOST_WAITING = 200  # triangles: three for each halving of the size


class Faces(NamedTuple):
    """A mesh, as these kernels read it."""

    corners: np.ndarray
    normals: np.ndarray
    areas: np.ndarray
    adjoining: np.ndarray  # for each side, the faces before and after this one at that edge

    @classmethod
    def of(cls, surface: Surface) -> "Faces":
        whole, edges = surface.whole, surface.cells.edges
        adjoining = np.full((3 * len(whole.face), 2), NO_FACE)
        adjoining[edges.first, 0], adjoining[edges.second, 1] = edges.second // 3, edges.first // 3
        normals = triangles.unit(triangles.area_vectors(whole.corners))  # in double precision
        return cls(whole.corners, normals, whole.areas, adjoining.reshape(-1, 3, 2))


class Lists(NamedTuple):
    """Many lists of whole numbers, end to end."""

    items: np.ndarray
    starts: np.ndarray  # one more than there are lists


class Surroundings:
    """The connected piece of wall within 3σ of each pore. All that is so near could span a fold."""

    def __init__(self, faces: Faces, sites: Sites, sigma: float) -> None:
        self._faces, self._sigma = faces, sigma
        self._centres, self._own = np.ascontiguousarray(sites[0]), sites[1].astype(np.int64)
        counts = np.zeros(len(self._own), np.int64)
        parts = threads.in_parts(
            lambda at: self._flooded(at, counts), len(counts), FACES_FOR_A_PORE
        )
        self.near = Lists(np.concatenate(parts), np.append(0, counts.cumsum()))

    def _flooded(self, pores: slice, counts: np.ndarray) -> np.ndarray:
        faces, sites, reach = self._faces, (self._centres[pores], self._own[pores]), self._reach
        within = 2 * math.pi * reach**2 / faces.areas.mean() + FACES_FOR_A_PORE
        likely = len(sites[1]) * min(within, len(faces.areas))

        def write(found: np.ndarray) -> int:
            queue, seen_by = np.empty(len(faces.areas), np.int64), np.full(len(faces.areas), -1)
            return jit.run(_flood, faces, sites, reach, queue, seen_by, counts[pores], found)

        return threads.listed(write, likely)

    @property
    def _reach(self) -> float:
        return REACH * self._sigma

    def gaussians(self, places: np.ndarray, faces: np.ndarray) -> sparse.csr_array:
        """exp(−d²/2σ²), with a row for each pore and a column for each of these points of faces."""
        per_face = np.bincount(faces, minlength=len(self._faces.areas))
        on_face = Lists(np.argsort(faces, kind="stable"), np.append(0, per_face.cumsum()))
        weigh = functools.partial(
            jit.run, _weigh, self.near, self._centres, on_face, places, self._sigma
        )
        starts = np.zeros(len(self._centres) + 1, np.int64)
        weigh(Lists(np.empty(0, np.int64), starts), np.empty(0))
        columns, weights = np.empty(starts[-1], np.int64), np.empty(starts[-1])
        weigh(Lists(columns, starts), weights)
        return sparse.csr_array((weights, columns, starts), (len(self._centres), len(places)))

    def curvatures(self, ring: tuple[float, float]) -> np.ndarray:
        """The wall's mean curvature about each pore, between two distances a and b.

        H = ∫(x − c)·n/d⁴ dA over a < d < b, divided by π ln(b/a), where d = |x − c|.
        """
        sums = np.zeros(len(self._centres))

        def integrate(pores: slice) -> None:
            near = Lists(self.near.items, self.near.starts[pores.start :])
            waiting, centres = np.empty((MOST_WAITING, 10)), self._centres[pores]
            jit.run(_integrate, self._faces, near, centres, ring, waiting, sums[pores])

        threads.in_parts(integrate, len(sums), FACES_FOR_A_PORE)
        return sums / (math.pi * math.log(ring[1] / ring[0]))


@inline
def _offset(point: np.ndarray, centre: np.ndarray) -> Vector:
    return point[0] - centre[0], point[1] - centre[1], point[2] - centre[2]


def _flood(
    faces: Faces,
    sites: Sites,
    reach: float,
    queue: np.ndarray,
    seen_by: np.ndarray,
    counts: np.ndarray,
    found: np.ndarray,
) -> int:
    """Lists each pore's faces: from its own, across every edge that comes within reach."""
    total = 0
    for pore in range(len(counts)):
        centre, own = sites[0][pore], sites[1][pore]
        queue[0], seen_by[own], done, count = own, pore, 0, 1
        while done < count:
            face = queue[done]
            for side in range(3):
                start, end = faces.corners[face, side], faces.corners[face, (side + 1) % 3]
                for other in faces.adjoining[face, side]:
                    is_new = other != NO_FACE and seen_by[other] != pore
                    if is_new and _passes_within(
                        _offset(start, centre), _offset(end, start), reach
                    ):
                        queue[count], seen_by[other] = other, pore
                        count += 1
            if total + done < len(found):
                found[total + done] = face
            done += 1
        counts[pore] = count
        total += count
    return total


@inline
def _passes_within(start: Vector, along: Vector, reach: float) -> bool:
    """Whether a segment comes this near to the origin."""
    share = min(max(-dot(start, along) / max(dot(along, along), 1e-300), 0.0), 1.0)
    nearest = moved(start, along, share)
    return dot(nearest, nearest) < reach * reach


def _weigh(
    near: Lists,
    centres: np.ndarray,
    on_face: Lists,
    places: np.ndarray,
    sigma: float,
    found: Lists,
    weights: np.ndarray,
) -> None:
    """Lists each pore's points and their weights, as far as there is room, and sets the starts."""
    count = 0
    for pore in range(len(centres)):
        for face in near.items[near.starts[pore] : near.starts[pore + 1]]:
            for point in on_face.items[on_face.starts[face] : on_face.starts[face + 1]]:
                offset = _offset(places[point], centres[pore])
                squared = dot(offset, offset) / sigma**2
                if squared < REACH**2:
                    if count < len(weights):
                        found.items[count], weights[count] = point, math.exp(-squared / 2)
                    count += 1
        found.starts[pore + 1] = count


def _integrate(
    faces: Faces,
    near: Lists,
    centres: np.ndarray,
    ring: tuple[float, float],
    waiting: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Sums (x − c)·n/d⁴ dA within the ring. The first factor is the same all over a face."""
    for pore in range(len(centres)):
        for face in near.items[near.starts[pore] : near.starts[pore + 1]]:
            corners, centre, n = faces.corners[face], centres[pore], faces.normals[face]
            a, b = _offset(corners[0], centre), _offset(corners[1], centre)
            height = dot(a, (n[0], n[1], n[2]))
            if abs(height) > IN_ONE_PLANE * math.sqrt(dot(a, a)):
                _put(waiting[0], a, b, _offset(corners[2], centre), faces.areas[face])
                sums[pore] += height * _inverse_fourth_power(waiting, ring)


@inline
def _inverse_fourth_power(waiting: np.ndarray, ring: tuple[float, float]) -> float:
    """∫dA/d⁴ within the ring, over the first waiting triangle. Large ones are cut in four."""
    inner, outer = ring
    total, count = 0.0, 1
    while count:
        count -= 1
        row = waiting[count]
        a, b, c = (row[0], row[1], row[2]), (row[3], row[4], row[5]), (row[6], row[7], row[8])
        area, middle = row[9], scaled(moved(moved(a, b, 1.0), c, 1.0), 1 / 3)
        d = math.sqrt(dot(middle, middle))
        size = math.sqrt(max(_squared(a, middle), _squared(b, middle), _squared(c, middle)))
        if size <= SMALL_BESIDE * max(d, inner) or count + 4 > len(waiting):
            total += area * (_within(d, outer) - _within(d, inner)) / max(d**4, 1e-300)
        elif d - size < 2 * outer:
            ab, bc, ca = _halfway(a, b), _halfway(b, c), _halfway(c, a)
            _put(waiting[count], a, ab, ca, area / 4)
            _put(waiting[count + 1], ab, b, bc, area / 4)
            _put(waiting[count + 2], ca, bc, c, area / 4)
            _put(waiting[count + 3], ab, bc, ca, area / 4)
            count += 4
    return total


@inline
def _within(d: float, edge: float) -> float:
    """A soft step from 1 to 0. Over ln d it has the same area as a sharp one."""
    return 1 / (1 + (d / edge) ** SHARPNESS)


@inline
def _squared(a: Vector, b: Vector) -> float:
    """The square of their distance."""
    between = moved(a, b, -1.0)
    return dot(between, between)


@inline
def _halfway(a: Vector, b: Vector) -> Vector:
    return scaled(moved(a, b, 1.0), 0.5)


@inline
def _put(row: np.ndarray, a: Vector, b: Vector, c: Vector, area: float) -> None:
    for axis in range(3):
        row[axis], row[3 + axis], row[6 + axis] = a[axis], b[axis], c[axis]
    row[9] = area
