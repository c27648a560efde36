"""Finds the tables of a sheet, among its preambles, notes and footers."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.traces import clocks, headings
from poreleak.readers.traces.cells import Cells, Kind
from poreleak.readers.traces.trace import FEWEST


@dataclass(frozen=True)
class Block:
    """Time runs down its body."""

    title: str
    header: list[str]
    second_header: list[str]  # above or below the first; it may hold units, or more names
    body: Cells
    rows: tuple[int, int]  # the first and last in the sheet
    named_width: int | None = None  # how many cells the header's own row has

    @functools.cached_property
    def is_timed(self) -> bool:
        has_clock = (self.body.kinds == Kind.CLOCK).mean(0).max() > 0.5
        return bool(has_clock or any(map(headings.is_time, self.header)))


def title_above(cells: Cells, top: int) -> str:
    """A short line by itself just above a table, or the name in "Plate: name"."""
    for index in range(top - 1, max(top - 4, -1), -1):
        words = list(filter(None, cells.row(index)))
        if len(words) > 1 and words[0].lower() in ("plate:", "label:", "cuvetteset:"):
            return words[1]
        if len(words) == 1 and len(words[0]) < 60 and words[0][0] not in "<~#":
            return words[0]
        if cells[index : index + 1].is_value.sum() > 1:
            break
    return ""


def upright(cells: Cells, least_columns: int = 2) -> Iterator[Block]:
    """A table begins where three rows in turn have readings in the same columns."""
    is_reading = cells.is_reading
    shared = is_reading[:-2] & is_reading[1:-1] & is_reading[2:]
    names_below = ((cells.kinds[:-2] == Kind.TIME_NAME) & is_reading[2:]).any(1)
    can_begin = (shared.sum(1) >= least_columns) & ~names_below
    end = 0
    for first in np.flatnonzero(can_begin & (shared & cells.is_value[:-2]).any(1)).tolist():
        if first < end:
            continue
        time_row = _row_that_names_time(cells, end, first, shared[first])
        named = shared[first] & (cells.kinds[time_row] == Kind.TIME_NAME)
        has_name = time_row is not None
        key = int(np.argmax(named if has_name else shared[first] & cells.is_value[first]))
        top, end = end, _end(cells, first, key, shared[first])
        if end - first >= FEWEST:
            yield _block(
                cells[top:end], first - top, key, None if time_row is None else time_row - top
            )
        else:
            end = top


def _row_that_names_time(cells: Cells, top: int, first: int, columns: np.ndarray) -> int | None:
    """It may be a few rows up, past units or past rows that lack their readings."""
    texts = 0
    for index in range(first - 1, max(top, first - 200) - 1, -1):
        kinds = cells.kinds[index, columns]
        if (kinds == Kind.TIME_NAME).any():
            return index
        texts += not (kinds >= Kind.FLAG).any()
        if texts > 2:
            break
    return None


def _end(cells: Cells, first: int, key: int, columns: np.ndarray) -> int:
    """A note or a spoiled row is passed over, if the table goes on after it."""
    kinds = cells.kinds[first:]
    is_data = kinds[:, key] >= Kind.CLOCK
    for stop in (np.flatnonzero(is_data[:-1] & ~is_data[1:]) + 1).tolist():
        following = np.flatnonzero(is_data[stop : stop + 12])
        again = stop + following[0] if len(following) else stop
        between = kinds[stop:again][:, columns]
        words = np.isin(between, (Kind.TEXT, Kind.TIME_NAME))
        is_heading = (between == Kind.TIME_NAME).any()
        if (words.sum(1) > 1).any() and not _is_later(
            cells[[first + stop - 1, first + again]], key
        ):
            is_heading = True
        is_alike = len(following) and kinds[again, key] == kinds[stop - 1, key]
        if is_heading or not is_alike or (kinds[again, columns] >= Kind.FLAG).mean() <= 0.5:
            # A last row that lost its time must be named, not taken for a footer.
            is_next = cells.numbers[first + stop] == cells.numbers[first + stop - 1] + 1
            others = np.delete(kinds[stop], key)[np.delete(columns, key)]
            is_spoiled = is_next and kinds[stop, key] != Kind.TIME_NAME and len(others)
            return first + stop + int(is_spoiled and (others == Kind.NUMBER).all())
    return len(cells)


def _is_later(two: Cells, key: int) -> bool:
    """Whether time goes on from one row to the other."""
    try:
        if (two.kinds[:, key] == Kind.CLOCK).all():
            before, after = clocks.seconds_of(two.column(key), 60)[0]
        else:
            before, after = two.floats([key], "")[:, 0]
    except UserError:
        return False
    return bool(after > before)


def _block(cells: Cells, first: int, key: int, time_row: int | None) -> Block:
    """The cells end with the table. `key` is the column of its time, or of its first numbers."""
    while first and cells.kinds[first - 1, key] >= Kind.CLOCK and _is_sparse(cells, first - 1):
        first -= 1  # it has a time, and no readings yet
    main = first - 1 if time_row is None else time_row
    if time_row is not None:
        first = time_row + 1
        while _is_second_header(cells, first, key) and first < time_row + 3:
            first += 1
    body, blank = cells[first:], [""] * cells.width
    rows = int(body.numbers[0]), int(body.numbers[-1])
    if main < 0 or (time_row is None and _is_title(cells, main, key)):
        return Block(title_above(cells, first), blank, blank, body, rows)
    if time_row is None and main and _has_more_names(cells, main - 1, main):
        main -= 1  # the row below it has units
    other = main + 1 if main + 1 < first else main - 1
    second = cells.row(other) if other >= 0 else blank
    is_named_twice = 0 <= other < main and sum(map(bool, second[key + 1 :])) > 0
    title = title_above(cells, main) or (title_above(cells, other) if is_named_twice else "")
    width = int((cells.kinds[main] != Kind.ABSENT).sum())
    return Block(title, cells.row(main), second, body, rows, width)


def _has_more_names(cells: Cells, index: int, other: int) -> bool:
    is_as_wide = (cells.kinds[index] > Kind.EMPTY).sum() >= (cells.kinds[other] > Kind.EMPTY).sum()
    is_text = not (cells.kinds[index] >= Kind.CLOCK).any()
    return bool(is_as_wide and is_text and len(set(cells.row(index))) > len(set(cells.row(other))))


def _is_sparse(cells: Cells, index: int) -> bool:
    is_next = cells.numbers[index] + 1 == cells.numbers[index + 1]
    return bool(is_next and (cells.kinds[index] != Kind.ABSENT).sum() > 1)


def _is_title(cells: Cells, index: int, key: int) -> bool:
    """A lone cell, over a table that has no names."""
    is_filled = cells.kinds[index] > Kind.EMPTY
    has_more = (cells.kinds[index + 1] >= Kind.FLAG).sum() > 1
    return bool(has_more and not is_filled[key + 1 :].any())


def _is_second_header(cells: Cells, index: int, key: int) -> bool:
    kinds = cells.kinds[index]
    if kinds[key] >= Kind.FLAG:
        return False
    is_unit = kinds[key] <= Kind.EMPTY or headings.unit_in(cells.row(index)[key])
    return bool(is_unit or not (kinds == Kind.NUMBER).any())
