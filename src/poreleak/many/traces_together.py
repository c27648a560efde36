"""`together` for traces: one value of the unknown, from the rates of them all."""

from collections.abc import Sequence
from dataclasses import replace

from poreleak.analysis.decays import leaks
from poreleak.analysis.decays.leaks import Leak, Prepared
from poreleak.errors import UserError
from poreleak.estimation import traces
from poreleak.estimation.traces import Meaning
from poreleak.many import joint, sentences, trace_outcomes, workers
from poreleak.many.cases import Case
from poreleak.many.outcomes import Outcome
from poreleak.many.trace_outcomes import TraceOutcome
from poreleak.parameters.given import Given

FROM_THE_SCATTER = (
    "That interval is from the traces' scatter, and takes the other keys to be exact."
)


def answered(
    ready: Sequence[Prepared],
    cases: Sequence[Case],
    wants_sketches: bool,
    progress: workers.Progress | None,
) -> tuple[list[TraceOutcome], list[str]]:
    """Each trace's outcome at the one value, and the sentences that give that."""
    if not all(traces.has_an_unknown(case.given) for case in cases):
        raise UserError(
            "finds one unknown, so it needs the organelle, its pore and the diffusivity",
            key="together",
        )
    fitted = [leaks.leak_of(one) for one in ready]
    places = [place for place, leak in enumerate(fitted) if leak.fit]
    if len(places) < 2:
        raise UserError("needs two or more traces that have a rate", key="together")
    asked = [_as_a_question(cases[place], fitted[place]) for place in places]
    one, found = joint.answered(asked, False, progress, [fitted[place].fit for place in places])
    at_the_value = dict(zip(places, found, strict=True))
    outcomes = [
        trace_outcomes.with_meaning(
            leak, case, _meaning(leak, case, at_the_value.get(place), one), wants_sketches
        )
        for place, (leak, case) in enumerate(zip(fitted, cases, strict=True))
    ]
    has_spreads = any(case.spreads for case in cases)
    doubt = sentences.sources(one.fit.intervals.shares) if has_spreads else FROM_THE_SCATTER
    return outcomes, [sentences.with_ends(one.column, one.fit.value, one.fit.ends), doubt]


def _as_a_question(case: Case, leak: Leak) -> Case:
    """The case with its decay named by its trace. Its own warnings stay with the trace."""
    given = traces.for_a_search(case.given) | {"decay": leak.trace.name}
    return replace(case, given=given, warnings=())


def _meaning(leak: Leak, case: Case, outcome: Outcome | None, one: joint.Joint) -> Meaning:
    """What a trace shows by itself, with the one value and its own misfit."""
    meaning = traces.meaning_of(leak, Given())
    meaning.columns = traces.with_ends(traces.PERMEABILITY, None)
    if not outcome:
        return meaning
    meaning.warnings += outcome.all_warnings
    if "misfit" in outcome.results:
        meaning.unknown = one.column
        if "outside_volume" in case.given and leak.fit:  # the rate that is predicted is κ(1 + φ)
            predicted = leak.fit.rate * (1 + outcome.results["misfit"])
            meaning.phi = predicted / outcome.results["kappa_per_s"] - 1
        traces.add_permeability(meaning, leak, case.given)
        meaning.columns |= {
            one.column + end: outcome.results[one.column + end] for end in traces.ENDS
        }
        meaning.columns["theory"] = outcome.theory
        meaning.later_columns["misfit"] = outcome.results["misfit"]
    return meaning
