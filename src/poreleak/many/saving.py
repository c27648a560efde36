"""Writes a table of answers, or their curves, as CSV or .xlsx."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from poreleak.errors import UserError
from poreleak.estimation.curves import TIMES
from poreleak.many import groups
from poreleak.many.answers import Answers
from poreleak.many.plan import Plan
from poreleak.support import sheets

Rows = list[dict[str, Any]]
MOST_ROWS_OF_CURVES = 1_000_000  # about what a spreadsheet holds


def check_curves_fit(plan: Plan) -> None:
    """Refuse more curves than a sheet can hold, before any is found."""
    most = MOST_ROWS_OF_CURVES // (TIMES + 1)
    if "curve" in plan.outputs and len(plan.cases) > most:
        raise UserError(
            f"holds the curves of {most:,} questions at most, and these are {len(plan.cases):,}",
            key="curve",
        )


def save(answers: Answers) -> None:
    """Write the files that `out` and `curve` name."""
    outputs = answers.plan.outputs
    if "out" in outputs:
        tables = {"answers": _flat(answers.rows())}
        if answers.plan.by:
            tables = {"groups": _flat(groups.table_of(answers))} | tables
        _write(Path(outputs["out"]), tables)
    if "curve" in outputs and (rows := list(_curve_rows(answers))):
        _write(Path(outputs["curve"]), {"curves": rows})


def _flat(rows: Rows) -> Rows:
    return [row | {"warnings": " | ".join(row["warnings"])} for row in rows]


def _curve_rows(answers: Answers) -> Iterator[dict[str, Any]]:
    for leading, outcome in zip(answers.leading_cells(), answers.outcomes, strict=True):
        if curve := outcome.curve:
            for time, share in zip(curve.times.tolist(), curve.released.tolist(), strict=True):
                yield leading | {"time_s": time, "released_fraction": share}


def _write(path: Path, tables: dict[str, Rows]) -> None:
    """A workbook has a sheet for each table, and a CSV holds the first."""
    if path.suffix.lower() == ".xlsx":
        return sheets.write_workbook(path, tables)
    rows, *_ = tables.values()
    is_plain = all(str(cell).isascii() for row in rows for cell in (*row, *row.values()))
    return sheets.write_csv(path, rows[0], rows, for_excel=not is_plain)
