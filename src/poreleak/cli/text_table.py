"""A table of text that fits the terminal."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

GAP = "  "
USUAL_WIDTH = 100  # where there is no terminal to ask
NARROWEST_TEXT = 8  # characters that a name keeps


@dataclass
class TextColumn:
    """One column as it is printed."""

    heading: str
    cells: list[str]
    is_optional: bool = False  # so it goes first, where there is no room
    is_a_name: bool = False  # so it may be cut short

    @property
    def width(self) -> int:
        return max(map(len, (self.heading, *self.cells)))

    def cut_to(self, width: int) -> None:
        """Keep both ends of each text, since files and samples often differ only at the end."""

        def cut(text: str) -> str:
            start = (width - 1) // 2
            return text if len(text) <= width else f"{text[:start]}…{text[start + 1 - width :]}"

        self.heading, self.cells = cut(self.heading), list(map(cut, self.cells))


def fitted(columns: list[TextColumn]) -> list[TextColumn]:
    """Leave out what is optional, from the right, and then shorten names, until the table fits."""
    room = shutil.get_terminal_size((USUAL_WIDTH, 0)).columns

    def excess() -> int:
        return sum(column.width + len(GAP) for column in columns) - len(GAP) - room

    while excess() > 0 and (optional := [column for column in columns if column.is_optional]):
        columns = [column for column in columns if column is not optional[-1]]
    for column in sorted(columns, key=lambda column: (not column.is_a_name, -column.width)):
        least = NARROWEST_TEXT if column.is_a_name else max(NARROWEST_TEXT, *map(len, column.cells))
        if excess() > 0:
            column.cut_to(max(column.width - excess(), least))
    return columns


def aligned(columns: Sequence[TextColumn]) -> Iterator[str]:
    """The headings, and then a line for each row."""
    widths = [column.width for column in columns]
    for line in zip(*([column.heading, *column.cells] for column in columns), strict=True):
        yield GAP.join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
