"""The conventions of programs that write a table with a header. A new one is a line in PROGRAMS."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.pores import headings
from poreleak.readers.pores.table import Table


def _slices_from_one(table: Table) -> None:
    table.shift = np.array([0, 0, -1.0])


def _unit_column(table: Table) -> None:
    """Take the unit from Imaris's column of units, which must all be the same."""
    units = set(map(headings.as_unit, table.column(table.names.index("Unit")).unique().to_pylist()))
    if len(units) > 1:
        raise UserError(
            f"mixes the units {' and '.join(map(repr, sorted(units)))} in its Unit column"
        )
    table.units = dict.fromkeys(range(len(table.names)), units.pop())


class Program(NamedTuple):
    """How one program heads its table, and what its numbers mean."""

    name: str
    axes: tuple[str, ...]  # the columns of x, y and z
    unit: str = "px"
    also: tuple[str, ...] = ()  # columns that it must have too
    header_rows: int = 1  # at most; the last may hold units
    amend: Callable[[Table], None] | None = None

    def writes(self, names: list[str]) -> bool:
        """Whether a header is this program's. A table in 2D has no z."""
        return {*self.axes[:2], *self.also} <= set(self.respelled(names))

    def respelled(self, names: list[str]) -> list[str]:
        """A header with this program's own columns in its own letter case."""
        own = {name.lower(): name for name in (*self.axes, *self.also)}
        return [
            name if own.get(name.lower()) in names else own.get(name.lower(), name)
            for name in names
        ]


def _arrays(name: str, prefix: str) -> list[Program]:
    """A program for each rank of array, whose last three axes are z, y and x."""
    return [
        Program(name, tuple(f"{prefix}-{i}" for i in range(last, -1, -1))[:3])
        for last in (4, 3, 2, 1)
    ]


PROGRAMS = (
    Program("TrackMate", ("POSITION_X", "POSITION_Y", "POSITION_Z"), "", ("QUALITY",), 4),
    Program("CellProfiler", ("Location_Center_X", "Location_Center_Y", "Location_Center_Z")),
    Program("CellProfiler", ("AreaShape_Center_X", "AreaShape_Center_Y", "AreaShape_Center_Z")),
    Program(
        "Imaris", ("Position X", "Position Y", "Position Z"), "", ("Unit",), amend=_unit_column
    ),
    Program("ImageJ", ("X", "Y", "Z"), "", ("Z", "Slice")),
    Program("ImageJ", ("X", "Y", "Slice"), "", ("Slice",), amend=_slices_from_one),
    Program("ImageJ", ("XM", "YM", "Slice"), "", amend=_slices_from_one),
    Program("SMAP", ("xnm", "ynm", "znm"), "nm"),
    *_arrays("napari", "axis"),
    *_arrays("scikit-image", "centroid"),
    *_arrays("scikit-image", "centroid_weighted"),
)


def writer_of(names: list[str]) -> Program | None:
    return next((program for program in PROGRAMS if program.writes(names)), None)
