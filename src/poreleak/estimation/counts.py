"""A measurement asks for any number of pores, but one organelle has a whole number."""

import math
from contextlib import suppress
from typing import NamedTuple

from poreleak.errors import UserError
from poreleak.estimation.answer import answer_by
from poreleak.estimation.findings import Findings
from poreleak.estimation.search.search import Fit, Search
from poreleak.lab import columns
from poreleak.parameters import values

CLOSE_ENOUGH = 1.02
SLOWER_THAN_ONE_PORE = (
    "the rate is slower than one open pore could give; pores may form slowly (formation_rate) or "
    "in only some vesicles (occupancy poisson), be shut part of the time (open_probability and "
    "open_time), or be smaller"
)


class PoresNeeded(NamedTuple):
    """The count that would give just what was measured, beside the count that was found."""

    search: Search
    fit: Fit
    found: float
    needed: float
    margin: float  # the factor by which that may be off, at 95%

    @classmethod
    def of(cls, found: Findings) -> "PoresNeeded | None":
        """None unless a whole count was sought and the area is known."""
        if not (found.sought and found.sought.unknown.is_count):
            return None
        search, fits, interval = found.sought
        fit = fits[found.best.theory.name]
        count = columns.described(fit.answer.description)["total_pores"]
        if not count or fit.answer.description.count_is_a_mean:
            return None
        excess = search.measured.predicted(fit.answer) / search.measured.value
        # A few pores act in proportion, or less steeply beside another way out such as the lipid.
        by_pores = min(abs(fit.slope), 1) if fit.answer.description.has_another_way_out else 1
        growth = 1 / excess if fit.slope > 0 else excess
        needed = count * (1 + (growth - 1) / (by_pores or 1))
        return cls(search, fit, count, needed, interval.margin if interval else 1.0)

    @property
    def is_under_one(self) -> bool:
        return self.needed * max(self.margin, CLOSE_ENOUGH) < 1

    @property
    def neighbours(self) -> tuple[int, int] | None:
        """The whole counts on either side, if neither fits."""
        fewer, more = math.floor(self.needed), math.ceil(self.needed)
        margin = max(self.margin, CLOSE_ENOUGH)
        fits = self.needed <= fewer * margin or more <= self.needed * margin
        return None if fits or not fewer else (fewer, more)

    @property
    def interval(self) -> tuple[float, float]:
        return self.needed / self.margin, self.needed * self.margin

    def _given_by(self, count: int) -> str:
        """What this count would give: the answer's value, scaled by a formula or by its slope."""
        fit, unknown, predicted = self.fit, self.search.unknown, self.search.measured.predicted
        ratio = count / self.found
        factor = ratio**fit.slope
        if formula := fit.answer.theory.formula:
            with suppress(UserError):
                there = answer_by(formula, unknown.sketch(fit.u + math.log(ratio)))
                factor = predicted(there) / predicted(answer_by(formula, unknown.sketch(fit.u)))
        return self.search.measured.in_words(factor * predicted(fit.answer))

    @property
    def doubt(self) -> str | None:
        """What to say if no whole count fits."""
        if not self.neighbours:
            return SLOWER_THAN_ONE_PORE if self.is_under_one else None
        fewer, more = self.neighbours
        return (
            f"no whole count fits: {values.counted(fewer, 'pore')} would give "
            f"{self._given_by(fewer)}, and {more} {self._given_by(more)}. A fraction is an average"
            " over organelles (occupancy poisson) or over time (open_probability)"
        )
