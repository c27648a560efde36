"""Each pore's share of the escapes."""

import itertools
import re
from pathlib import Path

import numpy as np

from poreleak.problem.point import Point
from poreleak.support.guard import first_bytes
from poreleak.support.sheets import write_csv

_HEADER = re.compile(rb"pore,row,x,y,(z,)?escapes,share\r?\n")


def write(path: Path, point: Point, escapes: np.ndarray) -> None:
    """A row a pore: its number in the table, its row in the file, and its place. Exits follow."""
    centres, measured = point.wall.in_own_frame(point.pores.centres()[0]), point.pores.file
    columns = {
        "pore": np.arange(len(escapes)),
        "row": measured.rows if measured else np.full(len(escapes), None),
        **dict(zip("xyz" if point.wall.area else "xy", centres.T, strict=False)),
        "escapes": escapes,
        "share": escapes / max(escapes.sum(), 1),
    }
    rows = itertools.zip_longest(*(values.tolist() for values in columns.values()))
    write_csv(path, columns, (dict(zip(columns, row, strict=True)) for row in rows))


def is_ours(path: Path) -> bool:
    """Whether a file is a table of shares as `write` leaves it."""
    return bool(_HEADER.match(first_bytes(path)))
