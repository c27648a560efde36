"""Gmsh's .msh, of version 2 or 4, with its physical groups."""

import contextlib
import io
import re
import tempfile
from pathlib import Path

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.parameters.values import counted
from poreleak.readers import contents
from poreleak.readers.shapes import damage, limits
from poreleak.readers.shapes.formats import gmsh4
from poreleak.readers.shapes.model import CORNERS, MeshModel, block_of
from poreleak.readers.shapes.revision import Revision

_FORMAT = re.compile(rb"\$MeshFormat\s+(?P<major>\d+)\S*\s+(?P<is_binary>[01])")
# An element's line in version 2: its number, type, count of tags, group, entity, count of
# partitions, and its own partition.
_PARTITION = re.compile(rb"(?m)^\d+ \d+ [4-9] \d+ \d+ [1-9] ([1-9]\d*) ")
_SAVE_AGAIN = "save it again from Gmsh as version 4.1"


def read(path: Path) -> MeshModel:
    """The file's mesh, once text is in the plain form that meshio and `gmsh4` need."""
    data = contents.read_bytes(path, limits.MOST_BYTES)
    if not (stated := _FORMAT.search(data)) or stated["is_binary"] == b"0":
        lines = (line.strip() for line in contents.decode(data).split("\n"))
        data = "".join(f"{line}\n" for line in lines if line).encode()
    if data.startswith(b"$NOD"):
        raise UserError(f"is in version 1 of Gmsh's format; {_SAVE_AGAIN}")
    if b"$EndElements" not in data or not (stated := _FORMAT.search(data)):
        raise ValueError("cut short")
    if stated["major"] == b"4":
        return _version_4(gmsh4.Reader(data).contents, path)
    if stated["major"] != b"2":
        raise UserError(f"is in version {int(stated['major'])} of Gmsh's format; {_SAVE_AGAIN}")
    if b"$ParametricNodes" in data:
        raise UserError(f"is of version 2 with parametric nodes; {_SAVE_AGAIN}")
    return _version_2(data, path)


def _with_cells(points: np.ndarray, cells: list[tuple[str, np.ndarray]], path: Path) -> MeshModel:
    """A model of these runs of cells, each with meshio's name for its type."""
    model, first, thin = MeshModel(points, [], prefers_tags=True), 0, 0
    for name, nodes in cells:
        if (kind := name.rstrip("0123456789")) in CORNERS:
            model.blocks.append(block_of(kind, nodes, first + np.arange(len(nodes))))
        elif kind in ("vertex", "line"):
            thin += len(nodes)
        else:
            raise UserError(f"has cells of the type {name}; save it as tetrahedra")
        first += len(nodes)
    if thin:
        inform(f"{path}: left out {counted(thin, 'point or line')}, since they bound nothing.")
    return model


def _warn_of_a_partition(path: Path) -> None:
    warn(
        f"{path}: seems to hold only some of its mesh's partitions, and so a part of the shape; "
        "save them all in one file"
    )


def _version_2(data: bytes, path: Path) -> MeshModel:
    """The model of a file that lists an element once for each of its groups."""
    import meshio

    with tempfile.NamedTemporaryFile() as copy, contextlib.redirect_stderr(io.StringIO()):
        Path(copy.name).write_bytes(data)
        with damage.explained(f"is damaged, or of version 2 with partitions; {_SAVE_AGAIN}"):
            mesh = meshio.gmsh.read(copy.name)
    if len(set(_PARTITION.findall(data.partition(b"$Elements")[2]))) == 1:
        _warn_of_a_partition(path)
    model = _with_cells(mesh.points, [(cells.type, cells.data) for cells in mesh.cells], path)
    model.arrays = {
        name.removeprefix("gmsh:"): np.concatenate(parts) for name, parts in mesh.cell_data.items()
    }
    if np.any(physical := model.arrays.get("physical", 0)):
        model.arrays.pop("geometrical", None)  # the entities' numbers, which would clash
    else:
        model.arrays.pop("physical", None)
        if mesh.field_data:
            warn(
                f"{path}: names physical groups, but no element is in one, as when version 2 saves "
                f"all elements. Its tags are those of its entities; for the groups, {_SAVE_AGAIN}"
            )
    dimension = np.repeat([cells.dim for cells in mesh.cells], list(map(len, mesh.cells)))
    for name, (tag, own_dimension) in mesh.field_data.items():
        model.named[name] = np.flatnonzero((physical == tag) & (dimension == own_dimension))
    return model


def _version_4(file: gmsh4.Contents, path: Path) -> MeshModel:
    """The model of a file in which each entity lists its groups."""
    if not file.elements:
        return MeshModel(np.empty((0, 3)), [])
    if file.lacks_a_partition:
        _warn_of_a_partition(path)
    node_tags = np.concatenate(file.node_tags)
    rows = _rows_of(np.concatenate([run.nodes.ravel() for run in file.elements]), node_tags)
    ends = np.cumsum([run.nodes.size for run in file.elements])
    cells = [
        (run.type, own.reshape(run.nodes.shape))
        for run, own in zip(file.elements, np.split(rows, ends[:-1]), strict=True)
    ]
    model = _with_cells(np.concatenate(file.points), cells, path)
    _add_views(model, file)
    _add_groups(model, file)
    return model


def _rows_of(wanted: np.ndarray, tags: np.ndarray) -> np.ndarray:
    """Where each wanted tag is among these, or −1. Tags may be sparse and in any order."""
    order = np.argsort(tags)
    rows = order[np.searchsorted(tags, wanted, sorter=order).clip(max=len(tags) - 1)]
    return np.where(tags[rows] == wanted, rows, -1)


def _add_views(model: MeshModel, file: gmsh4.Contents) -> None:
    """Make an array of each view that gives elements a value."""
    element_tags = np.concatenate([run.tags for run in file.elements])
    for name, (tags, values) in file.views.items():
        if len(tags):
            rows = _rows_of(element_tags, tags)
            model.arrays[name] = np.where(rows >= 0, values[rows], np.nan)
            if np.any(np.diff(rows) < 0) and np.all(values == np.rint(values)):
                model.revise(Revision.PLACEMENT)


def _add_groups(model: MeshModel, file: gmsh4.Contents) -> None:
    """Tag the elements with their physical groups, or with their entities if there is no group."""
    sizes = [len(run.tags) for run in file.elements]
    members: dict[int, list[np.ndarray]] = {}
    named: dict[str, list[np.ndarray]] = {name: [] for name in file.names.values()}
    for run, end in zip(file.elements, np.cumsum(sizes), strict=True):
        numbers = np.arange(end - len(run.tags), end)
        for place, group in enumerate(run.entity.groups):
            members.setdefault(abs(group), []).append(numbers)
            if name := file.names.get((run.dimension, abs(group))):
                named[name].append(numbers)
            if run.dimension >= 2 and (group < 0 or (place > 0 and not name)):
                model.revise(Revision.PLACEMENT)
    model.named = {name: np.concatenate(parts) for name, parts in named.items() if parts}
    if members:
        model.groups["physical"] = {tag: np.concatenate(parts) for tag, parts in members.items()}
    else:
        model.arrays["geometrical"] = np.repeat([run.entity.tag for run in file.elements], sizes)
