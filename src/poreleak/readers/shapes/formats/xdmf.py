"""XDMF, as FEniCS, meshio and ParaView write it. meshio reads one grid, and no marked facet."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.readers.shapes.formats import xdmf_items
from poreleak.readers.shapes.formats.xdmf_tree import Node, Tree
from poreleak.readers.shapes.model import CORNERS, CellBlock, MeshModel, block_of
from poreleak.readers.shapes.revision import Revision

_KINDS = {"tri": "triangle", "qua": "quad", "tet": "tetra", "pyr": "pyramid", "wed": "wedge"}
_KINDS |= {"hex": "hexahedron"}
# In a mixed topology. Points, lines and polygons say their own sizes.
_MIXED = {1: "", 2: "", 3: "polygon", 4: "triangle", 5: "quad", 6: "tetra", 7: "pyramid"}
_MIXED |= {8: "wedge", 9: "hexahedron"}


class _Grids(NamedTuple):
    """The grids that have cells: those of the first time, and those of each series' later times."""

    first: list[Node]
    later: list[Node]


def companions(path: Path) -> list[Path]:
    """The other files that it is read with: those that it includes, and those with its numbers."""
    tree = Tree(path)
    for grid in _grids_in(tree, tree.root).first:
        for tag in ("Topology", "Geometry", "Attribute"):
            for part in tree.children(grid, tag):
                tree.children(part, "DataItem")  # which opens whatever they include
    stored = set()
    for document in list(tree.documents.values()):
        for element in document.element.iter("DataItem"):
            tree.text(item := Node(element, document.file))
            stored.add(xdmf_items.stored_in(tree, item))
    return sorted(file for file in {*stored, *tree.texts, *tree.documents} - {path} if file)


def read(path: Path) -> MeshModel:
    """The mesh at its first time. Grids after the first hold tags, or else more cells."""
    tree = Tree(path)
    grids, mesh = _grids_in(tree, tree.root), _Mesh(tree)
    for grid in grids.first:
        mesh.add(grid)
    # FEniCS writes the same mesh again at every step, unless it is told not to.
    rewritten = [grid for grid in grids.later if not mesh.has(grid)]
    if rewritten and (mesh.model.arrays or not mesh.model.is_solid):
        mesh.model.revise(Revision.PLACEMENT)
    if any(not mesh.repeats(grid) for grid in rewritten[:1] + rewritten[-1:]):
        mesh.model.revise(Revision.PLACEMENT)
        warn(
            f"{path}: holds a mesh at each of several time steps, and the first is taken; "
            "save any other by itself"
        )
    elif grids.later:
        inform(f"{path}: holds several time steps on one mesh, and any tags are the first's.")
    # A grid of tags whose points are not found has those of the mesh.
    for pointer in sorted(
        pointer for pointer in tree.dangling if not pointer.endswith("/Geometry")
    ):
        warn(f"{path}: includes {pointer}, which is not there, so a part may be missing")
    return mesh.model


def _grids_in(tree: Tree, parent: Node) -> _Grids:
    """The grids at or below an element. Of a series in time, only the first step is `first`."""
    if parent.element.tag == "Grid" and tree.child(parent, "Topology"):
        return _Grids([parent], [])
    inner = [child for tag in ("Xdmf", "Domain", "Grid") for child in tree.children(parent, tag)]
    times = [_time_of(tree, child) for child in inner]
    earliest = min((time for time in times if time is not None), default=None)
    is_first = [time in (None, earliest) for time in times]
    if parent.get("CollectionType").lower() == "temporal" and any(is_first):
        chosen = is_first.index(True)
        # FEniCS gives each of a step's functions a grid, with the same time.
        is_first = [
            index == chosen or (time is not None and time == earliest)
            for index, time in enumerate(times)
        ]
    grids = _Grids([], [])
    for child, is_kept in zip(inner, is_first, strict=True):
        own = _grids_in(tree, child)
        (grids.first if is_kept else grids.later).extend(own.first)
        grids.later.extend(own.later)
    return grids


def _time_of(tree: Tree, grid: Node) -> float | None:
    time = tree.child(grid, "Time")
    return float(time.get("Value")) if time and time.get("Value") else None


