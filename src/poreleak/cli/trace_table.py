"""The table of `traces`: narrow for a terminal, and whole for a pipe."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from poreleak.cli import text_table
from poreleak.cli.text_table import TextColumn
from poreleak.errors import inform
from poreleak.estimation.traces import ENDS, PERMEABILITY
from poreleak.many.trace_answers import TraceAnswers
from poreleak.many.trace_outcomes import PHASES
from poreleak.parameters import values
from poreleak.support import sheets

Rows = Sequence[dict[str, Any]]
PERCENT = 100
RATE, SHARE = "rate_per_s", "released_fraction"
_TITLES = {
    RATE: "rate per s",
    "pore_count": "pores",
    PERMEABILITY: "permeability, µm/s",
    "density_per_um2": "pores per µm²",
    "pore_permeability_um3_per_s": "one pore, µm³/s",
    SHARE: "released, %",
    "fast_rate_per_s": "fast rate per s",
    "slow_rate_per_s": "slow rate per s",
    "fast_share": "fast share, %",
}
_IN_PERCENT = SHARE, "fast_share"


def whole(answers: TraceAnswers) -> Iterator[str]:
    """The table for a pipe. Scripts read that, so it has amounts only if a key is about them."""
    rows = answers.rows()
    columns = [*_names(answers, rows), _interval(rows, RATE), _half_lives(rows)]
    columns += [_interval(rows, name) for name in _of_the_organelle(rows)]
    if not answers.groups:
        columns.append(_windows(rows))
    amounts = [_interval(rows, name) for name in (SHARE, *PHASES) if _has(rows, name)]
    if answers.plan.asks_for_amounts:
        columns += amounts
    elif amounts:
        inform("For how much leaked, and any second phase, give --brief, --json or --out.")
    columns += [*_misfits(rows), *_labels(answers, rows)]
    yield from _with_warnings(answers, [*columns, _marks(rows)], rows)


def brief(answers: TraceAnswers) -> Iterator[str]:
    """The columns that fit a terminal, and then what the answers rest on."""
    rows = answers.rows()
    results = [_interval(rows, RATE), replace(_half_lives(rows), is_optional=True)]
    results += [_interval(rows, SHARE)] if _has(rows, SHARE) else []
    # The value that `together` found is in the first line, and an unknown outranks a permeability.
    of_the_organelle = _of_the_organelle(rows)[: 1 if answers.first_lines else None]
    shown = of_the_organelle[1:] or of_the_organelle
    results += [_interval(rows, name) for name in shown if _has(rows, name)]
    results += _misfits(rows)
    extras = [*_labels(answers, rows), *_phases(rows)]
    extras += [_interval(rows, name) for name in of_the_organelle if name not in shown]
    extras += [] if answers.groups else [_windows(rows)]
    optional = [replace(column, is_optional=True) for column in extras]
    names, marks = _names(answers, rows), _marks(rows)
    if len(results) > 2 and not _fit([*names, *results, marks]):
        results[0] = _interval(rows, RATE, has_ends=False)  # what follows from it keeps its own
    columns = text_table.fitted([*names, *results, *optional, marks])
    yield from _with_warnings(answers, columns, rows)
    if closing := [*answers.last_lines, *answers.assumed]:
        yield from ("", *closing)


def _fit(columns: list[TextColumn]) -> bool:
    """Whether those of the columns that are not optional fit the terminal."""
    widths = [column.width + len(text_table.GAP) for column in columns if not column.is_optional]
    room = shutil.get_terminal_size((text_table.USUAL_WIDTH, 0)).columns
    return sum(widths) - len(text_table.GAP) <= room


def _with_warnings(answers: TraceAnswers, columns: list[TextColumn], rows: Rows) -> Iterator[str]:
    """Any value that the rows share, the table, and each different warning once."""
    if answers.first_lines:
        yield from (*answers.first_lines, "")
    yield from text_table.aligned(columns)
    if numbers := _numbered_warnings(rows):
        yield ""
    for text, number in numbers.items():
        yield f"[{number}] Warning: {sheets.printable(text)}"


def _numbered_warnings(rows: Rows) -> dict[str, int]:
    different = dict.fromkeys(text for row in rows for text in row["warnings"])
    return {text: number for number, text in enumerate(different, 1)}


def _marks(rows: Rows) -> TextColumn:
    numbers = _numbered_warnings(rows)
    return TextColumn("", ["".join(f"[{numbers[t]}]" for t in row["warnings"]) for row in rows])


def _has(rows: Rows, name: str) -> bool:
    return any(row.get(name) is not None for row in rows)


def _of_the_organelle(rows: Rows) -> list[str]:
    """The permeability, and then the unknown, where there are such columns."""
    with_ends = (name for name in rows[0] if f"{name}_low" in rows[0])
    names = [name for name in with_ends if name not in (RATE, "half_life_s", SHARE, *PHASES)]
    return [name for name in names if name != "misfit" and not name.startswith("free_")]


def _text(rows: Rows, name: str) -> TextColumn:
    cells = [sheets.printable(values.shown(row[name])) for row in rows]
    return TextColumn(sheets.printable(name), cells, is_a_name=True)


def _names(answers: TraceAnswers, rows: Rows) -> list[TextColumn]:
    """What each row is of: a trace, or the labels and the number of some replicates."""
    if not answers.groups:
        return [_text(rows, "trace")]
    counts = TextColumn("n", [str(row["replicates"]) for row in rows])
    return [*(_text(rows, name) for name in answers.groups[0].labels), counts]


def _labels(answers: TraceAnswers, rows: Rows) -> list[TextColumn]:
    """The labels of traces that a map gave. A tidy file's own are in their names."""
    names = () if answers.groups else answers.label_columns.items()
    own = answers.plan.traces[0].names
    return [_text(rows, column) for name, column in names if name not in own]


