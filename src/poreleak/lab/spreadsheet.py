"""Rows of cells, from a workbook or from delimited text, whatever the file's extension."""

import csv
import io
import re
import warnings
from typing import NamedTuple

from poreleak import files
from poreleak.errors import UserError

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,'’ \xa0\u202f]*(?:[eE][-+]?\d+)?")
_SPACED_CELL = re.compile(
    r'"[^"]*"|(?i:#?(?:position|pos|centroid|centre|center) (?=[xyz]\b))?'
    r"\S+(?: +[\[(][^\])]*[\])])?"
)


class Row(NamedTuple):
    number: int  # from 1, as an editor or spreadsheet shows it
    cells: list[str]


class Sheet(NamedTuple):
    rows: list[Row]  # without the empty ones
    separator: str


def is_number(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def sheets_of(data: bytes) -> dict[str, Sheet]:
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError("is an old binary Excel file; save it as .xlsx or .csv")
    text = files.decode(data)
    if "\0" in text:
        raise UserError("is neither text nor an .xlsx workbook")
    return {"": _delimited(text.split("\n"))}


def _workbook(data: bytes) -> dict[str, Sheet]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            sheets = {}
            for page in openpyxl.load_workbook(io.BytesIO(data), True, data_only=True).worksheets:
                page.reset_dimensions()  # writers often get them wrong
                cells = (["" if c is None else str(c) for c in row] for row in page.values)
                sheets[page.title] = Sheet(_kept(list(enumerate(cells, 1))), "")
            return sheets
    except Exception:  # openpyxl passes on whatever zip and XML raise
        raise UserError("is a damaged workbook, or not .xlsx; save it as .xlsx or .csv") from None


def _delimited(lines: list[str]) -> Sheet:
    separator = _separator([line.strip(" ") for line in lines if line.strip()][-200:])
    if separator == " ":
        return Sheet(_kept(list(enumerate(map(_spaced_cells, lines), 1))), separator)
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, cells) for cells in reader]
    except csv.Error:
        raise UserError(f"has a quotation mark left open before row {reader.line_num}") from None
    for number, cells in rows:
        if any(cell.count("\n") > 1 and re.search(r"\n[-\d]", cell) for cell in cells):
            raise UserError(f"has a quotation mark left open before row {number}")
    return Sheet(_kept(rows), separator)


def _spaced_cells(line: str) -> list[str]:
    """Keeps "Position X [nm]" together, and NumPy's "# " with the name after it."""
    return [cell.strip('"') for cell in _SPACED_CELL.findall(re.sub(r"^\s*#\s*", "#", line))]


def _separator(lines: list[str]) -> str:
    """Judged by the last lines, which are data. A comma may be a decimal mark, so it comes late."""
    for mark in "\t;|":
        if 2 * sum(mark in line for line in lines) > len(lines):
            return mark
    with_commas = [line for line in lines if "," in line]
    spaced = sum(
        len(words := line.split()) > 1
        and all(re.fullmatch(r"[^,]+(,\d+([eE][-+]?\d+)?)?", word) for word in words)
        for line in with_commas
    )
    return "," if 2 * (len(with_commas) - spaced) > len(lines) else " "


def _kept(rows: list[tuple[int, list[str]]]) -> list[Row]:
    trimmed = ((number, [cell.strip() for cell in cells]) for number, cells in rows)
    return [Row(number, cells) for number, cells in trimmed if any(cells)]


def decimal_mark(cells: list[str], separator: str) -> str | None:
    """The decimal mark of these numbers, or None if 1,234 could be read either way."""
    with_commas = [cell for cell in cells if "," in cell]
    if not with_commas:
        return "."
    if both := next((cell for cell in with_commas if "." in cell), None):
        return "," if both.rindex(",") > both.rindex(".") else "."
    if any(cell.count(",") == 1 and not _GROUPED[","].fullmatch(cell) for cell in with_commas):
        return ","
    if any("." in cell or cell.count(",") > 1 for cell in cells):
        return "."
    return "," if separator == ";" else None


def to_float(cell: str, mark: str) -> float:
    """Raises ValueError unless the other mark, if there is one, groups thousands."""
    other = "." if mark == "," else ","
    if other in cell:
        if not _GROUPED[other].fullmatch(cell.partition(mark)[0]):
            raise ValueError(cell)
        cell = cell.replace(other, "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        ungrouped = re.sub(r"(?<=\d)['’ \xa0\u202f](?=\d{3}\b)", "", cell)
        return float(ungrouped.replace("−", "-").replace(",", "."))
