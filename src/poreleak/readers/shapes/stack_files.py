"""Reads a stack of labels from TIFF or MRC, with the voxel size that its header really states."""

import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.pores.headings import NANOMETRES, as_unit
from poreleak.readers.shapes.limits import MOST_VOXELS

TIFF, MRC = (".tif", ".tiff"), (".mrc", ".rec", ".map", ".mrcs")


class Stack(NamedTuple):
    voxels: np.ndarray  # by x, y and z
    voxel_nm: tuple[float, ...] | None
    why_unknown: str


def read(path: Path) -> Stack:
    is_tiff = path.suffix.lower() in TIFF
    try:
        with warnings.catch_warnings(action="ignore"), _complaints():
            stack = _tiff(path) if is_tiff else _mrc(path)
    except (UserError, MemoryError):
        raise
    except Exception as error:  # the readers pass on whatever a damaged file causes
        if "imagecodecs" in str(error):
            raise UserError("is compressed in a way that needs: pip install imagecodecs") from None
        raise UserError(f"is damaged, cut short, or not {'TIFF' if is_tiff else 'MRC'}") from None
    if stack.voxels.ndim != 3 or min(stack.voxels.shape) < 2:
        raise UserError("is a single image; it needs a stack of slices")
    return stack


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


def _check_size(shape: Any) -> None:
    if (count := math.prod(map(int, shape))) > MOST_VOXELS:
        raise UserError(f"has {count:,} voxels, past the limit of {MOST_VOXELS:,}; crop or bin it")


def _tiff(path: Path) -> Stack:
    import tifffile

    with tifffile.TiffFile(path) as file:
        series = file.series[0]
        _check_size(series.shape)
        sizes = {
            axis: size for axis, size in zip(series.axes, series.shape, strict=True) if size > 1
        }
        extra = [axis for axis in sizes if axis not in "XY"]
        if len(file.series) > 1 and not extra:  # slices that were written one at a time
            _check_size((len(file.pages), *series.shape))
            voxels = file.asarray(key=slice(None))
        elif sum(size > 1 for size in series.shape) > 3 or "T" in extra:
            names = {"C": "channels", "S": "colours", "T": "frames", "Z": "slices"}
            found = " and ".join(f"{sizes[axis]} {names.get(axis, 'planes')}" for axis in extra)
            raise UserError(f"has {found}; save the one stack of slices that holds the labels")
        elif extra == ["S"] and series.axes.endswith("S"):
            raise UserError("is a colour picture; it needs a stack of slices")
        else:
            voxels = np.squeeze(series.asarray())
        return Stack(voxels.T, *_tiff_voxel(file))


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
    factors = [NANOMETRES.get(as_unit(unit)) for unit in spelled]
    if None in factors:
        return (
            None,
            f"its unit is {units[factors.index(None)] or 'pixels'}, which is only a default",
        )
    if not all(sizes):
        return None, "its header has no spacing between slices"
    return tuple(
        float(size) * (factor or 0) for size, factor in zip(sizes, factors, strict=True)
    ), ""


def _mrc(path: Path) -> Stack:
    """Sections, rows and columns may each be any of x, y and z."""
    import mrcfile

    with mrcfile.open(path, header_only=True, permissive=True) as file:
        _check_size((file.header.nx, file.header.ny, file.header.nz))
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
