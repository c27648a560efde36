"""Finds the coordinates in a table of pores. No row is ever dropped in silence."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.lab import spreadsheet
from poreleak.lab.spreadsheet import Row, Sheet, is_number

# A table of our own, since simulation jobs read pore files and must not wait for pint.
NANOMETRES = {
    **dict.fromkeys(("nm", "nanometer", "nanometre"), 1.0),
    **dict.fromkeys(("um", "µm", "μm", "micron", "micrometer", "micrometre"), 1e3),
    **{"å": 0.1, "angstrom": 0.1, "pm": 1e-3, "mm": 1e6, "m": 1e9},
}
PIXELS = ("px", "pix", "pixel", "vox", "voxel")
_WORD = r"(?:position|pos|centroid|centre|center|coordinate|coord|location)"
_UNITS = "|".join([*NANOMETRES, *PIXELS])
_HEADING = re.compile(
    rf"[#\s]*(?:{_WORD}[\s_.-]*)?(?P<axis>[xyz])(?:[\s_.-]*{_WORD})?"
    rf"(?:[\s_]*[\[(]\s*(?P<bracketed>[^\])]*?)\s*[\])]|(?:\s+in\s+|[\s_/,]+)(?P<bare>{_UNITS})s?)?"
)
_TOTAL = re.compile(
    r"(?i)(grand |sub)?(totals?|sum|mean|average|avg|median|std?|stdev|sd|min|max):?"
)


class Coordinates(NamedTuple):
    values: np.ndarray  # as written, a row a pore
    rows: np.ndarray
    units: list[str]  # for each axis: a key of NANOMETRES, one of PIXELS, or ""


class _Layout(NamedTuple):
    columns: list[int]
    units: list[str]
    width: int
    data: list[Row]


def listed(rows: Iterable[object]) -> str:
    rows = [str(row) for row in rows]
    return ", ".join(rows[:8]) + (f" and {len(rows) - 8:,} more" if len(rows) > 8 else "")


def read_coordinates(data: bytes, axes: str, name: str) -> Coordinates:
    sheet = _only_sheet(spreadsheet.sheets_of(data))
    layout = _with_header(sheet.rows, axes) or _without_header(sheet, axes, name)
    if comments := {row.number for row in layout.data if _is_comment(row, layout.columns[0])}:
        warn(f"{name}: rows {listed(sorted(comments))} start with # and are left out")
        layout = layout._replace(data=[row for row in layout.data if row.number not in comments])
    if not layout.data:
        raise UserError("has no pores below its header")
    if totals := [row.number for row in layout.data if any(map(_TOTAL.fullmatch, row.cells))]:
        raise UserError(
            f"rows {listed(totals)} look like totals or averages, not pores; remove them"
        )
    _check_widths(layout, sheet.separator)
    cells = [
        row.cells[i] if i < len(row.cells) else "" for row in layout.data for i in layout.columns
    ]
    rows = np.array([row.number for row in layout.data])
    return Coordinates(_numbers(cells, rows, axes, sheet.separator, name), rows, layout.units)


def _is_comment(row: Row, first_column: int) -> bool:
    """As opposed to a spreadsheet's #N/A, or a pore whose id is #1."""
    if not row.cells[0].startswith("#") or re.match(r"#(N/A|[A-Z/0]+[!?])", row.cells[0]):
        return False
    return not any(map(is_number, row.cells[first_column : first_column + 1]))


def _only_sheet(sheets: dict[str, Sheet]) -> Sheet:
    filled = {title: sheet for title, sheet in sheets.items() if sheet.rows}
    if not filled:
        raise UserError("is empty")
    likely = [title for title in filled if _header_index(filled[title].rows) is not None]
    if len(likely := likely or list(filled)) > 1:
        raise UserError(f"has several sheets that may hold pores ({listed(likely)}); keep one")
    return filled[likely[0]]


def _headings(row: Row) -> list[tuple[str, int, str]]:
    """The axis, column and unit of each cell that names a coordinate."""
    matches = (
        (i, _HEADING.fullmatch(" ".join(cell.lower().split()))) for i, cell in enumerate(row.cells)
    )
    return [(m["axis"], i, m["bracketed"] or m["bare"] or "") for i, m in matches if m]


def _header_index(rows: list[Row]) -> int | None:
    """The last row near the top to name x and y: a title may mention them too."""
    named = [i for i, row in enumerate(rows[:200]) if {"x", "y"} <= {h[0] for h in _headings(row)}]
    while len(named) > 1 and any(_is_data(row) for row in rows[named[0] : named[-1]]):
        named.pop()
    return named[-1] if named else None


