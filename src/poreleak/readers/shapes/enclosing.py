"""The space that a labelled membrane surrounds, even where the membrane has gaps."""

from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.readers.shapes import poles, rolling
from poreleak.readers.shapes.revision import Revision

# Shares of what a membrane seems to surround:
MUCH_LEFT_OUT = 0.15  # leaving out more gets a warning
MOSTLY_OPEN = 0.5  # and this much is an error


class Enclosed(NamedTuple):
    """The voxels that a membrane surrounds."""

    mask: np.ndarray
    revision: Revision


def enclosed(mask: np.ndarray, voxel: tuple[float, ...], file: str) -> Enclosed:
    """What the membrane holds once its gaps are bridged and its open poles are closed."""
    inside, hemmed, gap = rolling.trapped_by(mask, voxel)
    revision = Revision.NONE
    for axis in (2, 1, 0):  # the wedge is along z, or along y in a tomogram not yet rotated
        if (still_open := np.sum(hemmed & ~inside)) <= rolling.NEGLIGIBLE * hemmed.sum():
            break
        closed = poles.barrels(mask, inside, voxel, axis)
        if np.sum(closed.inside & hemmed & ~inside) > rolling.NEGLIGIBLE * still_open:
            inside, revision = inside | closed.inside, Revision.PLACEMENT
            warn(
                f"{file}: its membrane is wide open along {'xyz'[axis]}, as a missing wedge leaves "
                "it. The poles are closed by following its curve, and count as membrane, so "
                f"{closed.domes.sum() / inside.sum():.0%} of the volume is a guess"
            )
    if inside.sum() <= MOSTLY_OPEN * hemmed.sum() or not inside.any():
        raise UserError(
            "its membrane is open, or it marks none: no space is enclosed, even with its "
            "gaps bridged. Close it in the segmentation, or label the inside itself",
            key="space",
        )
    if gap:
        warn(
            f"{file}: its membrane has gaps up to about {gap:.3g} nm wide. They are bridged, and "
            "count as membrane"
        )
    if (lost := np.sum(hemmed & ~inside) / hemmed.sum()) > MUCH_LEFT_OUT:
        warn(f"{file}: {lost:.0%} of what its membrane seems to surround is open, and is left out")
    return Enclosed(inside, revision)
