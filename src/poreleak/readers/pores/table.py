"""A file of any format, as named columns and what is known of their meaning."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from poreleak.readers import numerals

ANGSTROM = 0.1  # nm


@dataclass
class Table:
    """A file's columns, which are parsed only when they are asked for."""

    names: list[str]  # empty where the file gives none
    rows: np.ndarray  # as an editor shows them, or counted from 1 if the file has no rows
    column: Callable[[int], pa.Array]
    separator: str = ""
    program: str = ""
    axes: tuple[str, ...] = ()  # the names of x, y and perhaps z, if the headings do not tell
    units: dict[int, str] = field(default_factory=dict)  # of columns, from outside their headings
    unit_nm: float | None = None  # that the file states for all its coordinates
    usual_nm: float | None = None  # that its program tends to use, so that `scale` comes first
    shift: np.ndarray | None = None  # to add to x, y and z, in their own unit
    shift_nm: np.ndarray | None = None
    is_centred: bool = False  # measured from the centre of a tomogram, and not from its corner
    has_marked_header: bool = False  # it starts with a # that is no column

    def numbers(self, columns: list[int], what: str, kept: np.ndarray, file: str) -> np.ndarray:
        """These columns as numbers, in the rows that are kept. `what` names them in an error."""
        parts = [self.column(index).take(kept) for index in columns]
        if len({part.type for part in parts}) > 1:
            parts = [part.cast(pa.string()) for part in parts]
        cells, rows = pa.concat_arrays(parts), self.rows[kept]
        numbers = numerals.numbers_of(cells, rows, what, self.separator, file)
        return numbers.reshape(len(columns), -1).T

    def named(self, *names: str) -> np.ndarray:
        """The whole of these columns, as numbers."""
        columns = [self.names.index(name) for name in names]
        return self.numbers(columns, " ".join(names), np.arange(len(self.rows)), "")


def from_columns(columns: dict[str, object], **known: Any) -> Table:
    """A table of these arrays, with what else is known of it."""
    arrays = [pa.array(column) for column in columns.values()]
    rows = np.arange(1, len(arrays[0]) + 1)
    return Table(list(columns), rows, arrays.__getitem__, **known)
