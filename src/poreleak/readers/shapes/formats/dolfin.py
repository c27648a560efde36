"""DOLFIN's XML, as older FEniCS writes it, with its marked cells and facets."""

import glob
import re
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.readers import contents, markup
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.model import CORNERS, MeshModel, block_of


def _root(path: Path) -> Any:
    return markup.parsed(contents.decode(contents.read_bytes(path, limits.MOST_BYTES)))


def companions(path: Path) -> list[Path]:
    """The files of markers that dolfin-convert writes beside a mesh."""
    return sorted(path.parent.glob(f"{glob.escape(path.stem)}_*_region.xml"))


def read(path: Path) -> MeshModel:
    """The mesh, with the markers under <domains> and those of cells in its companions."""
    if (mesh := _root(path).find("mesh")) is None:
        raise UserError("is XML, but holds no mesh of FEniCS")
    points = _table(mesh.findall("vertices/vertex"), ["x", "y", "z"])
    kind = {"triangle": "triangle", "tetrahedron": "tetra"}[mesh.get("celltype")]
    cells = _table(list(mesh.find("cells")), [f"v{i}" for i in range(CORNERS[kind])]).astype(int)
    model, dimension = MeshModel(points, [], prefers_tags=True), CORNERS[kind] - 1
    numbers = model.extend([block_of(kind, cells, np.arange(len(cells)))], len(cells))

    for markers in mesh.iter("mesh_value_collection"):
        names = "cell_index", "local_entity", "value"
        rows = [[float(marker.get(name)) for name in names] for marker in markers]
        cell, local, value = np.reshape(rows, (-1, 3)).T
        if int(markers.get("dim")) == dimension:
            model.tag("domains", cell.astype(int), value)
        elif int(markers.get("dim")) == 2:  # facet i is opposite vertex i, in rising order
            ordered = np.sort(cells[cell.astype(int)])
            facets = ordered[np.arange(4) != local[:, None]].reshape(-1, 3)
            block = block_of("triangle", facets, np.arange(len(facets)))
            model.tag("facets", model.extend([block], len(facets)), value)

    for other in companions(path):
        function = _root(other).find("mesh_function")
        is_of_cells = function is not None and function.get("dim") == str(dimension)
        if is_of_cells and len(function) == len(cells):
            name = re.sub(r".*_(\w+_region)$", r"\1", other.stem)
            model.tag(name, numbers, _table(list(function), ["value"])[:, 0])
        else:
            warn(f"{other}: is not read, since it numbers facets as DOLFIN does; save it as XDMF")
    return model


def _table(elements: list[Any], names: list[str]) -> np.ndarray:
    """These attributes of each element as a row, in the order of their indices."""
    rows = np.array(
        [[float(one.get(name, "nan")) for name in ("index", *names)] for one in elements]
    )
    return rows[np.argsort(rows[:, 0]), 1:]
