"""Gives a table of cases its meaning: some columns are keys, and the others are labels."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from poreleak.errors import UserError, inform, warn
from poreleak.many import headings
from poreleak.many.cases import Axis, Case
from poreleak.many.headings import Heading
from poreleak.parameters import inexact, keys, kinds, units, values
from poreleak.parameters.given import Given
from poreleak.readers import numerals
from poreleak.readers.case_table import CaseTable

CanUse = Callable[[str], bool]  # whether the question has a use for a key
_MISSING = re.compile(r"(?i)\s*(|-+|–|—|#?n/?a|nan|null|none|n\.?d\.?)\s*")
_NUMERAL = re.compile(r"\d+(?:(?:[.,]\d+)|(?:['’ \xa0\u202f]\d{3}\b))*|[.,]\d+")


def is_a_key(heading: str) -> bool:
    return headings.key_in(heading) is not None


def axis_of(table: CaseTable, options: Given, can_use: CanUse, listed: Iterable[str] = ()) -> Axis:
    """A case for each row of the table. It says which columns it took as keys.

    `options` are the keys that were given once, and `listed` those that were given as lists.
    """
    columns = dict(_key_columns(table, can_use))
    _check_each_is_given_once(table, columns, {*options, *listed})
    labels = _label_columns(table, columns)
    taken = values.listed(_described(table.headings[i], column) for i, column in columns.items())
    carried = f" Labels: {values.listed(labels.values())}." if labels else ""
    count = values.counted(len(table.rows), "case")
    inform(f"{table.name}: {count}. Keys: {taken or 'none'}.{carried}")

    cells = _Cells(table, columns)
    cases = []
    for number, row in zip(table.numbers, table.rows, strict=True):
        parts = [cells.read(number, index, row[index]) for index in columns]
        named = Case(Given(), labels={name: _label(row[index]) for index, name in labels.items()})
        cases.append(Case.joining([named, *parts]))
        _check_radius_is_its_own(table, columns, (options | cases[-1].given).get("geometry"))
    return Axis(tuple(column.key for column in columns.values()), cases)


def _key_columns(table: CaseTable, can_use: CanUse) -> Iterator[tuple[int, Heading]]:
    for index, heading in enumerate(table.headings):
        column = headings.key_in(heading)
        if column is None:
            if doubt := headings.doubt_about_label(heading):
                warn(f"{table.name}: column {heading!r} is only a label; {doubt}")
        elif column.key == "pores" and all(_is_a_number(cell) for cell in table.column(index)):
            warn(
                f"{table.name}: column {heading!r} is only a label; for a count, head it pore_count"
            )
        elif can_use(column.key):
            yield index, column
        else:
            inform(
                f"{table.name}: column {heading!r} is a label, since nothing here uses that key."
            )


def _is_a_number(cell: object) -> bool:
    return bool(re.fullmatch(r"[\d.,±+/\s-]*", str(cell)))


def _check_each_is_given_once(
    table: CaseTable, columns: dict[int, Heading], options: set[str]
) -> None:
    seen: dict[str, str] = {}
    for index, column in columns.items():
        heading = table.headings[index]
        if column.key in options:
            raise UserError(
                f"is given both as an option and in column {heading!r} of {table.name}; give one",
                key=column.key,
            )
        if column.key in seen:
            raise UserError(
                f"columns {seen[column.key]!r} and {heading!r} both give {column.key}; keep one",
                key=table.name,
            )
        seen[column.key] = heading


def _check_radius_is_its_own(table: CaseTable, columns: dict[int, Heading], geometry: Any) -> None:
    if geometry in keys.BUILT and Heading("radius", "nm", True) in columns.values():
        raise UserError(
            f"on a {geometry}, our column radius_nm is 3V/A and not the shape's own radius; "
            "if you mean that, head it 'radius (nm)'",
            key=table.name,
        )


def _label_columns(table: CaseTable, columns: dict[int, Heading]) -> dict[int, str]:
    """The name of each label, with a number after any that is there already."""
    names: dict[int, str] = {}
    for index, heading in enumerate(table.headings):
        if index not in columns:
            names[index] = f"{heading} ({index + 1})" if heading in names.values() else heading
    return names


def _label(cell: object) -> object:
    """A label as text or a number. One from Python may be anything, such as a date."""
    return cell if isinstance(cell, str | int | float) else str(cell)


def _described(heading: str, column: Heading) -> str:
    return column.key if heading == column.key else f"{column.key} from {heading!r}"


class _Cells:
    """Reads the cells of a table's key columns, which share one decimal mark."""

    def __init__(self, table: CaseTable, columns: dict[int, Heading]) -> None:
        self._table, self._columns = table, columns
        self._numeric = {
            i for i, column in columns.items() if keys.KEYS[column.key].kind.is_ordered
        }
        texts = (cell for i in self._numeric for cell in table.column(i) if isinstance(cell, str))
        found = [numeral for text in texts for numeral in _NUMERAL.findall(text)]
        self._mark = numerals.decimal_mark(found, table.separator)

    def read(self, number: int, index: int, cell: Any) -> Case:
        """The part of a case that one cell gives. An empty cell leaves its key out."""
        (key, unit, _), heading = self._columns[index], self._table.headings[index]
        if isinstance(cell, str) and _MISSING.fullmatch(cell):
            return Case(Given(), warnings=(f"{key} is not given, since its cell is empty",))
        try:
            if isinstance(cell, str) and index in self._numeric:
                cell = _NUMERAL.sub(self._with_a_point, values.narrowed(cell).removeprefix("'"))
            if isinstance(keys.KEYS[key].kind, kinds.File):
                cell = self._found(str(cell))
            return Case.of(key, inexact.read(key, cell, unit, source=f"row {number}"))
        except UserError as error:
            needs_a_unit = keys.KEYS[key].kind.symbol and not (unit or units.has_unit(cell))
            hint = f", or head the column '{heading} ({keys.KEYS[key].kind.symbol})'"
            place = f"row {number}, column {heading!r}"
            reason = error.reason + (hint if needs_a_unit and _is_a_number(cell) else "")
            raise UserError(f"{place}: {reason}", key=self._table.name) from None

    def _with_a_point(self, numeral: re.Match[str]) -> str:
        """One number of a cell, with a decimal point and no marks between its thousands."""
        text = numeral[0]
        if re.fullmatch(r"\d+", text) or (self._mark != "," and re.fullmatch(r"\d*\.\d+", text)):
            return text
        if self._mark is None and "," in text:
            raise UserError(
                f"the comma in {text} may mark decimals or thousands; "
                "save the file with decimal points and no grouping"
            )
        try:
            return values.shortest(numerals.to_float(text, self._mark or "."))
        except ValueError:
            raise UserError(f"{text} is not written as the table's other numbers are") from None

    def _found(self, name: str) -> str:
        """A file is sought from the current folder, and then beside the table."""
        beside = Path(self._table.name).parent / name
        return str(beside) if not Path(name).exists() and beside.exists() else name
