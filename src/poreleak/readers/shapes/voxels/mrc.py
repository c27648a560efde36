"""MRC stacks, as tomography's programs write them."""

from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.shapes.limits import check_voxels
from poreleak.readers.shapes.revision import Revision
from poreleak.readers.shapes.voxels.stack import Stack, Voxel, warn_if_skewed

CUBIC = 1.01  # the most that a cube's longest side is over its shortest, as headers round them
NEARLY_CUBIC = 1.25  # a crystallographer's grid is within this, and spans only part of its cell
_LARGEST_NM = 1e9
_ANGSTROMS_IN_NM = 10


def read(path: Path) -> Stack:
    """The file's stack. Its sections, rows and columns may each be any of x, y and z."""
    import mrcfile

    with mrcfile.open(path, header_only=True, permissive=True) as file:
        check_voxels((file.header.nx, file.header.ny, file.header.nz))
    with mrcfile.open(path, permissive=True) as file:
        header, voxels = file.header, np.array(file.data)
    if voxels.ndim < 2:
        raise ValueError("there are no data")
    if voxels.ndim == 4 and min(voxels.shape[:2]) > 1:
        raise UserError(f"holds {len(voxels)} volumes; save the one that holds the labels")
    voxels = voxels.reshape(-1, *voxels.shape[-2:])
    order = [int(header.maps), int(header.mapr), int(header.mapc)]
    voxels = voxels.transpose(np.argsort(order) if sorted(order) == [1, 2, 3] else (2, 1, 0))
    angles = np.array(header.cellb.item())
    if np.all((angles > 0) & (angles < 180)):  # many programs leave them 0
        warn_if_skewed(np.cos(np.radians(angles)), str(path))
    return Stack(voxels, _voxel(header, voxels.shape))


def _voxel(header: Any, shape: tuple[int, ...]) -> Voxel:
    """The voxel that the header means.

    By the standard, it is the cell over the sampling MX, MY, MZ. But some programs give the cell of
    the whole stack and leave MZ at 1, or at its value before a crop. Where the sampling is not the
    stack's size there are thus two readings, and the one that gives cubes is the true one.
    """
    sampling = np.array([header.mx, header.my, header.mz])
    standard, by_size = _sides(header, sampling), _sides(header, np.array(shape))
    if _is_default(standard) and (sampling.all() or _is_default(by_size)):
        return Voxel(why_unknown="its header's voxel size is 1 Å or 0, which is only a default")
    if np.array_equal(sampling, shape) or _elongation(standard) <= CUBIC:
        return Voxel(standard)

    # After a crop in x and y too, only z is wrong.
    other = min(by_size, (*standard[:2], by_size[2]), key=_elongation)
    is_cubic = _elongation(other) <= CUBIC
    if is_cubic and _is_default(other):
        return Voxel(why_unknown="its header's voxel size is 1 Å, which is only a default")
    if is_cubic or not sampling.all():
        return Voxel(other, revision=Revision.PLACEMENT)
    is_reordered = sorted(sampling) == sorted(shape)  # as mrcfile leaves it, with the axes swapped
    if is_reordered or _elongation(standard) <= NEARLY_CUBIC:
        return Voxel(standard)
    # Sections are seldom thinner than a pixel is wide.
    if sampling[2] == 1 and other[2] >= min(other[:2]):
        doubt = _two_readings(sampling, shape, standard)
        return Voxel(other, doubt=doubt, revision=Revision.PLACEMENT)
    return Voxel(standard, doubt=_two_readings(sampling, shape, other))


def _sides(header: Any, counts: np.ndarray) -> tuple[float, ...]:
    """The cell's sides over these counts, in nm, to the digits that the header holds."""
    with np.errstate(all="ignore"):
        angstroms = (np.array(header.cella.item()) / counts).astype(np.float32)
    return tuple(float(f"{side / _ANGSTROMS_IN_NM:.7g}") for side in angstroms.tolist())


def _is_default(sides: tuple[float, ...]) -> bool:
    return not all(0 < side < _LARGEST_NM for side in sides) or np.allclose(
        sides, 1 / _ANGSTROMS_IN_NM
    )


def _elongation(sides: tuple[float, ...]) -> float:
    return max(sides) / min(sides) if all(0 < side < np.inf for side in sides) else np.inf


def _two_readings(sampling: np.ndarray, shape: tuple[int, ...], other: tuple[float, ...]) -> str:
    """The doubt about a header that can be read in two ways."""

    def listed(numbers: Any) -> str:
        return " × ".join(f"{number:.5g}" for number in numbers)

    return (
        f"may instead be {listed(other)} nm, since its sampling (MX, MY, MZ) is "
        f"{listed(sampling)} and its size is {listed(shape)}"
    )