def _is_data(row: Row) -> bool:
    numbers = sum(map(is_number, row.cells))
    words = [cell for cell in row.cells if cell and not is_number(cell)]
    missing = [word for word in words if word.lower() in ("nan", "na", "n/a", "inf", "-")]
    return not row.cells[0].startswith("#") and numbers > len(words) - len(missing)


def _with_header(rows: list[Row], axes: str) -> _Layout | None:
    if (index := _header_index(rows)) is None:
        return None
    header, data, columns, units = rows[index], rows[index + 1 :], [], []
    if above := [
        row.number for row in rows[:index] if _is_data(row) and len(row.cells) == len(header.cells)
    ]:
        raise UserError(
            f"has numbers in rows {listed(above)}, above its header in row {header.number}"
        )
    for axis in axes:
        found = [(column, _unit(unit)) for name, column, unit in _headings(header) if name == axis]
        if len(lengths := [pair for pair in found if pair[1] in NANOMETRES]) == 1:
            found = lengths  # "X (nm)" beside "X (pix)"
        if len(found) != 1:
            count = "no column" if not found else f"{len(found)} columns"
            raise UserError(
                f"has {count} for {axis} in its header (row {header.number}); it needs one"
            )
        columns.append(found[0][0])
        units.append(found[0][1])
    if data and len(data[0].cells) > max(columns):
        below = [_unit(data[0].cells[column].lower().strip("[]()")) for column in columns]
        if all(unit in NANOMETRES or unit in PIXELS for unit in below) and (
            units == below or not any(units)
        ):
            units, data = below, data[1:]
    if unknown := [
        unit for unit in units if unit and unit not in NANOMETRES and unit not in PIXELS
    ]:
        raise UserError(f"has the unknown unit {unknown[0]!r} in row {header.number}; use nm or um")
    return _Layout(columns, units, len(header.cells), data)


def _unit(text: str) -> str:
    return text[:-1] if text.endswith("s") and len(text) > 4 else text


def _without_header(sheet: Sheet, axes: str, name: str) -> _Layout:
    start = next((i for i, row in enumerate(sheet.rows) if _is_data(row)), len(sheet.rows))
    titles, data, wanted = sheet.rows[:start], sheet.rows[start:], ", ".join(axes)
    columns = sorted({i for row in data for i, cell in enumerate(row.cells) if cell})
    if not data:
        raise UserError(f"has no rows of numbers; it needs {wanted} for each pore")
    if titles and sheet.separator != " " and sum(map(bool, titles[-1].cells)) >= len(columns):
        raise UserError(f"row {titles[-1].number} looks like a header, but does not name {wanted}")
    usual = Counter(sum(map(bool, row.cells)) for row in data).most_common(1)[0][0]
    if usual > len(axes) or len(columns) < len(axes):
        raise UserError(
            f"has {usual} columns from row {data[0].number} and no header that names them; "
            f"add one with {wanted}"
        )
    if titles:
        warn(f"{name}: has no header; rows {listed(r.number for r in titles)} are taken as a title")
    columns = columns[: len(axes)]
    return _Layout(columns, [""] * len(axes), columns[-1] + 1, data)


def _check_widths(layout: _Layout, separator: str) -> None:
    """A cell too many shifts the columns, and so does one too few between spaces."""
    uneven = [
        row.number
        for row in layout.data
        if any(row.cells[layout.width :]) or (separator == " " and len(row.cells) < layout.width)
    ]
    if uneven:
        raise UserError(
            f"rows {listed(uneven)} do not have {layout.width} cells, so a coordinate is missing "
            "or the columns are ambiguous; mend them, or save the file with tabs between cells"
        )


def _numbers(
    cells: list[str], rows: np.ndarray, axes: str, separator: str, name: str
) -> np.ndarray:
    mark = spreadsheet.decimal_mark(cells, separator)
    if mark is None:
        at = next(i for i, cell in enumerate(cells) if "," in cell)
        doubt = (
            f"the comma in {cells[at]} (row {rows[at // len(axes)]}) may mark decimals or thousands"
        )
        if not all("," in cell for cell in cells):
            raise UserError(f"{doubt}; save the file with decimal points and no grouping")
        warn(f"{name}: {doubt}; since every number has one, it is read as a decimal comma")

    def parsed(cell: str) -> float:
        try:
            return spreadsheet.to_float(cell, mark or ",")
        except ValueError:
            return math.nan

    numbers = np.array([parsed(cell) for cell in cells])
    if len(bad := np.flatnonzero(~(np.abs(numbers) < 1e100))):
        raise UserError(
            f"rows {listed(np.unique(rows[bad // len(axes)]))} have a coordinate that is missing "
            f"or not a number ({axes[bad[0] % len(axes)]} is {cells[bad[0]][:40]!r}); mend them"
        )
    return numbers.reshape(-1, len(axes))
