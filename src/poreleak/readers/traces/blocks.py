"""Finds the tables of a sheet, among its preambles, notes and footers.

Each function makes one guess: where a table begins, which column is its key, and where it ends.
The key is the column of its time, or else of its first numbers. `header_rows` finds its names.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.traces import clocks, header_rows, headings
from poreleak.readers.traces.cells import CellKind, SheetCells
from poreleak.readers.traces.trace import FEWEST

LONGEST_INTERRUPTION = 12  # rows of notes, after which a table may still go on


@dataclass(frozen=True)
class Block:
    """One table of a sheet, turned so that time runs down its body."""

    title: str
    header: list[str]
    second_header: list[str]  # above or below the first; it may hold units, or more names
    body: SheetCells
    rows: tuple[int, int]  # the first and last in the sheet
    named_width: int | None = None  # how many cells the header's own row has

    @functools.cached_property
    def is_timed(self) -> bool:
        """Whether a column is headed as time, or is mostly clocks."""
        has_clock = (self.body.kinds == CellKind.CLOCK).mean(0).max() > 0.5
        return bool(has_clock or any(map(headings.is_time, self.header)))


def upright(cells: SheetCells, least_columns: int = 2) -> Iterator[Block]:
    """The tables in which time already runs downward, from the top of the sheet."""
    top = 0  # the first row that no table has taken
    for first, columns in _possible_beginnings(cells, least_columns):
        if first < top:
            continue
        time_row = header_rows.row_that_names_time(cells, top, first, columns)
        key = _key_column(cells, first, columns, time_row)
        end = _end(cells, first, key, columns)
        if end - first >= FEWEST:
            own_time_row = None if time_row is None else time_row - top
            yield _block(cells[top:end], first - top, key, own_time_row)
            top = end


def _possible_beginnings(cells: SheetCells, least_columns: int) -> Iterator[tuple[int, np.ndarray]]:
    """Each row that is the first of three with readings in the same columns, and those columns."""
    is_reading = cells.is_reading
    shared = is_reading[:-2] & is_reading[1:-1] & is_reading[2:]
    is_wide_enough = shared.sum(1) >= least_columns
    has_value = (shared & cells.is_value[:-2]).any(1)
    is_header = ((cells.kinds[:-2] == CellKind.TIME_NAME) & is_reading[2:]).any(1)
    is_header |= _has_numbers_as_names(cells)
    for first in np.flatnonzero(is_wide_enough & has_value & ~is_header).tolist():
        yield first, shared[first]


def _has_numbers_as_names(cells: SheetCells) -> np.ndarray:
    """For each row but the last two, whether the rows below have values further left than it."""
    leftmost = cells.is_value.argmax(1)
    has_values = cells.is_value.sum(1) > 0
    is_outflanked = np.maximum(leftmost[1:-1], leftmost[2:]) < leftmost[:-2]
    return is_outflanked & has_values[1:-1] & has_values[2:]


def _key_column(cells: SheetCells, first: int, columns: np.ndarray, time_row: int | None) -> int:
    """The leftmost column that is headed as time, or else that begins with a value."""
    if time_row is None:
        return int(np.argmax(columns & cells.is_value[first]))
    return int(np.argmax(columns & (cells.kinds[time_row] == CellKind.TIME_NAME)))


def _end(cells: SheetCells, first: int, key: int, columns: np.ndarray) -> int:
    """The row past a table's last. A note is passed over, if the table goes on after it."""
    has_key = cells.kinds[:, key] >= CellKind.CLOCK
    stops = first + 1 + np.flatnonzero(has_key[first:-1] & ~has_key[first + 1 :])
    for stop in stops.tolist():
        following = np.flatnonzero(has_key[stop : stop + LONGEST_INTERRUPTION])
        if len(following) and _goes_on(cells, stop, stop + following[0], key, columns):
            continue
        return stop + 1 if _has_lost_its_time(cells, stop, key, columns) else stop
    return len(cells)


def _goes_on(cells: SheetCells, stop: int, again: int, key: int, columns: np.ndarray) -> bool:
    """Whether the rows from `again` belong to the table that broke off at `stop`."""
    has_same_kind_of_key = cells.kinds[again, key] == cells.kinds[stop - 1, key]
    has_most_readings = (cells.kinds[again, columns] >= CellKind.FLAG).mean() > 0.5
    if not (has_same_kind_of_key and has_most_readings):
        return False
    return not _is_a_new_header(cells, stop, again, key, columns)


def _is_a_new_header(
    cells: SheetCells, stop: int, again: int, key: int, columns: np.ndarray
) -> bool:
    """Whether the rows between name a time, or have several words and time then starts afresh."""
    between = cells.kinds[stop:again][:, columns]
    if (between == CellKind.TIME_NAME).any():
        return True
    has_several_words = ((between == CellKind.TEXT).sum(1) > 1).any()
    return bool(has_several_words and not _is_later(cells[[stop - 1, again]], key))


def _is_later(two: SheetCells, key: int) -> bool:
    """Whether time goes on from one row to the other."""
    try:
        if (two.kinds[:, key] == CellKind.CLOCK).all():
            before, after = clocks.seconds_of(two.column(key), clocks.MINUTE)[0]
        else:
            before, after = two.floats([key], "")[:, 0]
    except UserError:
        return False
    return bool(after > before)


def _has_lost_its_time(cells: SheetCells, index: int, key: int, columns: np.ndarray) -> bool:
    """Whether the row after a table has all its readings: it is then named, and is no footer."""
    kinds = cells.kinds[index]
    others = np.delete(kinds, key)[np.delete(columns, key)]
    has_all_readings = len(others) > 0 and (others == CellKind.NUMBER).all()
    return bool(
        cells.follows_directly(index) and kinds[key] != CellKind.TIME_NAME and has_all_readings
    )


def _block(cells: SheetCells, first: int, key: int, time_row: int | None) -> Block:
    """The table with which these cells end, given the first of its rows that is full."""
    if time_row is None:
        first = _first_row_with_a_time(cells, first, key)
        main = header_rows.row_of_names_above(cells, first, key)
    else:
        first = header_rows.first_row_under(cells, time_row, key)
        main = time_row
    body, blank = cells[first:], [""] * cells.width
    rows = int(body.numbers[0]), int(body.numbers[-1])
    if main is None:
        return Block(header_rows.title_above(cells, first), blank, blank, body, rows)
    other = main + 1 if main + 1 < first else main - 1
    second = cells.row(other) if other >= 0 else blank
    title = header_rows.title_of(cells, main, other, key)
    width = int((cells.kinds[main] != CellKind.ABSENT).sum())
    return Block(title, cells.row(main), second, body, rows, width)


def _first_row_with_a_time(cells: SheetCells, first: int, key: int) -> int:
    """Goes up from the first full row, past those that have a time and no readings yet."""
    while first and cells.follows_directly(first):
        above = cells.kinds[first - 1]
        if above[key] < CellKind.CLOCK or (above != CellKind.ABSENT).sum() < 2:
            break
        first -= 1
    return first
