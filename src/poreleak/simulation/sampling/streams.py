"""Random numbers. Each particle has its own SplitMix64 stream (Steele, Lea and Flood, 2014).

A stream is a counter, which starts from (seed, point, particle) and is scrambled for each draw.
So it vectorises, and no particle depends on another. Draws return the stream's next state first.
"""

import hashlib
import math

import numpy as np

from poreleak.compiled.arithmetic import Vector, circle_point, dot, moved, widened
from poreleak.compiled.inline import inline
from poreleak.geometry.round.interfaces import Shape

Stream = np.uint64
Single = np.float32
# A Chebyshev fit of sin(πx)/x in x², for |x| ≤ 1/2.
_SINE = tuple(map(Single, (3.14159264, -5.16771008, 2.55007739, -0.598290411, 0.0776559123)))
_STRIDE = np.uint64(0x9E3779B97F4A7C15)  # SplitMix64's: 2⁶⁴ over the golden ratio
CLOCK_BITS = 20  # of a draw's 64; the other 44 make a direction


def key_of(seed: int, point: str) -> np.uint64:
    """The number that all the streams of a run start from, given its seed and its point's name."""
    digest = hashlib.sha256(f"{seed} {point}".encode()).digest()
    return np.uint64(int.from_bytes(digest[:8], "little"))


@inline
def _scrambled(z: np.uint64) -> np.uint64:
    """SplitMix64's mixing function, with its published shifts and multipliers."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def stream_of(key: np.uint64, particle: int) -> Stream:
    """The first state of one particle's stream."""
    return _scrambled(key + _STRIDE * np.uint64(particle))


@inline
def draw(stream: Stream) -> tuple[Stream, np.uint64]:
    """Draws 64 random bits."""
    return stream + _STRIDE, _scrambled(stream + _STRIDE)


@inline
def uniform(stream: Stream) -> tuple[Stream, float]:
    """Draws a number that is strictly between 0 and 1."""
    stream, bits = draw(stream)
    return stream, (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def angles_of(bits: np.uint64) -> tuple[Single, Single]:
    """A height in (−1, 1) and an azimuth in (−½, ½) turns, each the middle of one of 2²² bins."""
    height = Single(np.int32(np.int64(bits) >> 41) | np.int32(1))
    turns = Single(np.int32(np.int64(bits << np.uint64(22)) >> 41) | np.int32(1))
    return height * Single(2.0**-22), turns * Single(2.0**-23)


@inline
def direction_at(height: Single, turns: Single) -> tuple[Single, Single, Single]:
    """The unit vector at this height and azimuth, to 10⁻⁶.

    Rounding a random direction biases nothing, so this is all in single precision.
    """
    ring = np.sqrt((Single(1) - height) * (Single(1) + height))
    sine, cosine = _sin_pi(turns), _sin_pi(Single(0.5) - abs(turns))
    return ring * (cosine - sine) * (cosine + sine), Single(2) * ring * sine * cosine, height


@inline
def _sin_pi(x: Single) -> Single:
    """Gives sin(πx) for |x| ≤ 1/2, in single precision."""
    c, s = _SINE, x * x
    return x * (c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * c[4]))))


@inline
def direction_of(bits: np.uint64) -> Vector:
    """The uniform unit vector that these random bits stand for."""
    height, turns = angles_of(bits)
    return widened(direction_at(height, turns))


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
def inside(shape: Shape, stream: Stream, from_centre: bool) -> tuple[Stream, Vector]:
    """A uniform position in the domain, or on its mid-plane, its axis or its centre."""
    half = shape.half_extent()
    while True:
        stream, x = uniform(stream)
        stream, y = uniform(stream)
        stream, z = uniform(stream)
        position = (2 * x - 1) * half[0], (2 * y - 1) * half[1], (2 * z - 1) * half[2]
        if dot(shape.across(position), position) < 1:
            inward = 1e-12 - 1 if from_centre else 0.0  # the very centre has no nearest wall
            return stream, moved(position, shape.across(position), inward)
