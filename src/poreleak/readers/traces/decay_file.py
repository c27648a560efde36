"""Reads time and signal, as a plate reader or a spreadsheet saves them."""

import itertools
import re
from pathlib import Path

import numpy as np

from poreleak.errors import UserError, about, inform, warn
from poreleak.parameters import units, values
from poreleak.readers import contents, numerals, spreadsheet
from poreleak.readers.numerals import is_number
from poreleak.readers.spreadsheet import Row, Sheet

FEWEST = 6
_TIME = re.compile(
    r"(?i)#?\s*(?:(?:elapsed|kinetic)[ _])?(?:time|t|zeit|temps)(?![a-z°])(?P<rest>.*)"
)
_NO_SIGNAL = re.compile(r"(?i)#?\s*(t°|temp|cycle|index|frame|n[or]\b|$)")
_CLOCK = re.compile(r"(?:(\d+) days?, )?(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?")
_WORDS = {"sec": "s", "secs": "s", "msec": "ms", "mins": "min", "hr": "h", "hrs": "h", "m": "min"}


def read(
    file: str, time_unit: str | None, columns: tuple[str, ...] | None
) -> tuple[np.ndarray, np.ndarray]:
    """Times in seconds, in order, and the signal."""
    data = contents.read_bytes(Path(file), 64 * 2**20)
    with about(file):
        sheets = spreadsheet.sheets_of(data).values()
        timed = [s for s in sheets if any(map(_names_time, s.head()))]
        sheet = next(iter(timed or [s for s in sheets if len(s)]), None)
        if sheet is None:
            raise UserError("is empty")
        return _read(file, sheet, time_unit, columns)


def _names_time(row: Row) -> bool:
    return any(map(_TIME.fullmatch, row.cells))


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(_CLOCK.fullmatch(cell))


def _is_data(row: Row) -> bool:
    return sum(map(_is_value, row.cells)) >= 2


def _is_spoiled(row: Row, neighbour: Row) -> bool:
    """A row of data with a bad cell, which must be named and not passed over as a title."""
    is_alike = abs(row.number - neighbour.number) == 1 and len(row.cells) == len(neighbour.cells)
    return is_alike and any(map(_is_value, row.cells)) and not _names_time(row)


def _upright(rows: list[Row]) -> list[Row]:
    """Some plate readers run time along a row."""
    for i, row in enumerate(rows):
        if _TIME.fullmatch(row.cells[0]) and sum(map(_is_value, row.cells)) >= FEWEST:
            block = (other.cells for other in itertools.takewhile(_is_data, rows[i:]))
            turned = itertools.zip_longest(*block, fillvalue="")
            return [Row(n, list(cells)) for n, cells in enumerate(turned, 1) if any(cells)]
    return rows


