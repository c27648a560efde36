"""Random numbers. Each particle has its own SplitMix64 stream (Steele, Lea and Flood, 2014).

A stream is a counter, which starts from (seed, point, particle) and is scrambled for each draw.
So it vectorises, and no particle depends on another. Draws return the stream's next state first.
"""

import hashlib
import math

import numpy as np

from poreleak.geometry.arithmetic import Vector, circle_point, dot
from poreleak.geometry.inline import inline
from poreleak.geometry.interfaces import Shape

Stream = np.uint64
_STRIDE = np.uint64(0x9E3779B97F4A7C15)
CLOCK_BITS = 20  # of a draw's 64; the other 44 make a direction


def key_of(seed: int, point: str) -> np.uint64:
    digest = hashlib.sha256(f"{seed} {point}".encode()).digest()
    return np.uint64(int.from_bytes(digest[:8], "little"))


@inline
def _scrambled(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def stream_of(key: np.uint64, particle: int) -> Stream:
    return _scrambled(key + _STRIDE * np.uint64(particle))


@inline
def draw(stream: Stream) -> tuple[Stream, np.uint64]:
    return stream + _STRIDE, _scrambled(stream + _STRIDE)


@inline
def uniform(stream: Stream) -> tuple[Stream, float]:
    """Strictly between 0 and 1."""
    stream, bits = draw(stream)
    return stream, (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def _centred(bits: np.uint64, shift: int) -> float:
    """22 of the bits, as the middle of a bin of (−1/2, 1/2)."""
    return np.int32((bits >> np.uint64(shift)) & np.uint64(2**22 - 1)) * 2.0**-22 + (2.0**-23 - 0.5)


@inline
def direction_of(bits: np.uint64) -> Vector:
    """A uniform unit vector."""
    z = 2 * _centred(bits, 42)
    ring = math.sqrt(1 - z * z)
    cosine, sine = circle_point(_centred(bits, 20))
    return ring * cosine, ring * sine, z


@inline
def quantile_of(bits: np.uint64) -> np.int32:
    """A uniform integer below 2**CLOCK_BITS, independent of the direction."""
    return np.int32(bits & np.uint64(2**CLOCK_BITS - 1))


@inline
def normal_pair(stream: Stream) -> tuple[Stream, float, float]:
    """Two independent standard normal numbers, by Box and Muller's method."""
    stream, size = uniform(stream)
    stream, turns = uniform(stream)
    radius = math.sqrt(-2 * math.log(size))
    cosine, sine = circle_point(turns - 0.5)
    return stream, radius * cosine, radius * sine


@inline
def inside(shape: Shape, stream: Stream) -> tuple[Stream, Vector]:
    """A uniform position in the domain."""
    half = shape.half_extent()
    while True:
        stream, x = uniform(stream)
        stream, y = uniform(stream)
        stream, z = uniform(stream)
        position = (2 * x - 1) * half[0], (2 * y - 1) * half[1], (2 * z - 1) * half[2]
        if dot(shape.across(position), position) < 1:
            return stream, position
