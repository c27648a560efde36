"""Solves a point on ever finer grids, until the error is bounded well enough."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tqdm import tqdm

from poreleak.errors import NoPrediction
from poreleak.geometry.mesh.placing import on_mesh
from poreleak.geometry.mesh.wall import meshed
from poreleak.problem.point import Point
from poreleak.theory.grid import bounds
from poreleak.theory.grid.escape import Escape
from poreleak.theory.grid.observed import Observed
from poreleak.theory.grid.recovery import Recovery
from poreleak.theory.grid.shape import Shape, shape_of
from poreleak.theory.grid.solution import Solution
from poreleak.theory.grid.system import System
from poreleak.theory.grid.ways_out import WaysOut
from poreleak.theory.limits import TRUSTED_ERROR, USUAL_NODES

# These choose between time and accuracy. None of them enters the bound.
FEWEST_TO_STOP = 15_000  # nodes; the four grids of a bound then begin near 1000
SETTLE_FOR = 2  # times the tolerance, once a grid has USUAL_NODES
MINOR_SHARE = 0.6  # of the unseen error: halving a bound under this gains about a tenth
SHRINKING = 0.8  # an unseen error that falls to this share on the next grid is worth refining
NEAR_TOLERANCE = 1.5  # times the tolerance, that such a bound must still be within
AGREEMENT = 1 / 3  # of the finer grid's bound, which is about its likely error

# A coarse answer is from the first grid past the fewest nodes that loses little of the start.
FEWEST_WHEN_COARSE, MOST_WHEN_COARSE = 4000, 50_000
MOST_LOST_WHEN_COARSE = 0.05

_last: dict[str, Solution] = {}


def solve(point: Point, fraction: float = 1.0, tolerance: float | None = None) -> Solution:
    """The point's solution, with each pore open for this fraction of the time.

    With no tolerance, it is from one coarse grid and has no bound.
    """
    free = [item for item in point.parameters().items() if item[0] != "binding"]
    identity = repr((free, fraction, tolerance))
    if (solution := _last.get(identity)) is None:
        _last.clear()
        solution = _last[identity] = _solved_anew(point, fraction, tolerance)
    return solution


def _solved_anew(point: Point, fraction: float, tolerance: float | None) -> Solution:
    """With the pores placed, or smeared, or some of each where the two methods meet."""

    def solved(is_smeared: bool) -> Solution:
        problem = Problem(shape_of(meshed(point.wall)), WaysOut(point, fraction, is_smeared))
        return refined(problem, tolerance) if tolerance else coarse(problem)

    share = on_mesh(point.pores).smeared_share
    if share == 1:
        return solved(is_smeared=True)
    point.pores.check_limits(NoPrediction)
    placed = solved(is_smeared=False)
    return placed.blended(solved(is_smeared=True), share) if share else placed


@dataclass(frozen=True)
class Problem:
    """All that is to be solved, but for the size of the cells."""

    shape: Shape
    ways_out: WaysOut

    def observed(self, h: float) -> Observed:
        """What the experiment sees on the grid with cells of this side."""
        level, wall = self.shape.level(h), self.shape.wall
        system = System(level, self.ways_out.drains(level))
        return Recovery(system, wall) if wall.regions.has_a_bleach else Escape(system)


def coarse(problem: Problem) -> Solution:
    """The answer of the first grid of a few thousand nodes that will do."""
    shape, seen = problem.shape, None
    refusal = NoPrediction("the shape is too thin for any grid")
    for h in (h for h in shape.sides if shape.nodes_at(h) > FEWEST_WHEN_COARSE):
        try:
            seen = problem.observed(h)
        except NoPrediction as error:
            refusal = error
            continue
        if seen.lost < MOST_LOST_WHEN_COARSE or shape.nodes_at(h) > MOST_WHEN_COARSE:
            break
    if seen is None:
        raise refusal
    return Solution(seen, problem.ways_out.passage, stretch=1.0, error=math.inf, flaw=None)


class Step(NamedTuple):
    """What is kept of one grid's answer, to judge the next ones by."""

    time: float
    unseen: float
    flaw: str | None
    methods: list[type]  # its kinds of drain


