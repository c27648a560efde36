"""Gmsh's .msh, of any version, with its physical groups."""

import contextlib
import io
import re
from pathlib import Path

import numpy as np

from poreleak.errors import UserError, inform
from poreleak.parameters.values import counted
from poreleak.readers import contents
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.model import CORNERS, Model, block_of


def read(path: Path) -> Model:
    import tempfile

    import meshio

    data = contents.read_bytes(path, limits.MOST_BYTES)
    if not re.match(rb"\s*\$MeshFormat\s+\S+\s+1", data):  # text, which meshio wants plain
        lines = (line.strip() for line in contents.decode(data).split("\n"))
        data = "".join(f"{line}\n" for line in lines if line).encode()
    if b"$EndElements" not in data:
        raise ValueError("cut short")
    with tempfile.NamedTemporaryFile() as copy, contextlib.redirect_stderr(io.StringIO()):
        Path(copy.name).write_bytes(data)
        mesh = meshio.gmsh.read(copy.name)

    model = Model(mesh.points, [], prefers_tags=True)
    firsts = np.cumsum([0, *map(len, mesh.cells)])
    for cells, first in zip(mesh.cells, firsts, strict=False):
        if (kind := cells.type.rstrip("0123456789")) in CORNERS:
            model.blocks.append(block_of(kind, cells.data, first + np.arange(len(cells))))
        elif kind not in ("vertex", "line"):
            raise UserError(f"has cells of the type {cells.type}; save it as tetrahedra")
    if thin := sum(len(cells) for cells in mesh.cells if cells.dim < 2):
        inform(f"{path}: left out {counted(thin, 'point or line')}, since they bound nothing.")
    model.arrays = {
        name.removeprefix("gmsh:"): np.concatenate(parts) for name, parts in mesh.cell_data.items()
    }
    if np.any(physical := model.arrays.get("physical", 0)):
        model.arrays.pop("geometrical", None)  # the entities' numbers, which would clash
    else:
        model.arrays.pop("physical", None)
    dimension = np.repeat([cells.dim for cells in mesh.cells], np.diff(firsts))
    for name, (tag, dim) in mesh.field_data.items():
        model.named[name] = np.flatnonzero((physical == tag) & (dimension == dim))
        if name in mesh.cell_sets:  # from version 4, an element may be in several groups
            parts = zip(firsts, mesh.cell_sets[name], strict=False)
            model.named[name] = np.concatenate(
                [first + np.asarray(own, int) for first, own in parts]
            )
            by_number = model.named.get(str(tag), np.empty(0, int))
            model.named[str(tag)] = np.append(by_number, model.named[name])
    return model
