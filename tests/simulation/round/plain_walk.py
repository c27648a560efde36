"""Walk on stars for thin pores on a lattice, written to be read: the twin of the kernel.

It shares no code with the kernel: one particle at a time, a search through every pore, the exact
bound b, and no closing step.
"""

import functools
import math

import numpy as np

CONFINED = {"sheet": [0, 0, 1], "cylinder": [1, 1, 0], "sphere": [1, 1, 1]}


def escape_time(point, random):
    confined = np.array(CONFINED[point.geometry])
    position, time, on_wall = uniform_start(point, confined, random), 0.0, False
    while True:
        # 1. How far is the nearest pore?
        b = bound(point, position)
        if b < 1e-5 * point.r_hat:
            return time
        # 2. Draw a direction, which from the wall must point inward.
        direction = random.normal(size=3)
        direction /= math.sqrt(direction @ direction)
        if on_wall and (confined * position) @ direction > 0:
            direction = -direction
        # 3. Go as far as b, or the wall.
        d = min(b, to_wall(confined * position, confined * direction))
        position, on_wall = position + d * direction, d < b
        # 4. Add the time.
        time += b * b * hop_time(d / b, random.random())


def uniform_start(point, confined, random):
    width, length = point.pores.sites.box()
    half_sides = np.where(confined, 1, [width / 2, length / 2, length / 2])
    while True:
        position = random.uniform(-half_sides, half_sides)
        if (confined * position) @ position < 1:
            return position


def bound(point, position):
    lattice, centres = pores_of(point)
    x, y, z = position
    if point.geometry == "sheet":
        centre = math.hypot(math.remainder(x, lattice.du), math.remainder(y, lattice.dv))
        return math.hypot(1 - abs(z), max(centre - point.r_hat, 0))
    if point.geometry == "cylinder":
        p = math.hypot(x, y)
        around = math.remainder(math.atan2(y, x), lattice.du)
        centre = math.hypot(around, math.remainder(z, lattice.dv))
    else:
        p = math.hypot(x, y, z)
        centre = 2 * math.asin(math.dist(position / p, centres[(centres @ position).argmax()]) / 2)
    chord = 2 * math.sin(min(max(centre - point.r_hat, 0), math.pi) / 2)
    return math.sqrt((1 - p) ** 2 + p * chord**2)


@functools.cache
def pores_of(point):
    return point.pores.sites, point.pores.sites.centres()


def to_wall(x, v):
    """The positive root of |x + tv| = 1."""
    return (math.sqrt(max((x @ v) ** 2 + (v @ v) * (1 - x @ x), 0)) - x @ v) / (v @ v)


def hop_time(delta, uniform):
    """Invert the survival curve of a nearby δ, and scale to the exact mean."""
    near = max(round(delta, 2), 0.01)
    return np.interp(uniform, *survival(near)) * mean(delta) / mean(near)


def mean(delta):
    return delta**2 * (3 - 2 * delta) / 6


@functools.cache
def survival(delta):
    """S(t) = Σ 2(sin kδ − kδ cos kδ)/k · exp(−k²t), with k = nπ."""
    t, k = np.geomspace(3, delta**2 / 50, 400), np.pi * np.arange(1, 15 / delta)
    weights = 2 * (np.sin(k * delta) - k * delta * np.cos(k * delta)) / k
    return np.exp(-np.outer(t, k * k)) @ weights, t