def refined(problem: Problem, tolerance: float) -> Solution:
    """The first answer that is good enough, or else the best that the budget allows."""
    best, steps = None, list[Step]()
    refusal = NoPrediction("the shape is too thin for any grid")
    for h in _with_progress(problem.shape):
        try:
            seen = problem.observed(h)
        except NoPrediction as error:
            refusal, steps = error, []  # the sequence is broken, and begins anew
            continue
        flaw, methods = bounds.flaw_of(problem.shape, seen), list(map(type, seen.system.drains))
        steps.append(Step(seen.bounded_time, seen.unseen_error(), flaw, methods))
        latest = _solution(problem, seen, steps)
        best = more_reliable(best, latest) if best else latest
        is_accurate = best.error <= _allowed_error(tolerance, latest.nodes)
        if (is_accurate or _is_in_vain(problem, steps, tolerance)) and _is_sound(best):
            break
    if best is None:
        raise refusal
    return best


def _solution(problem: Problem, finest: Observed, steps: list[Step]) -> Solution:
    """The last grid's answer, extrapolated. A flaw in the one before spoils the last change too."""
    time, bound = _extrapolated(steps)
    flaw = next((step.flaw for step in reversed(steps[-2:]) if step.flaw), None)
    error = math.hypot(bound, steps[-1].unseen)
    return Solution(finest, problem.ways_out.passage, time / finest.bounded_time, error, flaw)


def _extrapolated(steps: list[Step]) -> bounds.Extrapolated:
    by_one_method = all(step.methods == steps[-1].methods for step in steps[-bounds.GRIDS :])
    return bounds.extrapolated([step.time for step in steps], by_one_method)


def more_reliable(coarser: Solution, finer: Solution) -> Solution:
    """The solution to report: the finer, unless the coarser has the smaller bound and they agree.

    That happens while a pore is about one cell wide, where a finer grid is noisier.
    """
    difference = abs(finer.bounded_time / coarser.bounded_time - 1)
    do_agree = difference < coarser.error + AGREEMENT * finer.error
    return coarser if coarser.error < finer.error and do_agree and _is_sound(coarser) else finer


def _is_sound(solution: Solution) -> bool:
    """Whether its grid is fine enough for its bound and its curve to be believed."""
    if solution.flaw or solution.nodes <= FEWEST_TO_STOP:
        return False
    return not solution.finest.needs_a_finer_curve()


def _allowed_error(tolerance: float, nodes: int) -> float:
    """The tolerance, or somewhat more where the next grid would be slow."""
    if nodes <= USUAL_NODES:
        return tolerance
    return max(tolerance, min(SETTLE_FOR * tolerance, TRUSTED_ERROR))


def _is_in_vain(problem: Problem, steps: list[Step], tolerance: float) -> bool:
    """Whether most of the error is of a kind that finer grids would leave as it is."""
    if problem.ways_out.resolves_pores(problem.shape.sides[-2]):
        return False  # the last two grids would do without the model of a small pore
    unseen = steps[-1].unseen
    if len(steps) < bounds.GRIDS or unseen < SHRINKING * steps[-2].unseen:
        return False
    return _extrapolated(steps).bound < min(MINOR_SHARE * unseen, NEAR_TOLERANCE * tolerance)


def _worth_solving(shape: Shape) -> list[float]:
    """The sides of the cells, less those too coarse to be part of any bound that could hold."""
    sides = shape.sides
    is_too_coarse = [
        shape.nodes_at(h) < FEWEST_TO_STOP or shape.has_folds_within(h * math.sqrt(2))
        for h in sides[:-1]
    ]
    return sides[max(sum(is_too_coarse) + 1 - bounds.GRIDS, 0) :]


def _with_progress(shape: Shape) -> Iterator[float]:
    """The sides of the cells, from coarse to fine, while a terminal is told how far it has got."""
    look = "refining the grid: {n:,.0f} nodes [{elapsed}]"
    with tqdm(
        bar_format=look, disable=None, leave=False, delay=0.5, mininterval=0, miniters=0
    ) as bar:
        for h in _worth_solving(shape):
            bar.update(round(shape.nodes_at(h), -3) - bar.n)
            yield h
