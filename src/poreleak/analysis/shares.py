"""Each measured pore's share of the escapes."""

from pathlib import Path

import numpy as np

from poreleak.analysis.summary import write_csv
from poreleak.point import Point


def write(path: Path, point: Point, escapes: np.ndarray) -> None:
    """A row a pore: its number in the table, its row in the file, and its place in units of R."""
    assert point._measured
    axes = "xyz" if point.geometry == "sphere" else "xy"
    columns = {
        "pore": np.arange(len(escapes)),
        "row": point._measured.rows,
        **dict(zip(axes, point._measured.centres.T, strict=False)),
        "escapes": escapes,
        "share": escapes / max(escapes.sum(), 1),
    }
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    write_csv(path, columns, (dict(zip(columns, row, strict=True)) for row in rows))
