"""The numbers in a table's cells, whichever marks they use for decimals and thousands."""

import math
import re
from typing import TYPE_CHECKING

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.parameters import values

if TYPE_CHECKING:
    import pyarrow as pa

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
NUMBER = "[-+−]?[.,]?\\d[\\d.,'’ \xa0\u202f]*(?:[eE][-+]?\\d+)?"
_NUMERIC = re.compile(NUMBER)


def is_number(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def numbers_of(
    cells: "pa.Array | list[str]", rows: np.ndarray, what: str, separator: str, file: str
) -> np.ndarray:
    """The cells as numbers, or an error that names the rows of any that are not.

    Several columns may come end to end, with their names in `what`, to share a decimal mark.
    """
    import pyarrow as pa  # a question with no table is spared it
    import pyarrow.compute as pc

    cells = pa.array(cells, pa.string()) if isinstance(cells, list) else cells
    try:
        numbers = pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        numbers = _one_by_one(cells.to_pylist(), rows, separator, file)
    if len(bad := np.flatnonzero(~(np.abs(numbers) < 1e100))):
        names = what.split()
        name, cell = names[bad[0] // len(rows)], str(cells[bad[0]].as_py() or "")[:40]
        raise UserError(
            f"rows {values.listed(np.unique(rows[bad % len(rows)]))} have a "
            f"{'coordinate' if len(names) > 1 else 'value'} that is missing or not a number "
            f"({name} is {cell!r}); mend them"
        )
    return numbers


def _one_by_one(cells: list[str], rows: np.ndarray, separator: str, file: str) -> np.ndarray:
    """Cells that are not all plain numbers, parsed by their decimal mark. A bad one is NaN."""
    if (mark := decimal_mark(cells, separator)) is None:
        at = next(i for i, cell in enumerate(cells) if "," in cell)
        doubt = (
            f"the comma in {cells[at]} (row {rows[at % len(rows)]}) may mark decimals or thousands"
        )
        if not all("," in cell for cell in cells):
            raise UserError(f"{doubt}; save the file with decimal points and no grouping")
        warn(f"{file}: {doubt}; since every number has one, it is read as a decimal comma")

    def parsed(cell: str) -> float:
        try:
            return math.nan if "_" in cell else to_float(cell, mark or ",")
        except ValueError:
            return math.nan

    return np.array([parsed(cell) for cell in cells])


def decimal_mark(cells: list[str], separator: str) -> str | None:
    """The decimal mark of these numbers, or None if 1,234 could be read either way."""
    with_commas = [cell for cell in cells if "," in cell]
    if not with_commas:
        return "."
    if both := next((cell for cell in with_commas if "." in cell), None):
        return "," if both.rindex(",") > both.rindex(".") else "."
    if any(cell.count(",") == 1 and not _GROUPED[","].fullmatch(cell) for cell in with_commas):
        return ","
    with_dots = [cell for cell in cells if "." in cell]
    if any(cell.count(",") > 1 for cell in with_commas):
        return "."
    if with_dots and not (separator == ";" and all(map(_GROUPED["."].fullmatch, with_dots))):
        return "."
    return "," if separator == ";" else None


def to_float(cell: str, mark: str) -> float:
    """A cell's number. Raises ValueError unless any other mark than this groups thousands."""
    other = "." if mark == "," else ","
    if other in cell:
        if not _GROUPED[other].fullmatch(cell.partition(mark)[0]):
            raise ValueError(cell)
        cell = cell.replace(other, "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        ungrouped = re.sub(r"(?<=\d)['’ \xa0\u202f](?=\d{3}\b)", "", cell)
        return float(ungrouped.replace("−", "-").replace(",", "."))
