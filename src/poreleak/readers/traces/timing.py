"""The seconds in a column of time, and where their unit came from."""

import re
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.traces import clocks, dates, headings, naming
from poreleak.readers.traces.cells import CellKind
from poreleak.readers.traces.columns import BlockColumns
from poreleak.readers.traces.trace import FEWEST, TraceKeys


class Times(NamedTuple):
    """The time of each row of a table, and the words that say where it came from."""

    seconds: np.ndarray  # for each row; NaN where there are none
    source: str
    is_clock: bool = False
    is_time_of_day: bool = False  # so the clocks may change for summer
    origin: float = 0.0  # the seconds that are reported as 0


def own_unit(columns: BlockColumns, index: int) -> str | None:
    """The unit of time that the file gives a column, in either of its headers."""
    below = columns.block.second_header[index]
    return headings.unit_in(columns.header[index]) or headings.unit_in(below)


def times_in(columns: BlockColumns, index: int | None, keys: TraceKeys) -> Times:
    """The times that a column and the keys give. With no column, each row is a frame."""
    if keys.time_step:
        return _by_frames(columns, index, keys.time_step)
    assert index is not None
    name, own = columns.shown(index), own_unit(columns, index)
    if index in columns.dates:
        return _by_date(columns, index)
    if index in columns.clocks:
        return _by_clock(columns, index, keys.time_unit or own)
    if not (unit := own or keys.time_unit):
        frames = ", or time_step if it counts frames" if columns.is_counter(index) else ""
        raise UserError(
            f"does not say the unit of time of {name}; give time_unit, such as s or min{frames}"
        )
    if keys.time_unit and headings.seconds_in(keys.time_unit) != headings.seconds_in(unit):
        raise UserError(
            f"has time in {own}, so time_unit {keys.time_unit} is not used; leave it out"
        )
    source = f"{name}, in {unit} as {'its heading' if own else 'time_unit'} says"
    return Times(columns.floats(index) * headings.seconds_in(unit), source)


def _by_frames(columns: BlockColumns, index: int | None, step: float) -> Times:
    """The times of frames that are a step apart, counted by a column or else by the rows."""
    if index is None:
        return Times(step * np.arange(len(columns.body)), f"time_step, {step:g} s a row")
    name = columns.shown(index)
    if index in columns.clocks or own_unit(columns, index):
        raise UserError(f"has its times in {name}, so time_step is not used; leave it out")
    frames = columns.floats(index)
    if (np.nan_to_num(frames) % 1).any() or not np.isfinite(frames).any():
        raise UserError(f"{name} does not count frames; give time_unit in place of time_step")
    return Times(step * (frames - np.nanmin(frames)), f"{name} and time_step, {step:g} s a frame")


def _by_clock(columns: BlockColumns, index: int, unit: str | None) -> Times:
    """The times of a column of clocks. Its unit or heading says whether 2:30 is h:mm or mm:ss."""
    heading = f"{columns.header[index]} {columns.block.second_header[index]}".lower()
    first_part = headings.seconds_in(unit) if unit else None
    if not unit and (form := re.search(r"m(in)?:s|h:m(?!m?:)", heading)):
        first_part = clocks.MINUTE if form[0].startswith("m") else clocks.HOUR
    is_clock = columns.body.kinds[:, index] == CellKind.CLOCK
    codes, texts = columns.body[is_clock].coded(index)
    has_date = bool(columns.dates) and not clocks.is_dated(texts[0])
    if has_date and not first_part and _is_hour_and_minute(texts):
        first_part = clocks.HOUR
    different, form_read = clocks.seconds_of(texts, first_part)
    seconds = np.where(columns.floats(index) == 0, 0.0, np.nan)  # the first may be a plain 0
    seconds[is_clock] = different[codes]
    source = f"{columns.shown(index)}, in {form_read}"
    if has_date and _needs_its_date(seconds, days := _by_date(columns, columns.dates[0]).seconds):
        return _from_the_first(seconds + days, f"{columns.shown(columns.dates[0])} and {source}")
    if not clocks.counts_from_midnight(texts):
        return _from_the_first(seconds, source)
    is_time_of_day = clocks.is_dated(texts[0]) or _is_time_of_day(seconds)
    return Times(seconds, source, is_clock=True, is_time_of_day=is_time_of_day)


def _is_hour_and_minute(texts: list[str]) -> bool:
    """Whether every time could be a time of day such as 21:30, and the first is no stopwatch's."""
    could_be = all(re.fullmatch(r"([01]?\d|2[0-3]):\d\d", text) for text in texts)
    return could_be and not texts[0].startswith(("0:", "00:"))


def _from_the_first(seconds: np.ndarray, source: str) -> Times:
    """Times in the calendar, to be reported from the first of them."""
    source += ", from the first reading"
    return Times(seconds, source, is_clock=True, is_time_of_day=True, origin=np.nanmin(seconds))


def _by_date(columns: BlockColumns, index: int) -> Times:
    """The seconds from the first date's midnight to that of each row's."""
    codes, texts = columns.body.coded(index)
    found = [dates.date_in(text) or dates.from_serial(text) for text in texts]
    days = dates.days_of(list(filter(None, found)))
    seconds = np.array([clocks.DAY * days[date] if date else np.nan for date in found])
    return Times(seconds[naming.filled_down(codes, texts)], f"{columns.shown(index)}, in days")


def _is_time_of_day(seconds: np.ndarray) -> bool:
    """Whether a clock is the wall's: a stopwatch starts in its first hour, or passes 24 of them."""
    timed = seconds[np.isfinite(seconds)]
    return bool(timed[0] >= clocks.HOUR and timed.max() < clocks.DAY)


def _needs_its_date(seconds: np.ndarray, days: np.ndarray) -> bool:
    """Whether the date beside a clock changes, and is part of the time.

    It is not if the clock is a stopwatch, which runs on at midnight or starts afresh for each run.
    """
    changes = np.flatnonzero(np.diff(days) > 0)
    if not len(changes):
        return False
    is_daily = len(changes) > len(days) / FEWEST
    steps = np.diff(seconds + days)
    wraps = steps[changes[0]] <= clocks.MOST_STEPS_OVER_MIDNIGHT * np.nanmedian(steps)
    return bool(is_daily or wraps or _is_time_of_day(seconds))