def _half_lives(rows: Rows) -> TextColumn:
    found = (row["half_life_s"] for row in rows)
    return TextColumn("half-life", [values.time_shown(time) if time else "-" for time in found])


def _windows(rows: Rows) -> TextColumn:
    spans = [f"{r['start_s']:g} to {r['end_s']:g} s" if r["points"] else "-" for r in rows]
    return TextColumn("window", spans)


def _misfits(rows: Rows) -> list[TextColumn]:
    found = [row.get("misfit") for row in rows]
    cells = ["-" if misfit is None else values.signed_percent(misfit) for misfit in found]
    return [TextColumn("misfit", cells)] if _has(rows, "misfit") else []


def _phases(rows: Rows) -> list[TextColumn]:
    """Both phases in one short column, if any row has them."""

    def shown(fast: float | None, slow: float, share: float) -> str:
        if fast is None:
            return "-"
        return f"{values.figures(fast, 2)} ({values.percent(share)}), {values.figures(slow, 2)}"

    cells = [shown(*(row[name] for name in PHASES)) for row in rows]
    return [TextColumn("fast, slow per s", cells)] if _has(rows, PHASES[0]) else []


def _interval(rows: Rows, name: str, has_ends: bool = True) -> TextColumn:
    """A result with its ends, as in 0.012 (0.011 to 0.013)."""

    def shown(value: float) -> str:
        return f"{PERCENT * value:z.1f}" if name in _IN_PERCENT else values.figures(value)

    cells = []
    for best, low, high in ([row[name + end] for end in ENDS] for row in rows):
        ends = " to ".join("?" if end is None else shown(end) for end in (low, high))
        span = f" ({ends})" if has_ends and (low, high) != (None, None) else ""
        cells.append("-" if best is None else shown(best) + span)
    title = _TITLES.get(name, name)
    if name == PERMEABILITY and _has(rows, f"free_{PERMEABILITY}"):
        title = f"apparent {title}"
    return TextColumn(f"{title} (95%)" if has_ends else title, cells)
