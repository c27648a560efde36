"""The solver's answer: what its finest grid saw, carried on to cells of no size."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from poreleak.theory.grid.drains import Way
from poreleak.theory.grid.observed import Observed
from poreleak.theory.grid.pores import Passage
from poreleak.theory.law import Law
from poreleak.theory.limits import MOST_NODES, TRUSTED_ERROR


@dataclass(frozen=True)
class Solution:
    """One point's answer, with a bound on its error."""

    finest: Observed
    passage: Passage
    stretch: float  # by which the extrapolation multiplies the finest grid's times
    error: float  # a bound on that of the finest's `bounded_time`, relative to it
    flaw: str | None  # what the grids do not resolve, so that no bound holds

    @property
    def mean_time(self) -> float:
        return self.stretch * self.finest.mean_time

    @property
    def bounded_time(self) -> float:
        return self.stretch * self.finest.bounded_time

    @functools.cached_property
    def law(self) -> Law:
        return self.finest.law(self.stretch)

    @property
    def nodes(self) -> int:
        return self.finest.system.grid.size

    @property
    def drained_share(self) -> float:
        """The share of the volume that has a way out."""
        system = self.finest.system
        return float(system.grid.mass @ system.is_drained / system.grid.mass.sum())

    @property
    def share_exit(self) -> float | None:
        """The share that leaves by an exit; None if there is no exit."""
        return self.finest.shares.get(Way.EXIT)

    @property
    def share_lipid(self) -> float | None:
        """The share that crosses the membrane itself; None if that is tight."""
        return self.finest.shares.get(Way.MEMBRANE)

    def blended(self, other: "Solution", share: float) -> "Solution":
        """This solution, moved by a share of the way to another method's.

        Its error is bounded by either method's with its distance from that, or by both together.
        """
        ratio = other.bounded_time / self.bounded_time
        moved = ratio**share
        bounds = [
            (self.flaw, self.error + abs(moved - 1)),
            (other.flaw, other.error + abs(moved / ratio - 1)),
            (self.flaw or other.flaw, (1 - share) * self.error + share * other.error),
        ]
        flaw, error = min(bounds, key=lambda bound: (bool(bound[0]), bound[1]))
        return Solution(self.finest, self.passage, moved * self.stretch, error, flaw)

    def time_behind(self, length: float) -> float:
        """What τ gains, to first order, from this length of plain channel behind each pore."""
        if not self.finest.share_by_pores:
            return 0.0
        resistance = length / (math.pi * self.passage.r**2) / self.passage.fraction
        return resistance * self.finest.time_per_resistance()

    def times_at(self, points: np.ndarray, inward: np.ndarray | float = 0.0) -> np.ndarray:
        """The mean time from each of these points; NaN where the grid has none."""
        system = self.finest.system
        rows = system.grid.values_at(points, inward)
        times = self.stretch * (rows @ self.finest.field).clip(0)
        return np.where(rows @ system.is_drained > 0.5, times, np.nan)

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
        """Why its half-life is not to be trusted."""
        return self.finest.doubt_of_the_curve()
