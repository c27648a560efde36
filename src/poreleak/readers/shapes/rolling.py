"""The space within a wall that has gaps: wherever a ball is too large to roll out.

It works alike on a stack and on one slice.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from poreleak.readers.shapes.masks import corners_of
from poreleak.readers.shapes.membranes import surrounded
from poreleak.readers.shapes.stacks import bounds_of, cut_sides

WIDEST_GAP = 0.6  # of the width of the space behind it
NEGLIGIBLE = 0.05  # of what the wall surrounds; no larger ball is tried for so little
GROWTH = 1.2  # from one ball's radius to the next


class Trapped(NamedTuple):
    """What a wall holds, in arrays of the wall's shape."""

    inside: np.ndarray
    hemmed: np.ndarray  # what it seems to surround, closed or not
    gap: float  # the widest that was bridged


def trapped_by(mask: np.ndarray, voxel: tuple[float, ...]) -> Trapped:
    """Where a ball cannot roll out to the corners. Ever larger ones are tried."""
    box = bounds_of(mask)
    hemmed = surrounded(mask[box], cut_sides(mask))
    depth = ndimage.distance_transform_edt(~mask[box], voxel)[hemmed].max(initial=0)
    # Room to roll round the membrane, on each side where the stack's edge does not cut it.
    room = (np.ceil(WIDEST_GAP * depth / np.array(voxel)) + 2).astype(int)
    margins = [
        (extra * (span.start > 0), extra * (span.stop < size))
        for span, size, extra in zip(box, mask.shape, room, strict=True)
    ]
    wall, hemmed = np.pad(mask[box], margins), np.pad(hemmed, margins)
    clear = ndimage.distance_transform_edt(~wall, voxel)
    inside, radius, gap = np.zeros_like(wall), 0.0, 0.0
    while radius <= WIDEST_GAP * depth and np.sum(hemmed & ~inside) > NEGLIGIBLE * hemmed.sum():
        if (more := _traps(clear, radius, hemmed & ~inside)).any():
            inside, gap = inside | more, 2 * radius
        radius = max(GROWTH * radius, radius + min(voxel) / 2, min(voxel))

    spans = zip(margins, wall.shape, strict=True)
    within = tuple(slice(low, size - high) for (low, high), size in spans)
    whole = Trapped(np.zeros_like(mask), np.zeros_like(mask), gap)
    whole.inside[box], whole.hemmed[box] = inside[within], hemmed[within]
    return whole


def _traps(clear: np.ndarray, radius: float, hemmed: np.ndarray) -> np.ndarray:
    """Each space in which a ball of this radius is trapped, up to the narrowest place of each gap.

    `clear` is each voxel's distance from the wall.
    """
    from skimage.segmentation import watershed

    room, count = ndimage.label(clear > radius)
    is_trap = 2 * np.bincount(room[hemmed], minlength=count + 1) > np.bincount(room.ravel())
    is_trap &= np.bincount(room[WIDEST_GAP * clear >= radius], minlength=count + 1) > 0
    is_trap[[0, *corners_of(room)[~corners_of(hemmed)]]] = False
    if radius and is_trap.any():
        room = watershed(-clear, room, mask=clear > 0)
    return is_trap[room]
