"""The columns of a long table that may say which trace each row is of, and how surely."""

from typing import NamedTuple

import numpy as np

from poreleak.readers.traces import headings, wells
from poreleak.readers.traces.columns import BlockColumns
from poreleak.readers.traces.trace import FEWEST

FEWEST_ROWS = 3  # for each trace, on average
NUMBERS_TRIED = 12  # columns of numbers, from the left, that may name traces
NEARLY_ALL = 0.9  # of the rows; the others may be events, such as a shake or an injection


class NamingColumn(NamedTuple):
    """A column that may say which trace each row is of."""

    column: int
    codes: np.ndarray  # for each row, the place of its cell in `texts`
    texts: list[str]
    is_sure: bool  # that it names traces, as a column of wells does
    is_named: bool  # by a heading that may name traces, or may hold a note such as "before"
    is_word: bool

    @property
    def is_blank(self) -> np.ndarray:
        """For each row, whether its cell is empty."""
        return np.array([not text for text in self.texts])[self.codes]

    def takes_turns(self, groups: np.ndarray) -> bool:
        """Whether it changes at nearly every row of each group so far, as a channel's name does.

        A plain number must also come round in a fixed order, which a signal does not.
        """
        rows = np.flatnonzero(~self.is_blank)
        if 2 * len(rows) <= len(groups):
            return False  # a few notes
        rows = rows[np.argsort(groups[rows], kind="stable")]
        is_same_group = np.diff(groups[rows]) == 0
        before, after = self.codes[rows[:-1]][is_same_group], self.codes[rows[1:]][is_same_group]
        if not len(before) or np.mean(before != after) <= NEARLY_ALL:
            return False
        return self.is_word or self.is_named or _has_a_fixed_order(before, after)


def _has_a_fixed_order(before: np.ndarray, after: np.ndarray) -> bool:
    """Whether each code is nearly always followed by the same one."""
    pairs, counts = np.unique(np.column_stack([before, after]), axis=0, return_counts=True)
    commonest = np.zeros(before.max() + 1, int)
    np.maximum.at(commonest, pairs[:, 0], counts)
    return bool(commonest.sum() > NEARLY_ALL * len(before))


def naming_columns(columns: BlockColumns, spared: list[int]) -> list[NamingColumn]:
    """The columns that may name traces, the likeliest first."""
    numbers = [i for i in columns.numeric if i not in spared]
    # Some column of numbers is the signal, however few values it takes.
    tried = {*columns.worded, *(numbers[:NUMBERS_TRIED] if len(numbers) > 1 else ())}
    found = [one for i in tried - set(spared) if (one := _as_naming(columns, i))]

    def rank(one: NamingColumn) -> tuple[bool, bool, int, int]:
        return not one.is_named, not one.is_word, -len(one.texts), one.column

    return sorted(found, key=rank)


def _as_naming(columns: BlockColumns, index: int) -> NamingColumn | None:
    """A column with the signs that it names traces, or None if it cannot."""
    heading, is_word = columns.header[index], index in columns.worded
    codes, texts = columns.body.coded(index)
    if heading == "Label" and all(text.count(":") > 1 for text in texts):
        codes, texts = _regions_of(codes, texts)
    if not 1 < len(texts) <= len(codes) / FEWEST_ROWS or headings.is_temperature(heading):
        return None
    codes = filled_down(codes, texts)
    counts = np.bincount(codes, minlength=len(texts))
    is_well = np.array([wells.well_in(text) is not None for text in texts])
    are_wells = is_well.sum() > 1 and counts[is_well].sum() > len(codes) / 2
    is_named = headings.is_identity(heading) or are_wells
    all_recur = counts[counts >= FEWEST].sum() > NEARLY_ALL * len(codes)
    is_balanced = np.ptp(counts) <= 1
    if not (is_word or is_named or all_recur or is_balanced):
        return None
    is_sure = are_wells or (headings.names_an_object(heading) and all_recur)
    return NamingColumn(index, codes, texts, bool(is_sure), bool(is_named), is_word)


def filled_down(codes: np.ndarray, texts: list[str]) -> np.ndarray:
    """The codes, with each name carried down, if it is only given on its trace's first row."""
    is_filled = np.array([bool(text) for text in texts])[codes]
    if not is_filled[0] or is_filled.sum() > len(codes) / FEWEST_ROWS:
        return codes
    return codes[is_filled][is_filled.cumsum() - 1]


def _regions_of(codes: np.ndarray, labels: list[str]) -> tuple[np.ndarray, list[str]]:
    """The codes and names of the regions in ImageJ's labels, which are image:region:slice."""
    regions, places = np.unique([label.split(":")[1] for label in labels], return_inverse=True)
    return places[codes], regions.tolist()
