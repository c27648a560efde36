"""GraphPad Prism's .pzfx: XML with a table for each sheet of data.

A table has an XColumn, and a YColumn for each data set. Their Subcolumns hold a `d` for each row.
A YColumn's subcolumns are replicates, or else a mean and then its error and count.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from poreleak.parameters import values
from poreleak.readers import contents, markup
from poreleak.readers.spreadsheet import Sheet

_ROOT = "GraphPadPrismFile"
_HEAD = 4096  # bytes, within which the root is named
_TABLES = "Table", "HugeTable", "Table1024"
_SHOWN_AS_TEXT = "date", "time"  # formats of X whose numbers are in a unit that is not saved
_SEPARATOR = ";"  # as in text that may have decimal commas, which Prism saves as they were typed


def is_prism(data: bytes) -> bool:
    return f"<{_ROOT}".encode() in data[:_HEAD]


def sheets_of(data: bytes) -> dict[str, Sheet]:
    """Each table as a sheet, by its title, with a row of names above its columns."""
    text, closing, _ = contents.decode(data).partition(f"</{_ROOT}>")  # binary may follow
    sheets: dict[str, Sheet] = {}
    for element in markup.parsed(text + closing).iter():
        if element.tag.rpartition("}")[2] in _TABLES:
            title = _title(element) or "Data"
            if title in sheets:
                title = f"{title} ({len(sheets) + 1})"
            sheets[title] = _sheet(element)
    return sheets


def _sheet(table: Any) -> Sheet:
    rows = itertools.zip_longest(_x_column(table), *_y_columns(table), fillvalue="")
    sheet = Sheet.of(enumerate(map(list, rows)), _SEPARATOR)  # Prism's row 1 is under the names
    if excluded := sum(map(_is_excluded, table.iterfind(".//{*}d"))):
        doubt = f"what was excluded in Prism ({values.counted(excluded, 'value')}) is left out"
        return replace(sheet, doubts=(doubt,))
    return sheet


def _x_column(table: Any) -> list[str]:
    """The name and cells of X. A grouped table has none, and may have times as its rows' titles."""
    tags = ["XColumn", "XAdvancedColumn", "RowTitlesColumn"]
    if table.get("XFormat") in _SHOWN_AS_TEXT:
        tags.insert(0, "XAdvancedColumn")
    for tag in tags:
        for column in table.iterfind(f"{{*}}{tag}"):
            if any(cells := next(_subcolumns(column), [])):
                return [_title(column) or "X", *cells]
    return []


def _y_columns(table: Any) -> Iterator[list[str]]:
    """The name and cells of each replicate, or of each mean."""
    has_replicates = table.get("YFormat", "replicates") == "replicates"
    for place, column in enumerate(table.iterfind("{*}YColumn"), 1):
        title, parts = _title(column) or f"Data set {place}", list(_subcolumns(column))
        if not has_replicates:
            parts = parts[:1]
        for number, cells in enumerate(parts, 1):
            if any(cells):
                yield [f"{title} Y{number}" if len(parts) > 1 else title, *cells]


def _subcolumns(column: Any) -> Iterator[list[str]]:
    for subcolumn in column.iterfind("{*}Subcolumn"):
        yield ["" if _is_excluded(cell) else _text(cell) for cell in subcolumn.iterfind("{*}d")]


def _is_excluded(cell: Any) -> bool:
    return bool(cell.get("Excluded") == "1")


def _title(element: Any) -> str:
    return _text(title) if (title := element.find("{*}Title")) is not None else ""


def _text(element: Any) -> str:
    """An element's text, without the tags that style it."""
    return " ".join("".join(element.itertext()).split())
