"""Finds the element that a place belongs to: the one with the nearest inside sample.

A point of the wall is seldom within a sample that is inside, and its cell may hold the elements of
two folds. Lengths here are in samples.
"""

import numpy as np

from poreleak.compiled import jit
from poreleak.compiled.inline import inline
from poreleak.theory.grid import threads
from poreleak.theory.grid.elements import Elements
from poreleak.theory.grid.masks import SAMPLES, SPAN, key_of, sample

REACHES = (0, 1, 2, 5)  # tried in turn; the last gets into the next cell from anywhere
NONE = -1
FAR = 1e9


def nearest(elements: Elements, places: np.ndarray) -> np.ndarray:
    """The element for each of these places, which are in cells; NONE if none is near."""
    found, places = np.empty(len(places), np.int64), np.ascontiguousarray(SAMPLES * places)
    threads.in_parts(lambda at: jit.run(_find_all, elements, places[at], found[at]), len(places))
    return found


def _find_all(elements: Elements, places: np.ndarray, found: np.ndarray) -> None:
    for i in range(len(places)):
        for reach in REACHES:
            found[i] = _find(elements, places[i, 0], places[i, 1], places[i, 2], reach)
            if found[i] != NONE:
                break


@inline
def _find(elements: Elements, x: float, y: float, z: float, reach: int) -> int:
    """The element of the nearest sample that is within this many steps along every axis."""
    best, least = NONE, FAR
    (low_u, high_u), (low_v, high_v) = _cells_within(x, reach), _cells_within(y, reach)
    low_w, high_w = _cells_within(z, reach)
    for u in range(low_u, high_u + 1):
        for v in range(low_v, high_v + 1):
            element, last = _first_from(elements.keys, key_of(u, v, low_w)), key_of(u, v, high_w)
            while element < len(elements.keys) and elements.keys[element] <= last:
                w = elements.keys[element] % SPAN
                within = x - SAMPLES * u, y - SAMPLES * v, z - SAMPLES * w
                distance = _squared_distance(elements.bits[element], within, reach)
                if distance < least:
                    best, least = element, distance
                element += 1
    return best


@inline
def _cells_within(x: float, reach: int) -> tuple[int, int]:
    """The first and the last along one axis."""
    return (int(x) - reach) // SAMPLES, (int(x) + reach) // SAMPLES


@inline
def _squared_distance(bits: np.uint64, place: tuple[float, float, float], reach: int) -> float:
    """From a place in a cell's own frame to the nearest of these samples; FAR if beyond reach."""
    x, y, z = place
    least, a, b, c = FAR, int(np.floor(x)), int(np.floor(y)), int(np.floor(z))
    for i in range(max(a - reach, 0), min(a + reach + 1, SAMPLES)):
        for j in range(max(b - reach, 0), min(b + reach + 1, SAMPLES)):
            for k in range(max(c - reach, 0), min(c + reach + 1, SAMPLES)):
                if bits & sample(i, j, k):
                    least = min(least, (i + 0.5 - x) ** 2 + (j + 0.5 - y) ** 2 + (k + 0.5 - z) ** 2)
    return least


@inline
def _first_from(keys: np.ndarray, key: int) -> int:
    """Where the first key that is not below this one stands, by bisection."""
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low
