"""Writes rows for a spreadsheet, in which a user's text must stay text."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from poreleak.support import files

SheetRow = Mapping[str, object]


def write_csv(
    path: Path, names: Iterable[str], rows: Iterable[SheetRow], for_excel: bool = False
) -> None:
    """Write the rows in UTF-8. Excel takes a file for that only if a byte-order mark begins it."""
    encoding = "utf-8-sig" if for_excel else "utf-8"
    with files.replacing(path) as partial, partial.open("w", newline="", encoding=encoding) as file:
        writer = csv.DictWriter(file, list(names), lineterminator="\n")
        writer.writerow({key: _inert(key) for key in writer.fieldnames})
        writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)


def write_xlsx(path: Path, rows: Sequence[SheetRow], title: str = "rates") -> None:
    write_workbook(path, {title: rows})


def write_workbook(path: Path, tables: Mapping[str, Sequence[SheetRow]]) -> None:
    """Write each table on a sheet of its own title."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in tables.items():
        _fill(book.create_sheet(title), rows)
    with files.replacing(path) as partial, partial.open("wb") as file:
        book.save(file)


def _fill(page: Any, rows: Sequence[SheetRow]) -> None:
    from openpyxl.utils import get_column_letter

    page.freeze_panes = "B2"
    for number, cells in enumerate([list(rows[0]), *(row.values() for row in rows)], 1):
        for column, value in enumerate(cells, 1):
            cell = page.cell(number, column)
            if isinstance(value, str):
                cell.value = printable(value)
                cell.data_type = "s"  # even if it begins as a formula does
            elif isinstance(value, int | float):
                cell.value = value
            if number == 1:
                page.column_dimensions[get_column_letter(column)].width = max(
                    len(str(value)) + 2, 12
                )


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _inert(value: object) -> object:
    """Keep a spreadsheet from taking text, such as a file's name, for a formula."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value
