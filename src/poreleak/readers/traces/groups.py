"""A long table has a row for each reading, and columns that say which trace it is of."""

from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.readers import selecting, spreadsheet
from poreleak.readers.traces import headings
from poreleak.readers.traces.blocks import Block
from poreleak.readers.traces.cells import SheetCells
from poreleak.readers.traces.columns import BlockColumns

FEWEST_ROWS = 3  # for each trace, on average
NUMBERS_TRIED = 12  # columns of numbers, from the left, that may name traces
TAKES_TURNS = 0.9  # of the rows differ from the one before, where traces are read in turn


class Group(NamedTuple):
    """The rows of a long table that are of one trace."""

    label: str
    condition: str  # as `where` takes it
    rows: np.ndarray


class _Identity(NamedTuple):
    """A column that may say which trace each row is of."""

    column: int
    codes: np.ndarray
    texts: list[str]
    is_sure: bool  # that it names traces, and is not a note such as "before" and "after"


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
        body = body[codes == texts.index(spelling)]
    return body


def groups_in(
    columns: BlockColumns, seconds: np.ndarray, spared: list[int]
) -> tuple[list[Group], list[int]]:
    """The groups, and the columns that tell them apart: as few as give each a time that rises."""
    codes, used = np.zeros(len(seconds), int), []
    for identity in _identities(columns, spared):
        is_in_order = _steps_back(codes, seconds) == 0
        if is_in_order and not identity.is_sure:
            continue
        finer = np.unique(codes * len(identity.texts) + identity.codes, return_inverse=True)[1]
        helps = identity.is_sure or _steps_back(finer, seconds) < _steps_back(codes, seconds) / 2
        if helps and codes.max() < finer.max() < len(seconds) / FEWEST_ROWS:
            codes = finer
            used.append(identity)
    order = np.argsort(codes, kind="stable")
    groups = []
    for rows in sorted(np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), key=min):
        cells = {one.column: one.texts[one.codes[rows[0]]] for one in used}
        conditions = (f"{columns.header[i] or i + 1}={cell}" for i, cell in cells.items())
        label = " ".join(cells[i] for i in sorted(cells))
        groups.append(Group(label, ",".join(conditions), rows))
    return groups, [one.column for one in used]


def _steps_back(codes: np.ndarray, seconds: np.ndarray) -> int:
    """How often time fails to go on, within the groups that these codes make."""
    order = np.argsort(codes, kind="stable")
    return int(((np.diff(seconds[order]) <= 0) & (np.diff(codes[order]) == 0)).sum())


def _identities(columns: BlockColumns, spared: list[int]) -> list[_Identity]:
    """The columns that may name traces, the likeliest first."""
    ranked = {}
    for index in {*columns.worded, *columns.numeric[:NUMBERS_TRIED]} - set(spared):
        heading = columns.header[index]
        codes, texts = columns.body.coded(index)
        if heading == "Label" and all(text.count(":") > 1 for text in texts):
            codes, texts = _regions_of(codes, texts)
        if not 1 < len(texts) <= len(codes) / FEWEST_ROWS or headings.is_temperature(heading):
            continue
        is_word, are_wells = index in columns.worded, all(map(headings.well_in, texts))
        is_named = headings.is_identity(heading) or are_wells
        takes_turns = all(texts) and bool(np.mean(np.diff(codes) != 0) > TAKES_TURNS)
        is_sure = are_wells or (takes_turns and (is_word or is_named))
        if is_word or is_named or np.ptp(np.bincount(codes)) <= 1:
            rank = not is_named, not is_word, -len(texts), index
            ranked[rank] = _Identity(index, codes, texts, is_sure)
    return [ranked[rank] for rank in sorted(ranked)]


def _regions_of(codes: np.ndarray, labels: list[str]) -> tuple[np.ndarray, list[str]]:
    """The codes and names of the regions in ImageJ's labels, which are image:region:slice."""
    regions, places = np.unique([label.split(":")[1] for label in labels], return_inverse=True)
    return places[codes], regions.tolist()
