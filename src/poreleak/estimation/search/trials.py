"""One theory, tried at values of the unknown. Nothing is tried twice."""

import math
from collections.abc import Callable
from typing import NamedTuple

from poreleak.errors import ImpossiblePoint, NoPrediction, UserError, collecting
from poreleak.estimation.answer import Answer, answer_by
from poreleak.estimation.measurements import Measurement, Underspecified
from poreleak.lab.description import Description
from poreleak.theory.base import Theory

# Formulas take any ρ, but no layout is denser than these, on a closed wall and on an endless one.
DENSEST_CLOSED, DENSEST_ENDLESS = 0.6, math.pi / 4
KEPT_ANSWERS = 3  # a grid's holds its matrices


class Trial(NamedTuple):
    """What one value of the unknown gave."""

    u: float
    miss: float  # the logarithm of predicted over measured
    pores: float | None  # that a ρ or a density came to, where they were then made whole

    @property
    def whole_pores(self) -> int | None:
        """The miss is smooth for as long as this stays the same, and jumps when it changes."""
        return None if self.pores is None else math.floor(self.pores + 0.5)


class Trials:
    """The trials of one theory against one measurement."""

    def __init__(
        self, theory: Theory, describe: Callable[[float], Description], measured: Measurement
    ) -> None:
        self.theory, self._describe, self._measured = theory, describe, measured
        self.found: dict[float, Trial] = {}
        self.refused: dict[float, UserError] = {}  # where there is no such organelle
        self._answers: dict[float, Answer] = {}

    def at(self, u: float) -> Trial | None:
        """The trial there, or None if no such organelle exists.

        NoPrediction passes through, since a gap in a theory is no gap in what is possible.
        """
        if u not in self.found and u not in self.refused:
            try:
                self.found[u] = self._tried(u)
            except (NoPrediction, Underspecified):
                raise
            except UserError as error:
                self.refused[u] = error.with_traceback(None)
        return self.found.get(u)

    def _tried(self, u: float) -> Trial:
        answer = self.answer(u)
        ratio = self._measured.predicted(answer) / self._measured.value
        if not 0 < ratio < math.inf:
            raise ImpossiblePoint("nothing would be measured", key=self._measured.key)
        return Trial(u, math.log(ratio), answer.description.counting.before_rounding)

    def description(self, u: float) -> Description:
        """The organelle there, if its pores could fit."""
        description = self._describe(u)
        densest = DENSEST_CLOSED if description.wall.area else DENSEST_ENDLESS
        if description.rho > (1 if description.amount == "rho" else densest):
            raise ImpossiblePoint("the pores would not fit", key=description.amount)
        return description

    def answer(self, u: float) -> Answer:
        """The whole answer there. What a mere trial has to say is not passed on."""
        if u not in self._answers:
            if len(self._answers) == KEPT_ANSWERS:
                del self._answers[next(iter(self._answers))]
            with collecting():
                self._answers[u] = answer_by(self.theory, self.description(u))
        return self._answers[u]

    def in_order(self) -> list[Trial]:
        return sorted(self.found.values())

    def nearest(self, u: float) -> Trial:
        return min(self.found.values(), key=lambda trial: abs(trial.u - u))


class BlindTrials(Trials):
    """Trials with no theory to ask, which only find where the organelle can exist."""

    def _tried(self, u: float) -> Trial:
        with collecting():
            self.description(u)
        return Trial(u, 0.0, None)
