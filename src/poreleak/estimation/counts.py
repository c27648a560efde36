"""A measurement asks for any number of pores, but one organelle has a whole number."""

import math
from contextlib import suppress
from typing import NamedTuple

from poreleak.errors import UserError
from poreleak.estimation.answer import Answer
from poreleak.estimation.measurements import Measurement
from poreleak.lab import columns
from poreleak.parameters import values

CLOSE_ENOUGH = 1.02
SLOWER_THAN_ONE_PORE = (
    "the rate is slower than one open pore could give; pores may form slowly or in only some "
    "vesicles, be shut part of the time, or be smaller"
)


class Count(NamedTuple):
    answer: Answer
    measured: Measurement
    found: float  # the answer's
    needed: float  # to give just what was measured
    margin: float  # the factor by which that may be off, at 95%

    @classmethod
    def of(cls, answer: Answer, measured: Measurement, margin: float) -> "Count | None":
        """None where the membrane's area is not known. The rate is in proportion to few pores."""
        if not (found := columns.described(answer.organelle, answer.rho)["total_pores"]):
            return None
        excess = measured.predicted(answer) / measured.value
        needed = found * excess if measured.key == "half_life" else found / excess
        return cls(answer, measured, found, needed, margin)

    @property
    def is_under_one(self) -> bool:
        return self.needed * max(self.margin, CLOSE_ENOUGH) < 1

    @property
    def neighbours(self) -> tuple[int, int] | None:
        """If no whole count fits."""
        fewer, more = math.floor(self.needed), math.ceil(self.needed)
        margin = max(self.margin, CLOSE_ENOUGH)
        fits = self.needed <= fewer * margin or more <= self.needed * margin
        return None if fits or not fewer else (fewer, more)

    @property
    def interval(self) -> tuple[float, float]:
        return self.needed / self.margin, self.needed * self.margin

    def _given_by(self, count: int) -> str:
        """The answer's own value, scaled as a formula says or else in proportion."""
        answer, predicted = self.answer, self.measured.predicted
        ratio = count / self.found
        factor = 1 / ratio if self.measured.key == "half_life" else ratio
        with suppress(UserError):
            theory = "refined" if answer.theory in ("refined", "exact") else "model"
            there, here = (
                Answer.by_formula(theory, answer.organelle, min(answer.rho * r, 1))
                for r in (ratio, 1)
            )
            factor = predicted(there) / predicted(here)
        return self.measured.in_words(factor * predicted(answer))

    @property
    def doubt(self) -> str | None:
        if not self.neighbours:
            return SLOWER_THAN_ONE_PORE if self.is_under_one else None
        fewer, more = self.neighbours
        return (
            f"no whole count fits: {values.counted(fewer, 'pore')} would give "
            f"{self._given_by(fewer)}, and {more} {self._given_by(more)}. A fraction is an average"
            " over organelles or over time"
        )
