"""What an experiment sees of the equations on one grid."""

from abc import ABC, abstractmethod

import numpy as np

from poreleak.theory.grid.drains import Way
from poreleak.theory.grid.system import System
from poreleak.theory.law import Law


class Observed(ABC):
    """One grid's answer. Making it raises NoPrediction if this grid has none."""

    system: System
    mean_time: float
    steady_time: float  # the time over which a neck that the grid has missed could matter
    lost: float  # the share of the molecules that the grid wrongly cuts off
    shares: dict[Way, float]  # of the molecules, by how they leave
    field: np.ndarray  # the mean time from each node

    @property
    def bounded_time(self) -> float:
        """The time that is extrapolated from grid to grid, and whose error is bounded."""
        return self.mean_time

    @property
    def share_by_pores(self) -> float:
        return self.shares.get(Way.PORE, 0.0)

    @abstractmethod
    def law(self, stretch: float) -> Law:
        """The whole curve, with every time multiplied by `stretch`."""

    @abstractmethod
    def unseen_error(self) -> float:
        """The relative error in the bounded time that no refining would show."""

    @abstractmethod
    def doubt_of_the_curve(self) -> str | None:
        """Why this grid's half-life is not to be trusted."""

    @abstractmethod
    def needs_a_finer_curve(self) -> bool:
        """Whether to go on refining for the curve's sake, however good the bounded time is."""

    @abstractmethod
    def time_per_resistance(self) -> float:
        """How fast the steady mean time grows as a resistance is put behind each pore."""
