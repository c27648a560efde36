"""Whether 12.345 is twelve thousand. Counts that fall from 1.012 to 998 show that it is."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poreleak.errors import warn
from poreleak.readers.spreadsheet import matches

SAMPLE = 50  # cells, which rule out most tables at once
LEAP = 100
_NAMES = {".": "dot", ",": "comma"}


def grouping_mark(texts: pa.Array, is_number: np.ndarray) -> str | None:
    """The mark that groups thousands in a table of whole numbers, if its readings show one.

    The texts are the table's cells where `is_number` holds, row by row.
    """
    for mark in _NAMES:
        whole = rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+)"
        if not (matches(texts[:SAMPLE], whole).all() and matches(texts, whole).all()):
            continue
        marks = np.zeros(is_number.shape, int)
        marks[is_number] = pc.count_substring(texts, mark).to_numpy()
        if marks.any() and (marks.max() > 1 or _is_smoother(texts, is_number, mark, marks > 0)):
            return mark
    return None


def _is_smoother(texts: pa.Array, is_number: np.ndarray, mark: str, is_marked: np.ndarray) -> bool:
    """Whether a number with the mark is usually nearer to a neighbour with none, as thousands."""
    sizes = np.zeros(is_number.shape)
    sizes[is_number] = np.abs(pc.cast(pc.replace_substring(texts, mark, ""), pa.float64()))
    as_decimals = np.where(is_marked, sizes / 1000, sizes)
    is_crossing = (is_marked[1:] != is_marked[:-1]) & (sizes[1:] > 0) & (sizes[:-1] > 0)

    def leaps(numbers: np.ndarray) -> np.ndarray:
        return np.abs(np.log(numbers[1:][is_crossing] / numbers[:-1][is_crossing]))

    return bool(is_crossing.any() and np.mean(leaps(sizes) < leaps(as_decimals)) > 0.5)


def columns_that_leap(numbers: np.ndarray) -> list[int]:
    """The columns in which a number is some hundred times its neighbour, as 998 is 1.012."""
    sizes = np.abs(numbers)
    smaller, larger = np.fmin(sizes[1:], sizes[:-1]), np.fmax(sizes[1:], sizes[:-1])
    return np.flatnonzero(((smaller >= 1) & (larger > LEAP * smaller)).any(0)).tolist()


def ungrouped(texts: pa.Array, mark: str, file: str) -> pa.Array:
    """The texts without the mark. The user is told, if the file is named."""
    if file:
        example = texts.filter(pc.match_substring(texts, mark))[0].as_py()
        warn(
            f"{file}: the {_NAMES[mark]} in numbers such as {example} is read as marking thousands"
        )
    return pc.replace_substring(texts, mark, "")
