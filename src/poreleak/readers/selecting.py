"""Chooses rows by a column's value. Cells that a file spells differently are different."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.readers import numerals


def _value_of(cell: str) -> Decimal | str:
    """A cell's exact number, or its text if it is none."""
    try:
        return Decimal(cell.replace(",", ".")) if numerals.is_number(cell) else cell
    except InvalidOperation:
        return cell


def equal_to(wanted: str, spellings: Sequence[str]) -> list[str]:
    """The cells with the wanted value. They are compared as numbers, so that 2 finds 2.0."""
    return [cell for cell in spellings if _value_of(cell) == _value_of(wanted)]


def spelling_of(wanted: str, spellings: Sequence[str], column: str) -> str | None:
    """The one of a column's cells that is spelled so, or else the only one of that value."""
    if wanted in spellings:
        return wanted
    if len(alike := equal_to(wanted, spellings)) > 1:
        raise UserError(
            f"{column}={wanted} may mean {' or '.join(alike)}; spell it as the file does",
            key="where",
        )
    return alike[0] if alike else None


def names_for(spellings: Sequence[str]) -> list[str]:
    """For each of a column's different cells, the shortest text that chooses it alone."""
    found = [_value_of(cell) for cell in spellings]
    counts, names = Counter(found), []
    for cell, value in zip(spellings, found, strict=True):
        short = cell if isinstance(value, str) else values.shortest(float(value))
        names.append(short if counts[value] == 1 and _value_of(short) == value else cell)
    return names
