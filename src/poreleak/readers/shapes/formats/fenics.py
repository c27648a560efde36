"""XDMF and DOLFIN's XML, as FEniCS writes them. meshio reads one grid, and no marked facet."""

import glob
import re
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.readers import contents, markup
from poreleak.readers.shapes import limits
from poreleak.readers.shapes.model import CORNERS, Block, Model, block_of

_KINDS = {"tri": "triangle", "qua": "quad", "tet": "tetra", "pyr": "pyramid", "wed": "wedge"}
_KINDS |= {"hex": "hexahedron"}
# In a mixed topology. Points, lines and polygons say their own sizes.
_MIXED = {1: "", 2: "", 3: "polygon", 4: "triangle", 5: "quad", 6: "tetra", 7: "pyramid"}
_MIXED |= {8: "wedge", 9: "hexahedron"}


def _root(path: Path) -> Any:
    return markup.parsed(contents.decode(contents.read_bytes(path, limits.MOST_BYTES)))


def companions(path: Path) -> list[Path]:
    """The other files that it is read with."""
    if path.suffix.lower() == ".xml":
        return sorted(path.parent.glob(f"{glob.escape(path.stem)}_*_region.xml"))
    stored = (item for item in _root(path).iter("DataItem") if item.get("Format", "XML") != "XML")
    return sorted({path.parent / item.text.strip().partition(":")[0] for item in stored})


def _add(model: Model, blocks: list[Block], count: int, tags: dict[str, np.ndarray]) -> None:
    """More elements, numbered from 0. Each array is NaN where it says nothing."""
    first = len(model.arrays.setdefault("", np.empty(0)))
    model.blocks += [block._replace(numbers=block.numbers + first) for block in blocks]
    for name in {*model.arrays, *tags}:
        before = model.arrays.get(name, np.full(first, np.nan))
        model.arrays[name] = np.append(before, tags.get(name, np.full(count, np.nan)))


def xdmf(path: Path) -> Model:
    """Grids after the first hold tags, of its cells or of their sides; or else more cells."""
    root, model = _root(path), Model(np.empty((0, 3)), [], prefers_tags=True)
    points, offset = None, 0
    for grid in (grid for grid in root.iter("Grid") if grid.find("Topology") is not None):
        if (item := grid.find("Geometry/DataItem")) is not None:
            if (own := _item(path, item)).shape[-1] != 3 and own.ndim > 1:
                raise UserError("is a mesh in two dimensions; it needs three")
            if points is None or not np.array_equal(own, points):
                points, offset = own, len(model.vertices)
                model.vertices = np.vstack([model.vertices, own.reshape(-1, 3)])
        blocks, count = _topology(path, grid.find("Topology"))
        cell_data = (a for a in grid.findall("Attribute") if a.get("Center") == "Cell")
        tags = {a.get("Name"): _item(path, a.find("DataItem")).ravel() for a in cell_data}
        blocks = [block._replace(corners=block.corners + offset) for block in blocks]
        _add(model, blocks, count, {name: x for name, x in tags.items() if len(x) == count})
    return model


def _item(path: Path, item: Any) -> np.ndarray:
    form, text = item.get("Format", "XML"), item.text.strip()
    shape = [int(size) for size in item.get("Dimensions").split()]
    if form == "XML":
        return np.array(text.split(), float).reshape(shape)
    name, _, inside = text.partition(":")
    if form == "HDF":
        import h5py

        with h5py.File(path.parent / name, "r") as file:
            return np.array(file[inside]).reshape(shape)
    kind = (item.get("DataType") or item.get("NumberType") or "Float")[0].lower()
    order = ">" if item.get("Endian") == "Big" else "<"
    dtype = f"{order}{kind}{item.get('Precision', 4)}"
    return np.fromfile(
        path.parent / name, dtype, np.prod(shape), offset=int(item.get("Seek", 0))
    ).reshape(shape)


