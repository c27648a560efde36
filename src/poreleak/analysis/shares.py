"""Each pore's share of the escapes."""

import itertools
from pathlib import Path

import numpy as np

from poreleak.problem.point import Point
from poreleak.support.sheets import write_csv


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
