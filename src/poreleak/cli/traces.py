"""`poreleak traces`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from poreleak.cli.options import (
    Grouped,
    answer_first,
    brief_option,
    given_in,
    options_for,
    wants_brief,
)
from poreleak.parameters import keys, outputs, values
from poreleak.support import sheets

_TITLES = {"rate_per_s": "rate per s", "pore_count": "pores"}
_TITLES |= {"permeability_um_per_s": "permeability, µm/s", "density_per_um2": "pores per µm²"}


@click.command(cls=Grouped)
@click.argument("file")
@options_for(keys.TRACES)
@click.option("--out", metavar="FILE", help="Save the rows, as .csv or .xlsx.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list, with a row for each.")
@brief_option
def traces(
    file: str, out: str | None, as_json: bool, is_brief: bool | None, **options: Any
) -> None:
    """Fit a rate to every trace in an instrument's export.

    \b
    poreleak traces plate.xlsx --plot fits.png --out rates.csv
    poreleak traces frap.csv --geometry vesicle --radius 5um --pore-radius 1nm \\
        --diffusivity 400um^2/s

    With the organelle's size it adds the permeability, and with its pore and the diffusivity too,
    the number of pores. --radius may have a value for each trace, as in 4um,5.2um or A=4um,B=5um.
    """
    from poreleak.estimation.traces import Traces

    outputs.guarded(options | {"out": out}, file)
    is_brief = wants_brief(is_brief, as_json)
    with answer_first(is_brief):
        rows = Traces(file, given_in(options)).rows()
        if out is not None:
            _save(Path(out), rows)
        click.echo(json.dumps(rows) if as_json else "\n".join(_table(rows, is_brief)))


def _save(path: Path, rows: list[Any]) -> None:
    flat = [row | {"warnings": " | ".join(row["warnings"])} for row in rows]
    if path.suffix.lower() == ".csv":
        sheets.write_csv(path, flat[0], flat)
    else:
        sheets.write_xlsx(path, flat)


def _table(rows: list[Any], is_brief: bool) -> Iterator[str]:
    """Each different warning has a number, and stands once below."""
    marks = {
        text: n for n, text in enumerate(dict.fromkeys(w for r in rows for w in r["warnings"]), 1)
    }
    cells = [_cells(row) | {"": "".join(f"[{marks[w]}]" for w in row["warnings"])} for row in rows]
    if is_brief:
        cells = [
            {title: cell for title, cell in line.items() if title != "window"} for line in cells
        ]
    lines = [list(cells[0]), *(list(line.values()) for line in cells)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(
            cell.ljust(width) for cell, width in zip(line, widths, strict=True)
        ).rstrip()
    if marks:
        yield ""
    for text, number in marks.items():
        yield f"[{number}] Warning: {text}"


def _cells(row: Any) -> dict[str, str]:
    cells = {"trace": sheets.printable(row["trace"])}
    for name in (name for name in row if f"{name}_low" in row):
        cells[f"{_TITLES.get(name, name)} (95%)"] = _interval(row, name)
        if name == "rate_per_s":
            cells["half-life"] = values.time_shown(row["half_life_s"]) if row[name] else "-"
    span = f"{row['start_s']:g} to {row['end_s']:g} s" if row["points"] else "-"
    return cells | {"window": span}


def _interval(row: Any, name: str) -> str:
    best, low, high = (row[name + end] for end in ("", "_low", "_high"))
    if best is None:
        return "-"
    ends = f" ({values.figures(low)} to {values.figures(high)})" if low is not None else ""
    return values.figures(best) + ends
