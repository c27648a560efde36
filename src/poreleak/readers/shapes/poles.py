"""Closes a membrane whose top and bottom a tomogram's missing wedge has left wide open.

Such a barrel is still a ring in each slice. The rings are filled, and each open end gets a dome
that goes on narrowing as the barrel does.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from poreleak.readers.shapes import rolling

# An end's area over the widest slice's. A sphere seen to 27° from its equator has this; a wider
# end is a tube's or a bowl's, and does not show where it would close.
WIDEST_END = 0.8
FEWEST_SLICES = 5  # to follow a curve
MOST_TORN = 4  # slices in a row whose rings do not close
RIM = 0.15  # of a barrel's height, at each end


class Closed(NamedTuple):
    """The space within the barrels that lie along one axis, in arrays of the stack's shape."""

    inside: np.ndarray
    domes: np.ndarray  # the part of it that lies beyond the membrane, and so is a guess


class _End(NamedTuple):
    """One end of a barrel: its last slice, and the voxels that close it beyond."""

    last: int
    dome: np.ndarray


def barrels(mask: np.ndarray, known: np.ndarray, voxel: tuple[float, ...], axis: int) -> Closed:
    """The barrels that are open along this axis, apart from the space that is `known` already."""
    wall, pixel = np.moveaxis(mask, axis, 0), voxel[:axis] + voxel[axis + 1 :]
    filled = np.zeros_like(wall)
    for index in np.flatnonzero(wall.any(axis=(1, 2))):
        filled[index] = rolling.trapped_by(wall[index], pixel).inside
    filled |= _between_neighbours(filled) & ~wall
    numbered, _ = ndimage.label(filled & ~np.moveaxis(known, axis, 0))

    inside, domes = np.zeros_like(wall), np.zeros_like(wall)
    for number, (span, *across) in enumerate(ndimage.find_objects(numbered), 1):
        if span.stop - span.start < FEWEST_SLICES:
            continue
        # With a margin all round, except where the stack's edge cuts the barrel.
        column = (slice(None), *(slice(max(own.start - 1, 0), own.stop + 1) for own in across))
        body = numbered[column] == number
        # Inner membranes are no part of the outline that the domes follow.
        outline = np.array([ndimage.binary_fill_holes(section) for section in body])
        top = _end(outline, wall[column], pixel, voxel[axis])
        bottom = _end(outline[::-1], wall[column][::-1], pixel, voxel[axis])
        if top and bottom:
            body[top.last + 1 :] = body[: len(body) - 1 - bottom.last] = False
            domes[column] |= top.dome | bottom.dome[::-1]
            inside[column] |= body
    return Closed(np.moveaxis(inside | domes, 0, axis), np.moveaxis(domes, 0, axis))


def _between_neighbours(filled: np.ndarray) -> np.ndarray:
    """What is filled a little above and below, which stands in where a ring is too torn to fill."""
    spread = ndimage.maximum_filter1d(filled, MOST_TORN + 1, axis=0, mode="constant")
    return ndimage.minimum_filter1d(spread, MOST_TORN + 1, axis=0, mode="constant")


def _end(
    outline: np.ndarray, wall: np.ndarray, pixel: tuple[float, ...], depth: float
) -> _End | None:
    """How a barrel ends toward its last slice, or None if it is too wide open there.

    Each slice of the dome is the innermost part of the barrel's last one.
    """
    areas, dome = outline.sum(axis=(1, 2)), np.zeros_like(outline)
    first, last = np.flatnonzero(areas)[[0, -1]]
    if last + 1 == len(outline) or wall[last + 1][outline[last]].mean() > 0.5:
        return _End(last, dome)  # the stack's edge shuts it, or the membrane does
    rim = np.arange(last - int(RIM * (last - first)), last + 1)
    if areas[rim].min() > WIDEST_END * areas.max():
        return None
    # The membrane tapers to its rim, where the rings open out again. So the last true ring is the
    # one that has narrowed the most.
    last = rim[np.argmin(areas[rim] - areas[rim - 1])]
    inward = ndimage.distance_transform_edt(outline[last], pixel)
    innermost = np.argsort(-inward.ravel(), kind="stable")
    tallest = min(int(inward.max() / depth), len(outline) - 1 - last)  # a hemisphere's, in slices
    for index, area in enumerate(_narrowing(areas[first : last + 1], tallest), last + 1):
        dome[index].flat[innermost[:area]] = True
    return _End(last, dome & ~wall)


def _narrowing(areas: np.ndarray, count: int) -> np.ndarray:
    """The areas of so many slices beyond the last of these.

    They follow a parabola, as any ellipsoid's do, through the slices from the widest onward.
    """
    fitted = areas[max(0, min(int(areas.argmax()), len(areas) - FEWEST_SLICES)) :]
    bend, slope, _ = np.polyfit(np.arange(1 - len(fitted), 1), fitted, 2)
    steps = np.arange(1, count + 1)
    beyond = areas[-1] + min(slope, 0) * steps + min(bend, 0) * steps**2
    return np.rint(beyond).clip(0).astype(int)
