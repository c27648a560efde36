"""Tables with a row for each branch: from Fiji's Analyze Skeleton, and from skan's `summarize`."""

import re

import numpy as np
import pyarrow as pa

from poreleak.errors import UserError
from poreleak.readers import numerals, spreadsheet
from poreleak.readers.networks import limits
from poreleak.readers.networks.lines import require
from poreleak.readers.networks.tracing import Tracing, in_space
from poreleak.readers.spreadsheet import Sheet

FIJI_LENGTH, SKAN_LENGTH = "branch length", "branch distance"
_TOTAL = r"(grand |sub)?(totals?|sum|mean|average|sd|min|max):?"  # as Fiji's Summarize adds too
KNOWN = (
    "a .net, .swc or .gnet file, or a table of branches from Fiji's Analyze Skeleton (Branch "
    "information, with Branch length and V1 x) or from skan (with branch_distance and node_id_src)"
)


class _Branches:
    """The rows under a header, by the names of their columns."""

    def __init__(self, sheet: Sheet, header: int, file: str) -> None:
        heading = sheet.head(header + 1)[header]
        self.names, self._file = [_plain(cell) for cell in heading.cells], file
        body = sheet[header + 1 :]
        self._body = body = body[~spreadsheet.matches(body.column(0), "#( .*)?|```.*")]
        self.lines = body.numbers
        if not len(body):
            raise UserError("has no branches below its header")
        named = max(index for index, name in enumerate(self.names) if name) + 1
        is_full = (body.widths >= named) | (not body.separator)  # a workbook's rows just end
        is_even = is_full & (body.filled <= len(self.names))
        require(is_even, self.lines, f"does not have the header's {named} cells")
        require(~body.has_cell(_TOTAL), self.lines, "is a total or an average, and no branch")

    def numbers(self, *names: str) -> np.ndarray:
        """A column for each name."""
        for name in names:
            if self.names.count(name) != 1:
                raise UserError(
                    f"needs one column named {name!r}, and has {self.names.count(name)}"
                )
        cells = pa.concat_arrays([self._body.column(self.names.index(name)) for name in names])
        what = " ".join(name.replace(" ", "_") for name in names)
        found = numerals.numbers_of(cells, self.lines, what, self._body.separator, self._file)
        found = found.reshape(len(names), -1).T
        is_sound = (np.abs(found) < limits.LARGEST_NUMBER).all(axis=1)
        require(is_sound, self.lines, "has a number that is far too large")
        return found


def _plain(name: str) -> str:
    """Without case, a unit in brackets, or any difference between spaces, hyphens and the like."""
    return " ".join(re.sub(r"[(\[].*|[-_.#]", " ", name.lower()).split())


def read(data: bytes, file: str) -> Tracing:
    if not data.startswith(b"PK"):
        limits.check_edges(data.count(b"\n") - 1)
    found = [
        (sheet, index)
        for sheet in spreadsheet.sheets_of(data, limits.MOST_BYTES).values()
        for index, row in enumerate(sheet.head())
        if {FIJI_LENGTH, SKAN_LENGTH} & {_plain(cell) for cell in row.cells}
    ]
    if not found:
        raise UserError(f"is no network that poreleak knows. Give {KNOWN}")
    if len(found) > 1:
        raise UserError("has several tables of branches; keep one")
    branches = _Branches(*found[0], file)
    limits.check_edges(len(branches.lines))
    return _from_fiji(branches) if FIJI_LENGTH in branches.names else _from_skan(branches)


def _from_fiji(branches: _Branches) -> Tracing:
    """It gives no nodes, but writes one point of a junction for every branch that ends there."""
    axes = "xyz" if {"v1 z", "v2 z"} & set(branches.names) else "xy"
    numbers = branches.numbers(FIJI_LENGTH, *(f"v{end} {axis}" for end in "12" for axis in axes))
    places, ends = np.unique(
        numbers[:, 1:].reshape(-1, len(axes)) + 0.0, axis=0, return_inverse=True
    )
    return Tracing(in_space(places), ends.reshape(-1, 2), branches.lines, lengths=numbers[:, 0])


def _from_skan(branches: _Branches) -> Tracing:
    """Its axes are those of an array, so the last is x."""
    if "coord src 3" in branches.names:
        raise UserError("has more than three axes")
    axes = range(3 if {"coord src 2", "coord dst 2"} & set(branches.names) else 2)[::-1]
    wanted = [f"coord {end} {axis}" for end in ("src", "dst") for axis in axes]
    numbers = branches.numbers(SKAN_LENGTH, *wanted)
    points = numbers[:, 1:].reshape(-1, len(axes))
    ids = branches.numbers("node id src", "node id dst").ravel()
    _, first, ends = np.unique(ids, return_index=True, return_inverse=True)
    require(
        np.isclose(points, points[first][ends]).reshape(len(numbers), -1).all(axis=1),
        branches.lines,
        "puts a node in another place than an earlier line does, as if two images shared the table",
    )
    return Tracing(in_space(points[first]), ends.reshape(-1, 2), branches.lines, numbers[:, 0])
