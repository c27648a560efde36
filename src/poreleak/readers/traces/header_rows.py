"""Which rows above a table give its title, the names of its columns, and their units."""

import numpy as np

from poreleak.readers.traces import headings
from poreleak.readers.traces.cells import CellKind, SheetCells

FARTHEST_TITLE = 3  # rows above its table
LONGEST_TITLE = 60  # characters; a longer line is a note
FARTHEST_HEADER = 200  # rows above the first that has its readings
MOST_EXTRA_HEADERS = 2  # rows of units or more names, between the header and the readings
_BEFORE_A_TITLE = "plate:", "label:", "cuvetteset:"  # as SoftMax Pro and Tecan write them
_MARKUP = "<~#"  # begins a line that is meant for a program


def title_above(cells: SheetCells, top: int) -> str:
    """A short line by itself just above a table, or the name in "Plate: name"."""
    for index in reversed(range(max(top - FARTHEST_TITLE, 0), top)):
        words = list(filter(None, cells.row(index)))
        if len(words) > 1 and words[0].lower() in _BEFORE_A_TITLE:
            return words[1]
        if len(words) == 1 and len(words[0]) < LONGEST_TITLE and words[0][0] not in _MARKUP:
            return words[0]
        is_another_table = (cells.kinds[index] >= CellKind.CLOCK).sum() > 1
        if is_another_table:
            break
    return ""


def title_of(cells: SheetCells, main: int, other: int, key: int) -> str:
    """The title above a table's main header, or above a second header that stands over that."""
    if title := title_above(cells, main):
        return title
    is_named_twice = 0 <= other < main and any(cells.row(other)[key + 1 :])
    return title_above(cells, other) if is_named_twice else ""


def row_that_names_time(cells: SheetCells, top: int, first: int, columns: np.ndarray) -> int | None:
    """The header, if it names a time. It may be past units, or rows that lack their readings."""
    rows_of_text = 0
    for index in reversed(range(max(top, first - FARTHEST_HEADER), first)):
        kinds = cells.kinds[index, columns]
        if (kinds == CellKind.TIME_NAME).any():
            return index
        if not (kinds >= CellKind.FLAG).any():
            rows_of_text += 1
        if rows_of_text > MOST_EXTRA_HEADERS:
            break
    return None


def first_row_under(cells: SheetCells, time_row: int, key: int) -> int:
    """The first row of readings under a header, past any that have units or more names."""
    first = time_row + 1
    while first <= time_row + MOST_EXTRA_HEADERS and _is_second_header(cells, first, key):
        first += 1
    return first


def row_of_names_above(cells: SheetCells, first: int, key: int) -> int | None:
    """The header of a table that names no time. None if it has only a title, or nothing."""
    above = first - 1
    if above < 0 or _is_title(cells, above, key):
        return None
    is_row_of_units = above > 0 and _has_more_names(cells, above - 1, above)
    return above - 1 if is_row_of_units else above


def _is_second_header(cells: SheetCells, index: int, key: int) -> bool:
    """Whether a row has no time, and either a unit or a gap in its place, or no numbers."""
    kinds = cells.kinds[index]
    if kinds[key] >= CellKind.FLAG:
        return False
    is_unit = kinds[key] <= CellKind.EMPTY or headings.unit_in(cells.row(index)[key])
    return bool(is_unit or not (kinds == CellKind.NUMBER).any())


def _is_title(cells: SheetCells, index: int, key: int) -> bool:
    """Whether a row is a lone cell, over a table of several columns."""
    is_filled = cells.kinds[index] > CellKind.EMPTY
    has_several_columns = (cells.kinds[index + 1] >= CellKind.FLAG).sum() > 1
    return bool(has_several_columns and not is_filled[key + 1 :].any())


def _has_more_names(cells: SheetCells, index: int, other: int) -> bool:
    """Whether a row is all text, is as full as the other, and repeats itself less."""
    is_as_full = (cells.kinds[index] > CellKind.EMPTY).sum() >= (
        cells.kinds[other] > CellKind.EMPTY
    ).sum()
    is_text = not (cells.kinds[index] >= CellKind.CLOCK).any()
    return bool(is_as_full and is_text and len(set(cells.row(index))) > len(set(cells.row(other))))
