"""Rows of cells, from a workbook or from delimited text, whatever the file's extension."""

import csv
import io
import itertools
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from zipfile import ZipFile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.readers import contents

_SPACED_CELL = re.compile(
    r'"[^"]*"|(?i:#?(?:position|pos|centroid|centre|center) (?=[xyz]\b))?'
    r"\S+(?: +[\[(][^\])]*[\])])?"
)
_FORMULA_WITH_NO_VALUE = re.compile(rb"(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>")
_NEEDS_CARE = re.compile(r'["#\[(]|[a-df-zA-DF-Z]')


class SheetRow(NamedTuple):
    """One row of a sheet, as text."""

    number: int  # from 1, as an editor or spreadsheet shows it
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty. Their cells share one array, since there may be millions."""

    numbers: np.ndarray
    starts: np.ndarray  # of each row, in `cells`
    widths: np.ndarray
    filled: np.ndarray  # the width, less any empty cells at the end
    cells: pa.Array
    separator: str
    doubts: tuple[str, ...] = ()  # what whoever uses the sheet should be warned of

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[str]]], separator: str) -> "Sheet":
        """The sheet of these numbered rows, with each cell trimmed."""
        numbers, widths, parts, rows = [], [], [], iter(rows)
        while batch := list(itertools.islice(rows, 500)):
            numbers += [number for number, _ in batch]
            widths += [len(cells) for _, cells in batch]
            parts.append(pa.array([cell for _, cells in batch for cell in cells], pa.string()))
        blank = pa.array([""])  # stands for every cell that a short row lacks
        cells = pc.utf8_trim_whitespace(pa.concat_arrays([*parts, blank]))
        counts = np.array(widths, int)
        starts = counts.cumsum() - counts
        used = np.append(-1, np.flatnonzero(pc.binary_length(cells).to_numpy()))
        filled = used[np.searchsorted(used, starts + counts) - 1] + 1 - starts
        return cls(np.array(numbers, int), starts, counts, filled, cells, separator)[filled > 0]

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, chosen: Any) -> "Sheet":
        parts = self.numbers, self.starts, self.widths, self.filled
        numbers, starts, widths, filled = (part[chosen] for part in parts)
        return replace(self, numbers=numbers, starts=starts, widths=widths, filled=filled)

    def head(self, count: int = 200) -> list[SheetRow]:
        """The first rows, among which a header is sought."""
        places = zip(self.numbers[:count], self.starts, self.widths, strict=False)
        return [
            SheetRow(int(n), self.cells[at : at + width].to_pylist()) for n, at, width in places
        ]

    def column(self, index: int) -> pa.Array:
        """One cell of each row, which is empty where the row is too short."""
        return self.cells.take(
            np.where(index < self.widths, self.starts + index, len(self.cells) - 1)
        )

    def has_cell(self, pattern: str) -> np.ndarray:
        """For each row, whether any whole cell matches."""
        found = np.append(0, matches(self.cells, pattern).cumsum())
        return found[self.starts + self.widths] > found[self.starts]


def matches(cells: pa.Array, pattern: str) -> np.ndarray:
    """For each cell, whether all of it matches, in either case."""
    found = pc.match_substring_regex(cells, f"^(?:{pattern})$", ignore_case=True)
    return found.to_numpy(zero_copy_only=False)


def column_named(name: str, names: Sequence[str], key: str) -> int:
    """The index of a column, by its name with or without its unit, or by its number from 1."""

    def plain(text: str) -> str:
        return " ".join(text.lower().lstrip("#").split())

    for spelled in (str, plain, lambda text: re.sub(r"\s*[\[(].*", "", plain(text))):
        found = [i for i, other in enumerate(names) if spelled(other) == spelled(name)]
        if len(found) == 1:
            return found[0]
    if name.isdecimal() and 1 <= int(name) <= len(names):
        return int(name) - 1
    named = f"{values.listed(filter(None, names))}, or " if any(names) else ""
    raise UserError(f"there is no one column {name!r}; use {named}1 to {len(names)}", key=key)


def sheets_of(
    data: bytes, most_unzipped: float = math.inf, is_data: Callable[[str], bool] = bool
) -> dict[str, Sheet]:
    """A workbook's sheets by their titles, or the one untitled sheet of a text.

    `is_data` picks the lines of text that show the separator, where a footer may be long.
    """
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, most_unzipped)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError("is an old binary Excel file; save it as .xlsx or .csv")
    text, _, footer = contents.decode(data).partition("\n\0")  # Zeiss Elyra ends its table so
    if "\0" in text or re.search(r"\0|\n[-\d][^\n:]*\n", footer):
        raise UserError("is neither text nor an .xlsx workbook")
    return {"": _delimited(text.split("\n"), is_data)}


def _workbook(data: bytes, most_unzipped: float) -> dict[str, Sheet]:
    """The sheets of an .xlsx, with the values that its formulas last gave."""
    try:
        archive = ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > most_unzipped:
            raise UserError(f"unzips to more than the limit of {most_unzipped // 2**20} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            uncalculated = _never_calculated(data) if _may_lack_values(archive) else {}
            return {
                page.title: _sheet_of(page, uncalculated.get(page.title, []))
                for page in _pages(data, as_values=True)
            }
    except UserError:
        raise
    except Exception:  # openpyxl passes on whatever zip and XML raise
        raise UserError("is a damaged workbook, or not .xlsx; save it as .xlsx or .csv") from None


def _pages(data: bytes, as_values: bool) -> Iterator[Any]:
    """A workbook's sheets as openpyxl has them, with formulas as their values or as their text."""
    import openpyxl

    for page in openpyxl.load_workbook(io.BytesIO(data), True, data_only=as_values).worksheets:
        page.reset_dimensions()  # writers often get them wrong
        yield page


