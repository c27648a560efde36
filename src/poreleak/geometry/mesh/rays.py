"""Where a ray meets the wall. Lengths are in cells, from the corner of the grid.

The grid is in bricks of 4³ cells. Only those near the wall hold cells; any other is one cell.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from poreleak.compiled import jit
from poreleak.compiled.arithmetic import SingleVector, Vector, dot, moved, narrowed, scaled
from poreleak.compiled.inline import inline, prefetch

NO_FACE = -1
OUTSIDE = 0  # the cell that stands for all the empty space outside the domain
BRICK = 4  # cells along a brick's side; addresses take that to be two bits
GRAZING = 1e-4  # radians; `cast` misses a face that it meets at a lower angle
SLACK = 1e-9  # triangles overlap by this much, so that no ray slips between two
ONE = 127  # a unit vector's length, when it is stored in bytes
# Rounding a plane to bytes moves a height by at most ½(|x| + |y| + |z| + 1) = 1¼ within a cell.
COARSE_ERROR = 1.3
RAISED = 2**24  # what the top byte of a word counts in

# The wall within a cell lies wholly beyond the plane n·x = offset, so most rays need no more.
CELL = np.dtype(
    [
        ("facing", "i4"),  # four bytes; see `plane_of`
        ("offset", "f4"),
        ("clear", "f4"),  # a lower bound on the distance to the wall
        ("first", "u4"),  # in `listed`; the next cell's is one past its last
    ]
)


class RayGrid(NamedTuple):
    """A mesh's faces, sorted into cells, as kernels see them."""

    bricks: np.ndarray  # 2 × the first of its cells, plus 1 if it has 64; flat, with z fastest
    size: tuple[int, int, int]  # in bricks
    cells: np.ndarray  # and one more, to end the list of the last
    listed: np.ndarray  # faces, cell by cell
    planes: np.ndarray  # for each face, its plane and those through its sides, as (n, n·x)

    @inline
    def holds(self, x: Vector) -> bool:
        """Whether x is within the grid's box."""
        is_past_start = min(x[0], min(x[1], x[2])) >= 0
        nx, ny, nz = self.size
        return is_past_start & (x[0] < BRICK * nx) & (x[1] < BRICK * ny) & (x[2] < BRICK * nz)

    @inline
    def cell_at(self, x: Vector) -> np.uint32:
        """The cell that x is in.

        It is unchecked: the outermost bricks are outside, and no step from inside passes them.
        """
        brick, within = self.address_of(x)
        return self.cell_in(brick, within)

    @inline
    def address_of(self, x: Vector) -> tuple[np.int32, np.int32]:
        """The brick that x is in, and which of its 64 places."""
        i, j, k = np.int32(x[0]), np.int32(x[1]), np.int32(x[2])
        brick = ((i >> 2) * self.size[1] + (j >> 2)) * self.size[2] + (k >> 2)
        return np.int32(brick), np.int32(((i & 3) << 4) | ((j & 3) << 2) | (k & 3))

    @inline
    def cell_in(self, brick: np.int32, within: np.int32) -> np.uint32:
        """The cell at this place of a brick. A brick far from the wall has just one."""
        entry = self.bricks[np.uint32(brick)]
        return np.uint32((entry >> 1) + (within & -(entry & 1)))

    @inline
    def entries_of(self, cell: np.uint32) -> tuple[Any, Any]:
        """Where a cell's faces start and end in `listed`."""
        return np.int64(self.cells[cell].first), np.int64(self.cells[np.uint32(cell + 1)].first)

    @inline
    def prefetch_planes(self, face: Any) -> None:
        """Starts to load a face's planes, which fill two cache lines."""
        prefetch(self.planes, 16 * np.int64(face))
        prefetch(self.planes, 16 * np.int64(face) + 15)

    @inline
    def normal(self, face: Any) -> Vector:
        """A face's unit normal, which points out of the domain."""
        row = np.uint32(face)
        return self.planes[row, 0], self.planes[row, 1], self.planes[row, 2]

    @inline
    def beyond(self, face: Any, plane: int, x: Vector) -> float:
        """How far x is past the face (plane 0), or past one of its sides (1 to 3)."""
        p, row, at = self.planes, np.uint32(face), 4 * plane
        return p[row, at] * x[0] + p[row, at + 1] * x[1] + p[row, at + 2] * x[2] - p[row, at + 3]

    @inline
    def is_over(self, face: Any, x: Vector) -> bool:
        """Whether the foot of x on a face's plane is within the face."""
        past = max(self.beyond(face, 1, x), max(self.beyond(face, 2, x), self.beyond(face, 3, x)))
        return past <= SLACK


