"""One trace with its case, as plain values that a worker can hand back."""

import math
from dataclasses import dataclass, field
from typing import Any

from poreleak.analysis.decays.leaks import Leak
from poreleak.analysis.decays.sketch import Sketch, sketch_of
from poreleak.errors import Messages, UserError, collecting
from poreleak.estimation import traces
from poreleak.estimation.question import Question
from poreleak.estimation.traces import Meaning, with_ends
from poreleak.lab.precision import FRACTIONAL
from poreleak.many import intervals
from poreleak.many.cases import Case
from poreleak.parameters.given import Given

PHASES = "fast_rate_per_s", "slow_rate_per_s", "fast_share"


@dataclass
class TraceOutcome:
    """What one trace came to. Its row has the columns in this order, with any labels last."""

    rate: dict[str, Any]
    of_the_organelle: dict[str, Any]
    window: dict[str, Any]
    warnings: list[str]
    amounts: dict[str, Any]
    later: dict[str, Any]  # more about the organelle
    unknown: str | None = None  # the column that was solved for
    asked: Question | None = None
    failure: UserError | None = None  # why its keys describe no organelle
    said: Messages = field(default_factory=dict)  # about its organelle, which others may share
    shares: dict[str, float] = field(default_factory=dict)  # of its doubt, by the source
    levels: tuple[str, str] | None = None  # where its zero and its full level came from
    sketch: Sketch | None = None

    @property
    def answer(self) -> float | None:
        """The value of the unknown, if one was found."""
        return self.of_the_organelle[self.unknown] if self.unknown else None


def outcome_of(leak: Leak, case: Case, wants_a_sketch: bool) -> TraceOutcome:
    """The trace's numbers, and what its keys make of them."""
    failure, shares = None, {}
    with collecting() as said:
        try:
            meaning = traces.meaning_of(leak, case.given)
        except UserError as error:
            meaning, failure = traces.meaning_of(leak, Given()), UserError(error.reason, error.key)
        else:
            shares = _add_spreads(meaning, leak, case) if case.spreads and leak.fit else {}
    outcome = with_meaning(leak, case, meaning, wants_a_sketch)
    outcome.failure, outcome.said, outcome.shares = failure, said, shares
    outcome.warnings += [str(failure)] if failure else []
    return outcome


def with_meaning(leak: Leak, case: Case, meaning: Meaning, wants_a_sketch: bool) -> TraceOutcome:
    """The outcome of a trace whose meaning is known."""
    fit, course, times = leak.fit, leak.course, leak.trace.times[leak.window.kept].tolist()
    rate = with_ends("rate_per_s", (fit.rate, *fit.interval(meaning.curve)) if fit else None)
    half_life, share, phases = fit and math.log(2) / fit.rate, leak.share, leak.phases
    sketch = sketch_of(leak, meaning.curve) if wants_a_sketch else None
    if meaning.own:
        (half_life, share), phases = meaning.own, None
        shown = share.value if share else None
        sketch = sketch and sketch._replace(half_life=half_life, share=shown, phases=())
    amounts = with_ends("released_fraction", share and tuple(map(float, share)))
    for name, found in zip(PHASES, phases or [None] * len(PHASES), strict=True):
        amounts |= with_ends(name, found)
    return TraceOutcome(
        rate | {"half_life_s": half_life},
        meaning.columns,
        {
            "start_s": min(times, default=None),
            "end_s": max(times, default=None),
            "points": len(times),
        },
        [*leak.warnings, *meaning.warnings, *case.warnings],
        amounts,
        meaning.later_columns,
        meaning.unknown,
        meaning.asked,
        levels=(course.zero.source, course.full.source) if course and course.full else None,
        sketch=sketch,
    )


def _add_spreads(meaning: Meaning, leak: Leak, case: Case) -> dict[str, float]:
    """Widen each interval by the keys' ±. Gives the shares of the first result's doubt."""

    def solve(given: Given) -> dict[str, Any]:
        moved = traces.meaning_of(leak, given, FRACTIONAL)
        if meaning.unknown and not moved.unknown:
            raise UserError(moved.warnings[-1])
        return moved.columns

    solved = [name.removesuffix("_low") for name in meaning.columns if name.endswith("_low")]
    names = [name for name in reversed(solved) if meaning.columns[name] is not None]
    if not names:
        return {}
    with collecting():
        centre = solve(case.given)
    found = intervals.of_question(solve, case.given, case.spreads, centre, names)
    meaning.columns |= found.columns()
    meaning.warnings += found.warnings
    return found.shares
