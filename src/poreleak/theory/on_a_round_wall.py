"""The solver for sheets, cylinders and spheres, as a theory."""

import math

import numpy as np

from poreleak.theory import exact, sharing
from poreleak.theory.base import Result, Theory
from poreleak.theory.formulas import Refined, RoundResult, RoundTheory
from poreleak.theory.limits import ACCURACY, INTERPOLATED_ACCURACY
from poreleak.theory.posed import Posed


class ExactResult(RoundResult):
    """The solver's result. On a sphere, or behind a steep drive, its curve is interpolated."""

    def __init__(self, posed: Posed, pore_limit: int) -> None:
        law = sharing.solved(exact.law, posed.point, pore_limit, posed.open_fraction)
        super().__init__(posed, law, ACCURACY)
        if not exact.has_exact_curve(posed.point):
            self.half_life_accuracy = max(INTERPOLATED_ACCURACY, self.accuracy or 0)

    @property
    def remarks(self) -> list[str]:
        if math.isclose(self.posed.open_fraction, 1, rel_tol=ACCURACY):
            return super().remarks
        scaled = "That is for whole pores; a fraction is reached by scaling each one's conductance."
        return [*super().remarks, scaled]

    def survival(self, times: np.ndarray) -> np.ndarray:
        is_a_plain_lattice = not (self.posed.wall.area or self.law.everywhere)
        if is_a_plain_lattice and self.posed.open_fraction == 1:
            return exact.survival(self.posed.point, times)
        return super().survival(times)


class Exact(RoundTheory):
    """Solves for the flux through each pore of a round wall."""

    name = "exact"
    elsewhere = "the solver takes only a sheet, cylinder or sphere"
    advice = "Trust exact: it is good to 1 part in 10⁴."
    figures = 5

    def _with_pores(self, posed: Posed) -> Result:
        return ExactResult(posed, self.effort.exact_pore_limit)

    @property
    def settings(self) -> int:
        return self.effort.exact_pore_limit

    @property
    def guess(self) -> Theory:
        return Refined(self.effort)
