"""Asks the rows of a joint fit, forward at a trial value or back for one to start from."""

import math
from collections.abc import Sequence

from poreleak.analysis.decays.fit import TraceFit
from poreleak.errors import NoPrediction, UserError, collecting
from poreleak.estimation import doubts, rows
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
_SOLVER = keys.names_in("The solver")
_COUNT_KEYS = {"pore_count": "pore_count", "density_per_um2": "density", "rho": "rho"}


class RowAsker:
    """Asks rows forward and back, and reads each decay once."""

    def __init__(self, progress: workers.Progress | None, decays: dict[str, TraceFit]) -> None:
        self._progress, self._named = progress, decays
        self._read: dict[str, TraceFit] = {}
        self._latest: tuple[object, list[float | UserError]] = None, []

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
        asked = question.described | given.only(_SOLVER) | known
        return findings_for(Question.of(asked, FRACTIONAL))

    def _miss(self, given: Given, key: str, value: float) -> float | UserError:
        """ln(predicted/measured), or why there is none."""
        try:
            with collecting():
                measured = search_for(Question.of(given, FRACTIONAL), self._decay(given)).measured
                answer = self.forward(given, key, value).best
                if "released" in given:  # whose Measurement is not the share, but grows with it
                    ratio = answer.released_fraction / given["released"]
                else:
                    ratio = measured.predicted(answer) / measured.value
        except UserError as error:
            return UserError(error.reason, error.key)
        return math.log(ratio) if ratio > 0 else NoPrediction("nothing would leave")

    def _each_miss(
        self, givens: Sequence[Given], key: str, value: float
    ) -> list[float | UserError]:
        """Each row's miss. The latest are kept, since a fit begins where its start was tried."""

        def miss(given: Given) -> float | UserError:
            return self._miss(given, key, value)

        if (trial := (list(givens), value)) != self._latest[0]:
            may_share = all(map(outcomes.is_light, givens))
            self._latest = trial, workers.mapped(miss, givens, self._progress, may_share)
        return self._latest[1]

    def assumed_by(self, given: Given, key: str, value: float, misfit: float) -> list[str]:
        """What the one value rests on: the same as this row's own answer, had it no misfit."""
        (measured,) = given.only(keys.MEASUREMENTS)
        try:
            with collecting():
                if measured == "decay":
                    half_life = self.forward(given, key, value).best.half_life_s
                    kept = Question.of(given).described | given.only(("solve_for", *_SOLVER))
                    fitting = kept | {"half_life": half_life}
                else:
                    fitting = given | {measured: given[measured] * (1 + misfit)}
                return doubts.assumed(findings_for(Question.of(fitting, FRACTIONAL)))
        except UserError:  # the row alone may not decide the unknown
            return []

    def misses_for(self, key: str) -> together.Misses:
        """The function whose squares a joint fit for this unknown makes least."""

        def misses(givens: Sequence[Given], value: float) -> list[float]:
            found = self._each_miss(givens, key, value)
            for error in (miss for miss in found if isinstance(miss, UserError)):
                raise error
            return [miss for miss in found if isinstance(miss, float)]

        return misses

    def start(self, cases: Sequence[Case]) -> tuple[str, together.Sought, list[Case]]:
        """The unknown's column, a value to start from, and the rows that can have that value.

        It is one row's own answer: the first that all the rows allow, or else that most do. A row
        that cannot have one value, as a probe too large for that pore, is the next to be tried.
        """
        waiting = sorted(cases, key=lambda case: case is not cases[len(cases) // 2])
        starts: list[tuple[str, together.Sought, list[Case]]] = []
        errors: list[UserError] = []
        while waiting and len(starts) + len(errors) < MOST_STARTS:
            try:
                column, sought = _as_a_start(self._alone(waiting.pop(0).given))
            except UserError as error:
                errors.append(error)
                continue
            found = self._each_miss([case.given for case in cases], sought.key, sought.start)
            usable = [c for c, miss in zip(cases, found, strict=True) if isinstance(miss, float)]
            starts.append((column, sought, usable))
            allowing = set(map(id, usable))
            waiting = [case for case in waiting if id(case) not in allowing]
        if not starts:
            raise errors[0]
        return max(starts, key=lambda start: len(start[2]))

    def _alone(self, given: Given) -> Findings:
        with collecting():
            return findings_for(Question.of(given, FRACTIONAL), self._decay(given))


def _as_a_start(found: Findings) -> tuple[str, together.Sought]:
    """The column of what one row found, and that as the start of a joint fit."""
    assert found.sought
    row = rows.row_of(found)
    column, unknown = outcomes.answer_column(found, row), found.sought.unknown
    if unknown.is_count:
        return column, together.Sought(_COUNT_KEYS[column], row[column])
    low, _ = keys.KEYS[unknown.key].search or (1, 1)
    unit = None if low > 0 else unknown.stride / 2
    return column, together.Sought(unknown.key, row[column], unit)
