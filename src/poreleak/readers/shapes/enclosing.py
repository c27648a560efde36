"""The space that a labelled membrane surrounds, even where the membrane has gaps."""

import numpy as np
from scipy import ndimage

from poreleak.errors import UserError, warn
from poreleak.readers.shapes.masks import corners_of
from poreleak.readers.shapes.stacks import cut_sides

THIN = 0.7  # a label that surrounds this much of its own volume may be a membrane
WIDEST_GAP = 0.6  # of the width of the space behind it


def surrounded(mask: np.ndarray, is_cut: np.ndarray) -> np.ndarray:
    """The voxels that have the label on both sides of them, along two axes at least.

    Where the stack's edge cuts the label at one end of an axis, the edge counts as label.
    """
    axes = np.zeros(mask.shape, np.uint8)
    for axis, (at_first, at_last) in enumerate(is_cut):
        before = np.logical_or.accumulate(mask, axis) | (at_first and not at_last)
        after = np.flip(np.logical_or.accumulate(np.flip(mask, axis), axis), axis)
        axes += before & (after | (at_last and not at_first))
    return (axes >= 2) & ~mask


def warn_if_a_membrane(mask: np.ndarray, file: str) -> None:
    own = mask[ndimage.find_objects(mask.view(np.uint8))[0]]
    warn_if_thin(surrounded(own, cut_sides(mask)).sum() / own.sum(), file)


def warn_if_thin(ratio: float, file: str) -> None:
    if ratio > THIN:
        warn(
            f"{file}: what is labelled surrounds {ratio:.2g} times its own volume, so it may be "
            "the membrane, and molecules then move inside the bilayer. For what it surrounds, give "
            "space: enclosed; to keep it, space: labelled"
        )


def enclosed(mask: np.ndarray, voxel: tuple[float, ...], file: str) -> np.ndarray:
    """A ball that cannot roll out to the stack's corners is inside. Ever larger ones are tried."""
    box = ndimage.find_objects(mask.view(np.uint8))[0]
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
    while radius <= WIDEST_GAP * depth and np.sum(hemmed & ~inside) > 0.05 * hemmed.sum():
        if (more := _trapped(clear, radius, hemmed & ~inside)).any():
            inside, gap = inside | more, 2 * radius
        radius = max(1.2 * radius, radius + min(voxel) / 2, min(voxel))
    if inside.sum() <= 0.5 * hemmed.sum() or not inside.any():
        raise UserError(
            "its membrane is open, or it marks none: no space is enclosed, even with small "
            "gaps bridged. Close it in the segmentation, or label the inside itself",
            key="space",
        )
    if gap:
        warn(
            f"{file}: its membrane has gaps up to about {gap:.3g} nm wide. They are bridged, and "
            "count as membrane"
        )
    if (lost := np.sum(hemmed & ~inside) / hemmed.sum()) > 0.15:
        warn(f"{file}: {lost:.0%} of what its membrane seems to surround is open, and is left out")
    whole = np.zeros_like(mask)
    kept = (
        slice(low, size - high) for (low, high), size in zip(margins, inside.shape, strict=True)
    )
    whole[box] = inside[tuple(kept)]
    return whole


def _trapped(clear: np.ndarray, radius: float, hemmed: np.ndarray) -> np.ndarray:
    """Each space in which the ball is trapped, up to the narrowest place of every gap."""
    from skimage.segmentation import watershed

    room, count = ndimage.label(clear > radius)
    is_trap = 2 * np.bincount(room[hemmed], minlength=count + 1) > np.bincount(room.ravel())
    is_trap &= np.bincount(room[WIDEST_GAP * clear >= radius], minlength=count + 1) > 0
    is_trap[[0, *corners_of(room)[~corners_of(hemmed)]]] = False
    if radius and is_trap.any():
        room = watershed(-clear, room, mask=clear > 0)
    return is_trap[room]
