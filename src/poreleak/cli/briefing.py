"""What `poreleak run` says before and after a campaign."""

import re
from pathlib import Path

from poreleak.analysis import forecast
from poreleak.campaign.folder.outcome import Outcome
from poreleak.campaign.folder.plan import Plan
from poreleak.parameters.values import counted, duration
from poreleak.support import console

LONG_SECONDS = 600  # past this, the dearest points are named
MOST_DEAR_POINTS = 3
MOST_FAILURES = 10
LINES_QUOTED = 8  # from Snakemake's log


def stage_seconds(plan: Plan) -> float:
    """The CPU time that is foreseen for all but the simulations."""
    if plan.asked.tables:
        return 0
    drawing = forecast.SECONDS_A_FIGURE * len(plan.figures) if plan.is_stale("plot") else 0
    by_theory = len(plan.campaign.points) - len(plan.runs) if plan.is_stale("solve") else 0
    return drawing + forecast.SECONDS_A_POINT * (len(plan.to_simulate()) + by_theory)


def opening(plan: Plan, cores: int) -> list[str]:
    """Say what is done already, and how long the rest will take."""
    here = forecast.slowness()
    costs = {name: here * forecast.cpu_seconds(run) for name, run in plan.to_simulate().items()}
    seconds = (sum(costs.values()) + here * stage_seconds(plan)) / cores
    done = sum(name not in costs for name in plan.tables.done)
    by_theory = 0 if plan.asked.tables else len(plan.campaign.points) - len(plan.runs)
    parts = [f"{done:,} already done", f"{len(costs):,} to simulate"] if plan.runs else []
    parts += [f"{by_theory:,} by theory"] if by_theory else []
    line = f"{counted(len(plan.runs) + by_theory, 'point')}: {', '.join(parts)}."
    if seconds:
        line += f" About {duration(max(seconds, 1))} on {counted(cores, 'core')}."
    lines = [line]
    if stale := list(plan.tables.stale.values()):
        lines.append(f"Stale, and to be replaced: {len(stale):,}, such as {stale[0]}")
    if seconds > LONG_SECONDS and costs:
        lines.append("The dearest points, in CPU time:")
        dearest = sorted(costs, key=costs.__getitem__, reverse=True)[:MOST_DEAR_POINTS]
        lines += [f"  {name}: {duration(costs[name])}" for name in dearest]
        lines.append("Fewer particles cost less, and `poreleak estimate` answers at once.")
    return lines


def failures(outcome: Outcome, log: Path | None) -> list[str]:
    """Say each cause of failure once, with a log that tells more."""
    causes = list(outcome.jobs_by_cause().items())
    lines = []
    for cause, (job, *others) in causes[:MOST_FAILURES]:
        alike = f", and likewise for {counted(len(others), 'other point')}" if others else ""
        lines += [f"Error: {cause}", f"  log: {outcome.campaign.log(job)}{alike}"]
    if len(causes) > MOST_FAILURES:
        lines.append(f"{len(causes) - MOST_FAILURES} more failed; index.html lists them all.")
    if lines or not log or console.has_shown_an_error:
        return lines
    logged = log.read_text(errors="replace").splitlines()
    errors = (number for number, line in enumerate(logged) if re.search("Error|Exception", line))
    quoted = logged[next(errors, -LINES_QUOTED) :][:LINES_QUOTED]
    return ["Error: Snakemake stopped, saying:", *(f"  {line}" for line in quoted)]


def closing(outcome: Outcome, log: Path | None) -> list[str]:
    """Say what was made, and where to find it."""
    campaign, plan, tables = outcome.campaign, outcome.plan, outcome.tables
    kept = len(tables.done) - len(outcome.simulated)
    lines = [
        f"Simulated {counted(len(outcome.simulated), 'point')} and kept {kept:,}; "
        f"drew {counted(len(outcome.drawn), 'figure')}."
    ]
    if not plan.runs:
        lines = [f"Drew {counted(len(outcome.drawn), 'figure')}, and simulated nothing."]
    if unfinished := len(plan.runs) - len(tables.done):
        lines.append(f"Not done: {counted(unfinished, 'point')}.")
    if plan.asked.tables:
        return lines + [f"  {campaign.table(name)}" for name in tables.done[:MOST_FAILURES]]
    if campaign.skipped:
        lines.append(f"Left out: {counted(len(campaign.skipped), 'point')}, as warned above.")
    if outcome.has_summary:
        lines.append(f"  the answers:    {campaign.path('answers.csv')}")
        lines.append(f"  the summary:    {campaign.path('summary.csv')}")
    else:
        lines.append("The summary and the figures are not up to date.")
    lines.append(f"  all on a page:  {campaign.path('index.html')}")
    return lines + ([f"  the full log:   {log}"] if log else [])
