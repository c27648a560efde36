"""VTK's types of cell, which its legacy and XML files share."""

from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, inform
from poreleak.parameters.values import counted
from poreleak.readers.shapes.model import CellBlock, MeshModel, block_of
from poreleak.readers.shapes.revision import Revision

VERTEX, LINE, STRIP, POLYGON, PIXEL, VOXEL = 2, 4, 6, 7, 8, 11
_THIN = (0, 1, VERTEX, 3, LINE, 21, 35, 68, 75)  # points and lines, which bound nothing
_KINDS = {
    "polygon": (POLYGON,),
    "triangle": (5, 22, 34, 69, 76),
    "quad": (PIXEL, 9, 23, 28, 30, 70, 77),
    "tetra": (10, 24, 71, 78),
    "hexahedron": (VOXEL, 12, 25, 29, 33, 72, 79),
    "wedge": (13, 26, 31, 32, 73, 80),
    "pyramid": (14, 27, 37, 74, 81),
}
_COMMONEST = (5, POLYGON, 9, 10, 24)  # triangles, polygons, quads and tetrahedra
_KIND_OF = {number: kind for kind, numbers in _KINDS.items() for number in numbers}
_ROUND_THE_SIDES = [0, 1, 3, 2, 4, 5, 7, 6]  # pixels and voxels go by their axes


class CellList(NamedTuple):
    """Cells of any types and sizes, with all their nodes in one array."""

    nodes: np.ndarray
    starts: np.ndarray
    sizes: np.ndarray
    types: np.ndarray

    @classmethod
    def by_ends(cls, nodes: np.ndarray, ends: np.ndarray, types: np.ndarray | int) -> "CellList":
        """The cells of a file that gives where each one's nodes end."""
        ends = ends.astype(np.int64)
        sizes = np.diff(ends, prepend=0)
        return cls(nodes.astype(np.int64), ends - sizes, sizes, np.broadcast_to(types, len(ends)))


def model_of(
    file: str, points: np.ndarray, lists: list[CellList], arrays: dict[str, np.ndarray]
) -> MeshModel:
    """The model of these lists of cells, which are numbered on from one list to the next."""
    model, first = MeshModel(points.reshape(-1, 3), [], arrays), 0
    for cells in lists:
        model.blocks += _blocks(cells, first)
        first += len(cells.types)
        if thin := int(np.isin(cells.types, _THIN).sum()):
            inform(f"{file}: left out {counted(thin, 'point or line')}, since they bound nothing.")
        if not np.isin(cells.types, (*_THIN, *_COMMONEST)).all():
            model.revise(Revision.SPACES)
    return model


def _blocks(cells: CellList, first: int) -> list[CellBlock]:
    """A block for each run of one type of cell, and within that for each size."""
    blocks = []
    changes = np.flatnonzero(np.diff(cells.types.astype(int))) + 1
    runs = np.split(np.arange(len(cells.types)), changes)
    if len(runs) > 1000:  # the types alternate
        runs = [np.flatnonzero(cells.types == kind) for kind in np.unique(cells.types)]
    for run in (run for run in runs if len(run) and cells.types[run[0]] not in _THIN):
        kind = int(cells.types[run[0]])
        if kind != STRIP and kind not in _KIND_OF:
            raise UserError(f"has cells of VTK's type {kind}; save its surface, or tetrahedra")
        for size in np.unique(cells.sizes[run]):
            alike = run[cells.sizes[run] == size]
            nodes = cells.nodes[cells.starts[alike, None] + np.arange(size)]
            if kind == STRIP:
                strips = np.lib.stride_tricks.sliding_window_view(nodes, 3, axis=1).copy()
                strips[:, 1::2] = strips[:, 1::2, ::-1]
                blocks.append(
                    block_of("triangle", strips.reshape(-1, 3), first + alike.repeat(size - 2))
                )
            elif size >= 3:
                nodes = nodes[:, _ROUND_THE_SIDES[:size]] if kind in (PIXEL, VOXEL) else nodes
                blocks.append(block_of(_KIND_OF[kind], nodes, first + alike))
    return blocks
