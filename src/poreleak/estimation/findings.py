"""All that one question found, and which of it to trust."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poreleak.estimation.answer import Answer
from poreleak.estimation.decay import Decay
from poreleak.estimation.question import Question
from poreleak.estimation.search.search import Fit, Search
from poreleak.estimation.search.unknown import Unknown
from poreleak.theory.base import Theory


class Interval(NamedTuple):
    """What a decay's own noise leaves open, at 95%."""

    decay: Decay
    curve: np.ndarray  # the best theory's, as it was fitted
    margin: float  # the factor by which the decay's rate may be off
    ends: dict[str, list[Answer]]  # by theory, if it has an answer at both
    doubts: list[str]  # about the fit
    summary: str  # such as "a rate of 2 per s", with its interval


class Sought(NamedTuple):
    """How a question that goes back from a measurement was answered."""

    search: Search
    fits: dict[str, Fit]  # by theory
    interval: Interval | None  # if the measurement is a decay

    @property
    def unknown(self) -> Unknown:
        return self.search.unknown


@dataclass(frozen=True)
class Findings:
    """An answer from each theory that has one, and the reason from each that has none."""

    question: Question
    theories: list[Theory]  # the better come later
    answers: dict[str, Answer]
    refusals: dict[str, str]
    sought: Sought | None = None

    @property
    def best(self) -> Answer:
        """The answer to report, even if it is not to be trusted."""
        return best_of(list(self.answers.values()))

    @property
    def doubt(self) -> str | None:
        """Why even the best answer is not to be trusted."""
        return self.best.result.doubt or self.best.result.doubt_of_the_curve

    @property
    def trusted(self) -> str | None:
        """The name of the theory to use, if there is one."""
        return None if self.doubt else self.best.theory.name

    @property
    def is_only_rough(self) -> bool:
        """Whether nothing vouches for the best answer."""
        return bool(self.doubt) or self.best.result.accuracy is None


def best_of(answers: list[Answer]) -> Answer:
    """The last answer that is not in doubt, or else the very last."""
    return next((answer for answer in reversed(answers) if not answer.result.doubt), answers[-1])
