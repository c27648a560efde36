"""TIFF stacks: plain, ImageJ's and OME's, in one series or several."""

import html
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.readers.shapes.limits import check_voxels
from poreleak.readers.shapes.revision import Revision
from poreleak.readers.shapes.voxels.stack import LARGEST_VOXEL_NM, Stack, Voxel, unit_in_nm

MOST_CHANNELS = 4  # with more, they are surely slices that a program has misnamed
_LAST_TWO = (-2, -1)
_AXES = {"C": "channels", "S": "colour channels", "T": "frames", "Z": "slices"}
_LOSS = re.compile("(?i)invalid (page|offset)|corrupted|missing|zeroed|failed to (read|reshape)")


def read(path: Path, frames_are_slices: bool) -> Stack:
    """The file's stack. tifffile only logs the slices that it cannot read, so its log is read."""
    with _complaints() as said:
        stack = _stack(path, frames_are_slices)
    for line in said:
        if other := re.search(r"failed to read '(.*?)'", line):
            raise UserError(
                f"has slices in {other[1]}, which cannot be read; put it beside this file"
            )
        if _LOSS.search(line):
            raise UserError("is damaged or cut short, so that some of its slices are missing")
    return stack


def companions(path: Path) -> list[Path]:
    """The other files of an OME stack."""
    import tifffile

    with suppress(Exception), _complaints(), tifffile.TiffFile(path) as file:  # `read` says why
        names = re.findall(r"""(?:FileName|MetadataFile)=["'](.*?)["']""", file.ome_metadata or "")
        others = {path.parent / html.unescape(name) for name in names}
        return sorted(other for other in others if other.is_file() and not other.samefile(path))
    return []


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """Collect what tifffile logs meanwhile, and keep it from the screen."""
    logger, said = logging.getLogger("tifffile"), []

    def keep(record: logging.LogRecord) -> bool:
        said.append(record.getMessage())
        return False

    logger.addFilter(keep)
    try:
        yield said
    finally:
        logger.removeFilter(keep)


def _stack(path: Path, frames_are_slices: bool) -> Stack:
    """The first series of a file, joined to any others of the same size that follow it."""
    import tifffile

    with tifffile.TiffFile(path) as file:
        first, *others = file.series
        page = first.keyframe.shape
        joined = [first, *(s for s in others if s.keyframe.shape == page and not file.is_ome)]
        check_voxels([sum(series.size for series in joined)])
        for series in joined:
            _check_axes(path, series, frames_are_slices)
        if len(joined) < len(file.series):
            warn(
                f"{path}: holds {len(file.series)} separate images, and the first is taken; "
                "save any other by itself"
            )
        revision = Revision.NONE
        if len(joined) > 1 and first.size > np.prod(page):
            inform(f"{path}: its {len(joined)} series of slices are taken as one stack.")
            revision = Revision.SPACES
        if any(_plane_of(series) != _LAST_TWO for series in joined):
            inform(f"{path}: its axes are in the order {first.axes}, as its header says.")
            revision = Revision.PLACEMENT
        parts = [_slices(series) for series in joined]
        voxels = np.concatenate(parts) if len(parts) > 1 else parts[0]
        if (file.imagej_metadata or {}).get("images", 0) > len(voxels):
            raise ValueError("cut short")
        return Stack(voxels.T, _voxel(file), revision)


def _plane_of(series: Any) -> tuple[int, int]:
    """Where y and x are among a series' axes, from the end. Unnamed, they are the last two."""
    axes = series.axes.upper()
    if "X" not in axes or "Y" not in axes:
        return _LAST_TWO
    return axes.index("Y") - len(axes), axes.index("X") - len(axes)


def _slices(series: Any) -> np.ndarray:
    """A series by z, y and x."""
    voxels = np.moveaxis(series.asarray(), _plane_of(series), _LAST_TWO)
    return voxels.reshape(-1, *voxels.shape[-2:])


def _check_axes(path: Path, series: Any, frames_are_slices: bool) -> None:
    """Refuse a series unless it has at most one axis beside x and y, which can be depth."""
    axes, plane = series.axes.upper(), _plane_of(series)
    extra = [
        (axes[place], series.shape[place])
        for place in range(-len(axes), 0)
        if place not in plane and series.shape[place] > 1
    ]
    found = " and ".join(f"{size} {_AXES.get(axis, 'planes')}" for axis, size in extra)
    axis, size = extra[0] if extra else ("Z", 1)
    if axis == "S" and len(extra) == 1 and axes.endswith("S"):
        raise UserError("is a colour picture; it needs a stack of slices")
    if len(extra) > 1 or (axis in "CS" and size <= MOST_CHANNELS):
        raise UserError(f"has {found}; save the one stack of slices that holds the labels")
    if axis == "T" and not frames_are_slices:
        raise UserError(
            f"has {found} and no slices. If they are slices, give a voxel's three sides as "
            "mesh_scale, as in 10nm,10nm,25nm"
        )
    if axis in "CT":
        inform(f"{path}: its {found} are taken as slices.")


def _voxel(file: Any) -> Voxel:
    """The voxel that an OME or ImageJ header states.

    ImageJ keeps x and y in the resolution tags, and z and the unit in its own description.
    """
    import tifffile

    if file.ome_metadata:
        image = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]
        pixels = (image[0] if isinstance(image, list) else image)["Pixels"]
        sizes = [pixels.get(f"PhysicalSize{axis}") for axis in "XYZ"]
        units = [pixels.get(f"PhysicalSize{axis}Unit", "µm") for axis in "XYZ"]
    elif described := file.imagej_metadata:
        sizes = [1 / per_unit for per_unit in file.pages[0].resolution] + [described.get("spacing")]
        unit = described.get("unit", "")
        units = [unit, described.get("yunit", unit), described.get("zunit", unit)]
    else:
        why = "a plain TIFF has no depth for its slices, and 72 to the inch is only a default"
        return Voxel(why_unknown=why)
    factors = [unit_in_nm(_unescaped(str(unit))) for unit in units]
    if None in factors:
        unknown = units[factors.index(None)] or "pixels"
        return Voxel(why_unknown=f"its unit is {unknown}, which is no length")
    if not all(sizes):
        return Voxel(why_unknown="its header has no spacing between slices")
    # ImageJ's spacing is negative where the slices were taken downward.
    sides = [abs(float(size)) * (factor or 0) for size, factor in zip(sizes, factors, strict=True)]
    if max(sides) > LARGEST_VOXEL_NM:
        why = f"its pixels of {max(sides) / 1e6:.2g} mm are a printer's, and only a default"
        return Voxel(why_unknown=why)
    return Voxel(tuple(sides))


def _unescaped(unit: str) -> str:
    """A unit with its µ or Å, which ImageJ writes as a Java escape."""
    return re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), unit)
