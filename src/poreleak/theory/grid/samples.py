"""Finds which of the samples in each cell are inside the shape.

The samples lie on lines along z. Going up a line, the winding number rises by 1 at each face that
looks down, and falls by 1 at each that looks up. Only the cells that the shape touches are kept,
so a thin shape in a large box does not cost the box.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from poreleak.compiled import jit
from poreleak.compiled.inline import inline
from poreleak.geometry.mesh import regions
from poreleak.theory.grid import threads
from poreleak.theory.grid.masks import SAMPLES, Masks, key_of, place_of, sample

LINES = SAMPLES**2  # through a column of cells
SAMPLES_REACH = 0.7  # cells: from a cell's middle, its furthest sample is 3√3/8 away


class Box(NamedTuple):
    """The extent of the grid, by which a crossing of a line and a face is packed in one number.

    Crossings then sort by column of cells, by line in that column, and by height.
    """

    columns_along_y: int
    height: int  # in samples


@inline
def _packed(box: Box, x: int, y: int, z: int, is_entry: bool) -> int:
    column = x // SAMPLES * box.columns_along_y + y // SAMPLES
    line = LINES * column + SAMPLES * (x % SAMPLES) + y % SAMPLES
    return 2 * (line * box.height + z) + is_entry


@inline
def _unpacked(box: Box, crossing: int) -> tuple[int, int, int]:
    """A crossing's line, the first sample above it, and what the winding number gains there."""
    line, z = divmod(crossing // 2, box.height)
    return line, z, 2 * (crossing % 2) - 1


def masks_of(corners: np.ndarray, exits: regions.Tables, to_exits: np.ndarray) -> Masks:
    """The samples inside these faces, and outside the exits.

    The corners are in cells, and all positive. `to_exits` turns a place into the exits' frame.
    """
    in_samples = SAMPLES * corners - 0.5  # so that the samples are at whole numbers
    _, columns_along_y, cells_high = (int(most) + 2 for most in corners.max(axis=(0, 1)))
    box = Box(columns_along_y, SAMPLES * cells_high)
    crossings = np.concatenate(
        threads.in_parts(lambda part: _crossings(in_samples[part], box), len(corners))
    )
    crossings.sort()
    column, nothing = np.zeros(cells_high, np.uint64), np.empty(0, np.int64)
    count = jit.run(_fill, crossings, box, column, Masks(nothing, nothing.astype(np.uint64)))
    cells = Masks(np.empty(count, np.int64), np.empty(count, np.uint64))
    jit.run(_fill, crossings, box, column, cells)
    carve(cells, exits, to_exits)
    return Masks(cells.keys[cells.bits > 0], cells.bits[cells.bits > 0])


def carve(cells: Masks, region: regions.Tables, to_region: np.ndarray) -> None:
    """Clears the samples of these cells that lie within a region."""
    if len(region.parts):
        clear = functools.partial(jit.run, _carve, region, to_region)
        threads.in_parts(lambda part: clear(cells.keys[part], cells.bits[part]), len(cells.keys))


def _crossings(corners: np.ndarray, box: Box) -> np.ndarray:
    """A face crosses about as many lines as its shadow has area."""
    a, b = corners[:, 1, :2] - corners[:, 0, :2], corners[:, 2, :2] - corners[:, 0, :2]
    shadow = np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]).sum() / 2
    likely = shadow + 5 * math.sqrt(shadow)
    return threads.listed(functools.partial(jit.run, _cross, corners, box), likely)


def _cross(corners: np.ndarray, box: Box, crossings: np.ndarray) -> int:
    """Lists where the faces cross the lines. The grid's odd angle keeps every edge off them."""
    count = 0
    for face in corners:
        low = min(face[0, 0], face[1, 0], face[2, 0])
        high = max(face[0, 0], face[1, 0], face[2, 0])
        for x in range(math.ceil(low), math.ceil(high)):
            # The plane at this x cuts the face along a segment, from a rising side to a falling.
            (rising_y, rising_z), (falling_y, falling_z) = _cut(face, x, True), _cut(face, x, False)
            looks_down = falling_y < rising_y
            for y in range(
                math.ceil(min(rising_y, falling_y)), math.ceil(max(rising_y, falling_y))
            ):
                z = rising_z + (falling_z - rising_z) * (y - rising_y) / (falling_y - rising_y)
                if count < len(crossings):
                    crossings[count] = _packed(box, x, y, math.ceil(z), looks_down)
                count += 1
    return count


@inline
def _cut(face: np.ndarray, x: int, is_rising: bool) -> tuple[float, float]:
    """The y and z at which the face's border passes this x, on its way up in x or down.

    It is worked out from a side's low end, so both faces at that side get the very same place.
    """
    for start in range(3):
        end = (start + 1) % 3
        low, high = (start, end) if is_rising else (end, start)
        if face[low, 0] <= x < face[high, 0]:
            break
    share = (x - face[low, 0]) / (face[high, 0] - face[low, 0])
    y = face[low, 1] + share * (face[high, 1] - face[low, 1])
    return y, face[low, 2] + share * (face[high, 2] - face[low, 2])


def _fill(crossings: np.ndarray, box: Box, column: np.ndarray, cells: Masks) -> int:
    """Sets the samples between the sorted crossings, column by column, and counts the cells.

    `column` holds the masks of the column in hand. Only the cells that fit are written.
    """
    count, winding, lowest, highest = 0, 0, len(column), 0
    for i in range(len(crossings) - 1):
        line, start, step = _unpacked(box, crossings[i])
        next_line, end, _ = _unpacked(box, crossings[i + 1])
        winding = winding + step if next_line == line else 0
        if winding > 0:
            across, along = divmod(line % LINES, SAMPLES)
            for z in range(start, end):
                column[z // SAMPLES] |= sample(across, along, z % SAMPLES)
            lowest, highest = min(lowest, start // SAMPLES), max(highest, end // SAMPLES)
        if next_line // LINES != line // LINES or i + 2 == len(crossings):
            x, y = divmod(line // LINES, box.columns_along_y)
            for z in range(lowest, highest + 1):
                if column[z] and count < len(cells.keys):
                    cells.keys[count], cells.bits[count] = key_of(x, y, z), column[z]
                count += column[z] != 0
                column[z] = 0
            lowest, highest = len(column), 0
    return count


def _carve(exits: regions.Tables, turn: np.ndarray, keys: np.ndarray, bits: np.ndarray) -> None:
    """Clears the samples that lie within an exit."""
    for cell in range(len(keys)):
        x, y, z = place_of(keys[cell])
        if _gap(exits, turn, x + 0.5, y + 0.5, z + 0.5, 1.0) < SAMPLES_REACH:
            for i, j, k in np.ndindex(SAMPLES, SAMPLES, SAMPLES):
                u, v, w = (i + 0.5) / SAMPLES, (j + 0.5) / SAMPLES, (k + 0.5) / SAMPLES
                is_inside = bits[cell] & sample(i, j, k)
                if is_inside and _gap(exits, turn, x + u, y + v, z + w, 1e-9) == 0:
                    bits[cell] &= ~sample(i, j, k)


@inline
def _gap(
    exits: regions.Tables, turn: np.ndarray, x: float, y: float, z: float, enough: float
) -> float:
    """The distance from a place in the grid to the exits, or `enough` if that is less."""
    place = (
        x * turn[0, 0] + y * turn[1, 0] + z * turn[2, 0],
        x * turn[0, 1] + y * turn[1, 1] + z * turn[2, 1],
        x * turn[0, 2] + y * turn[1, 2] + z * turn[2, 2],
    )
    return regions.gap(exits, place, enough)[0]
