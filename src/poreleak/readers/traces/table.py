"""The traces of one block."""

from collections.abc import Iterator

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.parameters import values
from poreleak.readers.traces import clocks, groups, headings, mixing, timing
from poreleak.readers.traces.blocks import Block
from poreleak.readers.traces.cells import CellKind, SheetCells
from poreleak.readers.traces.columns import BlockColumns
from poreleak.readers.traces.trace import FEWEST, Trace, TraceKeys

MOST_UNTIMED = 0.3  # of the rows; with more, the column of time was misread
# The last reading before a run was stopped is further from 0 than both of these.
STOP_OVER_STEP = 5
STOP_OF_RANGE = 0.02
SIGNAL = "signal"  # says which column a trace is of, in a long table that has several
_IMAGEJ_SUMMARY = ["Mean", "SD", "Min", "Max"]


class TraceTable:
    """A block, sorted into its times, the columns that name its traces, and their signals."""

    def __init__(self, block: Block, keys: TraceKeys, file: str, wants_one: bool) -> None:
        """If one trace is wanted, two `columns` are always its time and its signal."""
        self._file, self._keys = file, keys
        body = _without_summary(groups.rows_where(block, keys.where))
        self.columns = columns = BlockColumns(block, body, file)
        self.names = _rejoined(keys.columns, block.header)  # of the traces that were asked for
        time_columns = self._time_columns(wants_one)
        taken = [i for i in time_columns if i is not None]
        self._times = {i: timing.times_in(columns, i, keys) for i in self._useful(time_columns)}
        self._first_times = next(iter(self._times.values()))

        names = (*self.names, *keys.background, *keys.reference, *keys.controls)
        asked = [columns.named(name) for name in names]
        grouping = groups.grouping_of(columns, self._first_times.seconds, taken)
        self._groups, naming = grouping.groups, grouping.columns
        forced = {i for i in asked if i in columns.numeric and i not in taken + naming}
        signals = [i for i in columns.signals(taken + naming) if self._is_measured(i)]
        self._labels = columns.labels(sorted({*signals, *forced}))
        self._left_out = sorted(set(columns.numeric) - {*self._labels, *taken, *naming})
        self._is_blank = np.all(body.kinds[:, list(self._labels)] <= CellKind.EMPTY, axis=1).ravel()
        self._check_times()
        self._check_grouping(grouping)
        self.traces = list(self._traces())
        if not self.traces:
            raise UserError("has a column of time, and none of signal")

    def _time_columns(self, wants_one: bool) -> list[int | None]:
        """The columns that hold time or count frames. None stands for the rows themselves."""
        columns, plain = self.columns, self.columns.times()
        first = columns.named(self.names[0]) if len(self.names) > 1 else None
        if first is not None:
            is_unknown = not plain and not self._keys.time_step
            is_like_time = first in plain or columns.is_counter(first)
            if is_unknown or is_like_time or (wants_one and len(self.names) == 2):
                self.names = self.names[1:]
                return [first]
        if plain:
            return [*plain]
        if self._keys.time_step:
            frames = columns.frames()
            return [*columns.paired_with(frames)] if frames is not None else [None]
        if daily := [i for i in columns.dates if self._is_daily(i)]:
            return [daily[0]]
        for index in (i for i in columns.worded if headings.is_time(columns.header[i])):
            raise UserError(
                f"has times that cannot be read, such as {columns.body[:1].column(index)[0]!r}; "
                "write them as numbers or h:mm:ss, or give time_step"
            )
        if len(columns.numeric) < 2 or not columns.rises(columns.numeric[0]):
            raise UserError("has no column of time; give time_step, the time between its rows")
        return [*columns.paired_with(columns.numeric[0])]

    def _is_daily(self, index: int) -> bool:
        """Whether a column of dates is the time, since it has many and no unit was given."""
        return not self._keys.time_unit and len(self.columns.body.coded(index)[1]) >= FEWEST

    def _useful(self, time_columns: list[int | None]) -> list[int | None]:
        """The times that traces use: of several side by side, the first that has a unit."""
        runs: list[list[int]] = []
        for index in (i for i in time_columns if i is not None):
            if runs and index == runs[-1][-1] + 1:
                runs[-1].append(index)
            else:
                runs.append([index])
        useful: list[int | None] = [
            next((i for i in run if timing.own_unit(self.columns, i)), run[0]) for run in runs
        ]
        last_signal = max(set(self.columns.numeric) - set(time_columns), default=0)
        return useful[:1] + [i for i in useful[1:] if i and i < last_signal] or [None]

    def _is_measured(self, index: int) -> bool:
        """Whether a column varies within a trace. In a long table, others describe or count it."""
        if len(self._groups) == 1 and not self._keys.where:
            return True
        found = self.columns.floats(index)
        for group in self._groups:
            steps = np.diff(found[group.rows][np.isfinite(found[group.rows])])
            if steps.any() and not (steps == 1).all():
                return True
        return False

    def _times_for(self, signal: int) -> timing.Times:
        """The times of a column of signal, which are the nearest at its left."""
        before = [times for i, times in self._times.items() if i is not None and i < signal]
        return before[-1] if before else self._first_times

    def _check_times(self) -> None:
        """Name the rows that have a reading and no time."""
        body = self.columns.body
        is_lost = np.zeros(len(body), bool)
        for index in self._labels:
            is_lost |= np.isnan(self._times_for(index).seconds) & np.isfinite(
                self.columns.floats(index)
            )
        if is_lost.any():
            rows = (
                f"{body.line}s {values.listed(body.numbers[is_lost])} have no time that can be read"
            )
            if is_lost.mean() > MOST_UNTIMED:
                raise UserError(f"{rows}; mend them")
            warn(f"{self._file}: {rows}, and are left out")

    def _check_grouping(self, grouping: groups.Grouping) -> None:
        """Name the readings that are of no trace, and the columns that might name more traces."""
        body = self.columns.body
        has_number = (body.kinds[:, list(self._labels)] == CellKind.NUMBER).any(1)
        if len(strays := grouping.strays[has_number[grouping.strays]]):
            names = values.listed(map(self.columns.shown, grouping.columns))
            warn(
                f"{self._file}: {body.line}s {values.listed(body.numbers[strays])} are of no "
                f"trace by their {names}, and are left out"
            )
        for index in grouping.ignored:
            warn(
                f"{self._file}: {self.columns.shown(index)} changes within what is read as one "
                "trace; if it names different traces, choose one with where"
            )

    def _traces(self) -> Iterator[Trace]:
        is_sorted = len(self._groups) > 1 and not (np.diff(self._first_times.seconds) < 0).any()
        has_several = len(self._groups) > 1 and len(self._labels) > 1
        spared = {*self._labels, *self._times}
        described = groups.descriptions(self.columns, self._groups, spared)
        for group, names in zip(self._groups, described, strict=True):
            for index, label in self._labels.items():
                if group.label:
                    label = group.label if len(self._labels) == 1 else f"{group.label} {label}"
                times, signal, warnings = self._readings(index, group.rows)
                # In a long table, rows with words for readings are events, such as a shake.
                kinds = self.columns.body.kinds[group.rows, index]
                is_a_trace = len(self._groups) == 1 or (kinds == CellKind.FLAG).any()
                if len(times) or (warnings and is_a_trace):
                    yield Trace(
                        label,
                        times,
                        signal,
                        (*warnings, *mixing.doubts(times, signal)),
                        column=index,
                        group=group.condition,
                        is_interleaved=is_sorted,
                        names=names | ({SIGNAL: self._labels[index]} if has_several else {}),
                    )

    def _readings(
        self, index: int, rows: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
        """The times and signal in these rows of a column, and what was left out of them."""
        body, clock = self.columns.body, self._times_for(index)
        rows = rows[np.isfinite(clock.seconds[rows]) & ~self._is_blank[rows]]
        is_read = np.isfinite(self.columns.floats(index)[rows])
        warnings = list(_failures(body, index, rows[~is_read], rows[is_read]))
        rows = rows[is_read]
        times, signal = clock.seconds[rows], self.columns.floats(index)[rows]
        if (end := _end_of_run(times, signal)) < len(rows):
            warnings.append(f"zeros from {body.line} {body.numbers[rows[end]]} on are left out")
        times = clocks.past_midnight(times[:end]) if clock.is_clock else times[:end]
        if clock.is_time_of_day and (change := clocks.change_of_clock(times)):
            first, seconds = change
            times = times - seconds * (np.arange(len(times)) >= first)
            warnings.append(
                f"the clock goes {'forward' if seconds > 0 else 'back'} an hour at {body.line} "
                f"{body.numbers[rows[first]]}, as it does for summer or winter; that is undone"
            )
        if len(back := np.flatnonzero(np.diff(times) < 0)):
            raise UserError(
                f"time runs backwards at {body.line} {body.numbers[rows[back[0] + 1]]}; keep one "
                "record, or add a column that names each"
            )
        return times - clock.origin, signal[:end], tuple(warnings)

    def described(self, traces: list[Trace]) -> str:
        """Sentences that say which rows and columns these traces came from."""
        first, last = self.columns.block.rows
        sources = dict.fromkeys(self._times_for(trace.column).source for trace in traces)
        text = f"rows {first} to {last}: {values.listed(trace.label for trace in traces)}"
        if len(self._groups) > 1:
            signals = dict.fromkeys(self.columns.shown(trace.column) for trace in traces)
            text += f", from {values.listed(signals)}"
        text += f". Time is from {values.listed(sources)}."
        if len(blank := (body := self.columns.body).numbers[self._is_blank]):
            text += f" There are no readings in {body.line}s {values.listed(blank)}."
        if left_out := [self.columns.shown(i) for i in self._left_out]:
            text += f" Not taken as traces: {values.listed(left_out)}."
        return text


def _rejoined(names: tuple[str, ...], header: list[str]) -> list[str]:
    """The names, with any such as 485,528 made whole again after a list was split at commas."""
    known, joined = {text.replace(" ", "") for text in header}, list[str]()
    for name in names:
        if joined and f"{joined[-1]},{name}".replace(" ", "") in known:
            tight = f"{joined.pop()},{name}".replace(" ", "")
            name = next(text for text in header if text.replace(" ", "") == tight)
        joined.append(name)
    return joined


def _without_summary(body: SheetCells) -> SheetCells:
    """The rows, less the summary that ImageJ adds and numbers as it does the frames."""
    tail = body[-len(_IMAGEJ_SUMMARY) :]
    for index in range(min(body.width, 2)):
        if tail.column(index) == _IMAGEJ_SUMMARY:
            return body[: -len(tail)]
    return body


def _failures(body: SheetCells, index: int, unread: np.ndarray, read: np.ndarray) -> Iterator[str]:
    """Warnings of cells that hold no reading. Empty ones at a trace's ends only shorten it."""
    is_empty = body.kinds[unread, index] <= CellKind.EMPTY
    if len(failed := unread[~is_empty]):
        texts = values.listed(repr(text[:20]) for text in body[failed].coded(index)[1])
        yield f"{body.line}s {values.listed(body.numbers[failed])} hold {texts}, and are left out"
    if len(read) and len(gaps := unread[is_empty & (unread > read[0]) & (unread < read[-1])]):
        yield f"{body.line}s {values.listed(body.numbers[gaps])} have no reading"


def _end_of_run(times: np.ndarray, signal: np.ndarray) -> int:
    """How many readings come before the zeros of a run that was stopped.

    A signal that fades to zero does so gently, and keeps its zeros.
    """
    end = len(np.trim_zeros(signal, "b"))
    if not 0 < end < len(signal):
        return len(signal)
    last = signal[max(end - FEWEST, 0) : end]
    usual_step = np.median(np.abs(np.diff(last, prepend=last[0])))
    is_sudden = abs(last[-1]) > max(STOP_OVER_STEP * usual_step, STOP_OF_RANGE * np.ptp(signal))
    return end if is_sudden or times[-1] < times[end - 1] else len(signal)
