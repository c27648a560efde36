"""A trace from a population of vesicles, which is fitted by that population's own curve.

Where pores fall by chance, the share that ever leaves gives their mean count whatever the pore. So
the count and one more unknown can both be found.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from poreleak.analysis.decays.leaks import Leak
from poreleak.analysis.decays.own_curve import OwnCurve
from poreleak.analysis.decays.phases import MOST_SPREAD, Bounded
from poreleak.errors import NoPrediction, UserError, collecting
from poreleak.estimation import asking, doubts, rows
from poreleak.estimation.answer import Answer, answer_by
from poreleak.estimation.decay import Decay
from poreleak.estimation.question import Question
from poreleak.estimation.solving import findings_for, search_for
from poreleak.lab.description import Description
from poreleak.lab.precision import FRACTIONAL
from poreleak.parameters import keys, units
from poreleak.parameters.given import Given
from poreleak.theory import theories

LIKELY_COUNT = 1.0  # from which the fit starts, where no share tells of one
SHARES = 1e-4, 0.99  # within which a measured share gives a first count
FURTHEST = math.log(1e3)  # that the fit may move from its first guess, in the logarithm
BARELY_KNOWN = 3  # an interval, high over low
MISFIT = 1.5  # the curve's scatter over that of the best exponentials, from which it does not fit
NEGLIGIBLE = 2e-3  # a scatter, over the signal's range
_COUNT_COLUMNS = {"pore_count": "pore_count", "density": "density_per_um2", "rho": "rho"}


class Free(NamedTuple):
    """A key that the fit may move. It does so in the logarithm, unless the key can be negative."""

    key: str
    column: str
    guess: float

    @property
    def _range(self) -> tuple[float, float]:
        return keys.KEYS[self.key].search or (0.0, math.inf)

    @property
    def _is_logarithmic(self) -> bool:
        return self.key in keys.COUNTS or self._range[0] > 0

    @property
    def bounds(self) -> tuple[float, float]:
        """How far it may move from its guess."""
        if not self._is_logarithmic:
            return self._range[0] - self.guess, self._range[1] - self.guess
        return -FURTHEST, min(FURTHEST, math.log(self._range[1] / self.guess))

    def value_at(self, moved: float) -> float:
        value = self.guess * math.exp(moved) if self._is_logarithmic else self.guess + moved
        is_a_length = keys.KEYS[self.key].kind.symbol == units.LENGTH.symbol
        return units.Nanometres(value) if is_a_length else value

    def bounded(self, moved: float, reach: float) -> Bounded:
        """Its value and interval. A curve is linear in a small count, which may then be none."""
        value = float(self.value_at(moved))
        if not self._is_logarithmic:
            return Bounded(value, value - reach, value + reach)
        if self.key in keys.COUNTS and reach > math.log(2):
            high = value * max(1 + reach, math.exp(min(reach, MOST_SPREAD)) * (value > 1))
            return Bounded(value, max(value * (1 - reach), 0.0), high)
        return Bounded.by_factor(value, reach)


class PopulationFit(NamedTuple):
    """What a population's curve makes of a trace."""

    values: dict[str, Bounded]  # by their columns, with what `solve_for` names last
    share: Bounded | None
    curve: np.ndarray
    theory: str
    warnings: list[str]
    first_question: Question  # which the trace's rate or its share answers by itself


def fit(leak: Leak, given: Given, at: float | None) -> PopulationFit:
    """Fit the unknown, and the count too if that is left out. The trace must have a rate."""
    assert leak.fit and leak.course
    first, free = _first_guess(leak, given)
    effort = given.only(keys.names_in("The solver"))

    def keys_at(moved: np.ndarray) -> Given:
        pairs = zip(free, moved, strict=True)
        return first.described | {one.key: one.value_at(x) for one, x in pairs}

    with collecting():
        theory = findings_for(
            Question.of(keys_at(np.zeros(len(free))) | effort, FRACTIONAL)
        ).best.theory

    def release(moved: np.ndarray, times: np.ndarray) -> np.ndarray:
        return _released(answer_by(theory, Description(keys_at(moved), FRACTIONAL)), times)

    times, bounds = Decay(leak.fit, free[-1].key).times, [one.bounds for one in free]
    try:
        with collecting():
            found = OwnCurve(leak.course, release, [0.0] * len(free), bounds, times)
    except UserError as error:
        raise NoPrediction(f"the population's curve cannot be fitted, since {error}") from None
    values = {
        one.column: one.bounded(moved.value, moved.reach(found.noise))
        for one, moved in zip(free, found.parameters, strict=True)
    }
    best = keys_at(np.array([moved.value for moved in found.parameters]))
    forward = findings_for(Question.of(best | effort, FRACTIONAL))
    asking.say_doubts(forward)
    warnings = [*_doubts(leak, found, values), *doubts.caveats(forward)]
    share = found.share(at) if leak.course.full else None
    return PopulationFit(values, share, found.curve, theory.name, warnings, first)


def _released(answer: Answer, times: np.ndarray) -> np.ndarray:
    """The share that has left by each time in seconds, which may be infinite."""
    assert answer.description.seconds
    is_finite = np.isfinite(times)
    by_then = answer.seen.released(np.where(is_finite, times, 0) / answer.description.seconds)
    return np.where(is_finite, by_then, answer.seen.ever_leaves)


def _first_guess(leak: Leak, given: Given) -> tuple[Question, list[Free]]:
    """The keys to fit, each as the trace's share or rate gives it by itself; and that question."""
    assert leak.course
    unknown = Question.of(given, FRACTIONAL).unknown
    is_by_chance = given.get("occupancy") == "poisson"
    measured = leak.course.share(None) if is_by_chance else None
    share = float(np.clip(measured.value, *SHARES)) if measured else None
    free = []
    if is_by_chance and unknown not in keys.COUNTS and not given.only(keys.AMOUNTS):
        free = [Free("pore_count", "pore_count", -math.log1p(-share) if share else LIKELY_COUNT)]
        given |= {"pore_count": free[0].guess}
    elif share and unknown in keys.COUNTS and "membrane_permeability" not in given:
        of_no_trace = given.only((*keys.DESCRIBING, "solve_for", *keys.names_in("The solver")))
        given = of_no_trace.without("columns", "where") | {"released": share}
    question = Question.of(given, FRACTIONAL)
    with collecting():
        search = search_for(question, leak.fit)
        cheapest = theories.for_wall(search.wall, question.effort)[0]
        found = search.fit_by(cheapest)
    key = search.unknown.key
    column = _COUNT_COLUMNS.get(key, search.unknown.column)
    guess = (
        rows.columns_of(found.answer)[column]
        if key in keys.COUNTS
        else search.unknown.value_at(found.u)
    )
    return question, [*free, Free(key, column, guess)]


def _doubts(leak: Leak, found: OwnCurve, values: dict[str, Bounded]) -> Iterator[str]:
    """Why the values may be far less sure than their arithmetic."""
    assert leak.course
    negligible = NEGLIGIBLE * np.ptp(found.curve)
    if found.scatter > max(MISFIT * leak.course.scatter, negligible):
        yield (
            "the population's curve does not fit, so some key is wrong for these vesicles; the "
            "answer is only a compromise, and its interval too narrow"
        )
    if unsure := [name for name, one in values.items() if 0 <= BARELY_KNOWN * one.low < one.high]:
        remedy = "" if leak.course.full else ", since it has no full level; give full"
        yield f"it barely tells {' or '.join(unsure)}{remedy}"
