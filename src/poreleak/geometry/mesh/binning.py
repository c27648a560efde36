"""Lays a grid over a mesh. Each cell lists the faces that may reach it, and a plane before them."""

import itertools
import math

import numpy as np

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.rays import BRICK, CELL, ONE, OUTSIDE, RayGrid
from poreleak.geometry.mesh.triangles import Mesh, dots, in_batches, lengths, unit

CELL_OVER_EDGE = 1.2  # the fastest; finer cells miss the cache, and coarser ones list more faces
WIDEST_CELL = 0.25  # of R, so that a mesh of few faces still has a fine grid
EDGE_SQUARED_OVER_AREA = 2.3  # 4/√3, for an equilateral triangle
SPARE_BRICKS = 6  # across the grid, for the margins
# These two bound the memory.
MOST_BRICKS = 4e7
MOST_WALL_CELLS = 4e6


def side_for(mesh: Mesh) -> float:
    """The side of a cell: about that of a face, unless so fine a grid would fill the memory."""
    corners = mesh.corners
    area = lengths(triangles.area_vectors(corners)).sum()
    edge = math.sqrt(EDGE_SQUARED_OVER_AREA * area / len(corners))  # if all were equal
    box = np.ptp(corners, axis=(0, 1))
    side = max(min(CELL_OVER_EDGE * edge, WIDEST_CELL), math.sqrt(area / MOST_WALL_CELLS))
    while np.prod(box / (BRICK * side) + SPARE_BRICKS) > MOST_BRICKS:
        side *= 1.1
    return side


def planes_of(corners: np.ndarray) -> np.ndarray:
    """For each face, its own plane and the three through its sides, each as (n, n·x).

    A face with no area gets no normal, and no ray ever meets it.
    """
    along, vectors = triangles.sides(corners), triangles.area_vectors(corners)
    normals = unit(vectors) * (lengths(vectors) > 1e-11 * lengths(along).max(axis=1))[:, None]
    planes = np.empty((len(corners), 4, 4))
    planes[:, 0, :3], planes[:, 1:, :3] = normals, unit(np.cross(along, normals[:, None]))
    planes[:, :, 3] = dots(planes[:, :, :3], corners[:, [0, 0, 1, 2]])
    return planes.reshape(-1, 16)


def into_cells(
    pieces: np.ndarray, parents: np.ndarray, planes: np.ndarray
) -> tuple[RayGrid, np.ndarray]:
    """Sorts the faces into a grid. Also returns the bricks by the wall, which hold cells."""
    lows = np.floor(pieces.min(axis=1) - 1e-6).astype(np.int32)
    highs = np.floor(pieces.max(axis=1) + 1e-6).astype(np.int32)
    size = tuple(int(count) for count in highs.max(axis=0) // 4 + 4)
    bricks = np.zeros(size, np.int32)
    for x, y, z in itertools.product(*zip((lows.T - 1) // 4, (highs.T + 1) // 4, strict=True)):
        bricks[x, y, z] = 1
    near = np.flatnonzero(bricks)
    bricks.ravel()[near] = 2 * (1 + 64 * np.arange(len(near))) + 1

    def met(numbers: np.ndarray) -> np.ndarray:
        return _cells_met(bricks, planes[parents[numbers]], lows[numbers], highs[numbers], numbers)

    cell, piece = in_batches(met, np.arange(len(pieces))).T
    pairs = np.sort(cell.astype(np.int64) * len(planes) + parents[piece])
    owner, listed = np.divmod(pairs[np.append(True, np.diff(pairs) > 0)], len(planes))
    cells = np.zeros(2 + 64 * len(near), CELL)
    counts = np.bincount(owner, minlength=len(cells))
    cells["first"], cells["clear"][OUTSIDE] = counts.cumsum() - counts, 1
    facing = _facing(len(cells), owner, planes[:, :3], listed)
    lowest = np.full(len(cells), 1e30)
    heights = in_batches(lambda p, c: dots(pieces[p], facing[c, None, :3]).min(axis=1), piece, cell)
    np.minimum.at(lowest, cell, heights)
    cells["facing"] = facing.view("<i4")[:, 0]
    cells["offset"] = lowest - 1e-6 * (ONE + np.abs(lowest))  # single precision must not round up
    grid = RayGrid(
        bricks.ravel(), (size[0], size[1], size[2]), cells, listed.astype(np.uint32), planes
    )
    return grid, near


def coarse_planes(grid: RayGrid, centres: np.ndarray) -> np.ndarray:
    """For each entry of `listed`, its face's n and n·x as bytes, with x from its cell's centre."""
    owners = np.repeat(np.arange(len(centres)), np.diff(grid.cells["first"][1:]))

    def rounded(faces: np.ndarray, cells: np.ndarray) -> np.ndarray:
        planes = grid.planes[faces, :4]
        planes[:, 3] -= dots(planes[:, :3], centres[cells])
        return np.rint(ONE * planes).astype(np.int8)

    return in_batches(rounded, grid.listed, owners).view("<i4")[:, 0]


def _facing(count: int, owner: np.ndarray, normals: np.ndarray, listed: np.ndarray) -> np.ndarray:
    """For each cell, the mean n of its faces' normals, and a spread s ≥ |n| sin(α)/2, as bytes.

    α is the widest angle from n to one of them, or a right angle if that is less.
    """
    sums = np.column_stack([np.bincount(owner, normals[listed, i], count) for i in range(3)])
    n = in_batches(lambda some: np.rint(ONE * unit(some)).astype(np.int8), sums)
    each = in_batches(lambda f, c: dots(normals[f], unit(n[c].astype(float))), listed, owner)
    cosines = np.ones(count)
    np.minimum.at(cosines, owner, each)
    spread = np.ceil((ONE + 1) * np.sqrt(1 - cosines.clip(0, 1) ** 2) / 2 + 0.01)
    return np.column_stack([n, spread.astype(np.int8)])


def _cells_met(
    bricks: np.ndarray, planes: np.ndarray, lows: np.ndarray, highs: np.ndarray, numbers: np.ndarray
) -> np.ndarray:
    """Each cell in a piece's box that its face may reach, and that piece."""
    spans = highs - lows + 1
    counts = spans.prod(axis=1) * planes[:, :3].any(axis=1)
    piece = np.repeat(np.arange(len(numbers)), counts)
    step = np.arange(len(piece)) - (counts.cumsum() - counts)[piece]
    step, z = np.divmod(step, spans[piece, 2])
    places = lows[piece] + np.column_stack([*np.divmod(step, spans[piece, 1]), z])
    for plane in range(4):  # a cell is parted from a face by its plane, or by one through a side
        own = planes[:, 4 * plane : 4 * plane + 4]
        margin = np.abs(own[:, :3]).sum(axis=1) / 2 + 1e-6
        past = dots(own[piece, :3], places + 0.5) - own[piece, 3]
        kept = (np.abs(past) if plane == 0 else past) <= margin[piece]
        piece, places = piece[kept], places[kept]
    cell = (bricks[tuple((places >> 2).T)] >> 1) + (places & 3) @ [16, 4, 1]
    return np.column_stack([cell, numbers[piece]]).astype(np.int32)
