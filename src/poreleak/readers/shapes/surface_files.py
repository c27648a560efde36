"""Reads a mesh file, as it is."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.shapes import damage, limits
from poreleak.readers.shapes.formats import (
    dolfin,
    gmsh,
    imod,
    mdl,
    obj,
    plain,
    ply,
    vtk_legacy,
    vtk_xml,
    xdmf,
)
from poreleak.readers.shapes.model import MeshModel

LARGEST_COORDINATE = 1e30  # programs mark a missing one with more
READERS: dict[str, Callable[[Path], MeshModel]] = {
    ".ply": ply.read,
    ".stl": plain.stl,
    ".obj": obj.read,
    ".off": plain.off,
    ".vtk": vtk_legacy.read,
    ".vtu": vtk_xml.read,
    ".vtp": vtk_xml.read,
    ".msh": gmsh.read,
    ".xdmf": xdmf.read,
    ".xmf": xdmf.read,
    ".xml": dolfin.read,
    ".mdl": mdl.read,
    ".mod": imod.read,
}
_COMPANIONS = {
    ".xdmf": xdmf.companions,
    ".xmf": xdmf.companions,
    ".xml": dolfin.companions,
    ".mdl": mdl.companions,
}


def _explaining(path: Path) -> AbstractContextManager[None]:
    return damage.explained(f"is damaged, cut short, or not in {path.suffix[1:].upper()} format")


def companions(path: Path) -> list[Path]:
    """The other files that it is read with."""
    find = _COMPANIONS.get(path.suffix.lower())
    with _explaining(path):
        return find(path) if find else []


def read(path: Path) -> MeshModel:
    """The file's model, checked to have elements whose vertices are all there."""
    with _explaining(path):
        model = READERS[path.suffix.lower()](path)
    model.blocks = [block for block in model.blocks if len(block.corners)]
    if not model.blocks:
        raise UserError("has no triangles; it needs a closed surface, not points or lines")
    limits.check_triangles(len(model.numbers(solid=False)))
    corners = np.concatenate([block.corners.ravel() for block in model.blocks])
    if corners.min() < 0 or corners.max() >= len(model.vertices):
        raise UserError("is damaged: a face names a vertex that it does not have")
    model.vertices = model.vertices.astype(float)
    if (
        model.vertices.shape[1:] != (3,)
        or not (np.abs(model.vertices) < LARGEST_COORDINATE).all(axis=1)[corners].all()
    ):
        raise UserError("has a vertex whose x, y or z is missing or not a number")
    return model
