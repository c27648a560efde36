"""Puts one question to every theory, forward or back."""

import math
from collections.abc import Sequence
from contextlib import suppress

from poreleak.analysis.decays.fit import TraceFit
from poreleak.errors import ImpossiblePoint, NoPrediction, UserError
from poreleak.estimation.answer import Answer, answer_by, posed_by
from poreleak.estimation.decay import Decay, read_fit
from poreleak.estimation.findings import Findings, Interval, Sought, best_of
from poreleak.estimation.measurements import Underspecified, typed_measurement
from poreleak.estimation.question import Question
from poreleak.estimation.recovery import Recovery
from poreleak.estimation.search.search import BeyondReach, Fit, NoSingleValue, Search
from poreleak.estimation.search.unknown import unknown_for
from poreleak.estimation.wording import words_for
from poreleak.lab.description import Description
from poreleak.theory import theories
from poreleak.theory.base import Theory

# Programs were written against releases that took these without a word where they are not used.
_LENIENT = ("diffusivity", "length", "area")
NEARBY = 0.1  # in the logarithm of a count, within which the measurement is a power of it


def findings_for(
    question: Question, fit: TraceFit | None = None, is_one_of_many: bool = False
) -> Findings:
    """Answer the question. `fit` is that of its decay, if the caller has read it already.

    For one trace of many, only the best theory's unknown needs an interval, which costs far less.
    """
    found = _backward(question, fit, is_one_of_many) if question.measured else _forward(question)
    found.best.description.name_unused(_LENIENT)
    return found


def _forward(question: Question) -> Findings:
    description = Description(question.described, question.precision)
    posed = posed_by(description).placed()  # a formula would not notice pores that cannot exist
    asked = theories.for_wall(description.wall, question.effort)
    answers, refusals = {}, {}
    for theory in asked:
        try:
            answers[theory.name] = answer_by(theory, description, posed)
        except NoPrediction as error:
            refusals[theory.name] = str(error)
    if not answers:
        raise UserError(refusals[asked[-1].name] + words_for(description).otherwise)
    return Findings(question, asked, answers, refusals)


def search_for(question: Question, fit: TraceFit | None = None) -> Search:
    """The search that a question with a measurement calls for. It has tried nothing yet."""
    assert question.measured and question.unknown
    unknown = unknown_for(question.unknown, question.described, question.precision)
    if question.measured == "decay":
        return Search(unknown, _record_of(question, fit or read_fit(question.given)))
    return Search(unknown, typed_measurement(question.measured, question.given))


def _record_of(question: Question, fit: TraceFit) -> Decay:
    assert question.unknown
    if "bleach" in question.given:
        return Recovery(fit, question.unknown, question.given)
    return Decay(fit, question.unknown)


def _backward(question: Question, fit: TraceFit | None, is_one_of_many: bool) -> Findings:
    search = search_for(question, fit)
    asked = theories.for_wall(search.wall, question.effort)
    outcomes = {theory.name: _outcome(search, theory) for theory in asked}
    _check_decides(list(outcomes.values()))
    fits = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)}
    answers = {name: fit.answer for name, fit in fits.items()}
    refusals = {name: str(outcome) for name, outcome in outcomes.items() if name not in fits}
    search.unknown.say_what_was_read(list(fits.values())[-1].u)
    interval = (
        _interval(search, search.measured, fits, is_one_of_many)
        if isinstance(search.measured, Decay)
        else None
    )
    return Findings(question, asked, answers, refusals, Sought(search, fits, interval))


def _outcome(search: Search, theory: Theory) -> Fit | UserError:
    try:
        return search.fit_by(theory)
    except Underspecified:
        raise
    except ImpossiblePoint as error:
        reason = f"the {search.unknown.key} that it would take is not possible: {error.reason}"
        return ImpossiblePoint(reason, key=search.measured.key)
    except UserError as error:
        return error


def _check_decides(outcomes: list[Fit | UserError]) -> None:
    """Raise the verdict of the best theory that has one, unless that is a value.

    A lesser theory's value is never given in place of a better one's "none" or "several".
    """
    objection = None  # a better theory's, which only an answer that is not in doubt overrules
    for outcome in reversed(outcomes):
        if isinstance(outcome, Fit):
            if not (objection and outcome.answer.result.doubt):
                return
        elif isinstance(outcome, ImpossiblePoint) or _is_a_doubtful_limit(outcome):
            objection = objection or outcome
        elif isinstance(outcome, NoSingleValue):
            raise outcome
    errors = [outcome for outcome in outcomes if isinstance(outcome, UserError)]
    verdict = next(
        (e for e in reversed(errors) if isinstance(e, NoSingleValue)), objection or errors[-1]
    )
    raise NoPrediction(verdict.reason, verdict.key)


def _is_a_doubtful_limit(error: UserError) -> bool:
    return isinstance(error, BeyondReach) and bool(error.nearest.result.doubt)


def _interval(search: Search, decay: Decay, fits: dict[str, Fit], is_one_of_many: bool) -> Interval:
    """Solve again at each end of the decay's own interval."""
    best = best_of([fit.answer for fit in fits.values()])
    curve = decay.curve_of(best)
    rates = decay.interval(best, curve)
    ends = {}
    for name in [best.theory.name] if is_one_of_many else fits:
        with suppress(UserError):
            nearby = _by_the_slope(search, fits[name], rates) if is_one_of_many else None
            theory = fits[name].answer.theory
            ends[name] = nearby or [search.fit_by(theory, rate).answer for rate in rates]
    doubts = list(decay.doubts(best, curve))
    if best.theory.name not in ends:
        doubts.append("the interval reaches past what is possible, so none is given")
    return Interval(decay, curve, rates[1] / decay.value, ends, doubts, decay.summary(best, curve))


def _by_the_slope(search: Search, fit: Fit, rates: Sequence[float]) -> list[Answer] | None:
    """The whole counts that give these rates, if they are near enough to need no more solving.

    Only their counts are the theory's. The rest of each answer is its formula's.
    """
    theory = fit.answer.theory
    if not (search.unknown.is_count and theory.needs_whole_pores and theory.formula and fit.slope):
        return None
    predicted = search.measured.predicted(fit.answer)
    steps = [math.log(rate / predicted) / fit.slope for rate in rates]
    if max(map(abs, steps)) > NEARBY:
        return None
    return [answer_by(theory.formula, search.unknown.description(fit.u + s, True)) for s in steps]
