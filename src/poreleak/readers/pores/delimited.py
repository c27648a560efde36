"""Finds the header and the pores among a sheet's rows."""

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.parameters.values import listed
from poreleak.readers import spreadsheet
from poreleak.readers.numerals import is_number
from poreleak.readers.pores import headings, programs
from poreleak.readers.pores.table import Table
from poreleak.readers.spreadsheet import Sheet, SheetRow

_TOTAL = r"(grand |sub)?(totals?|sum|mean|average|avg|median|std?|stdev|sd|min|max):?"
Columns = tuple[str, ...]  # as the user chose them, if at all


def only_sheet(sheets: dict[str, Sheet], columns: Columns) -> Sheet:
    """The one sheet of a workbook that may hold pores."""
    filled = {title: sheet for title, sheet in sheets.items() if len(sheet)}
    if not filled:
        raise UserError("is empty")
    likely = [t for t in filled if _header_index(filled[t].head(), columns) is not None]
    if len(likely := likely or list(filled)) > 1:
        raise UserError(f"has several sheets that may hold pores ({listed(likely)}); keep one")
    return filled[likely[0]]


def table_of(sheet: Sheet, axes: str, columns: Columns, file: str) -> Table:
    """A sheet as named columns: by its header, or as x, y and z if it has no others."""
    rows = sheet.head()
    if (index := _header_index(rows, columns)) is not None:
        return _with_header(sheet, index, file)
    start = next((i for i, row in enumerate(rows) if is_data(row)), None)
    if start is None:
        raise UserError(f"has no rows of numbers; it needs {', '.join(axes)} for each pore")
    titles, width = rows[:start], int(np.median(sheet.filled[start:]))
    if titles and sum(map(bool, titles[-1].cells)) >= min(width, 3) and sheet.separator != " ":
        if columns:
            return _with_header(sheet, start - 1, file)
        raise UserError(
            f"row {titles[-1].number} looks like a header, but does not name {', '.join(axes)}; "
            "choose them with columns"
        )
    if titles:
        warn(f"{file}: has no header; rows {listed(r.number for r in titles)} are taken as a title")
    data = body(sheet[start:], file)
    used = [
        i for i in range(data.filled.max()) if not spreadsheet.matches(data.column(i), "").all()
    ]
    if not columns and (sum(i < width for i in used) > len(axes) or len(used) < len(axes)):
        raise UserError(
            f"has {len(used)} columns from row {data.numbers[0]} and no header that names them; "
            f"add one with {', '.join(axes)}, or choose them by number with columns"
        )
    names = [""] * (width if columns else used[len(axes) - 1] + 1)
    for axis, index in zip("" if columns else axes, used, strict=False):
        names[index] = axis
    return with_names(data, names)


def is_data(row: SheetRow) -> bool:
    """Whether a row is mostly numbers, and no comment."""
    numbers = sum(map(is_number, row.cells))
    words = [cell for cell in row.cells if cell and not is_number(cell)]
    missing = [word for word in words if word.lower() in ("nan", "na", "n/a", "inf", "-")]
    return not row.cells[0].startswith("#") and numbers > len(words) - len(missing)


def _header_index(rows: list[SheetRow], columns: Columns) -> int | None:
    """Which row is the header, if any is.

    It is a program's, or the last row near the top to name x and y, since a title may do so too.
    """
    wanted = {name.lower() for name in columns if not name.isdecimal()}
    for index, row in enumerate(rows):
        if programs.writer_of(row.cells) or (wanted and wanted <= {c.lower() for c in row.cells}):
            return index
    named = [i for i, row in enumerate(rows) if {"x", "y"} <= set(headings.axes_in(row.cells))]
    while len(named) > 1 and any(map(is_data, rows[named[0] : named[-1]])):
        named.pop()
    return named[-1] if named else None


def _with_header(sheet: Sheet, index: int, file: str) -> Table:
    """The table below the header in this row, with any row of units and its program's ways."""
    rows = sheet.head(index + 4)
    header, names = rows[index], rows[index].cells
    if above := [r.number for r in rows[:index] if is_data(r) and len(r.cells) == len(names)]:
        raise UserError(
            f"has numbers in rows {listed(above)}, above its header in row {header.number}"
        )
    program, units = programs.writer_of(names), {}
    for row in rows[index + 1 : index + max(2, program.header_rows if program else 0)]:
        found = dict(enumerate(map(headings.as_unit, row.cells)))
        has_units = sum(map(headings.is_unit, found.values())) >= 2
        if any(map(is_number, row.cells)) or not (
            has_units or (program and program.header_rows > 1)
        ):
            break
        index, units = index + 1, found if has_units or "(" in "".join(row.cells) else {}
    data = body(sheet[index + 1 :], file)
    # A leading # marks a comment, unless the rows have a cell for it.
    named = sheet.filled[np.searchsorted(sheet.numbers, header.number)]
    is_marked = names[0] == "#" and np.median(data.filled) < named
    table = with_names(data, names[1:] if is_marked else names, header.number)
    table.units, table.has_marked_header = units, bool(is_marked)
    if program:
        table.program, table.axes = program.name, program.axes
        table.names = program.respelled(table.names)
        table.units = {i: units.get(i) or program.unit for i in range(len(names))}
        if program.amend:
            program.amend(table)
    elif data.filled.max() < len(table.names):
        warn(
            f"{file}: has nothing under {table.names[-1]!r}; check that its names have not shifted"
        )
    return table


def body(data: Sheet, file: str) -> Sheet:
    """The rows that hold pores."""
    first = data.column(0)
    if (marked := spreadsheet.matches(first, "#.*")).any():
        # As opposed to a spreadsheet's #N/A, or a pore whose id is #1.
        is_id = spreadsheet.matches(first, r"#\d+") & data.has_cell(r"[-+]?[\d.,]+")
        comments = marked & ~spreadsheet.matches(first, "#(N/A|[A-Z/0]+[!?])") & ~is_id
        if comments.any():
            warn(f"{file}: rows {listed(data.numbers[comments])} start with # and are left out")
        data = data[~comments]
    if not len(data):
        raise UserError("has no pores below its header")
    if len(totals := data.numbers[data.has_cell(_TOTAL)]):
        raise UserError(
            f"rows {listed(totals)} look like totals or averages, not pores; remove them"
        )
    return data


def with_names(data: Sheet, names: list[str], header_row: int | None = None) -> Table:
    """These rows under these names. A cell too many or too few shifts them, so it is refused."""
    while header_row and not names[-1]:
        names = names[:-1]
    uneven = data.filled > len(names)
    if data.separator:  # a workbook's rows just end with their last value
        uneven |= data.widths < len(names)
    if header_row and uneven.all() and np.ptp(data.widths) == 0:
        raise UserError(
            f"its header (row {header_row}) has {len(names)} names, but its rows have "
            f"{data.filled.max()} cells, so which is which is unclear; mend the header, or remove "
            "it and choose by number with columns"
        )
    if uneven.any():
        raise UserError(
            f"rows {listed(data.numbers[uneven])} do not have {len(names)} cells, so a coordinate "
            "is missing or the columns are ambiguous; mend them, or put tabs between cells"
        )
    return Table(names, data.numbers, data.column, data.separator)
