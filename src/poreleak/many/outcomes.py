"""One case put to a single question, with the intervals that its ± call for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from poreleak.analysis.decays.fit import TraceFit
from poreleak.errors import UserError, collecting, warn
from poreleak.estimation import asking, curves, rows, sentences
from poreleak.estimation.findings import Findings
from poreleak.estimation.question import Question
from poreleak.estimation.solving import findings_for
from poreleak.lab.body import geometry_in
from poreleak.lab.precision import FRACTIONAL
from poreleak.many import intervals
from poreleak.many.cases import Case
from poreleak.parameters import keys
from poreleak.parameters.given import Given
from poreleak.parameters.inexact import Spread

# The results that a ± gives an interval, besides the unknown.
WITH_INTERVALS = ("half_life_s", "kappa_per_s", "mean_time_s", "flux_per_s", "released_fraction")
COUNT_COLUMNS = ("pore_count", "total_pores", "density_per_um2", "rho")  # the plainest first


@dataclass
class Outcome:
    """What one case came to, as plain values that a worker can hand back."""

    results: dict[str, Any] = field(default_factory=dict)  # the best theory's row
    answer: str = ""  # the column among them that was asked for
    theory: str | None = None
    failure: UserError | None = None  # why there are no results
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    shares: dict[str, float] = field(default_factory=dict)  # of the answer's doubt, by its source
    curve: curves.Release | None = None

    @property
    def all_warnings(self) -> list[str]:
        """Why there is no answer, if there is none, and then the warnings, each once."""
        reason = [f"no answer: {self.failure}"] if self.failure else []
        return list(dict.fromkeys([*reason, *self.warnings]))

    def take(self, found: Findings, wants_curve: bool) -> None:
        """Keep the best answer of these findings."""
        self.results = rows.row_of(found)
        self.answer, self.theory = answer_column(found, self.results), found.best.theory.name
        self.notes += found.best.remarks
        is_a_recovery = not found.best.description.counts_escapes  # an escape has its own remark
        if is_a_recovery and found.best.seen.ever_leaves <= sentences.NEARLY_ALL:
            self.notes.append("The half-time is that of the signal that comes back at all.")
        if wants_curve and not found.best.description.seconds:
            missing = found.best.description.missing_for_seconds
            raise UserError(f"has its times in seconds, so it needs {missing} too", key="curve")
        self.curve = curves.release_of(found.best) if wants_curve else None


@contextmanager
def recording(case: Case) -> Iterator[Outcome]:
    """Yield an empty outcome, which takes what is said meanwhile, and any error."""
    outcome = Outcome(warnings=list(case.warnings))
    with collecting() as said:
        try:
            yield outcome
        except UserError as error:
            outcome.results, outcome.theory = {}, None
            outcome.failure = UserError(error.reason, error.key)  # without its heavy traceback
    outcome.warnings += [text for kind, text in said if kind == "warning"]
    outcome.notes += [text for kind, text in said if kind == "note"]


def outcome_of(case: Case, wants_curve: bool = False, fit: TraceFit | None = None) -> Outcome:
    """The case's answer, or why it has none. `fit` is that of its decay, if that has been read."""
    with recording(case) as outcome:
        found = findings_for(Question.of(case.given), fit)
        asking.say_all(found)
        outcome.take(found, wants_curve)
        if case.spreads:
            found_intervals, _ = intervals_of(found, case.spreads)
            outcome.results |= found_intervals.columns()
            outcome.shares = found_intervals.shares
    return outcome


def is_light(given: Given) -> bool:
    """Whether a question is best asked on a core of its own.

    The grid uses every core itself, keeps its work for the next question, and is large.
    """
    return geometry_in(given) not in keys.MESHED


def answer_column(found: Findings, row: rows.AnswerRow) -> str:
    """The column that answers the question: what was sought, or else how fast molecules leave."""
    wanted: Sequence[str]
    if not found.sought:
        by_then = ["released_fraction"] if "at" in found.question.given else []
        wanted = (*by_then, "half_life_s", "kappa")
    elif found.sought.unknown.is_count:
        first = {"pore_count": 0, "density": 2, "rho": 3}[found.sought.unknown.key]
        wanted = COUNT_COLUMNS[first:]
    else:
        wanted = (found.sought.unknown.column,)
    return next((name for name in wanted if row.get(name) is not None), wanted[-1])


def intervals_of(found: Findings, spreads: Sequence[Spread]) -> tuple[intervals.Intervals, float]:
    """The intervals of the best answer, and its value when a count need not be whole."""
    decay = found.sought.interval.decay.fit if found.sought and found.sought.interval else None

    def solve(given: Given) -> rows.AnswerRow:
        return rows.row_of(findings_for(Question.of(given, FRACTIONAL), decay))

    with collecting():
        centre = solve(found.question.given)
    answer = answer_column(found, centre)
    others = [name for name in WITH_INTERVALS if name in centre]
    others += COUNT_COLUMNS if answer in COUNT_COLUMNS else ()
    others += [
        name for name in centre if f"{name}_low" in centre
    ]  # a decay's, which would be short
    columns = list(dict.fromkeys((answer, *others)))
    result = intervals.of_question(solve, found.question.given, spreads, centre, columns)
    for warning in result.warnings:
        warn(warning)
    return result, centre[answer]
