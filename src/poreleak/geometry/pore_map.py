"""Finds the nearest of any list of pores, at a cost that does not grow with the list.

The wall is charted onto a square grid. A cell lists the three pores nearest to its middle, and
how close any other can be to a point inside it. Where pores crowd, cells split into quarters
until that bound is generous. At most three pores can crowd a point, so the splitting ends.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from poreleak.geometry import surface
from poreleak.geometry.arithmetic import Vector, dot, folded, moved
from poreleak.geometry.inline import inline
from poreleak.geometry.interfaces import Box, Hint

# A cell that has split holds, in place of its first pore, minus the number of its first quarter.
CELL = np.dtype([("first", "i4"), ("second", "i4"), ("third", "i4"), ("others2", "f4")])
CELLS_A_PORE = 12
_INSIDE = 1 - 1e-12  # keeps the far edge of a chart in its last cell


class BoxChart(NamedTuple):
    """A periodic box, centred on the origin."""

    box: Box
    columns: int
    rows: int

    def feet(self, s: np.ndarray, t: np.ndarray, middle: np.ndarray) -> np.ndarray:
        u, v = (s / self.columns - 0.5) * self.box[0], (t / self.rows - 0.5) * self.box[1]
        return np.column_stack([u, v, np.zeros(len(s))])

    @inline
    def coordinates(self, foot: Vector) -> tuple[float, float]:
        u, v = folded(foot[0], self.box[0]), folded(foot[1], self.box[1])
        return (
            (u * (_INSIDE / self.box[0]) + 0.5) * self.columns,
            (v * (_INSIDE / self.box[1]) + 0.5) * self.rows,
        )

    @inline
    def separation2(self, a: Vector, b: Vector) -> float:
        du, dv = folded(a[0] - b[0], self.box[0]), folded(a[1] - b[1], self.box[1])
        return du * du + dv * dv


class CubeChart(NamedTuple):
    """The sphere, projected onto the six faces of a cube, which are laid side by side."""

    columns: int
    rows: int

    def feet(self, s: np.ndarray, t: np.ndarray, middle: np.ndarray) -> np.ndarray:
        face = (middle // self.rows).astype(int)  # an edge belongs to the face of its cell
        local = np.column_stack(
            [1 - 2 * (face % 2), 2 * (s / self.rows - face) - 1, 2 * t / self.rows - 1]
        )
        feet = np.take_along_axis(local, (np.arange(3) - face[:, None] // 2) % 3, axis=1)
        return feet / np.linalg.norm(feet, axis=1, keepdims=True)

    @inline
    def coordinates(self, foot: Vector) -> tuple[float, float]:
        x, y, z = foot
        largest = max(max(abs(x), abs(y)), max(abs(z), 1e-300))
        on_x, on_y = abs(x) == largest, abs(y) == largest
        normal = x if on_x else y if on_y else z
        u = y if on_x else z if on_y else x
        v = z if on_x else x if on_y else y
        face = (0.0 if on_x else 2.0 if on_y else 4.0) + (1.0 if normal < 0 else 0.0)
        scale = 0.5 * _INSIDE / largest
        return (face + 0.5 + u * scale) * self.rows, (0.5 + v * scale) * self.rows

    @inline
    def separation2(self, a: Vector, b: Vector) -> float:
        difference = moved(a, b, -1.0)
        return dot(difference, difference)


class PoreMap(NamedTuple):
    chart: BoxChart | CubeChart
    cells: np.ndarray
    sites: np.ndarray

    @inline
    def locate(self, foot: Vector) -> Hint:
        s, t = self.chart.coordinates(foot)
        return s, t, np.floor(s) * self.chart.rows + np.floor(t), 0.0

    @inline
    def shortlist(self, location: Hint) -> Hint:
        s, t, number, _ = location
        cell = self.cells[np.uint32(number)]
        while cell.first < 0:
            s, t = 2 * s, 2 * t
            cell = self.cells[np.uint32(2 * (int(s) & 1) + (int(t) & 1) - cell.first)]
        return float(cell.first), float(cell.second), float(cell.third), np.float64(cell.others2)

    @inline
    def nearest(self, foot: Vector, shortlist: Hint) -> tuple[float, int]:
        a, b, c = int(shortlist[0]), int(shortlist[1]), int(shortlist[2])
        first = self.chart.separation2(foot, self.centre(a))
        second = self.chart.separation2(foot, self.centre(b))
        third = self.chart.separation2(foot, self.centre(c))
        pore = a if first < second else b
        pore = pore if min(first, second) < third else c
        return min(min(first, second), min(third, shortlist[3])), pore

    @inline
    def centre(self, pore: int) -> Vector:
        row = np.uint32(pore)  # unsigned, so that numba skips its test for a negative index
        return self.sites[row, 0], self.sites[row, 1], self.sites[row, 2]


def build_map(centres: np.ndarray, box: Box, r: float) -> PoreMap:
    chart, tree = _chart_for(len(centres), box), surface.tree_of(centres, box)
    s, t = np.indices((chart.columns, chart.rows), dtype=float).reshape(2, -1) + 0.5
    levels: list[np.ndarray] = []
    half = 0.5
    while len(s):
        cells = np.concatenate(
            [
                _describe(chart, tree, box, r, s[i : i + 2**18], t[i : i + 2**18], half)
                for i in range(0, len(s), 2**18)
            ]
        )
        levels.append(cells)
        split = cells["first"] < 0
        cells["first"][split] = -(sum(map(len, levels)) + 4 * np.arange(split.sum()))
        half /= 2
        s = (s[split, None] + [-half, -half, half, half]).ravel()
        t = (t[split, None] + [-half, half, -half, half]).ravel()
    return PoreMap(chart, np.concatenate(levels), np.array(centres, order="C"))


def _chart_for(pores: int, box: Box) -> BoxChart | CubeChart:
    cells = CELLS_A_PORE * pores
    if surface.is_closed(box):
        rows = math.ceil(math.sqrt(cells / 6))
        return CubeChart(6 * rows, rows)
    side = math.sqrt(box[0] * box[1] / cells)
    return BoxChart(box, math.ceil(box[0] / side), math.ceil(box[1] / side))


def _describe(
    chart: BoxChart | CubeChart,
    tree: Any,
    box: Box,
    r: float,
    s: np.ndarray,
    t: np.ndarray,
    half: float,
) -> np.ndarray:
    """The cells with middles (s, t) and this half side, with −1 marking those that must split."""
    middles = chart.feet(s, t, s)
    corners = (chart.feet(s + ds, t + dt, s) for ds in (-half, half) for dt in (-half, half))
    reach = np.max([np.linalg.norm(corner - middles, axis=1) for corner in corners], axis=0)
    separations, pores = tree.query(surface.wrapped(middles, box), k=4)
    fourth = np.minimum(separations[:, 3], 1e9)  # infinite if there are fewer than four
    cells = np.empty(len(s), CELL)
    cells["first"], cells["second"], cells["third"] = np.minimum(pores[:, :3], tree.n - 1).T
    cells["others2"] = (fourth - reach) ** 2 * (1 - 1e-6)  # single precision must not round up
    cells["first"][reach > 0.6 * (fourth - r)] = -1
    return cells
