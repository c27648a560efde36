"""Puts `together` to single questions: each row is asked forward, at one value of the unknown."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from poreleak.analysis.decays.fit import TraceFit
from poreleak.errors import NoPrediction, UserError, collecting
from poreleak.estimation import asking, rows
from poreleak.estimation.decay import read_fit
from poreleak.estimation.findings import Findings
from poreleak.estimation.question import Question
from poreleak.estimation.solving import findings_for, search_for
from poreleak.lab.precision import FRACTIONAL
from poreleak.many import outcomes, together, workers
from poreleak.many.cases import Case
from poreleak.many.outcomes import Outcome
from poreleak.parameters import keys, kinds, units, values
from poreleak.parameters.given import Given

MOST_STARTS = 8  # rows that are answered alone, in search of a value that all the rows allow
_COUNT_KEYS = {"pore_count": "pore_count", "density_per_um2": "density", "rho": "rho"}


@dataclass(frozen=True)
class Joint:
    """One value that was found for several rows."""

    column: str  # that reports it
    fit: together.JointFit


def answered(
    cases: Sequence[Case],
    wants_curve: bool = False,
    progress: workers.Progress | None = None,
    decays: Sequence[TraceFit | None] = (),
) -> tuple[Joint, list[Outcome]]:
    """The one value, and each row's outcome at it. A row that cannot be asked says why.

    `decays` are the fits of the rows' decays, if they have been read. Each row's `decay` then need
    only be a name of its own.
    """
    asker = _Asker(
        progress, {c.given["decay"]: d for c, d in zip(cases, decays, strict=False) if d}
    )
    read = [asker.checked(case) for case in cases]
    posed = [case for case, outcome in zip(cases, read, strict=True) if not outcome.failure]
    if not posed:
        raise next(outcome.failure for outcome in read if outcome.failure)
    if len({case.given.get("solve_for") for case in posed}) > 1:
        raise UserError("finds one unknown, so solve_for must be the same in all", key="together")
    column, sought, usable = asker.start(posed)
    fit = together.fit(asker.misses_for(sought.key), usable, sought)

    misfits = {id(case): misfit for case, misfit in zip(usable, fit.misfits, strict=True)}
    ends = fit.intervals.columns()
    for case, outcome in zip(cases, read, strict=True):
        if not outcome.failure:
            _answer(outcome, asker, case, sought.key, fit.value, wants_curve)
        if id(case) in misfits and not outcome.failure:
            outcome.answer, outcome.shares = column, fit.intervals.shares
            outcome.results |= {column: fit.value, "misfit": misfits[id(case)]}
            outcome.results |= {
                column + end: ends[together.VALUE + end] for end in ("_low", "_high")
            }
            outcome.warnings += fit.warnings
        else:
            outcome.warnings.append("it is left out of the fit")
    return Joint(column, fit), read


def _answer(
    outcome: Outcome, asker: "_Asker", case: Case, key: str, value: float, wants_curve: bool
) -> None:
    """Fill in what the row gives at the value that was found."""
    with outcomes.recording(Case(case.given)) as at_the_value:
        found = asker.forward(case.given, key, value)
        asking.say_all(found)
        outcome.take(found, wants_curve)
    outcome.failure = at_the_value.failure
    outcome.warnings += at_the_value.warnings
    outcome.notes += at_the_value.notes


class _Asker:
    """Asks rows forward and back, and reads each decay once."""

    def __init__(self, progress: workers.Progress | None, decays: dict[str, TraceFit]) -> None:
        self._progress, self._named = progress, decays
        self._read: dict[str, TraceFit] = {}

    def _decay(self, given: Given) -> TraceFit | None:
        if "decay" not in given or given["decay"] in self._named:
            return self._named.get(given.get("decay", ""))
        name = repr(given.only(("decay", "columns", "where", *keys.OF_TRACES)))
        if name not in self._read:
            self._read[name] = read_fit(given)
        return self._read[name]

    def checked(self, case: Case) -> Outcome:
        """An outcome with no results yet. It fails unless the row asks for the unknown."""
        with outcomes.recording(case) as outcome:
            if not case.given.only(keys.MEASUREMENTS):
                raise UserError("has no measurement")
            search_for(Question.of(case.given, FRACTIONAL), self._decay(case.given))
        return outcome

    def forward(self, given: Given, key: str, value: float) -> Findings:
        """What the row gives at this value of the unknown, in which a count need not be whole."""
        question = Question.of(given, FRACTIONAL)
        kind = keys.KEYS[key].kind
        is_a_length = kind.symbol == units.LENGTH.symbol
        if isinstance(kind, kinds.Number):
            values.number(key, value, kind.low, kind.high)
        known = {key: units.Nanometres(value) if is_a_length else value}
        effort = given.only(keys.names_in("The solver"))
        return findings_for(Question.of(question.described | effort | known, FRACTIONAL))

    def _miss(self, given: Given, key: str, value: float) -> float | UserError:
        """ln(predicted/measured), or why there is none."""
        try:
            with collecting():
                measured = search_for(Question.of(given, FRACTIONAL), self._decay(given)).measured
                ratio = measured.predicted(self.forward(given, key, value).best) / measured.value
        except UserError as error:
            return UserError(error.reason, error.key)
        return math.log(ratio) if ratio > 0 else NoPrediction("nothing would leave")

    def _each_miss(
        self, givens: Sequence[Given], key: str, value: float
    ) -> list[float | UserError]:
        may_share = all(map(outcomes.is_light, givens))
        return workers.mapped(
            lambda g: self._miss(g, key, value), givens, self._progress, may_share
        )

    def misses_for(self, key: str) -> together.Misses:
        def misses(givens: Sequence[Given], value: float) -> list[float]:
            found = self._each_miss(givens, key, value)
            for error in (miss for miss in found if isinstance(miss, UserError)):
                raise error
            return [miss for miss in found if isinstance(miss, float)]

        return misses

    def start(self, cases: Sequence[Case]) -> tuple[str, together.Sought, list[Case]]:
        """The unknown's column, a value to start from, and the rows that can have that value.

        It is one row's own answer: the first that all the rows allow, or else that most do.
        """
        starts = []
        for column, sought in self._answers_alone(cases):
            found = self._each_miss([case.given for case in cases], sought.key, sought.start)
            usable = [c for c, miss in zip(cases, found, strict=True) if isinstance(miss, float)]
            starts.append((column, sought, usable))
            if len(usable) == len(cases):
                break
        return max(starts, key=lambda start: len(start[2]))

    def _answers_alone(self, cases: Sequence[Case]) -> Iterator[tuple[str, together.Sought]]:
        """The answers of a few rows across the table. If none has one, the reason is raised."""
        errors, chosen = [], cases[:: math.ceil(len(cases) / MOST_STARTS)]
        for case in sorted(chosen, key=lambda case: case is not chosen[len(chosen) // 2]):
            try:
                with collecting():
                    found = findings_for(
                        Question.of(case.given, FRACTIONAL), self._decay(case.given)
                    )
            except UserError as error:
                errors.append(error)
                continue
            yield _as_a_start(found)
        if len(errors) == len(chosen):
            raise errors[0]


def _as_a_start(found: Findings) -> tuple[str, together.Sought]:
    assert found.sought
    row = rows.row_of(found)
    column, unknown = outcomes.answer_column(found, row), found.sought.unknown
    if unknown.is_count:
        return column, together.Sought(_COUNT_KEYS[column], row[column])
    low, _ = keys.KEYS[unknown.key].search or (1, 1)
    unit = None if low > 0 else unknown.stride / 2
    return column, together.Sought(unknown.key, row[column], unit)
