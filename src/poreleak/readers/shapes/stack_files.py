"""Reads a stack of labels from TIFF, MRC or VTK, with the voxel size that it really states."""

import html
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poreleak.errors import PoreleakWarning, UserError, inform, warn
from poreleak.readers.pores.headings import NANOMETRES, as_unit
from poreleak.readers.shapes.formats import vtk_legacy
from poreleak.readers.shapes.limits import check_voxels
from poreleak.readers.shapes.revision import Revision

TIFF, MRC = (".tif", ".tiff"), (".mrc", ".rec", ".map", ".mrcs")
MOST_CHANNELS = 4  # with more, they are surely slices that a program has misnamed
_AXES = {"C": "channels", "S": "colour channels", "T": "frames", "Z": "slices"}


class Stack(NamedTuple):
    voxels: np.ndarray  # by x, y and z
    voxel_nm: tuple[float, ...] | None
    why_unknown: str
    spacing: tuple[float, ...] = (1.0, 1.0, 1.0)  # in a unit that the file does not name
    revision: Revision = Revision.NONE


def is_stack(path: Path) -> bool:
    kind = path.suffix.lower()
    return kind in TIFF + MRC or (kind == ".vtk" and vtk_legacy.holds_voxels(path))


def read(path: Path, has_three_sides: bool) -> Stack:
    """If the user has given a voxel's three sides, then a stack's frames are its slices."""
    kind = "TIFF" if path.suffix.lower() in TIFF else "MRC" if path.suffix.lower() in MRC else "VTK"
    try:
        with warnings.catch_warnings(action="ignore"), _complaints() as said:
            warnings.simplefilter("always", PoreleakWarning)
            stack = (
                _tiff(path, has_three_sides)
                if kind == "TIFF"
                else {"MRC": _mrc, "VTK": _vtk}[kind](path)
            )
    except (UserError, MemoryError):
        raise
    except Exception as error:  # the readers pass on whatever a damaged file causes
        if "imagecodecs" in str(error):
            raise UserError("is compressed in a way that needs: pip install imagecodecs") from None
        raise UserError(f"is damaged, cut short, or not {kind}") from None
    for line in said:
        if other := re.search(r"failed to read '(.*?)'", line):
            raise UserError(
                f"has slices in {other[1]}, which cannot be read; put it beside this file"
            )
        if re.search(
            "(?i)invalid (page|offset)|corrupted|missing|zeroed|failed to (read|reshape)", line
        ):
            raise UserError("is damaged or cut short, so that some of its slices are missing")
    if stack.voxels.ndim != 3 or min(stack.voxels.shape) < 2:
        raise UserError("is a single image; it needs a stack of slices")
    return stack


def companions(path: Path) -> list[Path]:
    """The other files of an OME stack."""
    if path.suffix.lower() not in TIFF:
        return []
    import tifffile

    with suppress(Exception), _complaints(), tifffile.TiffFile(path) as file:  # `read` says why
        names = re.findall(r"""(?:FileName|MetadataFile)=["'](.*?)["']""", file.ome_metadata or "")
        others = {path.parent / html.unescape(name) for name in names}
        return sorted(other for other in others if other.is_file() and not other.samefile(path))
    return []


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """What tifffile logs meanwhile, which is kept from the screen."""
    logger, said = logging.getLogger("tifffile"), []

    def keep(record: logging.LogRecord) -> bool:
        said.append(record.getMessage())
        return False

    logger.addFilter(keep)
    try:
        yield said
    finally:
        logger.removeFilter(keep)


def _tiff(path: Path, has_three_sides: bool) -> Stack:
    import tifffile

    with tifffile.TiffFile(path) as file:
        first, *others = file.series
        size = first.keyframe.shape
        joined = [first, *(s for s in others if s.keyframe.shape == size and not file.is_ome)]
        check_voxels([sum(series.size for series in joined)])
        for series in joined:
            _check_axes(path, series, has_three_sides)
        if len(joined) < len(file.series):
            warn(
                f"{path}: holds {len(file.series)} separate images, and the first is taken; "
                "save any other by itself"
            )
        is_appended = len(joined) > 1 and first.size > np.prod(size)
        if is_appended:
            inform(f"{path}: its {len(joined)} series of slices are taken as one stack.")
        parts = [series.asarray().reshape(-1, *size[-2:]) for series in joined]
        voxels = np.concatenate(parts) if len(parts) > 1 else parts[0]
        if (file.imagej_metadata or {}).get("images", 0) > len(voxels):
            raise ValueError("cut short")
        return Stack(voxels.T, *_tiff_voxel(file), revision=Revision(is_appended))


