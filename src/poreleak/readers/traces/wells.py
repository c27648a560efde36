"""The names of wells: B3, B03 or Blank (B3), and blocks of them such as B2:D9."""

import re
from typing import NamedTuple

LETTERS = "ABCDEFGHIJKLMNOP"
_WELL = re.compile(r"([A-P])[ _-]?0?([1-9]|1\d|2[0-4])")


class Well(NamedTuple):
    """A place on a plate, by its row and column from 0."""

    row: int
    column: int

    def __str__(self) -> str:
        return f"{LETTERS[self.row]}{self.column + 1}"


def well_named(name: str) -> Well | None:
    """The well that is the whole of this name, in either case."""
    found = _WELL.fullmatch(name.strip().upper())
    return Well(LETTERS.index(found[1]), int(found[2]) - 1) if found else None


def well_in(name: str) -> Well | None:
    """The well that is a name, or a word of it."""
    for word in (name, *re.split(r"[\s()\[\]]+", name)):
        if _WELL.fullmatch(word):
            return well_named(word)
    return None


def block_named(name: str) -> set[Well] | None:
    """The wells between two corners, as in B2:D9. None if the name is not of that form."""
    first, _, last = name.partition(":")
    one, other = well_named(first), well_named(last)
    if one is None or other is None:
        return None
    (top, bottom), (left, right) = (sorted(pair) for pair in zip(one, other, strict=True))
    return {
        Well(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)
    }
