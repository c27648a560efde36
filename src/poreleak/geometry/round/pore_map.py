"""Finds the nearest of any list of pores, at a cost that does not grow with the list.

The wall is charted onto a square grid. A cell lists the three pores nearest to its middle, and
how close any other can be to a point inside it. Where pores crowd, cells split into quarters
until that bound is generous. At most three pores can crowd a point, so the splitting ends.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from poreleak.compiled.arithmetic import Vector
from poreleak.compiled.inline import inline, prefetch
from poreleak.compiled.lanes import Lanes, get, put
from poreleak.geometry.round import surface
from poreleak.geometry.round.charts import BoxChart, CubeChart
from poreleak.geometry.round.interfaces import Box

# A cell that has split holds, in place of its first pore, minus the number of its first quarter.
CELL = np.dtype([("first", "i4"), ("second", "i4"), ("third", "i4"), ("others2", "f4")])
CELLS_A_PORE = 12
WIDEST_CELL = 0.6  # its reach, over the distance to the fourth pore's rim; a wider one splits
_BATCH = 2**18  # cells that are described at once, to bound the memory
SITE = np.dtype([("u", "f8"), ("v", "f8"), ("w", "f8")])
_CELL, _WAITING = 3, 4  # rows of lanes.integers, after the three listed pores


class PoreMap(NamedTuple):
    """Any list of pores as `Pores`: a grid of cells, each with the few that can be nearest."""

    chart: BoxChart | CubeChart
    cells: np.ndarray
    sites: np.ndarray
    deep: float  # below this, depth alone is a good bound, and memory need not be touched

    @inline
    def search(self, lanes: Lanes, width: int) -> None:
        """Find each lane's nearest pore. A large map is slow to load, so each is fetched ahead."""
        self._locate(lanes, width)
        self._shortlist(lanes, width)
        for i in range(width):
            pores = get(lanes.integers, i)
            put(lanes.reals, i, self.centre(pores[0]), 0)
            put(lanes.reals, i, self.centre(pores[1]), 3)
            put(lanes.reals, i, self.centre(pores[2]), 6)
        for i in range(width):
            foot, (a, b, c) = get(lanes.foot, i), get(lanes.integers, i)
            first = self.chart.separation2(foot, get(lanes.reals, i, 0))
            second = self.chart.separation2(foot, get(lanes.reals, i, 3))
            third = self.chart.separation2(foot, get(lanes.reals, i, 6))
            pore = a if first < second else b
            lanes.pore[i] = pore if min(first, second) < third else c
            lanes.separation2[i] = min(min(first, second), min(third, lanes.separation2[i]))

    @inline
    def _locate(self, lanes: Lanes, width: int) -> None:
        """Find each lane's cell in the coarsest grid. A deep lane gets the cell that lists none."""
        for i in range(width):
            s, t = self.chart.coordinates(get(lanes.foot, i))
            lanes.reals[0, i], lanes.reals[1, i] = s, t
            number = np.floor(s) * self.chart.rows + np.floor(t)
            is_deep = 1 - lanes.radial[i] > self.deep
            lanes.integers[_CELL, i] = len(self.cells) - 1.0 if is_deep else number
        for i in range(width):
            prefetch(self.cells, lanes.integers[_CELL, i])

    @inline
    def _shortlist(self, lanes: Lanes, width: int) -> None:
        """Read each lane's cell. Those that have split go down together, a level at a time."""
        waiting = 0
        for i in range(width):
            waiting = self._read_cell(lanes, i, waiting)
        while waiting:
            count, waiting = waiting, 0
            for k in range(count):
                lane = np.uint32(lanes.integers[_WAITING, k])
                s, t = 2 * lanes.reals[0, lane], 2 * lanes.reals[1, lane]
                quarter = 2 * (int(s) & 1) + (int(t) & 1) - lanes.integers[0, lane]
                lanes.reals[0, lane], lanes.reals[1, lane] = s, t
                lanes.integers[_CELL, lane] = quarter
                prefetch(self.cells, quarter)
            for k in range(count):
                waiting = self._read_cell(lanes, np.uint32(lanes.integers[_WAITING, k]), waiting)

    @inline
    def _read_cell(self, lanes: Lanes, i: Any, waiting: int) -> int:
        """List a lane's pores, and make it wait if its cell has split. It has no branch."""
        cell = self.cells[np.uint32(lanes.integers[_CELL, i])]
        pores, lanes.separation2[i] = (cell.first, cell.second, cell.third), cell.others2
        put(lanes.integers, i, pores)
        prefetch(self.sites, max(pores[0], 0))
        prefetch(self.sites, pores[1])
        prefetch(self.sites, pores[2])
        lanes.integers[_WAITING, np.uint32(waiting)] = i
        return waiting + (pores[0] < 0)

    @inline
    def centre(self, pore: int) -> Vector:
        site = self.sites[np.uint32(pore)]  # unsigned, so that numba skips its test for negatives
        return site.u, site.v, site.w


def build_map(centres: np.ndarray, box: Box, r: float) -> PoreMap:
    """The map of pores of radius r at these centres, split level by level where they crowd."""
    chart, tree = _chart_for(len(centres), box), surface.tree_of(centres, box)
    s, t = np.indices((chart.columns, chart.rows), dtype=float).reshape(2, -1) + 0.5
    levels: list[np.ndarray] = []
    half = 0.5
    while len(s):
        cells = np.concatenate(
            [
                _describe(chart, tree, box, r, s[i : i + _BATCH], t[i : i + _BATCH], half)
                for i in range(0, len(s), _BATCH)
            ]
        )
        levels.append(cells)
        split = cells["first"] < 0
        cells["first"][split] = -(sum(map(len, levels)) + 4 * np.arange(split.sum()))
        half /= 2
        s = (s[split, None] + [-half, -half, half, half]).ravel()
        t = (t[split, None] + [-half, half, -half, half]).ravel()
    knows_nothing = np.zeros(1, CELL)
    sites = np.array(centres, order="C").view(SITE).ravel()
    deep = math.sqrt(levels[0]["others2"].mean())
    return PoreMap(chart, np.concatenate([*levels, knows_nothing]), sites, deep)


def _chart_for(pores: int, box: Box) -> BoxChart | CubeChart:
    """A chart of the wall with about CELLS_A_PORE cells for each pore."""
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
    cells["first"][reach > WIDEST_CELL * (fourth - r)] = -1
    return cells
