"""Reads a stack of labels in any format, with the voxel size that it really states."""

from contextlib import AbstractContextManager
from pathlib import Path

from poreleak.errors import UserError
from poreleak.readers.shapes import damage
from poreleak.readers.shapes.formats import vtk_legacy
from poreleak.readers.shapes.voxels import mrc, nifti, nrrd, tiff, vtk
from poreleak.readers.shapes.voxels.stack import Stack

ENDINGS = {
    "TIFF": (".tif", ".tiff", ".btf", ".tf8"),
    "MRC": (".mrc", ".rec", ".map", ".mrcs", ".mrc.gz", ".map.gz"),
    "NIfTI": (".nii", ".nii.gz"),
    "NRRD": (".nrrd", ".nhdr"),
}
_READERS = {"MRC": mrc.read, "NIfTI": nifti.read, "NRRD": nrrd.read, "VTK": vtk.read}
_COMPANIONS = {"TIFF": tiff.companions, "NRRD": nrrd.companions}


def _format_of(path: Path) -> str:
    """The name of the format that a file's ending shows. Only VTK is not told by that alone."""
    name = path.name.lower()
    return next((kind for kind, endings in ENDINGS.items() if name.endswith(endings)), "VTK")


def _explaining(path: Path) -> AbstractContextManager[None]:
    return damage.explained(f"is damaged, cut short, or not {_format_of(path)}")


def is_stack(path: Path) -> bool:
    if path.suffix.lower() == ".vtk":
        return vtk_legacy.holds_voxels(path)
    return _format_of(path) in ENDINGS


def read(path: Path, has_three_sides: bool) -> Stack:
    """The file's stack. If the user gave a voxel's three sides, a TIFF's frames are its slices."""
    kind = _format_of(path)
    with _explaining(path):
        stack = tiff.read(path, has_three_sides) if kind == "TIFF" else _READERS[kind](path)
    if stack.voxels.ndim != 3 or min(stack.voxels.shape) < 2:
        raise UserError("is a single image; it needs a stack of slices")
    return stack


def companions(path: Path) -> list[Path]:
    """The other files that a stack is read with."""
    find = _COMPANIONS.get(_format_of(path))
    with _explaining(path):
        return find(path) if find else []
