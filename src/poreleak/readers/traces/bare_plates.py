"""Plates that are pictured one under another, with no row that counts their columns or no times.

Read as a table, each column of the plate would pass for one trace, and pool its wells.
"""

from collections.abc import Iterator

import numpy as np

from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.readers.spreadsheet import matches
from poreleak.readers.traces import plates
from poreleak.readers.traces.blocks import Block
from poreleak.readers.traces.cells import CellKind, SheetCells
from poreleak.readers.traces.trace import FEWEST
from poreleak.readers.traces.wells import LETTERS

WHOLE_PLATES = (4, 6), (6, 8), (8, 12), (16, 24)  # rows and columns


def bare_plates_in(cells: SheetCells) -> Iterator[Block]:
    """The block that many pictures of one size make, if the sheet has them."""
    letters = _row_letters(cells)
    pictures = _pictures(cells, letters)
    if len(pictures) < FEWEST:
        return
    wells = _columns_of_wells(cells[pictures.ravel()])
    if not 1 < len(wells) <= max(plates.PLATE_WIDTHS):
        return
    readings, rows = np.divmod(np.arange(pictures.size), pictures.shape[1])
    if (letters[pictures] >= 0).all():
        rows = letters[pictures.ravel()]
    elif not _are_plates(cells, pictures, wells):
        return
    _check_whole(cells, pictures, wells)
    times = _times_of(cells, pictures[:, 0].tolist())
    yield plates.unfolded(cells[pictures.ravel()], readings, rows, wells, times)


def _row_letters(cells: SheetCells) -> np.ndarray:
    """For each row, its place on a plate if it begins with a letter from A to P; else −1."""
    codes, texts = cells.coded(0)
    places = {letter: place for place, letter in enumerate(LETTERS)}
    return np.array([places.get(text, -1) for text in texts], int)[codes]


def _pictures(cells: SheetCells, letters: np.ndarray) -> np.ndarray:
    """The rows of each picture: runs of readings, nearly all of one height. Else there are none."""
    is_word = (cells.kinds == CellKind.TEXT) | (cells.kinds == CellKind.TIME_NAME)
    precedes_a_reading = cells.is_reading[:, ::-1].cumsum(1, np.int32)[:, ::-1] > 0
    has_no_words = (is_word & precedes_a_reading).sum(1) == (letters >= 0)
    rows = np.flatnonzero(has_no_words & (cells.is_reading.sum(1) > 1) & ~_counts_columns(cells))
    follows_a_gap = np.diff(cells.numbers[rows]) > 1
    is_lettered = (letters[rows] >= 0).all()
    begins_anew = np.diff(letters[rows]) <= 0 if is_lettered else follows_a_gap
    runs = np.split(rows, np.flatnonzero(begins_anew) + 1)
    height = np.bincount([len(run) for run in runs]).argmax()
    alike = [run for run in runs if len(run) == height]
    is_most_of_the_sheet = 2 * height * len(alike) > len(rows)
    if not (1 < height <= len(LETTERS) and is_most_of_the_sheet):
        return np.zeros((0, 0), int)
    return np.array(alike)


def _counts_columns(cells: SheetCells) -> np.ndarray:
    """For each row, whether it begins 1, 2, 3 in its first or second cell."""
    is_counting = np.zeros(len(cells), bool)
    for left in range(min(2, cells.width - 2)):
        is_here = np.ones(len(cells), bool)
        for number in (1, 2, 3):
            texts = cells.texts.take(cells.places[:, left + number - 1])
            is_here &= matches(texts, rf"0?{number}(\.0)?")
        is_counting |= is_here
    return is_counting


def _columns_of_wells(part: SheetCells) -> range:
    """The columns right of any letters or times. Unused wells at the left still count."""
    is_used = (part.kinds == CellKind.NUMBER) | (part.kinds == CellKind.FLAG)
    used = np.flatnonzero(is_used.mean(0) > 0.5)
    if not len(used):
        return range(0)
    labels = np.flatnonzero((part.kinds[:, : used[0]] > CellKind.EMPTY).any(0))
    return range(labels[-1] + 1 if len(labels) else 0, used[-1] + 1)


def _are_plates(cells: SheetCells, pictures: np.ndarray, wells: range) -> bool:
    """Whether pictures with no letters are plates, and not one table with gaps or several tables.

    A table's first column is its time, which rises. On part of a plate, a well must be more like
    itself at the next reading than like the well below it.
    """
    readings = cells[pictures.ravel()].floats(list(wells), "").reshape(*pictures.shape, -1)
    if (np.diff(readings[:, :, 0], axis=1) > 0).all() and _is_a_time(readings[:, :, 0]):
        return False
    if readings.shape[1:] in WHOLE_PLATES:
        return True
    in_time, downward = (np.nan_to_num(np.abs(np.diff(readings, axis=axis))) for axis in (0, 1))
    return bool(in_time.mean() < downward.mean())


def _is_a_time(first_column: np.ndarray) -> bool:
    """Whether a column that rises in each picture goes on in the next, or is the same in all."""
    goes_on = (np.diff(first_column.ravel()) > 0).all()
    return bool(goes_on or (first_column == first_column[0]).all())


def _check_whole(cells: SheetCells, pictures: np.ndarray, wells: range) -> None:
    """Refuse readings between the pictures: a picture that is lost would shift every later time."""
    between = np.setdiff1d(np.arange(pictures[0, 0], pictures[-1, -1]), pictures)
    is_full = cells.is_reading[between][:, wells].mean(1) > 0.5
    if len(odd := between[is_full & ~_counts_columns(cells[between])]):
        raise UserError(
            f"has plates of {pictures.shape[1]} rows, and rows {values.listed(cells.numbers[odd])} "
            "are not a whole one; mend them"
        )


def _times_of(cells: SheetCells, tops: list[int]) -> list[str | None]:
    """The time of each picture, where it stands beside its first row or in a line above."""
    return [
        cells.row(top)[0]
        if cells.kinds[top, 0] == CellKind.CLOCK
        else plates.time_above(cells, top - 1)
        for top in tops
    ]