class _Mesh:
    """A model that is put together from grids, which may share their points or their cells."""

    def __init__(self, tree: Tree) -> None:
        self.model = MeshModel(np.empty((0, 3)), [], prefers_tags=True)
        self._tree = tree
        self._points: list[tuple[np.ndarray, int]] = []  # each set, and its first vertex
        self._offset = 0  # the first vertex of the set in use
        self._cells: dict[tuple[Node | None, Node | None], np.ndarray] = {}  # their numbers

    def _key(self, grid: Node) -> tuple[Node | None, Node | None]:
        return self._tree.child(grid, "Topology"), self._tree.child(grid, "Geometry")

    def has(self, grid: Node) -> bool:
        """Whether a grid only includes the cells and points of one that was added."""
        return self._key(grid) in self._cells

    def repeats(self, grid: Node) -> bool:
        """Whether a grid has the same points as one that was added."""
        if not (geometry := self._tree.child(grid, "Geometry")):
            return False
        points = _points(self._tree, geometry)
        return any(np.array_equal(known, points) for known, _ in self._points)

    def add(self, grid: Node) -> None:
        """Add a grid's tags, and any new cells. A grid with no points uses the last ones."""
        topology, geometry = key = self._key(grid)
        assert topology
        is_shared = self.has(grid)
        if not is_shared:
            if geometry:
                self._use(_points(self._tree, geometry))
            blocks, count = _cells(self._tree, topology)
            moved = [block._replace(corners=block.corners + self._offset) for block in blocks]
            self._cells[key] = self.model.extend(moved, count)
            if topology.file != self._tree.root.file or topology.element not in grid.element:
                self.model.revise(Revision.PLACEMENT)
        for attribute in self._tree.children(grid, "Attribute"):
            if attribute.get("Center").lower() == "cell":
                item = self._tree.children(attribute, "DataItem")[0]
                values = xdmf_items.numbers_of(self._tree, item).ravel()
                if len(values) == len(self._cells[key]):
                    self.model.tag(attribute.get("Name"), self._cells[key], values)
                    if is_shared and np.all(values == np.rint(values)):
                        self.model.revise(Revision.PLACEMENT)

    def _use(self, points: np.ndarray) -> None:
        """Number the next cells' corners among these points, which are added if they are new."""
        for known, offset in self._points:
            if np.array_equal(known, points):
                if offset != self._offset:
                    self.model.revise(Revision.PLACEMENT)
                self._offset = offset
                return
        self._offset = len(self.model.vertices)
        self._points.append((points, self._offset))
        self.model.vertices = np.vstack([self.model.vertices, points])


def _points(tree: Tree, geometry: Node) -> np.ndarray:
    """A row for each point, whether x, y and z are stored together or apart."""
    kind = geometry.get("GeometryType", "Type", default="XYZ").upper()
    if kind not in ("XYZ", "X_Y_Z", "XY", "X_Y"):
        raise UserError(f"is a regular grid ({kind}); save it as a stack, or as tetrahedra")
    parts = [xdmf_items.numbers_of(tree, item) for item in tree.children(geometry, "DataItem")]
    points = np.column_stack([part.ravel() for part in parts]) if "_" in kind else parts[0]
    if "Z" not in kind or (points.ndim > 1 and points.shape[-1] != 3):
        raise UserError("is a mesh in two dimensions; it needs three")
    return points.reshape(-1, 3)


def _cells(tree: Tree, topology: Node) -> tuple[list[CellBlock], int]:
    """A topology's cells, numbered from 0, and how many it has with its points and lines."""
    name = topology.get("TopologyType", "Type").lower()
    is_thin = name in ("polyvertex", "polyline", "edge_3")
    kind = "polygon" if name == "polygon" else _KINDS.get(name[:3])
    if not (kind or is_thin or name == "mixed"):
        raise UserError(f"has cells of the type {name}; save it as tetrahedra")
    if is_thin:
        inform(f"{tree.root.file}: left out a grid of points or lines, since they bound nothing.")
        return [], 0
    item = tree.children(topology, "DataItem")[0]
    nodes = xdmf_items.numbers_of(tree, item).astype(np.int64)
    base = int(topology.get("BaseOffset", default="0"))
    if kind is None:
        return _mixed(nodes.ravel().tolist(), base)
    if nodes.ndim == 1 or nodes.shape[1] == 1:
        # A curved cell's name ends in its count of nodes, as in Tetrahedron_10.
        size = topology.get("NodesPerElement") or re.sub(r"\D", "", name) or CORNERS[kind]
        nodes = nodes.reshape(-1, int(size))
    return [block_of(kind, nodes - base, np.arange(len(nodes)))], len(nodes)


def _mixed(stream: list[int], base: int) -> tuple[list[CellBlock], int]:
    """The cells of a list in which each begins with its type, and their count."""
    groups: dict[tuple[str, int], list[list[int]]] = {}
    at = count = 0
    while at < len(stream):
        if (kind := _MIXED.get(stream[at])) is None:
            raise UserError(f"has cells of XDMF's type {stream[at]}; save it as tetrahedra")
        size, at = (CORNERS[kind], at + 1) if kind in CORNERS else (stream[at + 1], at + 2)
        groups.setdefault((kind, size), []).append([count, *stream[at : at + size]])
        at, count = at + max(size, 0), count + 1
    tables = ((kind, np.array(rows)) for (kind, _), rows in groups.items() if kind)
    return [block_of(kind, rows[:, 1:] - base, rows[:, 0]) for kind, rows in tables], count
