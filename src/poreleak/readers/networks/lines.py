"""The words and numbers on each line of a text file, however it was saved.

Words may be parted by spaces, tabs, commas, semicolons or bars, and may be in quotation marks.
Numbers may have a decimal comma, or Fortran's D for an exponent.
"""

import itertools
import re
from array import array
from collections.abc import Iterator, Sequence

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.networks.limits import LARGEST_NUMBER

SAMPLE = 200  # the lines, from the end, that show how the file was saved
_HAS_A_DECIMAL_COMMA = re.compile(r"[^,]+|[-+−]?[\d.]*,\d+([eEdD][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPACE_IN_A_NUMBER = re.compile(r"(?<=\d)['’ \xa0\u202f](?=\d{3}\b)")
_AS_PYTHON_READS = str.maketrans({"−": "-", "D": "e", "d": "e"})


class Damaged(UserError):
    """A line that cannot be read, or that contradicts another."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(f"line {int(line)} {reason}")


class Lines:
    """The lines that hold something other than a comment, each as its number and its words."""

    def __init__(self, text: str) -> None:
        if "\0" in text:
            raise UserError("is not a text file")
        self._lines = text.replace('"', "").split("\n")
        filled = (line.partition("#")[0].strip() for line in reversed(self._lines))
        sample = list(itertools.islice(filter(re.compile(r"\d").search, filled), SAMPLE))
        self._separator = _separator_of(sample)
        self._has_decimal_points = bool(re.search(r"\d\.(\d{1,2}|\d{4,})\b|\b0\.\d", text[: 2**20]))

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(self._lines, 1):
            if words := self._words(line.partition("#")[0]):
                yield number, words

    def _words(self, line: str) -> list[str]:
        if not self._separator or self._separator not in line:
            return line.split()
        cells = [cell.strip() for cell in line.split(self._separator)]
        while cells and not cells[-1]:
            cells.pop()
        return cells[0].split() if len(cells) == 1 else list(itertools.dropwhile("".__eq__, cells))

    def number(self, word: str) -> float | None:
        """None for a word that is not one."""
        plain = _SPACE_IN_A_NUMBER.sub("", word)
        if _THOUSANDS.fullmatch(plain) and (self._has_decimal_points or "." in plain):
            plain = plain.replace(",", "")
        elif "," in plain:
            plain = plain.replace(".", "").replace(",", ".")
        try:
            return float(plain.translate(_AS_PYTHON_READS))
        except ValueError:
            return None

    def numbers(self, words: Sequence[str], line: int) -> list[float]:
        try:
            return [float(word) for word in words]
        except ValueError:
            found = [self.number(word) for word in words]
        if None in found:
            word = words[found.index(None)][:40]
            raise Damaged(line, f"has {repr(word) if word else 'nothing'} where a number should be")
        return [number for number in found if number is not None]

    def is_title(self, words: Sequence[str]) -> bool:
        """Whether a line is mostly words, as a title or a row of column names is."""
        return 2 * sum(self.number(word) is None for word in words) >= len(words)

    def below_titles(self) -> Iterator[tuple[int, list[str]]]:
        return itertools.dropwhile(lambda line: self.is_title(line[1]), self)


def _separator_of(sample: list[str]) -> str:
    """Empty for plain spaces. A comma may be a decimal mark, so it comes last."""
    for mark in ";|\t":
        if 2 * sum(mark in line for line in sample) > len(sample):
            # Tabs that only line up columns stand among spaces, or several in a row.
            is_ragged = mark == "\t" and any(re.search(r"\t\s|\d +[-\d]", x) for x in sample)
            return "" if is_ragged else mark
    for line in sample:
        words = line.split()
        is_spaced = len(words) > 1 and all(map(_HAS_A_DECIMAL_COMMA.fullmatch, words))
        if "," in line and not is_spaced and not all(map(_is_grouped, words)):
            return ","
    return ""


def _is_grouped(word: str) -> bool:
    return "," not in word or (_THOUSANDS.fullmatch(word) is not None and "." in word)


class Rows:
    """Collects rows of numbers with their lines, in little memory."""

    def __init__(self, width: int) -> None:
        self._width, self._values, self._lines = width, array("d"), array("q")

    def __len__(self) -> int:
        return len(self._lines)

    def add(self, line: int, numbers: list[float], missing: float = 0.0) -> None:
        """A short row is filled up with `missing`, and a long one is cut."""
        self._lines.append(line)
        self._values.extend(numbers[: self._width] + [missing] * (self._width - len(numbers)))

    @property
    def lines(self) -> np.ndarray:
        return np.asarray(self._lines)

    @property
    def values(self) -> np.ndarray:
        """Raises Damaged unless all are finite."""
        values = np.asarray(self._values).reshape(-1, self._width)
        is_sound = (np.abs(values) < LARGEST_NUMBER).all(axis=1)
        require(is_sound, self.lines, "has a number that is missing, or far too large")
        return values


def require(is_sound: np.ndarray, lines: np.ndarray, fault: str) -> None:
    """Raises Damaged for the first line that is not sound."""
    if not is_sound.all():
        others = int(np.sum(~is_sound)) - 1
        more = f" (as {others:,} more {'does' if others == 1 else 'do'})" if others else ""
        raise Damaged(lines[~is_sound].min(), fault + more)


def rows_of(
    ids: np.ndarray, id_lines: np.ndarray, wanted: np.ndarray, lines: np.ndarray
) -> np.ndarray:
    """The row of each wanted node, among nodes that are known by these ids."""
    require(ids == np.rint(ids), id_lines, "has an id that is no whole number")
    order = np.argsort(ids, kind="stable")
    if len(again := np.flatnonzero(np.diff(ids[order]) == 0)):
        first, second = order[again[0] : again[0] + 2]
        raise Damaged(
            id_lines[second], f"gives node {ids[first]:.0f} again, after line {id_lines[first]}"
        )
    rows = order[np.searchsorted(ids[order], wanted).clip(0, len(ids) - 1)]
    if len(unknown := np.argwhere(ids[rows] != wanted)):
        name = wanted[tuple(unknown[0])]
        raise Damaged(lines[unknown[0, 0]], f"names node {name:.15g}, which the file does not have")
    return rows
