"""Exports that show the whole plate anew for each reading."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from poreleak.readers.spreadsheet import matches
from poreleak.readers.traces import clocks, header_rows, headings
from poreleak.readers.traces.blocks import Block
from poreleak.readers.traces.cells import CellKind, SheetCells
from poreleak.readers.traces.trace import FEWEST
from poreleak.readers.traces.wells import LETTERS

PLATE_WIDTHS = 6, 8, 12, 24  # columns, of 24, 48, 96 and 384 wells
FEWEST_COLUMNS = 3  # of part of a plate
FARTHEST_TIME = 3  # rows above the plate that it is of


def plates_in(cells: SheetCells) -> Iterator[Block]:
    """The blocks that picture the plate for each reading, under a row that counts its columns."""
    if cells.width <= FEWEST_COLUMNS:
        return
    is_one = matches(cells.texts.take(cells.places[:, :3].ravel()), r"1(\.0)?").reshape(-1, 3)
    tops = [(int(i), int(column)) for i, column in np.argwhere(is_one) if _is_top(cells, i, column)]
    lettered = []
    for (index, column), (end, _) in zip(tops, [*tops[1:], (len(cells), 0)], strict=False):
        if index + 1 < len(cells) and cells.kinds[index + 1, 0] == CellKind.CLOCK and column == 2:
            yield from _clocked_plates(cells[:end], index)
        elif column and index + 1 < len(cells) and cells.row(index + 1)[column - 1] == "A":
            lettered.append((index, column))
    yield from _lettered_plates(cells, lettered)


def _is_top(cells: SheetCells, index: int, column: int) -> bool:
    """Whether a row counts a plate's columns. Beside a temperature, part of a plate will do."""
    if cells.kinds[index, 0] >= CellKind.CLOCK:
        return False
    count = _counted(cells, index, column)
    is_part = count >= FEWEST_COLUMNS and headings.is_temperature(cells.row(index)[column - 1])
    return count in PLATE_WIDTHS or is_part


def _counted(cells: SheetCells, index: int, column: int) -> int:
    """How far a row counts 1, 2, 3 and so on, from this column."""
    texts = cells.row(index)[column:]
    return next(
        (n for n, text in enumerate(texts) if text.removesuffix(".0") != str(n + 1)), len(texts)
    )


def _clocked_plates(cells: SheetCells, top: int) -> Iterator[Block]:
    """SoftMax Pro's blocks: a time beside each plate's first row, and wavelengths side by side."""
    words = np.flatnonzero(cells.kinds[top + 1 :, 0] == CellKind.TEXT)
    part = cells[top + 1 : top + 1 + words[0]] if len(words) else cells[top + 1 :]
    is_first = part.kinds[:, 0] == CellKind.CLOCK
    reading = is_first.cumsum() - 1
    row = part.numbers - part.numbers[is_first][reading]
    is_one_table = is_first.all() and np.ptp(part.numbers) < 1.5 * len(part)
    if is_one_table or row.max() >= len(LETTERS):
        return
    lefts = [column for column, text in enumerate(cells.row(top)) if text in ("1", "1.0")]
    for number, left in enumerate(lefts, 1):
        title = header_rows.title_above(cells, top) + (f" ({number})" if len(lefts) > 1 else "")
        wells = range(left, left + _counted(cells, top, left))
        block = unfolded(part, reading, row, wells, part[is_first].column(0))
        time_name = cells.row(top)[0] or "Time (h:mm:ss)"
        header = [time_name, *block.header[1:]]
        yield replace(block, title=title.strip(), header=header)


def _lettered_plates(cells: SheetCells, tops: list[tuple[int, int]]) -> Iterator[Block]:
    """The blocks of plates that each have a time above. One that starts afresh begins another."""
    timed = [(top, left, time) for top, left in tops if (time := time_above(cells, top))]
    if len(timed) < FEWEST:
        return
    starts = [n for n, (_, _, time) in enumerate(timed) if time == timed[0][2]]
    for start, end in zip(starts, [*starts[1:], len(timed)], strict=True):
        top, left, _ = timed[start]
        places = [
            (reading, index, LETTERS.index(letter))
            for reading, (first, _, _) in enumerate(timed[start:end])
            for index, letter in enumerate(
                cells[first + 1 : first + 1 + len(LETTERS)].column(left - 1), first + 1
            )
            if letter == LETTERS[index - first - 1]
        ]
        if end - start >= FEWEST and places:
            readings, indices, rows = np.array(places).T
            wells = range(left, left + _counted(cells, top, left))
            times = [time for _, _, time in timed[start:end]]
            yield unfolded(cells[indices], readings, rows, wells, times)


def time_above(cells: SheetCells, top: int) -> str | None:
    """The time in the lines just above a plate, as in "Cycle 2 (1 min 30 s)"."""
    for index in range(top, max(top - FARTHEST_TIME - 1, -1), -1):
        words = list(filter(None, cells.row(index)))
        if words[0] in LETTERS:
            break
        unit = headings.is_time(words[0]) and headings.unit_in(words[0])
        text = f"{words[1]} {unit}" if unit and len(words) > 1 else " ".join(words[:2])
        if found := re.search(rf"(?i)(?:^|[ (])({clocks.PATTERN})(?:\)|$| )", text):
            return found[1].strip()
    return None


def unfolded(
    cells: SheetCells,
    reading: np.ndarray,
    row: np.ndarray,
    wells: range,
    times: Sequence[str | None],
) -> Block:
    """A block with a column for each well, given each row's reading and its row on the plate.

    Unless every reading has a time, they are counted instead.
    """
    count, is_timed = len(times), all(times)
    shape = count, row.max() + 1, len(wells)
    places, kinds = np.full(shape, len(cells.texts) - 1), np.full(shape, CellKind.EMPTY, np.int8)
    places[reading, row], kinds[reading, row] = cells.places[:, wells], cells.kinds[:, wells]
    is_dash = matches(cells.texts.take(places[0].ravel()), "-+").reshape(shape[1:])
    kinds[:, is_dash & (kinds != CellKind.NUMBER).all(0)] = CellKind.EMPTY  # BMG's unused wells
    first_cells = times if is_timed else [str(number) for number in range(count)]
    first_kind = CellKind.CLOCK if is_timed else CellKind.NUMBER
    body = SheetCells(
        pa.concat_arrays([cells.texts, pa.array(first_cells, pa.string())]),
        np.column_stack([len(cells.texts) + np.arange(count), places.reshape(count, -1)]),
        np.column_stack([np.full(count, first_kind), kinds.reshape(count, -1)]),
        np.arange(1, count + 1),
        cells.separator,
        "reading",
    )
    names = [f"{letter}{n + 1}" for letter in LETTERS[: shape[1]] for n in range(len(wells))]
    header = ["Time" if is_timed else "Reading", *names]
    rows = int(cells.numbers[0]), int(cells.numbers[-1])
    return Block("", header, [""] * len(header), body, rows)
