"""A sheet as a rectangle, in which each cell is of one kind. It can be cut and turned."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
import pyarrow as pa

from poreleak.errors import UserError
from poreleak.readers import numerals
from poreleak.readers.spreadsheet import Sheet, matches
from poreleak.readers.traces import clocks, headings, thousands

MOST_CELLS = 30_000_000
# What instruments and spreadsheets write in place of a reading that failed.
_FLAG = r"[#*?]*(?:over\w*|ovrflw|sat\w*|under\w*|range\?|invalid|error|nan|-?inf\w*|n/?a|null)"
_FLAG += r"|#.*[!?]|[-*?#]+|[<>] ?[-\d.,]+|\*[-\d.,]+\*"


class CellKind(IntEnum):
    """What a cell holds. The order matters: from FLAG up is a reading, and from CLOCK a value."""

    ABSENT = 0  # past the end of its row
    EMPTY = 1
    TEXT = 2
    TIME_NAME = 3
    FLAG = 4  # stands for a reading that failed
    CLOCK = 5
    NUMBER = 6


@dataclass(frozen=True)
class SheetCells:
    """A rectangle of cells. Cutting or turning it shares their texts, and copies none."""

    texts: pa.Array
    places: np.ndarray  # of each cell, in `texts`
    kinds: np.ndarray
    numbers: np.ndarray  # of the rows, as an editor shows them
    separator: str
    line: str = "row"  # what the user would call one, which is a column if it was turned

    @classmethod
    def of(cls, sheet: Sheet) -> "SheetCells":
        """The whole of a sheet, as wide as its fullest row."""
        width = int(sheet.filled.max(initial=1))
        if len(sheet) * width > MOST_CELLS:
            raise UserError(f"spans more than the limit of {MOST_CELLS:,} cells")
        across = np.arange(width, dtype=np.int32)
        is_there = across < sheet.widths[:, None]
        places = np.where(is_there, sheet.starts[:, None] + across, len(sheet.cells) - 1)
        kinds = _kinds_of(sheet.cells)[places] * is_there
        return cls(sheet.cells, places, kinds, sheet.numbers, sheet.separator)

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, rows: Any) -> "SheetCells":
        return replace(
            self, places=self.places[rows], kinds=self.kinds[rows], numbers=self.numbers[rows]
        )

    @property
    def width(self) -> int:
        return self.kinds.shape[1]

    @property
    def is_value(self) -> np.ndarray:
        """For each cell, whether it is a number or a clock."""
        return self.kinds >= CellKind.CLOCK

    @property
    def is_reading(self) -> np.ndarray:
        """For each cell, whether it is a value or stands for one that failed."""
        return self.kinds >= CellKind.FLAG

    def follows_directly(self, index: int) -> bool:
        """Whether no empty row of the sheet lies between this row and the one before it."""
        return bool(self.numbers[index] == self.numbers[index - 1] + 1)

    def turned(self) -> "SheetCells":
        """The same cells, with rows and columns exchanged."""
        numbers = np.arange(1, self.width + 1)
        return SheetCells(
            self.texts, self.places.T, self.kinds.T, numbers, self.separator, "column"
        )

    def row(self, index: int) -> list[str]:
        return self.texts.take(self.places[index]).to_pylist()

    def column(self, index: int) -> list[str]:
        return self.texts.take(self.places[:, index]).to_pylist()

    def coded(self, index: int) -> tuple[np.ndarray, list[str]]:
        """For each row the place of its cell among a column's different ones, and those cells."""
        coded = self.texts.take(self.places[:, index]).dictionary_encode()
        return coded.indices.to_numpy(), coded.dictionary.to_pylist()

    def floats(self, columns: list[int], file: str) -> np.ndarray:
        """The columns' numbers, and NaN for other cells. They share a decimal mark if they can."""
        is_number = self.kinds[:, columns] == CellKind.NUMBER
        rows = self.numbers[np.nonzero(is_number)[0]]
        texts = self.texts.take(self.places[:, columns][is_number])
        found = np.full(is_number.shape, np.nan)
        if mark := thousands.grouping_mark(texts, is_number):
            texts = thousands.ungrouped(texts, mark, file)
        try:
            found[is_number] = numerals.numbers_of(texts, rows, "one", self.separator, file)
        except UserError:
            if len(columns) == 1:
                raise
            return np.hstack([self.floats([column], file) for column in columns])
        if len(columns) > 1:  # one column may group its thousands, though another has decimals
            for place in thousands.columns_that_leap(found):
                found[:, place] = self.floats([columns[place]], file)[:, 0]
        return found


def _kinds_of(texts: pa.Array) -> np.ndarray:
    """The kind of each text. Each pattern is tried only on what the earlier ones left."""
    kinds = np.full(len(texts), CellKind.NUMBER, np.int8)
    left = np.flatnonzero(~matches(texts, numerals.NUMBER))
    patterns = {CellKind.EMPTY: "", CellKind.CLOCK: clocks.PATTERN, CellKind.FLAG: _FLAG}
    patterns[CellKind.TIME_NAME] = f"(?s){headings.TIME}"
    for kind, pattern in patterns.items():
        is_one = matches(texts.take(left), pattern)
        kinds[left[is_one]], left = kind, left[~is_one]
    kinds[left] = CellKind.TEXT
    return kinds
