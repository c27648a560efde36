"""A table of cases as its headings and cells, from a file or a DataFrame. It knows of no key."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poreleak.errors import UserError, about, inform, warn
from poreleak.parameters import known_units, values
from poreleak.readers import contents

MOST_BYTES = 64 * 2**20
ROWS_SEARCHED = 50  # for the headings, below any title
Rows = list[tuple[int, list[str]]]  # each with its number, as an editor shows it
IsKnown = Callable[[str], bool]  # whether a cell is a heading that means something to the caller

_SUMMARY = re.compile(r"(?i)(?:grand )?totals?|sum|mean|average|avg|median|sd|sem|st\.?\s?dev")
_UNIT_BELOW = re.compile(r"[\[(]?([^\d\[(][^\])]*|1/[^\])]+)?[\])]?")


@dataclass(frozen=True)
class CaseTable:
    """A rectangle of cells under their headings. A cell is text, unless it came from Python."""

    name: str  # of its file, for messages
    headings: list[str]
    rows: list[list[Any]]
    numbers: list[int]  # of the rows, as the user would count them
    separator: str = ""  # between a text file's cells, which hints at its decimal mark

    def column(self, index: int) -> list[Any]:
        return [row[index] for row in self.rows]


def read(source: Any, is_known: IsKnown) -> CaseTable:
    """The table in a file or a DataFrame. Its headings are the row with the most known ones."""
    if hasattr(source, "itertuples"):
        return _of_frame(source)
    if not isinstance(source, str | Path):
        raise UserError(f"expected a file's name or a DataFrame, got {source!r}", key="cases")
    name = str(source)
    with about(name):
        rows, separator = _rows_in(contents.read_bytes(Path(name), MOST_BYTES), is_known, name)
        return _of_rows(name, rows, separator, is_known)


def _of_frame(frame: Any) -> CaseTable:
    """An index is a column too, unless it only numbers the rows."""
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise UserError("has no rows", key="cases")
    rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    numbers = list(range(1, len(rows) + 1))
    return CaseTable("cases", [str(name) for name in frame.columns], rows, numbers)


def _rows_in(data: bytes, is_known: IsKnown, name: str) -> tuple[Rows, str]:
    """The rows of the first sheet that has a known heading, and the separator of their cells."""
    from poreleak.readers import spreadsheet  # slow to import, and most questions have no table

    sheets = spreadsheet.sheets_of(data, 8 * MOST_BYTES, lambda line: bool(re.search(r"\d", line)))
    rows: dict[str, Rows] = {title: [*sheet.head(len(sheet))] for title, sheet in sheets.items()}
    titles = [title for title in sheets if _heading_row(rows[title], is_known) is not None]
    title = (titles or list(sheets))[0]
    if len(titles) > 1:
        warn(f"{name}: only its sheet {title!r} is read, and not {values.listed(titles[1:])}")
    elif len(sheets) > 1:
        inform(f"{name}: its sheet {title!r} is read.")
    separator = sheets[title].separator
    if separator and (lines := _as_one_column(data, rows[title], separator, is_known)):
        return lines, ""
    return rows[title], separator


def _as_one_column(data: bytes, rows: Rows, separator: str, is_known: IsKnown) -> Rows:
    """Its lines, if it is one column. The space in 5 um and the comma in 5,5 then part nothing."""
    at = _heading_row(rows, is_known)
    if separator != " " and at is not None and len(rows[at][1]) > 1:
        return []
    numbered = enumerate(contents.decode(data).split("\n"), 1)
    lines = [(number, [line.strip().strip('"')]) for number, line in numbered if line.strip(' "')]
    whole = _heading_row(lines, is_known)
    if whole is None or (at is not None and rows[at][0] > lines[whole][0] and len(rows[at][1]) > 1):
        return []
    return lines


def _heading_row(rows: Rows, is_known: IsKnown) -> int | None:
    """The place of the first row with the most known headings, if any row has one."""
    known = [sum(map(is_known, cells)) for _, cells in rows[:ROWS_SEARCHED]]
    if not any(known):
        return None
    # Above the table, a row such as "temperature, 25 C" holds a value beside its name.
    has_no_number = [not any(re.match(r"[-+.]?\d", c) for c in cells) for _, cells in rows]
    return max(range(len(known)), key=lambda at: (known[at], has_no_number[at], -at))


def _of_rows(name: str, rows: Rows, separator: str, is_known: IsKnown) -> CaseTable:
    if not rows:
        raise UserError("is empty")
    at = _heading_row(rows, is_known) or 0
    headings = [" ".join(cell.lstrip("#").split()) or cell for cell in rows[at][1]]
    body = [(number, cells) for number, cells in rows[at + 1 :] if cells != rows[at][1]]
    if body and _holds_units(body[0][1], headings, is_known):
        below = [cell.strip("[]()") for cell in body.pop(0)[1]] + [""] * len(headings)
        headings = [_with_unit(*pair) for pair in zip(headings, below, strict=False)]
    body = _without_remarks(name, body, headings, is_known)
    if not body:
        raise UserError("has no rows below its headings")

    for number, cells in body:
        if separator and any(cells[len(headings) :]):
            raise UserError(
                f"row {number} has more cells than there are headings; "
                "put a cell that holds a comma in quotes, and give each column a heading"
            )
    headings += [""] * (max(len(cells) for _, cells in body) - len(headings))
    padded = [(cells + [""] * len(headings))[: len(headings)] for _, cells in body]
    used = [i for i, heading in enumerate(headings) if heading or any(row[i] for row in padded)]
    named = [headings[i] or f"column {i + 1}" for i in used]
    kept = [[row[i] for i in used] for row in padded]
    return CaseTable(name, named, kept, [number for number, _ in body], separator)


def _with_unit(heading: str, unit: str) -> str:
    has_its_own = heading.endswith((")", "]"))
    return f"{heading} ({unit})" if unit.strip("-") and not has_its_own else heading


def _holds_units(cells: list[str], headings: list[str], is_known: IsKnown) -> bool:
    """Whether a row is like "um, s": units under the known headings, with no number anywhere."""
    under_known = [c for c, h in zip(cells, headings, strict=False) if c and is_known(h)]
    are_units = (
        any(known_units.readings(values.plain_powers(c.strip("[]()")))) for c in under_known
    )
    has_no_number = all(_UNIT_BELOW.fullmatch(cell) for cell in cells)
    return has_no_number and (any(are_units) or set(under_known) == {"-"})


def _without_remarks(name: str, body: Rows, headings: list[str], is_known: IsKnown) -> Rows:
    """Leave out comments, and the notes and totals that follow the last case."""
    first = next((i for i, heading in enumerate(headings) if heading), 0)

    def is_a_note(cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        is_prose = len(filled) == 1 and re.match(r"[^\W\d].* ", filled[0]) is not None
        is_stray = 2 * len(filled) < len(headings) and not re.search(r"\d", "".join(filled))
        return is_stray or (is_prose and (len(headings) > 1 or is_known(headings[0])))

    def is_a_total(cells: list[str]) -> bool:
        return bool(_SUMMARY.fullmatch("".join(cells[first : first + 1]).rstrip(":")))

    kept = [(n, cells) for n, cells in body if not re.match(r"#(\s|$)|```", cells[0])]
    left_out = []
    while kept and (is_a_note(kept[-1][1]) or is_a_total(kept[-1][1])):
        left_out.append(kept.pop()[0])
    if left_out:
        rows = f"row{'s' * (len(left_out) > 1)} {values.listed(sorted(left_out))}"
        warn(f"{name}: left out as a note or a total, and no case: {rows}")
    return kept
