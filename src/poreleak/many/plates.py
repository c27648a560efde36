"""`traces` from start to finish: its fits, what to say of them, its files and its figure."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from poreleak.analysis.decays import leaks
from poreleak.analysis.decays.leaks import Prepared
from poreleak.errors import inform, repeat, warn
from poreleak.estimation import question, traces
from poreleak.many import plate_files, trace_outcomes, workers
from poreleak.many.trace_answers import TraceAnswers
from poreleak.many.trace_outcomes import TraceOutcome
from poreleak.many.trace_plan import TracePlan
from poreleak.parameters import values
from poreleak.theory import sharing

MOST_WINDOWS_SAID = 4


def ask(plan: TracePlan, progress: workers.Progress | None = None) -> TraceAnswers:
    """Fit and interpret every trace, say what was done, and write the files."""
    fit_keys = [question.fit_keys(case.given) for case in plan.cases]
    ready = list(leaks.prepared(plan.traces, fit_keys, workers.mapped))
    _say_windows(ready)
    if plan.options.get("together"):
        from poreleak.many.traces_together import answered  # a plain rate needs no theory

        answers = TraceAnswers(plan, *answered(ready, plan.cases, "plot" in plan.options, progress))
    else:
        answers = _with_its_footing(TraceAnswers(plan, _apart(plan, ready, progress)), ready)
    _say_levels(answers)
    if "out" in plan.options:
        plate_files.save(answers, Path(plan.options["out"]))
    if "plot" in plan.options:
        plate_files.draw(answers, Path(plan.options["plot"]))
    return answers


def _apart(
    plan: TracePlan, ready: list[Prepared], progress: workers.Progress | None
) -> list[TraceOutcome]:
    """Each trace with its own answer. Keys that suit no trace at all are an error."""

    def answered(place: int) -> TraceOutcome:
        leak, case = leaks.leak_of(ready[place]), plan.cases[place]
        return trace_outcomes.outcome_of(leak, case, "plot" in plan.options)

    may_share = all(traces.is_light(case.given) for case in plan.cases)
    with sharing.shared_solutions():
        outcomes = workers.mapped(answered, range(len(ready)), progress, may_share)
    failures = [one.failure for one in outcomes if one.failure]
    if failures and all(one.failure or not one.rate["rate_per_s"] for one in outcomes):
        raise failures[0]
    repeat(dict.fromkeys(message for one in outcomes for message in one.said))
    return outcomes


def _with_its_footing(answers: TraceAnswers, ready: list[Prepared]) -> TraceAnswers:
    """Add what the answer of the trace with the middle rate rests on. The others' are alike."""
    outcomes = answers.outcomes
    places = [i for i, one in enumerate(outcomes) if one.answer is not None or one.shares]
    if not places:
        return answers
    from poreleak.many import sentences  # a plain rate needs no theory

    place = sorted(places, key=lambda i: outcomes[i].rate["rate_per_s"])[len(places) // 2]
    outcome, name = outcomes[place], ready[place].trace.name
    assumed = traces.assumed_in(leaks.leak_of(ready[place]), outcome.asked) if outcome.asked else []
    if assumed and outcome.unknown and outcome.answer is not None:
        first = sentences.with_ends(outcome.unknown, outcome.answer, (None, None))
        assumed[0] = f"{name}: {first} {assumed[0]}"
    sources = [f"{name}: {sentences.sources(outcome.shares)}"] if outcome.shares else []
    return replace(answers, last_lines=sources, assumed=assumed)


def _say_windows(ready: Sequence[Prepared]) -> None:
    trimmed = [one for one in ready if one.window.notes]
    for one in trimmed[:MOST_WINDOWS_SAID]:
        inform(f"{one.trace.name}: fitted {one.window.described(one.trace.times)}.")
    if more := len(trimmed[MOST_WINDOWS_SAID:]):
        inform(f"Readings are left out of {more:,} more; see start_s, end_s and the plot.")


def _say_levels(answers: TraceAnswers) -> None:
    """Say where each share's zero and full levels came from."""
    named: dict[tuple[str, str], list[str]] = {}
    for trace, outcome in zip(answers.plan.traces, answers.outcomes, strict=True):
        if outcome.levels:
            named.setdefault(outcome.levels, []).append(trace.name)
    for (zero, full), names in named.items():
        inform(f"In {values.listed(names)}, zero is {zero}, and full is {full}.")
    if "at" in answers.plan.options and not named:
        warn("at: is not used, since no trace has a full level; give full")
    level = answers.plan.options.get("full")
    if isinstance(level, float) and any(t.label == f"{level:g}" for t in answers.plan.traces):
        warn(
            f"full: {level:g} is taken as a level of the signal, and not as the trace of that name"
        )