@inline
def plane_of(facing: np.int32) -> tuple[Vector, float]:
    """A cell's n, and its spread s: a heading with n·heading ≤ −2s leaves by none of its faces."""
    x, y, z, spread = _raised_bytes(facing)
    normal = np.float64(x), np.float64(y), np.float64(z)
    return scaled(normal, 1 / RAISED), np.float64(spread) / RAISED


@inline
def may_cross(coarse_plane: np.int32, start: SingleVector, end: SingleVector) -> Any:
    """Whether a path may go out through this plane. Both its ends are from the cell's centre."""
    x, y, z, height = _raised_bytes(coarse_plane)
    normal, offset = narrowed((x, y, z)), np.float32(height)
    margin = np.float32(COARSE_ERROR * RAISED)
    return (dot(normal, start) - offset <= margin) & (offset - dot(normal, end) <= margin)


@inline
def _raised_bytes(word: np.int32) -> tuple[Any, Any, Any, Any]:
    """The four signed bytes of a word, lowest first, each times RAISED.

    They are left at the top of a word, since shifting them down again vectorises badly.
    """
    return _top_byte(word << 24), _top_byte(word << 16), _top_byte(word << 8), _top_byte(word)


@inline
def _top_byte(word: Any) -> np.int32:
    return np.int32(word & -RAISED)


@inline
def from_centre(x: Vector) -> Vector:
    """The same position, measured from the centre of its cell."""
    return x[0] - np.floor(x[0]) - 0.5, x[1] - np.floor(x[1]) - 0.5, x[2] - np.floor(x[2]) - 0.5


@inline
def to_side(x: Vector, heading: Vector) -> float:
    """The distance along the ray to just past the side of its cell, with one division for three."""
    u, v, w = abs(heading[0]) + 1e-30, abs(heading[1]) + 1e-30, abs(heading[2]) + 1e-30
    along_x, along_y = _to_next(x[0], heading[0]) * v * w, _to_next(x[1], heading[1]) * u * w
    return min(min(along_x, along_y), _to_next(x[2], heading[2]) * u * v) / (u * v * w) + 10 * SLACK


@inline
def _to_next(x: float, direction: float) -> float:
    """The distance to the next whole number."""
    return abs(np.floor(x) + 0.5 + math.copysign(0.5, direction) - x)


@inline
def cast(
    grid: RayGrid, start: Vector, heading: Vector, reach: float, ends_outside: bool
) -> tuple[float, int]:
    """The distance to the first face, met from either side, and that face; or NO_FACE."""
    gone, here = 0.0, start
    while grid.holds(here):
        number = grid.cell_at(here)
        cell = grid.cells[number]
        leaves = gone + to_side(here, heading)
        end, facing = min(leaves, reach), plane_of(cell.facing)[0]
        rise = dot(facing, heading)
        if dot(facing, start) + max(rise * gone, rise * end) >= cell.offset:
            distance, face = _first_listed(grid, number, start, heading, end)
            if face != NO_FACE:
                return distance, face
        gone = leaves + cell.clear
        if gone >= reach or (ends_outside and number == OUTSIDE):
            break
        here = moved(start, heading, gone)
    return reach, NO_FACE


@inline
def _first_listed(
    grid: RayGrid, cell: np.uint32, start: Vector, heading: Vector, reach: float
) -> tuple[float, int]:
    """The distance to the first of a cell's faces that the ray meets in reach, and that face."""
    found: Any = NO_FACE
    first, last = grid.entries_of(cell)
    for face in grid.listed[first:last]:
        speed, depth = dot(grid.normal(face), heading), -grid.beyond(face, 0, start)
        if speed < 0:
            speed, depth = -speed, -depth
        if (speed > GRAZING) & (depth >= -SLACK) & (depth <= reach * speed):
            distance = max(depth, 0.0) / speed
            if grid.is_over(face, moved(start, heading, distance)):
                reach, found = distance, np.int64(face)
    return reach, found


def cast_all(grid: RayGrid, rays: np.ndarray, faces: np.ndarray) -> None:
    """Casts many rays, in place.

    Each row is a start, a heading and a reach, which becomes the distance to any first face.
    """
    for i in range(len(rays)):
        start, heading = (rays[i, 0], rays[i, 1], rays[i, 2]), (rays[i, 3], rays[i, 4], rays[i, 5])
        rays[i, 6], faces[i] = cast(grid, start, heading, rays[i, 6], False)


def first_faces(
    grid: RayGrid, starts: np.ndarray, headings: Any, reach: Any
) -> tuple[np.ndarray, np.ndarray]:
    """For each ray, the distance to the first face, met from either side, and that face."""
    table, faces = np.empty((len(starts), 7)), np.empty(len(starts), np.int64)
    table[:, :3], table[:, 3:6], table[:, 6] = starts, headings, reach
    jit.run(cast_all, grid, table, faces)
    return table[:, 6], faces
