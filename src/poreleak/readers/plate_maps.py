"""A table of cases that is drawn as the plate: one block for each label, named in its corner.

dose   1    2    3
A      0   10   30
B      0   10   30
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from poreleak.errors import UserError, about
from poreleak.parameters import values
from poreleak.readers import case_table, contents, spreadsheet
from poreleak.readers.case_table import CaseTable
from poreleak.readers.traces.wells import LETTERS, Well

WELL = "well"  # the heading of the column that names them
MOST_COLUMNS = 24
MOST_ROWS_SEARCHED = 5000  # of a sheet
_NO_NAME = re.compile(r"(?i)\W*(rows?|wells?|row\W+col(umn)?|unnamed: 0)?\W*")
_LINES = dict[int, list[str]]  # a sheet's rows that are not empty, by their numbers


class Drawn(NamedTuple):
    """One cell of a drawn plate."""

    name: str  # of its block
    well: Well
    text: str
    row: int  # in its sheet


def read(source: Any) -> CaseTable | None:
    """The plates in a file or a DataFrame, with a row for each well. None if it draws none."""
    if hasattr(source, "itertuples"):
        name, sheets, separator = "cases", {"": _lines_of_frame(source)}, ""
    elif isinstance(source, str | Path):
        name = str(source)
        with about(name):
            sheets, separator = _lines_of_file(Path(source))
    else:
        return None
    with about(name):
        cells = [cell for title, lines in sheets.items() for cell in _cells_in(lines, title)]
        return _unfolded(cells, name, separator) if cells else None


def _lines_of_frame(frame: Any) -> _LINES:
    """A frame's rows, with its index if that has the letters."""
    if frame.index.dtype.kind not in "iu":
        frame = frame.rename_axis(frame.index.name or frame.columns.name or "row").reset_index()
    rows = [frame.columns, *frame.astype(object).where(frame.notna(), "").to_numpy()]
    return {number: [values.shown(cell) for cell in row] for number, row in enumerate(rows)}


def _lines_of_file(path: Path) -> tuple[dict[str, _LINES], str]:
    """The rows of each sheet, and the separator of a text file."""
    data = contents.read_bytes(path, case_table.MOST_BYTES)
    sheets = spreadsheet.sheets_of(data, 8 * case_table.MOST_BYTES, _may_be_of_a_plate)
    lines = {title: dict(sheet.head(MOST_ROWS_SEARCHED)) for title, sheet in sheets.items()}
    return lines, next((sheet.separator for sheet in sheets.values()), "")


def _may_be_of_a_plate(line: str) -> bool:
    """Whether a line begins with a row's letter, and so shows what separates a plate's cells."""
    return bool(re.match(r"\W*[A-Pa-p]\W", line))


def _cells_in(lines: _LINES, title: str) -> Iterator[Drawn]:
    """The filled cells of every block of a sheet, whether they lie under or beside one another."""
    for number, cells in lines.items():
        for corner in range(len(cells) - 1):
            if (columns := _columns_from(cells, corner)) and (rows := _rows(lines, number, corner)):
                name = _name_of(lines, number, corner) or title or "label"
                yield from _block(lines, name, corner, rows, columns)


def _count_in(cell: str) -> int | None:
    found = re.fullmatch(r"0?([1-9]\d?)([.,]0+)?", cell)
    return int(found[1]) if found and int(found[1]) <= MOST_COLUMNS else None


def _columns_from(cells: list[str], corner: int) -> list[int]:
    """The plate's columns, from 0, if the cells right of this one count them."""
    if _count_in(cells[corner]) or cells[corner].upper() in tuple(LETTERS):
        return []
    columns: list[int] = []
    for count in map(_count_in, cells[corner + 1 :]):
        if count is None or (columns and count != columns[-1] + 2):
            break
        columns.append(count - 1)
    return columns if len(columns) > 1 else []


def _rows(lines: _LINES, top: int, corner: int) -> dict[int, int]:
    """For each line under a corner that begins with a letter, the plate's row from 0."""
    rows = {}
    for number in (number for number in lines if number > top):
        letter = "".join(lines[number][corner : corner + 1]).upper()
        if letter not in tuple(LETTERS):
            break
        rows[number] = LETTERS.index(letter)
    return rows


def _name_of(lines: _LINES, top: int, corner: int) -> str:
    """A block's name: that in its corner, or else a lone title just above it."""
    if not _NO_NAME.fullmatch(name := lines[top][corner]):
        return " ".join(name.lstrip("#").split())
    above = [cell for cell in lines.get(top - 1, [])[corner : corner + 2] if cell]
    return above[0] if len(above) == 1 and above[0].upper() not in tuple(LETTERS) else ""


def _block(
    lines: _LINES, name: str, corner: int, rows: dict[int, int], columns: list[int]
) -> Iterator[Drawn]:
    for number, row in rows.items():
        for column, text in zip(columns, lines[number][corner + 1 :], strict=False):
            if text.strip("-–"):
                yield Drawn(name, Well(row, column), text, number)


def _unfolded(cells: list[Drawn], name: str, separator: str) -> CaseTable:
    """A row for each well that any block fills, and a column for each block."""
    labels = list(dict.fromkeys(cell.name for cell in cells))
    by_well: dict[Well, dict[str, Drawn]] = {}
    twice: dict[str, list[Well]] = {}
    for cell in cells:
        if by_well.setdefault(cell.well, {}).setdefault(cell.name, cell) is not cell:
            twice.setdefault(cell.name, []).append(cell.well)
    for label, wells in twice.items():
        raise UserError(
            f"gives {label!r} twice for {values.listed(wells)}; keep one, or name each block in "
            "its corner"
        )
    rows, numbers = [], []
    for well, own in sorted(by_well.items()):
        rows.append([str(well), *(own[label].text if label in own else "" for label in labels)])
        numbers.append(next(iter(own.values())).row)
    return CaseTable(name, [WELL, *labels], rows, numbers, separator)
