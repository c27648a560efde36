"""From a file and the user's keys to its traces, saying what was taken."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, about, inform, warn
from poreleak.parameters import values
from poreleak.readers import contents, spreadsheet
from poreleak.readers.traces import corrections, layouts, prism, wells
from poreleak.readers.traces.blocks import Block
from poreleak.readers.traces.cells import SheetCells
from poreleak.readers.traces.table import TraceTable
from poreleak.readers.traces.trace import FEWEST, Trace, TraceKeys

MOST_BYTES = 64 * 2**20
MOST_UNZIPPED = 160 * 2**20
MOST_TRACES = 20_000
MOST_COLUMNS = 5 * MOST_TRACES  # a trace may come with its own time and statistics
LINE_SAMPLE = 200  # characters, by which a line is judged to be data


class _Listed(NamedTuple):
    """A block, under the name and in the order by which `sheet` chooses it."""

    name: str
    sheet: str
    block: Block | None  # None for a sheet with no table, which has a number all the same
    doubts: tuple[str, ...] = ()  # about its sheet


def read(file: str, keys: TraceKeys) -> list[Trace]:
    """Every trace of the blocks chosen. A block that cannot be read does not stop the others."""
    data = contents.read_bytes(Path(file), MOST_BYTES)
    traces, refusals = list[Trace](), dict[str, UserError]()
    with about(file):
        chosen = _blocks_chosen(file, data, keys.sheet)
        for name, block in chosen.items():
            try:
                found = _traces_of(block, name, keys, file, wants_one=False)
            except UserError as error:
                refusals[name] = error
                continue
            traces += [replace(trace, block=name if len(chosen) > 1 else "") for trace in found]
            if len(traces) > MOST_TRACES:
                raise UserError(f"has more than the limit of {MOST_TRACES:,} traces; split it")
        for name, refusal in refusals.items():
            if not traces:
                raise UserError(f"{refusal}", key=name) if len(chosen) > 1 else refusal
            warn(f"{file}: {name} is left out: {refusal}")
    return traces


def read_one(file: str, keys: TraceKeys) -> Trace:
    """The one trace of the first block chosen, for a question that takes a single decay."""
    data = contents.read_bytes(Path(file), MOST_BYTES)
    with about(file):
        (name, block), *others = _blocks_chosen(file, data, keys.sheet, most=1).items()
        if others:
            warn(
                f"{file}: only {name!r} is read, and not "
                f"{values.listed(repr(other) for other, _ in others)}; choose with sheet"
            )
        return _the_one(_traces_of(block, name, keys, file, wants_one=True), file)


def _the_one(traces: list[Trace], file: str) -> Trace:
    """The only trace, or the mean of replicates. Otherwise the user must choose."""
    first, names = traces[0], values.listed(trace.label for trace in traces)
    if len(traces) == 1:
        return first
    are_replicates = first.is_interleaved and all(
        trace.column == first.column and np.array_equal(trace.times, first.times)
        for trace in traces
    )
    if are_replicates:
        warn(f"{file}: {names} are averaged; choose one with where, as in {first.group}")
        return replace(first, signal=np.mean([trace.signal for trace in traces], axis=0))
    how = f"choose time and signal with columns, or just the signal, as in {first.label!r}"
    if len({trace.group for trace in traces}) > 1:
        how = f"choose one with where, as in {first.group}"
    raise UserError(f"has {len(traces)} traces ({names}); {how}. poreleak traces fits them all")


def _is_data(line: str) -> bool:
    """Whether a line of text is mostly figures, and has more than one number."""
    start = line[:LINE_SAMPLE]
    figures = len(re.sub(r"\D", "", start))
    has_two = re.search(r"\d\W*[\s,;|].*\d", start)
    return bool(has_two) and figures >= len(re.sub(r"[\W\d]", "", start))


def _blocks_in(data: bytes, file: str) -> list[_Listed]:
    """Every block of a file, in order."""
    if prism.is_prism(data):
        sheets = prism.sheets_of(data)
    else:
        sheets = spreadsheet.sheets_of(data, MOST_UNZIPPED, _is_data)
    if not any(map(len, sheets.values())):
        raise UserError("is empty")
    listed: list[_Listed] = []
    for title, sheet in sheets.items():
        blocks = _timed(layouts.blocks_in(SheetCells.of(sheet)), file)
        listed += [one._replace(doubts=sheet.doubts) for one in _named(title, blocks)]
    return listed


def _blocks_chosen(
    file: str, data: bytes, wanted: str | None, most: int | None = None
) -> dict[str, Block]:
    """The blocks that `sheet` chooses, having warned of the sheets of the first `most`."""
    listed = _blocks_in(data, file)
    try:
        chosen = _chosen(listed, wanted, file)
    except UserError:
        _warn_of(listed, file)  # the reason may be there
        raise
    _warn_of([one for one in listed if one.name in list(chosen)[:most]], file)
    return chosen


def _warn_of(listed: list[_Listed], file: str) -> None:
    for sheet, doubts in {one.sheet: one.doubts for one in listed}.items():
        for doubt in doubts:
            warn(f"{file}, {sheet}: {doubt}")


def _timed(blocks: list[Block], file: str) -> list[Block]:
    """The blocks that have times, if any has. The others are then settings or results."""
    timed = [block for block in blocks if block.is_timed]
    if timed and (others := [block.rows for block in blocks if not block.is_timed]):
        rows = values.listed(f"{first} to {last}" for first, last in others)
        inform(f"{file}: rows {rows} have numbers and no heading of time, so they are left out.")
    return timed or blocks


def _named(sheet: str, blocks: list[Block]) -> Iterator[_Listed]:
    """A sheet's blocks, each named by the sheet, and by its title or number if need be."""
    if len(blocks) < 2:
        yield _Listed(sheet or (blocks[0].title if blocks else ""), sheet, next(iter(blocks), None))
        return
    counts = Counter(block.title for block in blocks)
    for number, block in enumerate(blocks, 1):
        is_telling = block.title and counts[block.title] == 1
        own = block.title if is_telling else f"{block.title or 'block'} {number}"
        yield _Listed(f"{sheet}, {own}" if sheet else own, sheet, block)


