"""Times that are not plain numbers: 2:30, 26:00:00, 1 h 20 min, or a date with its hour."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from poreleak.errors import UserError

MINUTE, HOUR, DAY = 60, 3600, 86400
MOST_STEPS_OVER_MIDNIGHT = 3  # usual steps; a longer gap is a second record, not the next day
_DECIMAL = r"\d+(?:[.,]\d+)?"
_COLONS = (
    r"(?:(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ T]+|(?P<days>\d+)(?: ?days?,? | ?d ?|[.:]))??"
    r"(?P<first>\d+):(?P<second>\d\d?)(?::(?P<third>\d\d?))?(?P<fraction>[.,]\d+)?"
    r"(?:\s?(?P<half>[ap]m)|z|[-+]\d\d:\d\d)?"
)
_UNIT = "days?|d|hours?|hrs?|h|minutes?|mins?|ms|m|seconds?|secs?|s"
PATTERN = rf"{_COLONS}|(?:{_DECIMAL} ?(?:{_UNIT}) ?)+"
_WITH_COLONS = re.compile(_COLONS, re.IGNORECASE)
_IN_WORDS = re.compile(rf"({_DECIMAL}) ?({_UNIT})")
_SIZES = {"d": DAY, "h": HOUR, "m": MINUTE, "s": 1}


def seconds_of(cells: Sequence[str], first_part: float | None) -> tuple[np.ndarray, str]:
    """The seconds in each cell, and the form that they were read in.

    `first_part` is the size of the 2 in 2:30, in seconds, if the user or the heading gave it.
    """
    clocks = [_WITH_COLONS.fullmatch(cell) for cell in cells]
    found = [clock for clock in clocks if clock]
    short = [clock for clock in found if not clock["third"]]
    is_hours = _begins_with_hours(short, len(short) < len(found), first_part)
    days = _days([clock["date"] for clock in found if clock["date"]])
    seconds = [
        _on_the_clock(clock, is_hours) + DAY * days.get(clock["date"], 0)
        if clock
        else _in_words(cell)
        for cell, clock in zip(cells, clocks, strict=True)
    ]
    forms = {"h:mm" if is_hours else "mm:ss": short, "h:mm:ss": len(short) < len(found)}
    form = " and ".join(name for name, is_used in forms.items() if is_used)
    return np.array(seconds, float), form or "the units that its cells give"


def _begins_with_hours(
    short: list[re.Match[str]], has_longer: bool, first_part: float | None
) -> bool:
    """Whether times of two parts are h:mm, and not mm:ss."""
    if any(clock["half"] or clock["date"] for clock in short):
        return True
    if has_longer:
        return False  # mm:ss becomes h:mm:ss after an hour
    if not first_part and any(clock["fraction"] for clock in short):
        return False
    if short and first_part not in (1, MINUTE, HOUR):
        raise UserError(
            f"has times such as {short[-1][0]}: give time_unit min for mm:ss, or h for h:mm"
        )
    return first_part == HOUR


def _on_the_clock(clock: re.Match[str], is_hours: bool) -> float:
    """The seconds in a time with colons, leaving out its date."""
    first, second = float(clock["first"]), float(clock["second"])
    fraction = float((clock["fraction"] or "0").replace(",", "."))
    if clock["half"]:
        first = first % 12 + 12 * (clock["half"].lower() == "pm")
    whole_days = DAY * float(clock["days"] or 0)
    if clock["third"]:
        return whole_days + HOUR * first + MINUTE * second + float(clock["third"]) + fraction
    return whole_days + (60 * first + second + fraction) * (60 if is_hours else 1)


def _in_words(cell: str) -> float:
    """The seconds in a time such as 1 h 20 min."""
    return sum(
        float(number.replace(",", ".")) * (1e-3 if unit == "ms" else _SIZES[unit[0]])
        for number, unit in _IN_WORDS.findall(cell.lower())
    )


def _days(dates: list[str]) -> dict[str, int]:
    """The days from the first date to each.

    1/2/2030 may be in either month, so the reading that spans less is taken.
    """
    readings = []
    for order in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        try:
            readings.append({date: _day_number(date, order) for date in set(dates)})
        except ValueError:
            continue
    if not dates:
        return {}
    if not readings:
        raise UserError(f"has dates that cannot be read, such as {dates[0]}")
    days = min(readings, key=lambda numbers: np.ptp(list(numbers.values())))
    # A spreadsheet writes a duration of 26 hours as the first of January 1900.
    is_duration = dates[0].startswith(("1899-", "1900-"))
    first = datetime.date(1899, 12, 31).toordinal() if is_duration else min(days.values())
    return {date: max(day - first, 0) for date, day in days.items()}


def _day_number(date: str, order: tuple[int, int, int]) -> int:
    parts = re.split(r"[-/.]", date)
    year, month, day = (int(parts[place]) for place in order)
    return datetime.date(year if year > 99 else 2000 + year, month, day).toordinal()


def past_midnight(times: np.ndarray) -> np.ndarray:
    """Add a day wherever the clock wraps round, by a step that is then like the others."""
    steps = np.diff(times)
    if len(steps) < 2 or times.max() >= DAY:
        return times
    wraps = (steps < -DAY / 2) & (steps + DAY <= MOST_STEPS_OVER_MIDNIGHT * np.median(steps))
    return times + DAY * np.append(0, wraps.cumsum())
