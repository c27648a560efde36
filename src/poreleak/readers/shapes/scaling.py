"""Chooses a voxel's size between `mesh_scale` and a file's header, and says which it took."""

from collections.abc import Sequence

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.readers.shapes.source import Source
from poreleak.readers.shapes.voxels.stack import Voxel

PLACEHOLDERS_NM = (1.0, 1000.0)  # what programs write when nobody has set a size
SMALLEST_NM = 0.01
MOST_ELONGATED = 25  # a voxel's depth over its width; serial sections reach about 15


def voxel_for(source: Source, header: Voxel) -> tuple[float, ...]:
    """A voxel's sides in nm. One value of `mesh_scale` multiplies a spacing that has no unit."""
    file, stated = source.mesh, header.sides_nm
    if scale := source.scale:
        origin = "mesh_scale"
        if len(source.mesh_scale) == 1 and set(header.spacing) != {1}:
            scale = tuple(float(side) for side in np.multiply(scale, header.spacing))
            origin += " times its header's spacing"
        if stated and not np.allclose(scale, stated, rtol=1e-3):
            warn(f"{file}: mesh_scale is used in place of its header's voxel of {_shown(stated)}")
        inform(f"{file}: voxels of {_shown(scale)}, from {origin}.")
        return scale
    if not stated:
        unit = "" if set(header.spacing) == {1} else ", or the spacing's unit alone, as in 1um"
        raise UserError(
            f"does not say its voxel size ({header.why_unknown}); "
            f"give mesh_scale, as in 10nm,10nm,25nm{unit}"
        )
    if doubt := header.doubt or _doubt(stated):
        warn(
            f"{file}: its header's voxel of {_shown(stated)} {doubt}; "
            "give its three sides as mesh_scale to confirm or correct it"
        )
    inform(f"{file}: voxels of {_shown(stated)}, from its header.")
    return stated


def _doubt(sides: tuple[float, ...]) -> str:
    """Why a stated voxel is hard to believe, whatever its format; or nothing."""
    if len(set(sides)) == 1 and sides[0] in PLACEHOLDERS_NM:
        return "may be only a default"
    if min(sides) < SMALLEST_NM:
        return "is far smaller than an atom, so its unit may be wrong"
    if (elongation := max(sides) / min(sides)) > MOST_ELONGATED:
        return f"is {elongation:.3g} times as long as it is wide, so the shape may be stretched"
    return ""


def _shown(sides: Sequence[float]) -> str:
    return f"{' × '.join(f'{side:.5g}' for side in sides)} nm"
