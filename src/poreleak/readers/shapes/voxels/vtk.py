"""Stacks in VTK's legacy format, which calls them structured points."""

from pathlib import Path

import numpy as np

from poreleak.errors import warn
from poreleak.readers.shapes.formats import vtk_legacy
from poreleak.readers.shapes.voxels.stack import Stack, Voxel


def read(path: Path) -> Stack:
    """The first array of the file's points, or else of its cells."""
    file = vtk_legacy.LegacyFile(path)
    shape = np.array(file.geometry["DIMENSIONS"], int)
    if not (arrays := file.arrays["POINT_DATA"]):
        arrays, shape = file.arrays["CELL_DATA"], (shape - 1).clip(1)
    name, *others = arrays
    if others:
        warn(f"{path}: its array {name} is taken, and not {', '.join(others)}")
    spacing = file.geometry.get("SPACING") or file.geometry.get("ASPECT_RATIO", [1, 1, 1])
    voxel = Voxel(why_unknown="VTK gives a spacing with no unit", spacing=tuple(map(abs, spacing)))
    return Stack(arrays[name].reshape(shape[::-1]).T, voxel)
