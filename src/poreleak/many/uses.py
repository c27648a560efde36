"""Which columns of a table a question can use as keys. A dose may be headed `concentration`."""

from collections.abc import Iterable

from poreleak.errors import UserError
from poreleak.lab.body import FILE_OPTIONS
from poreleak.many import headings
from poreleak.many.table_of_cases import CanUse
from poreleak.parameters import inexact, keys
from poreleak.parameters.given import Given
from poreleak.readers.case_table import CaseTable

# A key that changes nothing without one of these others.
_NEEDS = {
    **dict.fromkeys(keys.OF_TRACES, ("decay",)),
    **dict.fromkeys(FILE_OPTIONS, ("pores", "decay")),
    "temperature": ("voltage", "viscosity"),
    "charge": ("voltage", "concentration"),
    "concentration": ("diffusivity", "viscosity"),
}
_NEED_A_CONCENTRATION = {"flux", "current"}


def of_an_estimate(table: CaseTable, options: Given, listed: Iterable[str]) -> CanUse:
    """What `estimate` can use of this table, beside these options and lists."""
    columns = {i: key for i, text in enumerate(table.headings) if (key := headings.key_in(text))}
    present = {*options, *listed, *(column.key for column in columns.values())}
    if "solve_for" in options:  # the unknown needs what it would need if it were given
        present.add(options["solve_for"].strip().lower())
    elif "solve_for" in present:
        present.update(keys.SOLVABLE)
    geometries = set(keys.GEOMETRIES)
    if "geometry" in options:
        geometries = {options["geometry"]}
    elif "geometry" not in present:
        geometries = present.intersection(keys.FROM_A_FILE) or geometries

    def can_use(key: str) -> bool:
        if not geometries.intersection(keys.KEYS[key].shapes):
            return False
        if key in _NEEDS and present.isdisjoint(_NEEDS[key]):
            return False
        if key == "concentration" and present.isdisjoint(_NEED_A_CONCENTRATION):
            return all(_is_molar(table, i, c) for i, c in columns.items() if c.key == key)
        return True

    return can_use


def _is_molar(table: CaseTable, index: int, column: headings.Heading) -> bool:
    """Whether its first cell has a unit of concentration, which a bare dose or mg/mL has not."""
    cells = (str(cell).replace(",", ".") for cell in table.column(index))
    first = next((cell for cell in cells if cell.strip("0. ")), "")
    try:
        inexact.read(column.key, first, column.unit)
    except UserError:
        return False
    return True
