"""The files that `traces` writes: its table, and the figure of its fits and its groups."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from poreleak.many.trace_answers import TraceAnswers
from poreleak.support import sheets

SHOWN_BY_DOSE = "rate_per_s", "released_fraction"


def save(answers: TraceAnswers, path: Path) -> None:
    """Write the table. A workbook of groups has their wells on a second sheet."""
    rows = _flat(answers.rows())
    if path.suffix.lower() == ".csv":
        has_labels = bool(answers.label_columns)
        is_plain = all(str(cell).isascii() for row in rows for cell in (*row, *row.values()))
        sheets.write_csv(path, rows[0], rows, for_excel=has_labels and not is_plain)
    elif answers.groups:
        first = ["trace", *answers.label_columns.values()]
        wells = [dict.fromkeys(first) | row for row in _flat(answers.trace_rows)]
        sheets.write_workbook(path, {"groups": rows, "wells": wells})
    else:
        sheets.write_xlsx(path, rows)


def _flat(rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    return [row | {"warnings": " | ".join(row["warnings"])} for row in rows]


def draw(answers: TraceAnswers, path: Path) -> None:
    """Draw each trace with its fit, under the groups' results if there are groups."""
    from poreleak.figures import traces
    from poreleak.many import responses

    panels = [
        traces.Panel(trace, outcome.sketch, bool(outcome.warnings))
        for trace, outcome in zip(answers.plan.traces, answers.outcomes, strict=True)
        if outcome.sketch
    ]
    is_shared = answers.plan.options.get("together")
    solved = [] if is_shared else [one.unknown for one in answers.outcomes if one.unknown][:1]
    above = responses.of_groups(answers.groups, [*SHOWN_BY_DOSE, *solved])
    traces.draw(path, panels, Path(answers.plan.options["decay"]).name, above)
