"""Where a ray meets the wall. Lengths are in cells, from the corner of the grid.

The grid is in bricks of 4³ cells. Only those near the wall hold cells; any other is one cell.
"""

from typing import Any, NamedTuple

import numpy as np

from poreleak.geometry.arithmetic import Vector, dot, moved
from poreleak.geometry.inline import inline

NO_FACE = -1
OUTSIDE = 0  # the cell that stands for all the empty space outside the domain
SLACK = 1e-9  # triangles overlap by this much, so that no ray slips between two
STEPS = 32  # to a cell, in the distances that cells store

# The wall within a cell lies wholly beyond the plane n·x = offset, so most rays need no more.
CELL = np.dtype(
    [
        *((name, "f4") for name in ("nx", "ny", "nz", "offset")),
        ("first", "u4"),  # in `listed`
        ("count", "u4"),
        ("clear", "u2"),  # a lower bound on the distance to the wall
        ("convex", "u2"),  # the same, to the nearest reflex edge
        ("floor", "f4"),  # the length of a billiard hop
    ]
)


class Grid(NamedTuple):
    bricks: np.ndarray  # 2 × the first of its cells, plus 1 if it has 64; flat, with z fastest
    size: tuple[int, int, int]  # in bricks
    cells: np.ndarray
    listed: np.ndarray  # faces, cell by cell
    planes: np.ndarray  # for each face, its plane and those through its sides, as (n, n·x)

    @inline
    def holds(self, x: Vector) -> bool:
        is_past_start = min(x[0], min(x[1], x[2])) >= 0
        nx, ny, nz = self.size
        return is_past_start & (x[0] < 4 * nx) & (x[1] < 4 * ny) & (x[2] < 4 * nz)

    @inline
    def cell_at(self, x: Vector) -> np.uint32:
        """Unchecked: the outermost bricks are outside, and no step from inside passes them."""
        i, j, k = np.int64(x[0]), np.int64(x[1]), np.int64(x[2])
        brick = self.bricks[
            np.uint64(((i >> 2) * self.size[1] + (j >> 2)) * self.size[2] + (k >> 2))
        ]
        within = ((i & 3) << 4) | ((j & 3) << 2) | (k & 3)
        return np.uint32((brick >> 1) + (within & -(brick & 1)))

    @inline
    def normal(self, face: Any) -> Vector:
        """Out of the domain."""
        row = np.uint32(face)
        return self.planes[row, 0], self.planes[row, 1], self.planes[row, 2]

    @inline
    def beyond(self, face: Any, plane: int, x: Vector) -> float:
        """How far x is past the face (plane 0), or past one of its sides (1 to 3)."""
        p, row, at = self.planes, np.uint32(face), 4 * plane
        return p[row, at] * x[0] + p[row, at + 1] * x[1] + p[row, at + 2] * x[2] - p[row, at + 3]

    @inline
    def is_over(self, face: Any, x: Vector) -> bool:
        past = max(self.beyond(face, 1, x), max(self.beyond(face, 2, x), self.beyond(face, 3, x)))
        return past <= SLACK


@inline
def cast(
    grid: Grid, start: Vector, heading: Vector, reach: float, both_ways: bool
) -> tuple[float, int]:
    """The distance to the first face within reach, and that face; or the reach, and NO_FACE.

    The walk counts only faces that the ray leaves the domain through, so that a particle on the
    wall cannot hit it again.
    """
    inverse = (
        1 / (abs(heading[0]) + 1e-30),
        1 / (abs(heading[1]) + 1e-30),
        1 / (abs(heading[2]) + 1e-30),
    )
    gone, here = 0.0, start
    while True:
        if both_ways and not grid.holds(here):
            return reach, NO_FACE
        number = grid.cell_at(here)
        cell = grid.cells[number]
        leaves = gone + _to_side(here, heading, inverse) + 10 * SLACK
        end = min(leaves, reach)
        facing = np.float64(cell.nx), np.float64(cell.ny), np.float64(cell.nz)
        rise = dot(facing, heading)
        if dot(facing, start) + max(rise * gone, rise * end) >= cell.offset:
            distance, face = _first_listed(grid, cell, start, heading, end, both_ways)
            if face != NO_FACE:
                return distance, face
        gone = leaves + cell.clear * (1 / STEPS)
        if gone >= reach or (number == OUTSIDE and not both_ways):
            return reach, NO_FACE
        here = moved(start, heading, gone)


@inline
def _to_side(x: Vector, heading: Vector, inverse: Vector) -> float:
    """The distance along the ray to the side of its cell."""
    u, v, w = x[0] - np.floor(x[0]), x[1] - np.floor(x[1]), x[2] - np.floor(x[2])
    along_x = (1 - u if heading[0] >= 0 else u) * inverse[0]
    along_y = (1 - v if heading[1] >= 0 else v) * inverse[1]
    return min(min(along_x, along_y), (1 - w if heading[2] >= 0 else w) * inverse[2])


@inline
def _first_listed(
    grid: Grid, cell: Any, start: Vector, heading: Vector, reach: float, both_ways: bool
) -> tuple[float, int]:
    found: Any = NO_FACE
    for slot in range(cell.first, cell.first + cell.count):
        face = grid.listed[np.uint32(slot)]
        speed, depth = dot(grid.normal(face), heading), -grid.beyond(face, 0, start)
        if both_ways and speed < 0:
            speed, depth = -speed, -depth
        if (speed > (1e-4 if both_ways else 0.0)) & (depth >= -SLACK) & (depth <= reach * speed):
            distance = max(depth, 0.0) / speed
            if grid.is_over(face, moved(start, heading, distance)):
                reach, found = distance, np.int64(face)
    return reach, found


def cast_all(grid: Grid, rays: np.ndarray, faces: np.ndarray) -> None:
    """Each row is a start, a heading and a reach, which becomes the distance to any first face."""
    for i in range(len(rays)):
        start, heading = (rays[i, 0], rays[i, 1], rays[i, 2]), (rays[i, 3], rays[i, 4], rays[i, 5])
        rays[i, 6], faces[i] = cast(grid, start, heading, rays[i, 6], True)