def _sheet_of(page: Any, uncalculated: list[str]) -> Sheet:
    """The cells of a workbook's sheet, given the places of its formulas that have no value."""
    cells = (["" if cell is None else str(cell) for cell in row] for row in page.values)
    doubts = []
    if page.sheet_state != "visible":
        doubts.append("this sheet is hidden in the workbook, and is read all the same")
    if uncalculated:
        doubts.append(
            f"the formulas in {values.listed(uncalculated)} were never calculated, and are left "
            "out; open the workbook in a spreadsheet and save it"
        )
    return replace(Sheet.of(enumerate(cells, 1), ""), doubts=tuple(doubts))


def _may_lack_values(archive: ZipFile) -> bool:
    """Whether some formula seems to have no value, which is far quicker to see than where."""
    names = (name for name in archive.namelist() if "worksheets/" in name)
    return any(_FORMULA_WITH_NO_VALUE.search(archive.read(name)) for name in names)


def _never_calculated(data: bytes) -> dict[str, list[str]]:
    """For each sheet, the formulas that a program wrote and no spreadsheet has worked out."""
    found = {}
    for typed, worked in zip(_pages(data, False), _pages(data, True), strict=True):
        cells = zip(*map(itertools.chain.from_iterable, (typed.rows, worked.rows)), strict=True)
        found[typed.title] = [
            formula.coordinate
            for formula, result in cells
            # A formula that gave an empty text has that type, and no value either.
            if formula.data_type == "f" and result.value is None and result.data_type == "n"
        ]
    return found


def _delimited(lines: list[str], is_data: Callable[[str], bool]) -> Sheet:
    """The sheet of these lines, parted by the separator that their data show."""

    def last(is_wanted: Callable[[str], bool]) -> list[str]:
        filled = (line.strip(" ") for line in reversed(lines) if line.strip())
        return list(itertools.islice(filter(is_wanted, filled), 200))

    if (separator := _separator(last(is_data) or last(bool))) == " ":
        return Sheet.of(enumerate(map(_spaced_cells, lines), 1), separator)
    return Sheet.of(_separated(lines, separator), separator)


def _separated(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's number and cells, with quotation marks as in CSV."""

    def reading(source: Iterable[str]) -> Any:
        return csv.reader(source, delimiter=separator, skipinitialspace=True)

    reader, last = reading(line + "\n" for line in lines), 0
    try:
        for cells in reader:
            spans_rows, last = reader.line_num > last + 1, reader.line_num
            if spans_rows and any(re.search(r"\n[-\d].*[,;\t|]", cell) for cell in cells):
                raise csv.Error
            if cells and separator in cells[0] and not any(cells[1:]):
                cells = next(reading([cells[0].replace("\n", " ")]))  # a whole row, quoted as one
            yield last, cells
    except csv.Error:
        raise UserError(f"has a quotation mark left open before row {reader.line_num}") from None


def _spaced_cells(line: str) -> list[str]:
    """A line's cells between spaces. "Position X [nm]" is one, and so is NumPy's "# x"."""
    if not _NEEDS_CARE.search(line):
        return line.split()
    return [cell.strip('"') for cell in _SPACED_CELL.findall(re.sub(r"^\s*#\s*", "#", line))]


def _separator(lines: list[str]) -> str:
    """The separator of these lines of data. A comma may be a decimal mark, so it comes late."""
    for mark in "\t;|":
        if 2 * sum(mark in line for line in lines) > len(lines):
            return mark
    with_commas = [line for line in lines if "," in line]
    spaced = sum(map(_has_decimal_commas, with_commas))
    return "," if 2 * (len(with_commas) - spaced) > len(lines) else " "


def _has_decimal_commas(line: str) -> bool:
    """Whether spaces part a line's cells, and its commas are within numbers.

    In "2031-01-31 22:02:11,905" they do not: that is a time, and a whole number.
    """
    *others, last = line.replace('"', "").split()
    if not others or ("," not in "".join(others) and re.search(r"[:a-zA-Z]\d*,", last)):
        return False
    return all(re.fullmatch(r"[^,]+(,\d+([eE][-+]?\d+)?)?", word) for word in (*others, last))