def _chosen(listed: list[_Listed], wanted: str | None, file: str) -> dict[str, Block]:
    """The blocks that `sheet` asks for, or else all that have times, by their names."""
    blocks = {one.name: one.block for one in listed if one.block}
    if not blocks:
        raise UserError(
            f"has no table of numbers; it needs {FEWEST} rows or more, of time and signal"
        )
    if wanted is not None:
        blocks = {one.name: one.block for one in _called(wanted, listed) if one.block}
        if not blocks:
            offered = (
                f"{n} ({one.name or 'the table'})" for n, one in enumerate(listed, 1) if one.block
            )
            raise UserError(f"{wanted!r} has no traces; use {values.listed(offered)}", key="sheet")
        return blocks
    timed = {name: block for name, block in blocks.items() if block.is_timed}
    if timed and (others := [repr(name) for name in blocks if name not in timed]):
        inform(f"{file}: no column is headed as time in {values.listed(others)}; see sheet.")
    return timed or blocks


def _called(wanted: str, listed: list[_Listed]) -> list[_Listed]:
    """The blocks that have this name, or else this sheet, number or title."""
    for spelled in (str, lambda text: " ".join(text.casefold().split())):
        for one_name in (lambda one: one.name, lambda one: one.sheet):
            if found := [one for one in listed if spelled(one_name(one)) == spelled(wanted)]:
                return found
    if wanted.isdecimal() and 1 <= int(wanted) <= len(listed):
        return [listed[int(wanted) - 1]]
    return [one for one in listed if one.block and one.block.title == wanted]


def _traces_of(block: Block, name: str, keys: TraceKeys, file: str, wants_one: bool) -> list[Trace]:
    """The traces of a block that were asked for, with background and reference applied."""
    if block.body.width > MOST_COLUMNS:
        raise UserError(f"has more than the limit of {MOST_TRACES:,} traces; split it")
    table = TraceTable(block, keys, file, wants_one)
    background = _picked(table, name, keys.background, "background")
    reference = _picked(table, name, keys.reference, "reference")
    controls = _picked(table, name, keys.controls, "full")
    used = {trace.label for trace in (*background, *reference, *controls)}
    others = [trace for trace in table.traces if trace.label not in used]
    if not (traces := _picked(table, name, table.names, "columns") or others):
        raise UserError("has no trace but its background, its reference and its full level")
    inform(f"Read {file}{f', {name}' if name else ''}, {table.described(traces)}")
    corrected = corrections.corrected([*traces, *controls], background, reference)
    traces, controls = corrected[: len(traces)], corrected[len(traces) :]
    for control in controls:
        if not len(control.times):
            raise UserError(f"{control.label} has no readings", key="full")
        for warning in control.warnings:
            warn(f"full: {control.label}: {warning}")
    return [replace(trace, controls=tuple(controls)) for trace in traces]


def _in_wells(traces: list[Trace], name: str) -> list[Trace]:
    """The traces of a well, however it is spelled, or of a block of wells such as B2:D9."""
    wanted = wells.block_named(name) or wells.block_named(f"{name}:{name}") or set()
    return [trace for trace in traces if wells.well_in(trace.label) in wanted] if wanted else []


def _picked(table: TraceTable, block: str, names: Sequence[str], key: str) -> list[Trace]:
    """The traces that a key names, by their own names or else by those of their columns."""
    picked: dict[str, Trace] = {}
    by_label = {trace.label: trace for trace in table.traces}
    for name in names:
        label = name.removeprefix(f"{block}: ")
        found = [by_label[label]] if label in by_label else _in_wells(table.traces, label)
        if not found:
            column = table.columns.named(name)
            found = [
                trace
                for trace in table.traces
                if trace.column == column
                or trace.label.casefold() == label.casefold()
                or trace.group.partition("=")[2] == label
            ]
        if not found:
            raise UserError(
                f"there is no one trace {name!r}; use {values.listed(by_label)}", key=key
            )
        picked |= {trace.label: trace for trace in found}
    return list(picked.values())