def _read(
    file: str, sheet: Sheet, time_unit: str | None, columns: tuple[str, ...] | None
) -> tuple[np.ndarray, np.ndarray]:
    rows = _upright(sheet.head(len(sheet)))
    is_data = list(map(_is_data, rows))
    if (first := next((i for i in range(len(rows)) if is_data[i : i + 3] == [True] * 3), -1)) < 0:
        raise UserError("has no rows of numbers; it needs a column of time and one of signal")
    end = len(rows) - is_data[::-1].index(True)  # a footer may follow
    while first and _is_spoiled(rows[first - 1], rows[first]):
        first -= 1
    while end < len(rows) and _is_spoiled(rows[end], rows[end - 1]):
        end += 1
    above = rows[max(first - 2, 0) : first]
    header = next(filter(_names_time, reversed(above)), above[-1] if above else Row(0, []))
    data = rows[first:end]
    if uneven := [row.number for row in data if any(row.cells[len(data[0].cells) :])]:
        raise UserError(f"rows {values.listed(uneven)} have more cells than the first")
    names = [*header.cells, *[""] * len(data[0].cells)][: len(data[0].cells)]
    if header.cells and any(data[0].cells[len(header.cells) :]):
        raise UserError(f"has fewer names in row {header.number} than its rows have cells")
    time, signal = _chosen(names, next(filter(_is_data, data)), columns)
    cells = [[(*row.cells, *[""] * len(names))[i] for row in data] for i in (time, signal)]
    numbers = np.array([row.number for row in data])

    if all(map(_CLOCK.fullmatch, cells[0])):
        times, unit = _clock_seconds(cells[0], time_unit), "h:mm:ss"
    else:
        below = "".join(above[-1].cells[time : time + 1]) if above and above[-1] != header else ""
        unit = _unit(file, names[time], below, time_unit)
        times = numerals.numbers_of(cells[0], numbers, "time", sheet.separator, file)
        times = times * _seconds(unit)
    level = numerals.numbers_of(cells[1], numbers, "signal", sheet.separator, file)
    if len(back := np.flatnonzero(np.diff(times) < 0)):
        raise UserError(f"time runs backwards at row {numbers[back[0] + 1]}; keep one record")
    if early := int(np.sum(times < 0)):
        warn(f"{file}: {values.counted(early, 'row')} before time 0 left out")
    if len(np.unique(times[early:])) < FEWEST:
        raise UserError(f"has too few times from 0 on; a fit needs {FEWEST} or more")
    inform(
        f"Read {file}: {len(times) - early:,} values of {names[signal] or f'column {signal + 1}'}, "
        f"with time in {unit}, over {values.duration(np.ptp(times[early:]))}."
    )
    return times[early:], level[early:]


def _chosen(names: list[str], first: Row, columns: tuple[str, ...] | None) -> list[int]:
    if columns:
        if len(columns) != 2:
            raise UserError("columns: name two, for time and signal, as in 1,2")
        return [spreadsheet.column_named(name, names, "columns") for name in columns]
    filled = [i for i, cell in enumerate(first.cells) if _is_value(cell)]
    timed = [i for i in filled if _TIME.fullmatch(names[i])]
    time = (timed or filled)[0]
    others = [i for i in filled if i != time and i not in timed]
    signals = [i for i in others if not _NO_SIGNAL.match(names[i])] or others
    if len(signals) != 1:
        found = values.listed(names[i] or f"column {i + 1}" for i in signals)
        raise UserError(
            f"has {len(signals)} columns that may be the signal ({found}); choose time and signal "
            f"with columns, as in {time + 1},{[*signals, 1][0] + 1}"
        )
    return [time, signals[0]]


def _unit(file: str, heading: str, below: str, time_unit: str | None) -> str:
    match = _TIME.fullmatch(heading)
    own = re.sub(r"^[\W_]*(in\s)?|\W*$", "", (match["rest"] if match else heading) or below)
    for bracketed in re.findall(r"[\[(]\s*(\w+)\s*[\])]", heading):
        own = bracketed
    try:
        _seconds(own)
    except UserError:
        if time_unit is None:
            raise UserError(
                "does not say its unit of time; give time_unit, such as s or min"
            ) from None
        return time_unit
    if time_unit and _seconds(time_unit) != _seconds(own):
        raise UserError(f"has time in {own}, so time_unit {time_unit} is not used; leave it out")
    return own


def _seconds(unit: str) -> float:
    unit = _WORDS.get(unit.lower(), unit)
    return units.quantity(
        "time_unit", unit if unit[:1].isdigit() else f"1 {unit}", units.TIME, "min"
    )


def _clock_seconds(cells: list[str], time_unit: str | None) -> np.ndarray:
    """With two parts, `time_unit` says what the first is."""
    parts = [match.groups() for match in map(_CLOCK.fullmatch, cells) if match]
    numbers = np.array([[float((part or "0").replace(",", ".")) for part in row] for row in parts])
    seconds = numbers @ [86400, 3600, 60, 1]
    if all(row[3] for row in parts):
        return seconds
    if any(row[3] for row in parts) or time_unit is None:
        raise UserError(
            f"has times such as {cells[1]}: give time_unit min for mm:ss, or h for h:mm"
        )
    return seconds / 3600 * _seconds(time_unit)
