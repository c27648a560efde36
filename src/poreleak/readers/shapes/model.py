"""A mesh file of any format: its elements, numbered as it lists them, and their tags and names."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from poreleak.geometry.mesh import polygons
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.readers.shapes.revision import Revision
from poreleak.readers.shapes.voxels.stack import Voxel

# The sides of each solid, with its corners in VTK's order.
SIDES = {
    "tetra": [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]],
    "pyramid": [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
    "wedge": [[0, 1, 2], [3, 5, 4], [0, 3, 4, 1], [1, 4, 5, 2], [2, 5, 3, 0]],
    "hexahedron": [
        [0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]
    ],
}  # fmt: skip
CORNERS = {"triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}


class CellBlock(NamedTuple):
    """Elements of one kind and size, with their numbers in the file."""

    kind: str  # "polygon", or one of SIDES
    corners: np.ndarray  # a row an element
    numbers: np.ndarray


def block_of(kind: str, nodes: np.ndarray, numbers: np.ndarray) -> CellBlock:
    """A block of elements. A curved one lists its corners first, and is flat between them."""
    corners = np.asarray(nodes, np.int64)[:, : CORNERS.get(kind)]
    return CellBlock(kind if kind in SIDES else "polygon", corners, numbers)


def polygon_blocks(corners: np.ndarray, starts: np.ndarray, sizes: np.ndarray) -> list[CellBlock]:
    """A block for each size of polygon, from all their corners in one array."""
    groups = (np.flatnonzero(sizes == size) for size in np.unique(sizes[sizes >= 3]))
    return [
        block_of("polygon", corners[starts[g, None] + np.arange(sizes[g[0]])], g) for g in groups
    ]


@dataclass
class MeshModel:
    """The vertices and elements of a mesh file, with all that can be used to choose among them."""

    vertices: np.ndarray
    blocks: list[CellBlock]
    arrays: dict[str, np.ndarray] = field(default_factory=dict)  # a value for each element
    named: dict[str, np.ndarray] = field(default_factory=dict)  # the numbers of some elements
    # For tags of which an element may have several, the numbers of those that have each.
    groups: dict[str, dict[int, np.ndarray]] = field(default_factory=dict)
    unless_chosen: np.ndarray | None = None  # the elements to take with no `label`, if not all
    objects: list[str] = field(default_factory=list)  # if each is a thing of its own, for the user
    # Placed pores follow the order of the triangles, so each format's must never change.
    order: Literal["by_corner", "by_size", "as_listed"] = "by_corner"
    unit_nm: float | None = None  # if the format fixes it
    voxel: Voxel | None = None  # if its coordinates are an image's pixels
    image_size: np.ndarray | None = None  # of that image, in pixels
    revision: Revision = Revision.NONE
    prefers_tags: bool = False  # a number as `label` is a tag, even among several pieces
    _count: int = 0  # of the elements that `extend` has added

    def extend(self, blocks: list[CellBlock], count: int) -> np.ndarray:
        """Add so many elements, which the blocks number from 0, and give their new numbers."""
        first, self._count = self._count, self._count + count
        self.blocks += [block._replace(numbers=block.numbers + first) for block in blocks]
        for name, array in self.arrays.items():
            self.arrays[name] = np.append(array, np.full(count, np.nan))
        return np.arange(first, self._count)

    def tag(self, name: str, numbers: np.ndarray, values: np.ndarray) -> None:
        """Give elements from `extend` their values in an array, which is NaN for the others."""
        if name not in self.arrays:
            self.arrays[name] = np.full(self._count, np.nan)
        self.arrays[name][numbers] = values

    def name(self, name: str, numbers: np.ndarray) -> None:
        """Give these elements a name, which others may have too."""
        self.named[name] = np.append(self.named.get(name, numbers[:0]), numbers)

    def revise(self, revision: Revision) -> None:
        """Note that this change to the readers has altered what the file gives."""
        self.revision = max(self.revision, revision)

    @property
    def is_solid(self) -> bool:
        return any(block.kind in SIDES for block in self.blocks)

    def numbers(self, solid: bool) -> np.ndarray:
        """The numbers of its solids, or of its polygons."""
        parts = [block.numbers for block in self.blocks if (block.kind in SIDES) == solid]
        return np.concatenate([np.empty(0, np.int64), *parts])

    def surface(self, chosen: np.ndarray | None = None) -> Mesh:
        """The boundary of the chosen solids, if it has solids; or else the chosen polygons."""
        return Mesh(self.vertices, (self._boundary if self.is_solid else self.triangles)(chosen))

    def _among(self, chosen: np.ndarray | None, solid: bool) -> Iterator[CellBlock]:
        """Its blocks of solids, or of polygons, with only the chosen elements."""
        for kind, corners, numbers in self.blocks:
            kept = slice(None) if chosen is None else np.isin(numbers, chosen)
            if (kind in SIDES) == solid and len(numbers[kept]):
                yield CellBlock(kind, corners[kept], numbers[kept])

    def triangles(self, chosen: np.ndarray | None = None) -> np.ndarray:
        """The chosen polygons as triangles, in the format's fixed order."""
        parts, ranks = [np.empty((0, 3), np.int64)], [np.empty((3, 0), np.int64)]
        for index, block in enumerate(self._among(chosen, solid=False)):
            cut = self._cut(block.corners)
            number, corner = np.meshgrid(block.numbers, np.arange(cut.shape[1]), indexing="ij")
            size = min(block.corners.shape[1], 5)
            rank = {
                "by_corner": (index, corner, number),
                "by_size": (size, corner * (size == 4), number),
                "as_listed": (0, 0, number),
            }[self.order]
            parts.append(cut.reshape(-1, 3))
            ranks.append(np.reshape(np.broadcast_arrays(*rank), (3, -1)))
        return np.concatenate(parts)[np.lexsort(np.hstack(ranks)[::-1])]

    def _cut(self, corners: np.ndarray) -> np.ndarray:
        """Each polygon's triangles: a fan, unless that would fold over a concave corner."""
        if self.is_solid:
            return _shared_fans(corners)
        cut = polygons.fans(corners)
        if corners.shape[1] == 4 and self.order != "by_corner":
            cut[:, 1] = corners[:, [2, 3, 0]]
        if corners.shape[1] > 3:
            for concave in np.flatnonzero(polygons.are_folded(self.vertices, cut)):
                cut[concave] = polygons.by_ears(self.vertices, corners[concave])
                self.revise(Revision.SPACES)
        return cut

    def _boundary(self, chosen: np.ndarray | None) -> np.ndarray:
        """The triangles that belong to just one of the chosen solids."""
        parts, blocks = [], list(self._among(chosen, solid=True))
        for kind in dict.fromkeys(block.kind for block in blocks):
            cells = np.concatenate([block.corners for block in blocks if block.kind == kind])
            cells = cells[np.sort(_first_of_each(cells)[0])]  # a cell is listed once for each tag
            cut = [_shared_fans(cells[:, side]) for side in SIDES[kind]]
            parts.append(np.concatenate(cut, axis=1).reshape(-1, 3))
        sides = np.concatenate(parts)
        first, counts = _first_of_each(sides)
        return sides[first[counts == 1]]


def _shared_fans(corners: np.ndarray) -> np.ndarray:
    """Each side's triangles. A quad is cut from its lowest vertex, so both its cells agree."""
    if corners.shape[1] == 4:
        turned = (corners.argmin(axis=1)[:, None] + np.arange(4)) % 4
        corners = np.take_along_axis(corners, turned, axis=1)
    return polygons.fans(corners)


def _first_of_each(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each different set of vertices, its first row and how many rows have it."""
    ordered = np.sort(rows, axis=1)
    order = np.lexsort(ordered.T[::-1])
    starts = np.flatnonzero(np.append(True, np.diff(ordered[order], axis=0).any(axis=1)))
    return order[starts], np.diff(np.append(starts, len(rows)))
