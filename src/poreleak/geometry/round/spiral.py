"""The Fibonacci lattice on the sphere: zᵢ = 1 − (2i + 1)/N, φᵢ = iπ(3 − √5).

The nearest pore is found in constant time with no table (Keinert and others, "Spherical Fibonacci
Mapping", 2015). In (i, φ) the pores form a plane lattice. At each latitude, steps in i of two
successive Fibonacci numbers span a squat cell of it, and the nearest pore is one of its corners.
"""

import math
from typing import NamedTuple

import numpy as np

from poreleak.compiled.arithmetic import Vector, azimuth, sin_pi
from poreleak.compiled.inline import inline
from poreleak.compiled.lanes import Lanes, get, put
from poreleak.geometry.round.interfaces import Box

GOLDEN = (1 + math.sqrt(5)) / 2
TURN = 2 - GOLDEN  # from one pore to the next, as a fraction of the circle
# Rows of lanes.reals: two triples, and a pair whose rows are used twice.
_HERE, _CELL = 0, 3
_POWER, _INVERSE = _CHORD2, _PORE = 6, 7


class Spiral(NamedTuple):
    """A `Lattice` of so many pores on the sphere."""

    pores: int

    def box(self) -> Box:
        return 0.0, 0.0

    def size(self) -> int:
        return self.pores

    def spacings(self) -> tuple[float, float]:
        # The closest pair is always next to a pole.
        polar = self._sites(np.arange(min(self.pores, 16)))
        chords = np.linalg.norm(polar[:, None] - polar, axis=2)[np.triu_indices(len(polar), 1)]
        if not len(chords):  # a lone pore is a whole turn from itself
            return math.tau, math.tau
        return 2 * math.asin(min(chords.min() / 2, 1)), math.tau

    def centres(self) -> np.ndarray:
        return self._sites(np.arange(self.pores))

    def _sites(self, numbers: np.ndarray) -> np.ndarray:
        """The centres of the pores with these numbers."""
        drop, angle = (2 * numbers + 1) / self.pores, math.tau * (numbers * TURN % 1)
        ring = np.sqrt(drop * (2 - drop))
        return np.column_stack([ring * np.cos(angle), ring * np.sin(angle), 1 - drop])

    @inline
    def search(self, lanes: Lanes, width: int) -> None:
        """Find each lane's nearest pore, among the four corners of the cell around its foot."""
        # Several short loops, since a processor overlaps the turns of a long one poorly.
        rows = lanes.reals
        for i in range(width):
            x, y, z = get(lanes.foot, i)
            turns, drop, ring = azimuth(x, y) * (1 / math.tau), 1 - z, math.sqrt(x * x + y * y)
            put(rows, i, (turns, drop, ring), _HERE)
        for i in range(width):
            x, y, _ = get(lanes.foot, i)
            limit = math.pi * math.sqrt(5) * self.pores * (x * x + y * y)
            rows[_POWER, i], rows[_INVERSE, i] = _golden_power(limit)
        for i in range(width):
            cell = self._cell_around(get(rows, i, _HERE), rows[_POWER, i], rows[_INVERSE, i])
            put(rows, i, cell, _CELL)
        for i in range(width):
            corner, short, _ = get(rows, i, _CELL)
            rows[_CHORD2, i], rows[_PORE, i] = self._closer_end(corner, short, get(rows, i, _HERE))
        for i in range(width):
            corner, short, long = get(rows, i, _CELL)
            near = rows[_CHORD2, i], rows[_PORE, i]
            far = self._closer_end(corner + long, short, get(rows, i, _HERE))
            lanes.separation2[i], lanes.pore[i] = _closer(near, far)

    @inline
    def _closer_end(self, start: float, step: float, here: Vector) -> tuple[float, float]:
        """The squared chord to the nearer end of one side of a cell, and that pore's number."""
        return _closer(self._candidate(start, here), self._candidate(start + step, here))

    @inline
    def _cell_around(self, here: Vector, power: float, inverse: float) -> Vector:
        """The first corner's i, and the two steps from it, which turn by ±Φ⁻ᵏ and ∓Φ⁻ᵏ⁻¹."""
        turns, drop, _ = here
        short, long = np.rint(power * 5**-0.5), np.rint(power * (GOLDEN * 5**-0.5))
        twist = math.copysign(1.0, inverse) * turns
        rise = (self.pores * drop - 1) * 0.5 * abs(inverse)
        shorts, longs = np.floor(rise * (1 / GOLDEN) + twist * long), np.floor(rise - twist * short)
        return shorts * short + longs * long, short, long

    @inline
    def _candidate(self, number: float, here: Vector) -> tuple[float, float]:
        """The squared chord to a pore: Δz² + (s − s′)² + 4 s s′ sin²(Δφ/2), s the ring's radius."""
        number = min(max(number, 0.0), self.pores - 1.0)
        turns, drop, ring = self._site(number)
        twist = here[0] - turns
        sine = sin_pi(twist - np.rint(twist))
        dz, ds = here[1] - drop, here[2] - ring
        return dz * dz + ds * ds + 4 * here[2] * ring * sine * sine, number

    @inline
    def _site(self, number: float) -> Vector:
        """The longitude in turns, the drop 1 − z, and the radius of the ring at that height."""
        drop = (number + 0.5) * (2 / self.pores)
        return number * TURN - np.rint(number * TURN), drop, math.sqrt(drop * (2 - drop))

    @inline
    def centre(self, pore: int) -> Vector:
        turns, drop, ring = self._site(float(pore))
        return ring * math.cos(math.tau * turns), ring * math.sin(math.tau * turns), 1 - drop


@inline
def _golden_power(limit: float) -> tuple[float, float]:
    """Φᵏ and (−1/Φ)ᵏ for the largest k ≥ 2 with Φ²ᵏ ≤ limit, by bisection on k."""
    power, inverse = _raised(GOLDEN**2, GOLDEN**-2, limit, GOLDEN**16, GOLDEN**-16)
    power, inverse = _raised(power, inverse, limit, GOLDEN**8, GOLDEN**-8)
    power, inverse = _raised(power, inverse, limit, GOLDEN**4, GOLDEN**-4)
    power, inverse = _raised(power, inverse, limit, GOLDEN**2, GOLDEN**-2)
    return _raised(power, inverse, limit, GOLDEN, -1 / GOLDEN)


@inline
def _raised(
    power: float, inverse: float, limit: float, up: float, down: float
) -> tuple[float, float]:
    """One step of the bisection: the two powers times `up` and `down`, if the first still fits."""
    higher = power * up
    fits = higher * higher <= limit
    return (higher if fits else power), (inverse * down if fits else inverse)


@inline
def _closer(a: tuple[float, float], b: tuple[float, float]) -> tuple[float, float]:
    """Of two pairs of a squared chord and a pore, the nearer."""
    return min(a[0], b[0]), (a[1] if a[0] < b[0] else b[1])
