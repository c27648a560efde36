"""Refines the grid by √2 at a time, until it can bound its own error.

The error falls as hᵖ, with p from 1 beside a sharp edge to 2. After a steady change d, what
remains is between d and 2.4d. Anything else in the last three changes widens the bound.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from poreleak.errors import NoPrediction
from poreleak.geometry.mesh.wall import meshed
from poreleak.problem.point import Point
from poreleak.theory.grid.reduced import Means, Reduced
from poreleak.theory.grid.shape import Shape, shape_of
from poreleak.theory.grid.system import System
from poreleak.theory.law import Law
from poreleak.theory.limits import MOST_NODES, TRUSTED_ERROR, USUAL_NODES

RESOLVED = 1.2  # a pore's radius in cells, from which it is no longer a sink
FEWEST_NODES = 15_000  # on the last grid
FLOOR = 1.5e-3  # of the error


@dataclass(frozen=True)
class Solution:
    finest: Means
    mean_time: float
    error: float  # a bound on the mean time's, relative to it
    flaw: str | None  # what the finest grid does not resolve, so that no bound holds

    @functools.cached_property
    def _reduced(self) -> Reduced:
        return Reduced(self.finest)

    @functools.cached_property
    def law(self) -> Law:
        """Only its transform needs more solves, so they wait until that is asked for."""
        system, is_steep = self.finest.system, self.finest.system.point.channel.is_steep

        def lazily(start: np.ndarray, time: float, steady: Law | None) -> Law:
            whole = functools.cache(lambda: self._reduced.law(start, time))
            return Law(time, lambda s: whole().transform(s), is_steep, steady)

        if system.level.starts is None:
            return lazily(system.start, self.mean_time, None)
        steady_time = self.finest.steady_time * self.mean_time / self.finest.time
        everywhere = lazily(system.everywhere / system.everywhere.sum(), steady_time, None)
        return lazily(system.start, self.mean_time, everywhere)

    @property
    def share_exit(self) -> float | None:
        return 1 - self.finest.share_by_pores if self.finest.system.point.wall.exit_count else None

    def time_behind(self, resistance: float) -> float:
        """What τ gains, to first order, from this length of channel behind each pore."""
        system = self.finest.system
        flows = system.conductances * (system.averages @ self.finest.searching)
        each = resistance / (math.pi * system.point.r_hat**2) / system.fraction if len(flows) else 0
        return float(each * (flows @ flows) / system.everywhere.sum())

    def times_at(self, points: np.ndarray, inward: np.ndarray | float = 0.0) -> np.ndarray:
        """The mean time from each; NaN where the grid has none."""
        system = self.finest.system
        rows = system.level.grid.values_at(points, inward)
        times = (rows @ self.finest.field[: self.nodes]).clip(0) * self.mean_time / self.finest.time
        return np.where(rows @ system.is_kept[: self.nodes] > 0.5, times, np.nan)

    @property
    def nodes(self) -> int:
        return self.finest.system.level.grid.size

    @property
    def doubt(self) -> str | None:
        """Why its mean time is not to be trusted."""
        within = f"within its budget of about {MOST_NODES:,} nodes"
        if self.flaw:
            return f"{within}, {self.flaw}"
        if self.error > TRUSTED_ERROR:
            return f"{within}, it cannot bound its error under {self.error:.1%}"
        return None

    @property
    def doubt_of_the_curve(self) -> str | None:
        h = self.finest.system.level.grid.h
        if self.law.half_life < 4 * h * h or not self._reduced.is_settled:
            return "most leave before they have crossed a few cells, so its half-life is unresolved"
        return None


class _Step(NamedTuple):
    time: float
    flaw: str | None


_last: dict[str, Solution] = {}


def solve(point: Point, fraction: float = 1.0, tolerance: float | None = None) -> Solution:
    """With each pore open for this fraction of the time. With no tolerance, it is only coarse."""
    point.pores.check_limits(NoPrediction)
    identity = repr(
        ([item for item in point.parameters().items() if item[0] != "binding"], fraction, tolerance)
    )
    if identity not in _last:
        _last.clear()
        _last[identity] = (
            _refined(point, fraction, tolerance) if tolerance else _coarse(point, fraction)
        )
    return _last[identity]


def _refined(point: Point, fraction: float, tolerance: float) -> Solution:
    shape, steps = shape_of(meshed(point.wall)), list[_Step]()
    solution, refusal = None, NoPrediction("the shape is too thin for any grid")
    for h in _with_progress(shape):
        try:
            means = _means(shape, h, point, fraction)
        except NoPrediction as error:
            refusal, steps = error, []
            continue
        steps.append(_Step(means.time, _flaw(shape, means)))
        time, bound = extrapolated([step.time for step in steps])
        flaws = (step.flaw for step in reversed(steps[-2:]) if step.flaw)
        unseen = _unseen(means)
        latest = Solution(means, time, math.hypot(bound, unseen), next(flaws, None))
        solution = _better(solution, latest)
        allowed = max(tolerance, min(2 * tolerance, TRUSTED_ERROR) * (latest.nodes > USUAL_NODES))
        may_resolve_pores = point.r_hat > RESOLVED * shape.sides[-2]
        is_in_vain = bound < min(0.6 * unseen, 1.5 * tolerance) and not may_resolve_pores
        is_sound = solution.nodes > FEWEST_NODES and not solution.flaw
        if (
            is_sound
            and (solution.error <= allowed or is_in_vain)
            and not _needs_finer_curve(solution)
        ):
            break
    if solution is None:
        raise refusal
    return solution


def _better(former: Solution | None, latest: Solution) -> Solution:
    """A finer grid is noisier while a pore is about a cell wide."""
    if former is None or former.flaw or former.nodes < FEWEST_NODES or former.error >= latest.error:
        return latest
    agrees = abs(latest.mean_time / former.mean_time - 1) < former.error + latest.error / 3
    return former if agrees and not _needs_finer_curve(former) else latest


def _needs_finer_curve(solution: Solution) -> bool:
    """Only a start of its own can be so near an exit."""
    return solution.finest.system.level.starts is not None and bool(solution.doubt_of_the_curve)


def _coarse(point: Point, fraction: float) -> Solution:
    """On the first grid of a few thousand nodes that will do, with no bound."""
    shape, found = shape_of(meshed(point.wall)), None
    for h in (h for h in shape.sides if shape.nodes_at(h) > 4000):
        try:
            means = _means(shape, h, point, fraction)
        except NoPrediction:
            continue
        found = Solution(means, means.time, math.inf, None)
        if means.system.lost < 0.05 or shape.nodes_at(h) > 50_000:
            break
    if found is None:
        raise NoPrediction("no grid connects the start with a way out")
    return found


def _means(shape: Shape, h: float, point: Point, fraction: float) -> Means:
    return Means(System(shape.level(h), point, fraction, point.r_hat > RESOLVED * h))


def _with_progress(shape: Shape) -> Iterator[float]:
    look = "refining the grid: {n:,.0f} nodes [{elapsed}]"
    with tqdm(
        bar_format=look, disable=None, leave=False, delay=0.5, mininterval=0, miniters=0
    ) as bar:
        for h in shape.sides:
            bar.update(round(shape.nodes_at(h), -3) - bar.n)
            yield h


def extrapolated(times: list[float]) -> tuple[float, float]:
    """The best value, and a bound on its relative error."""
    if len(times) < 4:
        return times[-1], 1.0
    first, before, last = np.diff(np.log(times[-4:]))
    if not (before * last > 0 and abs(last) < 1.5 * abs(before) and first * last > 0):
        return times[-1], FLOOR + 2.5 * max(abs(last), abs(before) / 1.2, abs(first) / 3)
    steady = 0.5 * last + 0.35 * before / 1.6 + 0.15 * first / 1.6**2
    noise = max(abs(last - before / 1.5), abs(before - first / 1.5) / 2)
    return times[-1] * math.exp(1.9 * steady), FLOOR + abs(steady) + 1.7 * noise


def _flaw(shape: Shape, means: Means) -> str | None:
    """Two grids can agree because both miss the same thing, so each is held against the mesh."""
    system, level, h = means.system, means.system.level, means.system.level.grid.h
    if system.lost > 2e-3:
        return f"{system.lost:.1%} of the start is cut off by a neck thinner than the grid resolves"
    if abs(level.grid.mass.sum() / shape.volume - 1) > 0.02 + shape.volume_noise:
        return "the grid does not hold the shape's volume"
    if shape.has_folds_within(h):
        return "the wall has folds narrower than the grid resolves, and flux would leak across"
    if any(0 < area < 2 * h * h for area in level.exit_areas):
        return "an exit is smaller than the grid resolves"
    if shape.missed_conductance(h) * means.steady_time > 0.5 * shape.volume:
        return "parts of the shape are thinner than the grid resolves, and may be necks"
    return None


def _unseen(means: Means) -> float:
    """The errors that no refining shows: of the pores' own resistances, and of a sampled start."""
    system, field = means.system, means.searching
    starts, error = system.level.starts, 0.0
    if starts is not None and starts.shape[0] > 1000:
        error = (
            2 * (starts @ field[: starts.shape[1]]).std() / means.time / math.sqrt(starts.shape[0])
        )
    if system.point.has_pores and not system.resolves_pores:
        # How ln τ changes with each R. A start of its own may lean on one pore alone.
        own = (
            field if starts is None else system.solved(system.start, 0.01) * system.everywhere.sum()
        )
        flows = (system.conductances * (system.averages @ u) for u in (field, own))
        weights = math.prod(flows) / (means.time * system.everywhere.sum())
        creased, r, h = weights * system.uncertainties, system.point.r_hat, system.level.grid.h
        averaged = (0.001 + 0.008 * r / h) * np.sum(weights) / (4 * r)
        error = math.hypot(error, creased.sum(), np.linalg.norm(creased), averaged)
        error += np.mean(system.is_missed)
    return float(error)