def _check_axes(path: Path, series: Any, has_three_sides: bool) -> None:
    extra = [
        (a, n) for a, n in zip(series.axes, series.shape, strict=True) if n > 1 and a not in "XY"
    ]
    found = " and ".join(f"{size} {_AXES.get(axis, 'planes')}" for axis, size in extra)
    axis, size = extra[0] if extra else ("Z", 1)
    if axis == "S" and len(extra) == 1 and series.axes.endswith("S"):
        raise UserError("is a colour picture; it needs a stack of slices")
    if len(extra) > 1 or (axis in "CS" and size <= MOST_CHANNELS):
        raise UserError(f"has {found}; save the one stack of slices that holds the labels")
    if axis == "T" and not has_three_sides:
        raise UserError(
            f"has {found} and no slices. If they are slices, give a voxel's three sides as "
            "mesh_scale, as in 10nm,10nm,25nm"
        )
    if axis in "CT":
        inform(f"{path}: its {found} are taken as slices.")


def _tiff_voxel(file: Any) -> tuple[Any, str]:
    """ImageJ keeps x and y in the resolution tags, and z and the unit in its own description."""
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
        return (
            None,
            "a plain TIFF has no depth for its slices, and 72 to the inch is only a default",
        )
    spelled = (str(unit).replace("\\u00B5", "µ").replace("\\u00C5", "å") for unit in units)
    factors = [(NANOMETRES | {"cm": 1e7}).get(as_unit(unit)) for unit in spelled]
    if None in factors:
        return (
            None,
            f"its unit is {units[factors.index(None)] or 'pixels'}, which is only a default",
        )
    if not all(sizes):
        return None, "its header has no spacing between slices"
    # ImageJ's spacing is negative where the slices were taken downward.
    sides = [abs(float(size)) * (factor or 0) for size, factor in zip(sizes, factors, strict=True)]
    if max(sides) > 1e5:
        return None, f"its pixels of {max(sides) / 1e6:.2g} mm are a printer's, and only a default"
    return tuple(sides), ""


def _mrc(path: Path) -> Stack:
    """Sections, rows and columns may each be any of x, y and z."""
    import mrcfile

    with mrcfile.open(path, header_only=True, permissive=True) as file:
        check_voxels((file.header.nx, file.header.ny, file.header.nz))
    with mrcfile.open(path, permissive=True) as file:
        header, voxels = file.header, np.array(file.data)
        if voxels.ndim == 4:
            raise UserError(f"holds {len(voxels)} volumes; save the one that holds the labels")
        order = [int(header.maps), int(header.mapr), int(header.mapc)]
        if voxels.ndim == 3:
            voxels = voxels.transpose(
                np.argsort(order) if sorted(order) == [1, 2, 3] else (2, 1, 0)
            )
        elif not voxels.ndim:
            raise ValueError
        sizes = tuple(float(f"{size / 10:.7g}") for size in file.voxel_size.item())
    if not all(0 < size < 1e9 for size in sizes) or np.allclose(sizes, 0.1):
        return Stack(voxels, None, "its header's voxel size is 1 Å or 0, which is only a default")
    return Stack(voxels, sizes, "")


def _vtk(path: Path) -> Stack:
    file = vtk_legacy.LegacyFile(path)
    shape = np.array(file.geometry["DIMENSIONS"], int)
    if not (arrays := file.arrays["POINT_DATA"]):
        arrays, shape = file.arrays["CELL_DATA"], (shape - 1).clip(1)
    name, *others = arrays
    if others:
        warn(f"{path}: its array {name} is taken, and not {', '.join(others)}")
    spacing = file.geometry.get("SPACING") or file.geometry.get("ASPECT_RATIO", [1, 1, 1])
    why = "VTK gives a spacing with no unit"
    return Stack(arrays[name].reshape(shape[::-1]).T, None, why, tuple(map(abs, spacing)))
