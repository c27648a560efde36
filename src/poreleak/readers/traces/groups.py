"""A long table has a row for each reading, and columns that say which trace it is of."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.readers import selecting, spreadsheet
from poreleak.readers.traces import naming
from poreleak.readers.traces.blocks import Block
from poreleak.readers.traces.cells import SheetCells
from poreleak.readers.traces.columns import BlockColumns
from poreleak.readers.traces.naming import NamingColumn
from poreleak.readers.traces.trace import FEWEST


class Group(NamedTuple):
    """The rows of a long table that are of one trace."""

    label: str
    condition: str  # as `where` takes it
    rows: np.ndarray


class Grouping(NamedTuple):
    """How the rows of a table fall into traces."""

    groups: list[Group]
    columns: list[int]  # that tell them apart
    strays: np.ndarray  # the rows that are of no trace, such as events
    ignored: list[int]  # columns that are headed as names and change within a trace


def rows_where(block: Block, where: str | None) -> SheetCells:
    """The rows that meet every condition, as in plate=2,well=B3."""
    body = block.body
    for condition in where.split(",") if where else ():
        name, _, wanted = condition.partition("=")
        codes, texts = body.coded(spreadsheet.column_named(name, block.header, "where"))
        if (spelling := selecting.spelling_of(wanted, texts, name)) is None:
            raise UserError(
                f"no row has {condition}; there are {values.listed(texts)}", key="where"
            )
        body = body[naming.filled_down(codes, texts) == texts.index(spelling)]
    return body


def grouping_of(columns: BlockColumns, seconds: np.ndarray, spared: list[int]) -> Grouping:
    """The table's traces, told apart by as few columns as give each a time that rises."""
    candidates = naming.naming_columns(columns, spared)
    used = _needed(_telling(candidates, seconds), seconds)
    codes = _codes_by(used, len(seconds))
    order = np.argsort(codes, kind="stable")
    parts = sorted(np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), key=np.min)
    usual_length = float(np.median(np.bincount(codes)[codes]))
    groups, strays = [], [np.zeros(0, int)]
    for rows in parts:
        if _is_of_no_trace(rows, used, usual_length):
            strays.append(rows)
        else:
            groups.append(_group(columns, used, rows))
    taken = [one.column for one in used]
    named = [one for one in candidates if one.is_named and one.column not in taken]
    ignored = [one.column for one in named if any(np.ptp(one.codes[g.rows]) for g in groups)]
    return Grouping(groups, taken, np.sort(np.concatenate(strays)), ignored)


def _telling(candidates: list[NamingColumn], seconds: np.ndarray) -> list[NamingColumn]:
    """The columns that split the rows further: surely, by taking turns, or by ordering the times.

    There are two rounds, since a well may take turns only among the rows of one channel.
    """
    used: list[NamingColumn] = []
    codes = np.zeros(len(seconds), int)
    for one in (*candidates, *candidates):
        finer = _split(codes, one)
        if not codes.max() < finer.max() < len(seconds) / naming.FEWEST_ROWS:
            continue
        if one.is_sure or _puts_in_order(codes, finer, seconds) or one.takes_turns(codes):
            codes = finer
            used.append(one)
    return used


def _needed(used: list[NamingColumn], seconds: np.ndarray) -> list[NamingColumn]:
    """The columns, less any that split nothing which the others do not."""
    count = _codes_by(used, len(seconds)).max()
    for one in reversed(used):
        others = [other for other in used if other is not one]
        if _codes_by(others, len(seconds)).max() == count:
            used = others
    return used


def _split(codes: np.ndarray, by: NamingColumn) -> np.ndarray:
    """A code from 0 for each pair of a row's code and its cell in one more column."""
    return np.unique(codes * len(by.texts) + by.codes, return_inverse=True)[1]


def _codes_by(used: list[NamingColumn], rows: int) -> np.ndarray:
    codes = np.zeros(rows, int)
    for one in used:
        codes = _split(codes, one)
    return codes


def _puts_in_order(codes: np.ndarray, finer: np.ndarray, seconds: np.ndarray) -> bool:
    """Whether each group that a split adds takes away a place where time fails to go on.

    A note such as "before" and "after" adds groups, and mends nothing.
    """
    mended = _steps_back(codes, seconds) - _steps_back(finer, seconds)
    return bool(mended > (finer.max() - codes.max()) / 2)


def _steps_back(codes: np.ndarray, seconds: np.ndarray) -> int:
    """How often time fails to go on, within the groups that these codes make."""
    timed = np.flatnonzero(np.isfinite(seconds))
    order = timed[np.argsort(codes[timed], kind="stable")]
    return int(((np.diff(seconds[order]) <= 0) & (np.diff(codes[order]) == 0)).sum())


def _is_of_no_trace(rows: np.ndarray, used: list[NamingColumn], usual_length: float) -> bool:
    """Whether a group is far too short beside the others, or lacks what surely names a trace."""
    is_nameless = bool(used) and used[0].is_sure and not used[0].texts[used[0].codes[rows[0]]]
    return is_nameless or len(rows) < min(FEWEST, usual_length / 2)


def _group(columns: BlockColumns, used: list[NamingColumn], rows: np.ndarray) -> Group:
    """These rows, named by their cells in the columns that were used."""
    cells = {one.column: one.texts[one.codes[rows[0]]] for one in used}
    conditions = (f"{columns.header[i] or i + 1}={cell}" for i, cell in cells.items())
    words = (cells[i] or f"no {columns.shown(i)}" for i in sorted(cells))
    return Group(" ".join(words), ",".join(conditions), rows)


def descriptions(
    columns: BlockColumns, groups: list[Group], spared: Collection[int | None]
) -> list[dict[str, str]]:
    """For each group, its cell in each column that differs between groups and not within one."""
    found: list[dict[str, str]] = [{} for _ in groups]
    others = sorted({*columns.worded, *columns.numeric} - set(spared)) if len(groups) > 1 else []
    for index in others:
        codes, texts = columns.body.coded(index)
        codes = naming.filled_down(codes, texts)
        firsts = [codes[group.rows[0]] for group in groups]
        if len(set(firsts)) > 1 and not any(np.ptp(codes[group.rows]) for group in groups):
            for names, code in zip(found, firsts, strict=True):
                names[columns.shown(index)] = texts[code]
    return found
