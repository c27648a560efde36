"""Times that are not plain numbers: 2:30, 26:00:00, 1 h 20 min, or a date with its hour."""

import re
from collections.abc import Sequence

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.traces import dates

MINUTE, HOUR, DAY = 60, 3600, 86400
MOST_STEPS_OVER_MIDNIGHT = 3  # usual steps; a longer gap is a second record, not the next day
LATEST_CHANGE = 4 * HOUR  # after midnight, at which any country's clocks change for summer
MOST_IRREGULAR = 0.1  # of the steps, in a record whose clock is seen to change
STEP_JITTER = 0.1  # of the usual step, within which readings are regular
_DECIMAL = r"\d+(?:[.,]\d+)?"
_COLONS = (
    rf"(?:(?P<date>{dates.PATTERN})[ T,:]+|(?P<days>\d+)(?: ?days?,? | ?d ?|[.:]))??"
    r"(?P<first>\d+):(?P<second>\d\d?)(?::(?P<third>\d\d?))?(?P<fraction>[.,]\d+)?"
    r"(?:\s?(?P<half>[ap]m))?(?: ?(?:z|utc|gmt|[a-z]{1,2}[sd]t|[cew]et|mes?z))?"
    r"(?: ?(?P<offset>[-+]\d\d(?::?\d\d)?))?"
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
    days = dates.days_of([clock["date"] for clock in found if clock["date"]])
    seconds = [
        _on_the_clock(clock, is_hours) + DAY * days.get(clock["date"], 0)
        if clock
        else _in_words(cell)
        for cell, clock in zip(cells, clocks, strict=True)
    ]
    if len({clock["offset"] for clock in found}) > 1:
        first = _offset_of(found[0])
        seconds = [
            s - (_offset_of(c) - first if c else 0) for s, c in zip(seconds, clocks, strict=True)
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


def _offset_of(clock: re.Match[str]) -> float:
    """The seconds by which a time says that it is ahead of UTC."""
    if not clock["offset"]:
        return 0.0
    sign, figures = clock["offset"][0], clock["offset"][1:].replace(":", "")
    seconds = HOUR * int(figures[:2]) + MINUTE * int(figures[2:] or 0)
    return -seconds if sign == "-" else seconds


def counts_from_midnight(cells: Sequence[str]) -> bool:
    """Whether these times are on one clock, whose own readings can be reported.

    That is so unless a date is in words, or the offset from UTC changes.
    """
    ends = [clock for cell in (cells[0], cells[-1]) if (clock := _WITH_COLONS.fullmatch(cell))]
    in_figures = all(re.fullmatch(dates.IN_FIGURES, c["date"]) for c in ends if c["date"])
    return in_figures and len({clock["offset"] for clock in ends}) < 2


def is_dated(cell: str) -> bool:
    """Whether a time is of a day in the calendar."""
    clock = _WITH_COLONS.fullmatch(cell)
    return bool(clock and clock["date"] and not dates.is_duration(clock["date"]))


def _in_words(cell: str) -> float:
    """The seconds in a time such as 1 h 20 min."""
    return sum(
        float(number.replace(",", ".")) * (1e-3 if unit == "ms" else _SIZES[unit[0]])
        for number, unit in _IN_WORDS.findall(cell.lower())
    )


def past_midnight(times: np.ndarray) -> np.ndarray:
    """Add a day wherever the clock wraps round, by a step that is then like the others."""
    steps = np.diff(times)
    if len(steps) < 2 or times.max() >= DAY:
        return times
    wraps = (steps < -DAY / 2) & (steps + DAY <= MOST_STEPS_OVER_MIDNIGHT * np.median(steps))
    return times + DAY * np.append(0, wraps.cumsum())


def change_of_clock(times: np.ndarray) -> tuple[int, float] | None:
    """The first reading after the clocks changed, and by how many seconds they did.

    It is a step at night that is an hour longer or shorter than the regular ones.
    """
    steps = np.diff(times)
    if len(steps) < 3:
        return None
    usual = np.median(steps)
    jitter = min(STEP_JITTER * usual, MINUTE)
    is_odd = np.abs(steps - usual) > jitter
    is_an_hour_off = np.abs(np.abs(steps - usual) - HOUR) <= jitter
    is_at_night = times[1:] % DAY <= min(LATEST_CHANGE + usual, DAY / 2)
    changes = np.flatnonzero(is_an_hour_off & is_at_night)
    if len(changes) != 1 or is_odd.sum() > max(1, MOST_IRREGULAR * len(steps)):
        return None
    return int(changes[0]) + 1, float(np.sign(steps[changes[0]] - usual) * HOUR)
