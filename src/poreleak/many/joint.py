"""Puts `together` to single questions: each row is asked forward, at one value of the unknown."""

from collections.abc import Sequence
from dataclasses import dataclass

from poreleak.analysis.decays.fit import TraceFit
from poreleak.errors import UserError, warn
from poreleak.estimation import asking, assumptions, doubts
from poreleak.estimation.what_if import footing_of
from poreleak.many import outcomes, together, workers
from poreleak.many.cases import Case
from poreleak.many.outcomes import Outcome
from poreleak.many.row_asker import RowAsker

LEFT_OUT = "it is left out of the fit"


@dataclass(frozen=True)
class Joint:
    """One value that was found for several rows."""

    column: str  # that reports it
    fit: together.JointFit

    def results(self, misfit: float) -> dict[str, float | None]:
        """What it adds to a row."""
        low, high = self.fit.ends
        ends = {f"{self.column}_low": low, f"{self.column}_high": high}
        return {self.column: self.fit.value, **ends, "misfit": misfit}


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
    named = {case.given["decay"]: fit for case, fit in zip(cases, decays, strict=False) if fit}
    asker = RowAsker(progress, named)
    checked = [asker.checked(case) for case in cases]
    posed = [case for case, outcome in zip(cases, checked, strict=True) if not outcome.failure]
    if not posed:
        raise next(outcome.failure for outcome in checked if outcome.failure)
    if len({case.given.get("solve_for") for case in posed}) > 1:
        raise UserError("finds one unknown, so solve_for must be the same in all", key="together")

    column, sought, usable = asker.start(posed)
    fit = together.fit(asker.misses_for(sought.key), usable, sought)
    joint, middle = Joint(column, fit), len(usable) // 2
    assumed = asker.assumed_by(usable[middle].given, sought.key, fit.value, fit.misfits[middle])
    misfits = {id(case): misfit for case, misfit in zip(usable, fit.misfits, strict=True)}

    def at_the_value(place: int) -> Outcome:
        case, outcome = cases[place], checked[place]
        if not outcome.failure:
            outcome = _forward(asker, case, outcome, sought.key, fit.value, wants_curve)
        if outcome.failure or id(case) not in misfits:
            outcome.warnings.append(LEFT_OUT)
            return outcome
        outcome.answer, outcome.shares = column, fit.intervals.shares
        outcome.results |= joint.results(misfits[id(case)])
        outcome.warnings += [*fit.warnings, *assumed]
        return outcome

    may_share = all(outcomes.is_light(case.given) for case in cases)
    return joint, workers.mapped(at_the_value, range(len(cases)), progress, may_share)


def _forward(
    asker: RowAsker, case: Case, checked: Outcome, key: str, value: float, wants_curve: bool
) -> Outcome:
    """What a row gives at the value that was found, after what was said as it was checked."""
    with outcomes.recording(Case(case.given, warnings=tuple(checked.warnings))) as outcome:
        outcome.notes += checked.notes
        found = asker.forward(case.given, key, value)
        asking.say_all(found, is_brief=True)
        for caveat in doubts.caveats(found):
            warn(caveat)
        for assumption in assumptions.under(footing_of(found)):
            if assumption.topic != assumptions.MEMBRANE:  # which is said of the one value instead
                warn(assumption.text)
        outcome.take(found, wants_curve)
    return outcome
