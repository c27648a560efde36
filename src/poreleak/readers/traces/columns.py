"""The role of each column of a block: a time, a counter, a signal, or something to leave out."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.readers import spreadsheet
from poreleak.readers.traces import dates, headings, wells
from poreleak.readers.traces.blocks import Block
from poreleak.readers.traces.cells import CellKind, SheetCells
from poreleak.readers.traces.trace import FEWEST

FEWEST_IF_NAMED = 3  # readings, by which a column with a heading counts as one of numbers
MOST_WORDS_PER_NUMBER = 4  # in a named column that is still one of numbers
RISES_PER_FALL = 3  # more than this, in a column that rises


class BlockColumns:
    """The columns of a block, sorted into clocks, numbers and words, and asked for their roles."""

    def __init__(self, block: Block, body: SheetCells, file: str) -> None:
        """The body is the block's, or the rows of it that were chosen."""
        self.block, self.body, self.header = block, body, block.header
        self._check_widths()
        is_named = np.array(list(map(bool, self.header)))
        numbers, clocks = (
            (body.kinds == kind).sum(0) for kind in (CellKind.NUMBER, CellKind.CLOCK)
        )
        words = (body.kinds == CellKind.TEXT).sum(0)
        has_enough = body.is_reading.sum(0) >= np.where(is_named, FEWEST_IF_NAMED, FEWEST)
        is_dense = has_enough & (numbers >= words)
        is_dense |= is_named & (numbers >= FEWEST) & (MOST_WORDS_PER_NUMBER * numbers >= words)
        self.dates = _columns_of_dates(body, self.header)
        is_clock = 2 * clocks > len(body)
        is_clock[self.dates] = is_dense[self.dates] = False
        self.clocks = np.flatnonzero(is_clock).tolist()
        self.numeric = np.flatnonzero(is_dense & ~is_clock).tolist()
        is_worded = words + (body.kinds == CellKind.TIME_NAME).sum(0) > numbers
        is_worded[self.dates] = True
        self.worded = np.flatnonzero(is_worded).tolist()
        self._floats = dict(zip(self.numeric, body.floats(self.numeric, file).T, strict=True))

    def _check_widths(self) -> None:
        """Refuse rows in which a stray comma or a missing word has moved the numbers along."""
        body = self.body
        if body.separator not in (",", " ") or body.line != "row":
            return
        widths = (body.kinds != CellKind.ABSENT).sum(1)
        usual = int(np.median(widths))
        named = self.block.named_width or usual
        if named < usual and (body.kinds[:, named] == CellKind.NUMBER).mean() > 0.5:
            raise UserError(f"has fewer names than row {body.numbers[0]} has cells")
        longer = body.numbers[(body.kinds[:, usual : usual + 1] == CellKind.NUMBER).any(1)]
        if named <= usual and len(longer):
            raise UserError(f"rows {values.listed(longer)} have more cells than the others")
        is_short = (widths < usual) & (body.is_value.sum(1) > 1)
        if body.separator == " " and is_short[:-1].any():
            shorter = values.listed(body.numbers[is_short])
            raise UserError(f"rows {shorter} have fewer cells than the others")

    def floats(self, index: int) -> np.ndarray:
        if index not in self._floats:
            self._floats[index] = self.body.floats([index], "")[:, 0]
        return self._floats[index]

    def shown(self, index: int) -> str:
        """A column's heading, or else its number."""
        return self.header[index] or f"column {index + 1}"

    def named(self, name: str) -> int | None:
        """The column that has this name in either header, or this number."""
        for names in (self.header, self.block.second_header):
            with suppress(UserError):
                return spreadsheet.column_named(name, names, "columns")
        return None

    def _steps(self, index: int) -> np.ndarray:
        found = self.floats(index)
        return np.diff(found[np.isfinite(found)])

    def rises(self, index: int) -> bool:
        """Whether a column mostly goes up, as a time does even if it starts afresh."""
        steps = self._steps(index)
        return bool((steps > 0).sum() > RISES_PER_FALL * (steps < 0).sum())

    def is_counter(self, index: int) -> bool:
        """Whether a column goes up by ones, or by whole numbers if it is named as a counter."""
        if index not in self._floats or not len(steps := self._steps(index)):
            return False
        if headings.is_counter(self.header[index]):
            return bool((steps == steps.round()).all())
        return bool((steps == 1).all())

    def times(self) -> list[int]:
        """The columns that plainly hold time, from the left."""
        named = [i for i in self.numeric if headings.is_time(self.header[i])]
        spelled = [i for i in named if self.header[i] != "T"]  # alone, that may be a temperature
        if found := sorted(self.clocks + spelled) or named:
            return found[:1] + [i for i in found[1:] if i in self.clocks or self.rises(i)]
        leftmost = self.numeric[:2]
        with_unit = [i for i in leftmost if self.rises(i) and headings.unit_in(self.header[i])]
        return with_unit[:1]

    def frames(self) -> int | None:
        """The column that counts frames. One that is named so comes before any other counter."""
        counters = [i for i in self.numeric if self.is_counter(i)]
        named = [i for i in self.numeric if self.header[i].lower() in ("frame", "slice")]
        return next((i for i in (*named, *counters) if self._steps(i).any()), None)

    def paired_with(self, time: int) -> list[int]:
        """The columns that are headed as this time is, where each trace has its own X."""
        alike = [i for i in self.numeric if self.header[i] == self.header[time] != ""]
        return [i for i in alike if i == time or (i > time + 1 and self.rises(i))] or [time]

    def signals(self, taken: Sequence[int]) -> list[int]:
        """The columns that are traces, given those that hold times or name the rows."""
        others = [i for i in self.numeric if i not in taken]
        notes = self._notes(taken, others)
        statistics = headings.other_statistics(self.header)
        settings = self._settings(others)
        last_taken = max(taken, default=0)

        def is_signal(index: int) -> bool:
            heading = self.header[index]
            if index in notes or heading in statistics or index in settings:
                return False
            counts_beside_the_time = index <= last_taken + 1 and self.is_counter(index)
            return not (counts_beside_the_time or headings.is_counter(heading))

        return list(filter(is_signal, others)) or [i for i in others if not self.is_counter(i)]

    def _settings(self, others: list[int]) -> set[int]:
        """The columns that log the instrument: by name, or as a constant that is among wells."""
        named = {i for i in others if headings.is_setting(self.header[i])}
        not_wells = [i for i in others if not wells.well_in(self.header[i])]
        if 2 * len(not_wells) >= len(others):
            return named
        return named | {i for i in not_wells if len(self._steps(i)) and not self._steps(i).any()}

    def _notes(self, taken: Sequence[int], others: list[int]) -> set[int]:
        """The columns that were typed beside the data: unnamed, or short and set apart by a gap."""
        named = {i for i in others if self.header[i] or self.block.second_header[i]}
        unnamed = set(others) - named if named else set()
        readings = self.body.is_reading.sum(0)
        is_short = 2 * readings < readings[[*taken, *others][:1]].sum()
        is_gap = (readings < FEWEST) & np.array([not name for name in self.header])
        is_gap[: max(taken, default=0) + 1] = False
        is_apart = is_gap.cumsum() > 0
        is_note = (is_short & is_apart) | (readings < FEWEST)
        return unnamed | {i for i in others if is_note[i]}

    def labels(self, signals: list[int]) -> dict[int, str]:
        """A different name for each signal, with the second header's help if need be."""
        names = [self.header[i].removesuffix(" []") for i in signals]
        if len(set(names)) < len(names) or not all(names):
            upper = _spread_out(self.block.second_header, signals)
            if len(set(upper)) == len(upper) and all(upper):
                names = upper
            elif len(set(upper)) > 1:
                names = [f"{a} {b}".strip() for a, b in zip(upper, names, strict=True)]
        counts = Counter(names)
        return {
            i: (name if counts[name] == 1 else f"{name} (column {i + 1})")
            if name
            else self.shown(i)
            for i, name in zip(signals, names, strict=True)
        }


def _columns_of_dates(body: SheetCells, header: list[str]) -> list[int]:
    """The columns that hold dates and no time of day."""
    if not len(body):
        return []
    middle = len(body) // 2  # the first row may be an event, or may be the only one with a date
    samples = zip(body.row(0), body.row(middle), strict=True)
    likely = [i for i, (first, later) in enumerate(samples) if dates.date_in(later or first)]
    named = [i for i, heading in enumerate(header) if heading.lower() in ("date", "datum")]
    serials = [i for i in named if all(map(dates.from_serial, body.coded(i)[1]))]
    return serials + [i for i in likely if _has_only_dates(body, i)]


def _has_only_dates(body: SheetCells, index: int) -> bool:
    """Whether no cell of a column has a time of day, or is a number that is no date."""
    return all(map(dates.date_in, body[body.is_value[:, index]].coded(index)[1]))


def _spread_out(names: list[str], columns: list[int]) -> list[str]:
    """For each column, its own name or else the last at its left."""
    filled = list(names)
    for index in range(1, len(filled)):
        filled[index] = filled[index] or filled[index - 1]
    return [filled[index] for index in columns]
