"""The blocks of a sheet in any layout. Those in which time runs along a row are turned upright."""

import re
from collections.abc import Iterator

import numpy as np

from poreleak.errors import UserError
from poreleak.readers import numerals
from poreleak.readers.traces import (
    bare_plates,
    blocks,
    clocks,
    header_rows,
    headings,
    plates,
    wells,
)
from poreleak.readers.traces.blocks import Block
from poreleak.readers.traces.cells import CellKind, SheetCells
from poreleak.readers.traces.trace import FEWEST

FEWEST_IN_A_ROW = 3  # readings, by which a row that follows directly is a trace
FULL_ROW = 0.9  # of the times have readings, in a row that is a trace although it follows a gap
LONGER = 2  # times, by which one direction is the more like time
MORE_EVEN = 0.1  # in the steps' relative scatter, by which one direction is the more like time


def blocks_in(cells: SheetCells) -> list[Block]:
    """The blocks of every layout, in the order of the sheet."""
    found = [*plates.plates_in(cells), *_along_rows(cells)]
    found = found or list(bare_plates.bare_plates_in(cells))
    is_free = np.ones(len(cells), bool)
    for block in found:
        is_free &= (cells.numbers < block.rows[0]) | (cells.numbers > block.rows[1])
    found += blocks.upright(cells[is_free])
    return sorted(found or blocks.upright(cells, least_columns=1), key=lambda block: block.rows)


def _along_rows(cells: SheetCells) -> Iterator[Block]:
    """The blocks with a row of times, and under it a row for each trace, named at its left."""
    is_value, end = cells.is_value, 0
    for index in np.flatnonzero(_may_be_times(cells)).tolist():
        if index < end or (left := _first_time(cells, index)) is None:
            continue
        times = is_value[index] & (np.arange(cells.width) >= left)
        end = index + 1
        while end < len(cells) and _goes_on(cells, end, times):
            end += 1
        top = index - 1 if index and _describes_the_times(cells, index - 1, times) else index
        turned = cells[top:end].turned()
        labels = zip(*(turned.row(column) for column in range(left)), strict=True)
        header = [_joined(words) for words in labels] or [""] * turned.width
        header[index - top] = _time_name(cells.row(index)[:left])
        if top < index and not is_value[top, times].any():
            header[0] = "Content"  # it tells raw readings from those derived from them
        if end > index + 1:
            rows = int(cells.numbers[top]), int(cells.numbers[end - 1])
            yield Block(
                header_rows.title_above(cells, top), header, [""] * len(header), turned[times], rows
            )


def _may_be_times(cells: SheetCells) -> np.ndarray:
    """For each row, whether it names a time and has values, or has a run of clocks."""
    is_named = (cells.kinds == CellKind.TIME_NAME).any(1) & (cells.is_value.sum(1) >= FEWEST)
    is_clock = cells.kinds == CellKind.CLOCK
    return is_named | ((is_clock[:, 1:] & is_clock[:, :-1]).sum(1) >= FEWEST - 1)


def _first_time(cells: SheetCells, index: int) -> int | None:
    """The column at which a row's times begin. None if it is a header whose names are numbers."""
    kinds = cells.kinds[index]
    named = np.flatnonzero(kinds == CellKind.TIME_NAME)
    after = named[0] if len(named) else 0
    values = after + np.flatnonzero(kinds[after:] >= CellKind.CLOCK)
    if len(values) < FEWEST or values[FEWEST - 1] - values[0] >= FEWEST:
        return None
    row = cells.row(index)
    across = [row[column] for column in values]
    if not len(named):
        return int(values[0]) if _clocks_go_on(across) else None
    below = cells[index + 1 :]
    if not below.is_value[:2, after].any():
        return int(values[0])
    is_more = below.kinds[:, after] != CellKind.TIME_NAME
    below = below[np.logical_and.accumulate(is_more) & below.is_value[:, after]]
    return int(values[0]) if _is_more_like_time(across, below.column(after)) else None


def _describes_the_times(cells: SheetCells, index: int, times: np.ndarray) -> bool:
    """Whether the row above the times counts them, or has words for each. Else it is a setting."""
    if (cells.kinds[index, times] == CellKind.TEXT).all():
        return True
    is_counter = any(map(headings.is_counter, cells.row(index)))
    return is_counter and bool(cells.is_reading[index, times].all())


def _clocks_go_on(texts: list[str]) -> bool:
    """Whether a row of clocks rises. A row of results, such as lag times, does not."""
    try:
        steps = np.diff(clocks.seconds_of(texts, clocks.MINUTE)[0])
    except UserError:
        return True  # they are refused later, by name
    return bool(steps[0] > 0 and (steps[: FEWEST - 1] <= 0).sum() <= 1)


def _is_more_like_time(these: list[str], others: list[str]) -> bool:
    """Whether these are the times and the others the names, where both are numbers.

    Time rises. It starts at 0 where names count from 1, and it is the far longer or more even.
    """
    unevenness, of_the_others = _unevenness(these), _unevenness(others)
    if np.inf in (unevenness, of_the_others) or not all(map(numerals.is_number, these + others)):
        return unevenness < of_the_others
    if _counts_from_one(these) and not _counts_from_one(others):
        return False
    if _counts_from_one(others) and not float(these[0].replace(",", ".")):
        return True
    if max(len(these), len(others)) >= LONGER * min(len(these), len(others)):
        return len(these) > len(others)
    return unevenness + MORE_EVEN < of_the_others


def _counts_from_one(texts: list[str]) -> bool:
    return all(text.removesuffix(".0") == str(n) for n, text in enumerate(texts, 1))


def _unevenness(texts: list[str]) -> float:
    """The scatter of a series' first steps over their mean. It is infinite unless they rise."""
    if not all(map(numerals.is_number, texts)):
        return 0.0  # clocks
    try:
        steps = np.diff([float(text.replace(",", ".")) for text in texts[: 2 * FEWEST]])
    except ValueError:
        return np.inf
    if len(steps) < FEWEST - 1 or steps.min() < 0 or not steps.any():
        return np.inf
    return float(steps.std() / steps.mean())


def _goes_on(cells: SheetCells, index: int, times: np.ndarray) -> bool:
    """Whether a row is one more trace of the block above.

    An unused well has a name and no readings, and so has the title of the next table.
    """
    kinds, (label, *next_label) = cells.kinds[index], cells[index : index + 2].column(0)
    if any(map(headings.is_counter, next_label)) and not (kinds[times] >= CellKind.FLAG).any():
        return False
    is_next = cells.follows_directly(index)
    if headings.is_counter(label) or (not is_next and (kinds == CellKind.TIME_NAME).any()):
        return False
    readings = (kinds[times] >= CellKind.FLAG).sum()
    needed = FEWEST_IN_A_ROW if is_next else FULL_ROW * times.sum()
    return bool(readings >= needed or wells.well_in(label))


def _joined(words: tuple[str, ...]) -> str:
    """One name from the cells left of a trace. A well's row and column may have a cell each."""
    return re.sub(r"^([A-P]) (\d\d?)\b", r"\1\2", " ".join(filter(None, words)))


def _time_name(labels: list[str]) -> str:
    return next(filter(headings.is_time, labels), "Time")
