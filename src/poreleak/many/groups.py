"""`by` for estimates: a row for each set of replicates, in place of one for each question."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from poreleak.many import outcomes, replicates
from poreleak.many.answers import Answers
from poreleak.many.replicates import Replicates
from poreleak.parameters import values

FROM_THE_SCATTER = "Each 95% interval is from the replicates' scatter alone."


def of(answers: Answers) -> list[Replicates]:
    """The sets of replicates that `by` makes."""
    columns = [answers.label_columns.get(name, name) for name in answers.plan.by]
    rows = answers.rows()
    return replicates.grouped(rows, columns, [f"row {n}" for n in range(1, len(rows) + 1)])


def results_of(answers: Answers) -> list[str]:
    """The columns that are averaged: the answer, and then the rates."""
    asked = [outcome.answer for outcome in answers.outcomes if outcome.theory]
    others = (*outcomes.WITH_INTERVALS, "permeability_um_per_s", "misfit")
    known = (n for n in others if any(o.results.get(n) is not None for o in answers.outcomes))
    return [name for name in dict.fromkeys((*asked, *known)) if name not in answers.plan.by]


def table_of(answers: Answers) -> list[dict[str, Any]]:
    """The rows that were asked for: of the groups if there is a `by`, and else of the questions."""
    if not answers.plan.by:
        return answers.rows()
    results = results_of(answers)
    return [group.row(results) for group in of(answers)]


def doubts(answers: Answers) -> Iterator[str]:
    """What the means and their intervals leave out."""
    if failed := sum(not outcome.theory for outcome in answers.outcomes):
        yield f"the means leave out {values.counted(failed, 'replicate')} with no answer"
    if not answers.joints and any(case.spreads for case in answers.plan.cases):
        yield "a mean's interval is from the replicates' scatter alone, and leaves out any ±"


def draw(answers: Answers, path: Path) -> None:
    """Draw each replicate's answer beside its group's mean, against the last column of `by`."""
    from matplotlib.figure import Figure

    from poreleak.figures import doses, style
    from poreleak.many import responses

    asked = "misfit" if answers.joints else results_of(answers)[0]
    panels = responses.of_groups(of(answers), [asked])
    with style.journal():
        figure = Figure(figsize=doses.PANEL_INCHES, layout="constrained")
        doses.draw_in(figure, panels)
        style.save_as(figure, path)
