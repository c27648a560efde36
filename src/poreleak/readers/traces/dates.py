"""Dates, as instruments and spreadsheets write them: 2031-01-31, 31.1.31 or 31-Jan-2031."""

import datetime
import re
from collections.abc import Iterable

from poreleak.errors import UserError

# How the name of each month begins, in English, German and French.
_MONTHS = (
    *("jan", "feb|f[eé]v", "mar|mär|mrz", "apr|avr", "may|mai", "jun|juin", "jul|juil"),
    *("aug|ao[uû]", "sep", "oct|okt", "nov", "dec|dez|déc"),
)
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
IN_FIGURES = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
PATTERN = (
    rf"{_WEEKDAY}(?:{IN_FIGURES}|\d{{1,4}}\.?[-/ ]?{_MONTH}[-/, ]*\d{{2,4}}"
    rf"|{_MONTH}[-/ ]+\d\d?[-/, ]+\d{{2,4}})"
)
_ALONE = re.compile(rf"({PATTERN})(?:[ T]00:00:00)?", re.IGNORECASE)  # a workbook adds the hour
# The places of the year, the month and the day.
_ORDERS = (0, 1, 2), (2, 1, 0), (2, 0, 1)
# A spreadsheet writes a duration of 26 hours as a date, just after the one that it counts from.
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_EPOCHS = {
    "1899-": datetime.date(1899, 12, 31),
    "1900-": datetime.date(1899, 12, 31),
    "1904-": datetime.date(1904, 1, 1),
}


def date_in(cell: str) -> str | None:
    """The date that a cell holds, if it holds no time of day."""
    found = _ALONE.fullmatch(cell)
    return found[1] if found else None


def from_serial(cell: str) -> str | None:
    """The date that a spreadsheet saves as a count of days, if the cell could be a recent one."""
    if not re.fullmatch(r"[3-6]\d{4}(\.0)?", cell):
        return None
    return str(_SERIAL_ZERO + datetime.timedelta(float(cell)))


def is_duration(date: str) -> bool:
    """Whether a date only stands for some whole days in a spreadsheet's duration."""
    return date.startswith(tuple(_EPOCHS))


def days_of(dates: list[str]) -> dict[str, int]:
    """The days from the first date to each.

    1/2/2030 may be in either month, so the reading that spans less is taken.
    """
    if not dates:
        return {}
    readings = [days for order in _ORDERS if (days := _day_numbers(set(dates), order))]
    if not readings:
        raise UserError(f"has dates that cannot be read, such as {dates[0]}")
    days = min(readings, key=lambda numbers: max(numbers.values()) - min(numbers.values()))
    first = _EPOCHS[dates[0][:5]].toordinal() if is_duration(dates[0]) else min(days.values())
    return {date: max(day - first, 0) for date, day in days.items()}


def _day_numbers(dates: Iterable[str], order: tuple[int, int, int]) -> dict[str, int] | None:
    """Each date's number in the calendar, or None if some cannot be in this order."""
    numbers = {}
    for date in dates:
        parts = re.findall(r"\d+|[^\W\d]+", re.sub(f"(?i)^{_WEEKDAY}", "", date))
        year, month, day = (parts[place] for place in order)
        try:
            whole_year = int(year) if int(year) > 99 else 2000 + int(year)
            numbers[date] = datetime.date(whole_year, _month(month), int(day)).toordinal()
        except ValueError:
            return None
    return numbers


def _month(text: str) -> int:
    """A month's number, from its name or its figures."""
    for number, beginning in enumerate(_MONTHS, 1):
        if re.match(beginning, text, re.IGNORECASE):
            return number
    return int(text)
