"""The solver for any closed surface, as a theory. Round shapes never load the solver itself."""

from typing import TYPE_CHECKING, Any

from poreleak.parameters import values
from poreleak.theory import sharing
from poreleak.theory.base import Result, Theory
from poreleak.theory.formulas import Rough
from poreleak.theory.posed import Posed

if TYPE_CHECKING:
    from poreleak.theory.grid.solution import Solution


class GridResult(Result):
    """The solution on the finest grid that was needed, with the bound that refining gave."""

    def __init__(self, posed: Posed, solution: "Solution", tolerance: float | None) -> None:
        super().__init__(posed, solution.law, solution.error)
        self.solution, self._tolerance = solution, tolerance
        self.error, self.share_exit = solution.error, solution.share_exit
        self.share_lipid = solution.share_lipid
        if posed.wall.regions.has_a_start:  # without one, a sealed piece is refused
            self.drained_share = solution.drained_share

    @property
    def doubt(self) -> str | None:
        return self.solution.doubt

    @property
    def doubt_of_the_curve(self) -> str | None:
        return self.solution.doubt_of_the_curve

    @property
    def basis(self) -> str:
        error = values.percent(self.solution.error)
        return f"The shape was solved on a grid, whose error is at most {error}."

    @property
    def notes(self) -> list[str]:
        if self._tolerance and self.solution.error > self._tolerance:
            return [f"The grid's error is {self.error:.1%}, and its budget allows no less."]
        return []

    @property
    def columns(self) -> dict[str, float | None]:
        return {"share_exit": self.share_exit, "error": self.error}

    def time_behind(self, resistance: float) -> float:
        return self.solution.time_behind(resistance)

    def time_map(self) -> Any:
        from poreleak.theory import time_map

        return time_map.sampled(self.posed.point, self.solution)


class RecoveryOnAGrid(GridResult):
    """The same for a bleached region, where the bound is on the half-life."""

    @property
    def doubt(self) -> str | None:
        return self.solution.doubt_of_the_curve or self.solution.doubt

    @property
    def basis(self) -> str:
        error = values.percent(self.solution.error)
        return f"The shape was solved on a grid, whose error in the half-time is at most {error}."


def _solved(posed: Posed, tolerance: float | None) -> GridResult:
    from poreleak.theory.grid import refining

    kind = RecoveryOnAGrid if posed.wall.regions.has_a_bleach else GridResult
    solution = sharing.solved(refining.solve, posed.point, posed.open_fraction, tolerance)
    return kind(posed, solution, tolerance)


class Grid(Theory):
    """Solves the shape on finer and finer grids, until it can bound its own error."""

    name = "grid"
    families = ("mesh",)
    elsewhere = "the grid is for shapes that are not round; use exact"
    advice = "Trust grid: it solves this very shape, and bounds its own error."
    has_a_map = True

    def _solve(self, posed: Posed) -> Result:
        return _solved(posed, self.effort.grid_tolerance)

    @property
    def settings(self) -> float:
        return self.effort.grid_tolerance

    @property
    def guess(self) -> Theory:
        return CoarseGrid(self.effort)

    @property
    def tolerance(self) -> float:
        return self.effort.grid_tolerance / 10  # a change of grid moves the answer about as much


class CoarseGrid(Grid):
    """One small grid with no bound, for a search or a forecast. It is never an answer."""

    needs_whole_pores = False

    def _solve(self, posed: Posed) -> Result:
        return _solved(posed, None)

    @property
    def guess(self) -> Theory:
        return Rough(self.effort)

    @property
    def tolerance(self) -> float:
        return 0.01  # it is several times that far from the truth
