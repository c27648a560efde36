"""A measurement asks for any number of pores, but one organelle has a whole number."""

import math
from typing import NamedTuple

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
    needed: float  # to give just what was measured
    margin: float  # the factor by which that may be off

    @classmethod
    def of(cls, answer: Answer, measured: Measurement, margin: float) -> "Count | None":
        """None where the membrane's area is not known. The rate is in proportion to few pores."""
        if not (count := columns.described(answer.organelle, answer.rho)["total_pores"]):
            return None
        excess = measured.predicted(answer) / measured.value
        needed = count * excess if measured.key == "half_life" else count / excess
        return cls(needed, max(margin, CLOSE_ENOUGH))

    @property
    def is_under_one(self) -> bool:
        return self.needed * self.margin < 1

    @property
    def neighbours(self) -> tuple[int, int] | None:
        """If no whole count fits."""
        fewer, more = math.floor(self.needed), math.ceil(self.needed)
        fits = self.needed <= fewer * self.margin or more <= self.needed * self.margin
        return None if fits or not fewer else (fewer, more)

    @property
    def doubt(self) -> str | None:
        if self.neighbours:
            return (
                f"no whole count fits: it would take {values.figures(self.needed)} pores, as an "
                "average over organelles or over time"
            )
        return SLOWER_THAN_ONE_PORE if self.is_under_one else None
