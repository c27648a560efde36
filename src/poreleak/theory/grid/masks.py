"""A cell's 4 × 4 × 4 samples, as the 64 bits of one number. A bit is set if its sample is inside.

Sample (i, j, k) is bit 16i + 4j + k. This is the layer i = 0, and each further one adds 16:

          k = 0   1   2   3
    j = 0     0   1   2   3        So a shift by 1 moves every sample one step along z,
        1     4   5   6   7        a shift by 4 along y, and a shift by 16 along x.
        2     8   9  10  11        What would run off one side of the cell comes in at the
        3    12  13  14  15        other, and is removed with the mask of a side.

A cell is known by its key, which rises with z, then y, then x.
"""

from typing import Any, NamedTuple

import numpy as np

from poreleak.compiled.inline import inline

SAMPLES = 4  # along a cell's side
SPAN = 2**20  # cells along an axis, at most
FULL = np.uint64(2**64 - 1)


class Masks(NamedTuple):
    """The cells that have a sample inside."""

    keys: np.ndarray  # in rising order
    bits: np.ndarray


class Axis(NamedTuple):
    """What one step along an axis does to each of the numberings."""

    bit_step: int
    key_step: int
    corner_step: int  # an element's corner 4i + 2j + k is at (i, j, k)
    low_side: np.uint64  # the 16 samples that come first along it


X = Axis(16, SPAN * SPAN, 4, np.uint64(0x0000_0000_0000_FFFF))
Y = Axis(4, SPAN, 2, np.uint64(0x000F_000F_000F_000F))
Z = Axis(1, 1, 1, np.uint64(0x1111_1111_1111_1111))
AXES = (X, Y, Z)


@inline
def key_of(x: int, y: int, z: int) -> int:
    return (x * SPAN + y) * SPAN + z


@inline
def place_of(key: Any) -> tuple[Any, Any, Any]:
    """The x, y and z of a key, or of an array of them."""
    return key // (SPAN * SPAN), key // SPAN % SPAN, key % SPAN


@inline
def sample(i: int, j: int, k: int) -> np.uint64:
    """The mask of one sample alone."""
    return np.uint64(1) << np.uint64(16 * i + 4 * j + k)


@inline
def first_sample(bits: Any) -> Any:
    """The mask of the lowest bit that is set: subtracting 1 changes that bit and none above it."""
    return bits & ~(bits - np.uint64(1))


@inline
def neighbours(bits: np.uint64, axis: Axis) -> np.uint64:
    """The samples of the same cell that are one step from these, either way along an axis."""
    step = np.uint64(axis.bit_step)
    below = (bits & ~axis.low_side) >> step
    above = (bits << step) & ~axis.low_side
    return below | above


@inline
def touch(bits: np.uint64, next_bits: np.uint64, axis: Axis) -> bool:
    """Whether samples of a cell face any of those of the next cell along an axis."""
    high_side_moved_low = bits >> np.uint64((SAMPLES - 1) * axis.bit_step)
    return (high_side_moved_low & next_bits & axis.low_side) != 0
