"""What the answer would be if some keys were otherwise.

It is wanted to two figures and at once. So a cheap theory answers both questions, and the true
answer is moved by as much as that theory's moves.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from poreleak.estimation.answer import Answer, answer_by
from poreleak.estimation.findings import Findings
from poreleak.estimation.search.search import Search
from poreleak.estimation.search.unknown import unknown_for
from poreleak.lab import columns
from poreleak.lab.description import Description
from poreleak.lab.precision import SMOOTH
from poreleak.parameters import values
from poreleak.parameters.given import Given
from poreleak.theory.base import Theory

FIGURES = 2
SAME_SHARE = 0.005  # a relative change that two figures would not show


class Otherwise(NamedTuple):
    """Another answer, beside the one that was given."""

    factor: float  # between the two, whichever is the larger
    words: str
    subject: str = "it"  # what has that value, where the answer's first line would not tell


class Footing(ABC):
    """An answer, from a theory or a walk, and a way to move it."""

    description: Description
    free_time: float | None  # a free molecule's mean time to leave, in R²/D
    measured: str | None = None  # the key of any measurement
    unknown: str | None = None

    @abstractmethod
    def otherwise(self, changes: Given) -> Otherwise:
        """The answer with these other keys, or a UserError if there is none."""


def _free_time(answer: Answer) -> float | None:
    return answer.steady_rate and 1 / answer.steady_rate


def _factor(ratio: float) -> float:
    return max(ratio, 1 / ratio) if ratio > 0 else math.inf


class Forward(Footing):
    """An answer that is a half-life or, without a unit of time, a rate."""

    def __init__(
        self, description: Description, theory: Theory, value: float, free_time: float | None
    ) -> None:
        """`value` is that half-life in seconds, or that rate in D/R²."""
        self.description, self.free_time = description, free_time
        self._theory, self._value = theory.stand_in, value

    @staticmethod
    def value_of(answer: Answer) -> float:
        return answer.half_life_s or answer.rates["kappa"]

    def _by_the_cheap_theory(self, changes: Given) -> Answer:
        changed = Description(self.description.given | changes, SMOOTH, self.description.body)
        return answer_by(self._theory, changed)

    def otherwise(self, changes: Given) -> Otherwise:
        other = self._by_the_cheap_theory(changes)
        same = self._by_the_cheap_theory(Given())
        ratio = self.value_of(other) / self.value_of(same)
        value = ratio * self._value
        if not self.description.seconds:
            return Otherwise(_factor(ratio), f"{values.figures(value, FIGURES)} D/R²", "the rate")
        size, unit = values.time_unit(value)
        words = f"{values.figures(value / size, FIGURES)} {unit}"
        if not self.description.at:
            return Otherwise(_factor(ratio), words)
        # The first line is then a share, which a late time leaves as it is.
        if math.isclose(other.released_fraction, same.released_fraction, rel_tol=SAME_SHARE):
            return Otherwise(_factor(ratio), words, "that share is the same, but the half-life")
        words = f"{values.percent(other.released_fraction)}, with a half-life of {words}"
        return Otherwise(_factor(ratio), words)


class Backward(Footing):
    """An answer that is the value of an unknown."""

    def __init__(self, found: Findings) -> None:
        assert found.sought
        self._question, self._search = found.question, found.sought.search
        self._fit = found.sought.fits[found.best.theory.name]
        self.description, self.free_time = found.best.description, _free_time(found.best)
        self.measured, self.unknown = found.question.measured, found.question.unknown

    def otherwise(self, changes: Given) -> Otherwise:
        question, search, fit = self._question, self._search, self._fit
        theory = fit.answer.theory.stand_in
        unknown = unknown_for(search.unknown.key, question.described | changes, question.precision)
        # Both are for what the answer itself predicts, which whole pores leave a little off.
        predicted = search.measured.predicted(fit.answer)
        other = Search(unknown, search.measured).fit_by(theory, predicted)
        u = fit.u + other.u - search.fit_by(theory, predicted).u
        value, before = unknown.value_at(u), unknown.value_at(fit.u)
        ratio = value / before if before else math.inf
        if unknown.is_count:
            factor = 1.0 if self._is_still_under_one_pore(ratio) else _factor(ratio)
            return Otherwise(factor, self._count_in_words(ratio, value))
        return Otherwise(_factor(ratio), unknown.in_words(values.significant(value, FIGURES)))

    def _is_still_under_one_pore(self, ratio: float) -> bool:
        """Whether no whole count fits either way, so that the answer is the same."""
        count = columns.described(self.description)["total_pores"]
        return bool(count and max(ratio, 1) * count < 1 and not self.description.count_is_a_mean)

    def _count_in_words(self, ratio: float, rho: float) -> str:
        """Another count, in the terms of the answer's first line."""
        row = columns.described(self.description)
        if row["total_pores"] and self.unknown == "pore_count":
            return values.figures(ratio * row["total_pores"], FIGURES)
        if row["density_per_um2"] and self.unknown != "rho":
            return f"{values.figures(ratio * row['density_per_um2'], FIGURES)} per µm²"
        return values.percent(rho)


def footing_of(found: Findings) -> Footing:
    if found.sought:
        return Backward(found)
    best = found.best
    return Forward(best.description, best.theory, Forward.value_of(best), _free_time(best))