def _topology(path: Path, topology: Any) -> tuple[list[Block], int]:
    name = (topology.get("TopologyType") or topology.get("Type")).lower()
    nodes = _item(path, topology.find("DataItem")).astype(np.int64) - int(
        topology.get("BaseOffset", 0)
    )
    if name == "mixed":
        return _mixed(nodes.ravel().tolist())
    if name in ("polyvertex", "polyline", "edge_3"):
        inform(f"{path}: left out a grid of points or lines, since they bound nothing.")
        return [], len(nodes)
    if not (kind := "polygon" if name == "polygon" else _KINDS.get(name[:3])):
        raise UserError(f"has cells of the type {name}; save it as tetrahedra")
    if nodes.ndim == 1:
        nodes = nodes.reshape(-1, int(topology.get("NodesPerElement") or CORNERS[kind]))
    return [block_of(kind, nodes, np.arange(len(nodes)))], len(nodes)


def _mixed(stream: list[int]) -> tuple[list[Block], int]:
    groups: dict[tuple[str, int], list[list[int]]] = {}
    at = count = 0
    while at < len(stream):
        if (kind := _MIXED.get(stream[at])) is None:
            raise UserError(f"has cells of XDMF's type {stream[at]}; save it as tetrahedra")
        size, at = (CORNERS[kind], at + 1) if kind in CORNERS else (stream[at + 1], at + 2)
        groups.setdefault((kind, size), []).append([count, *stream[at : at + size]])
        at, count = at + max(size, 0), count + 1
    tables = ((kind, np.array(rows)) for (kind, _), rows in groups.items() if kind)
    return [block_of(kind, rows[:, 1:], rows[:, 0]) for kind, rows in tables], count


def dolfin(path: Path) -> Model:
    """With the markers under <domains>, and those of cells that dolfin-convert writes beside it."""
    if (mesh := _root(path).find("mesh")) is None:
        raise UserError("is XML, but holds no mesh of FEniCS")
    points = _table(mesh.findall("vertices/vertex"), ["x", "y", "z"])
    kind = {"triangle": "triangle", "tetrahedron": "tetra"}[mesh.get("celltype")]
    cells = _table(list(mesh.find("cells")), [f"v{i}" for i in range(CORNERS[kind])]).astype(int)
    dimension, tags, sides = CORNERS[kind] - 1, {}, []
    for markers in mesh.iter("mesh_value_collection"):
        names = "cell_index", "local_entity", "value"
        cell, local, value = np.reshape(
            [[float(m.get(n)) for n in names] for m in markers], (-1, 3)
        ).T
        if int(markers.get("dim")) == dimension:
            tags["domains"] = np.full(len(cells), np.nan)
            tags["domains"][cell.astype(int)] = value
        elif int(markers.get("dim")) == 2:  # facet i is opposite vertex i, in rising order
            ordered = np.sort(cells[cell.astype(int)])
            sides.append((ordered[np.arange(4) != local[:, None]].reshape(-1, 3), value))
    for other in companions(path):
        function = _root(other).find("mesh_function")
        if (
            function is not None
            and function.get("dim") == str(dimension)
            and len(function) == len(cells)
        ):
            tags[re.sub(r".*_(\w+_region)$", r"\1", other.stem)] = _table(
                list(function), ["value"]
            )[:, 0]
        else:
            warn(f"{other}: is not read, since it numbers facets as DOLFIN does; save it as XDMF")
    model = Model(points, [], prefers_tags=True)
    _add(model, [block_of(kind, cells, np.arange(len(cells)))], len(cells), tags)
    for nodes, value in sides:
        _add(
            model,
            [block_of("triangle", nodes, np.arange(len(nodes)))],
            len(nodes),
            {"facets": value},
        )
    return model


def _table(elements: list[Any], names: list[str]) -> np.ndarray:
    """A row for each, in the order of their indices."""
    rows = np.array(
        [[float(one.get(name, "nan")) for name in ("index", *names)] for one in elements]
    )
    return rows[np.argsort(rows[:, 0]), 1:]
