"""NRRD stacks, whole or with their header apart, as 3D Slicer and Fiji save them."""

import itertools
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import contents
from poreleak.readers.shapes.limits import check_voxels
from poreleak.readers.shapes.voxels import stack
from poreleak.readers.shapes.voxels.stack import Stack

_KINDS_OF_SPACE = ("domain", "space", "???", "none")  # the last two say nothing


def read(path: Path) -> Stack:
    """The file's stack, on the array's own axes."""
    import nrrd

    with path.open("rb") as file:
        header = _header(file)
        check_voxels(header["sizes"])
        voxels = nrrd.read_data(header, file, str(path))
    axes = _axes_of_space(header)
    if len(axes) < 3:
        raise UserError("has fewer than three axes of space; it needs a stack of slices")
    voxels = stack.one_volume(np.moveaxis(voxels, axes, range(3)))
    if "space directions" in header:
        steps = np.array([header["space directions"][axis] for axis in axes], float)
        spacing, units = stack.lengths_of_axes(steps, str(path)), header.get("space units", [])
    else:
        spacing = np.asarray(header.get("spacings", np.zeros(header["dimension"])))[axes]
        units = [header["units"][axis] for axis in axes] if "units" in header else []
    return Stack(voxels, stack.voxel_of_spacing(spacing.tolist(), units[:3]))


def companions(path: Path) -> list[Path]:
    """The file of data that a header names, if it is apart."""
    with path.open("rb") as file:
        header = _header(file)
    name = header.get("data file") or header.get("datafile")
    if name and (name.startswith("LIST") or "%" in name):
        raise UserError("has its slices in several files; save it as one .nrrd")
    return [path.parent / name] if name else []


def _header(file: BinaryIO) -> Any:
    """The header's fields, leaving the file at its data.

    The lines are decoded here, since pynrrd would drop the µ of µm.
    """
    import nrrd

    lines = itertools.takewhile(bytes.strip, iter(file.readline, b""))
    return nrrd.read_header([contents.decode(line) for line in lines])


def _axes_of_space(header: Any) -> list[int]:
    """The first three axes that are not of colours, layers or times."""
    axes = list(range(header["dimension"]))
    if "space directions" in header:
        steps = header["space directions"]
        axes = [axis for axis in axes if steps[axis] is not None and np.isfinite(steps[axis]).all()]
    elif "kinds" in header:
        axes = [axis for axis in axes if header["kinds"][axis].lower() in _KINDS_OF_SPACE]
    return axes[:3]
