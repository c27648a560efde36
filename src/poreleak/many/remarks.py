"""The warnings and notes of a table, each said once however many rows have it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from poreleak.parameters import values

_FIGURE = re.compile(r"\d[\d.,]*(?:e[-+]?\d+)?(?: ?(?:[nµm]?[sm]|min|h|days)\b)?")


class Remark(NamedTuple):
    """One thing that was said of some rows. Where only its figures differ, it has the first's."""

    text: str
    rows: list[int]  # their places in the table, from 0
    has_variants: bool

    def in_full(self, count: int) -> str:
        """The text, with which of the table's `count` rows it is about."""
        is_of_all = len(self.rows) == count
        if is_of_all and not self.has_variants:
            return self.text
        first, *others = (place + 1 for place in self.rows)
        if not self.has_variants:
            return f"row{'s' * bool(others)} {_spans([first, *others])}: {self.text}"
        rest = "the other rows" if is_of_all else f"row{'s' * (len(others) > 1)} {_spans(others)}"
        return f"row {first}: {self.text.rstrip('.')}. Likewise {rest}."


def gathered(said: Sequence[Sequence[str]]) -> list[Remark]:
    """The different remarks among what was said of each row, in the order in which they came."""
    alike: dict[str, dict[int, str]] = {}
    for place, texts in enumerate(said):
        for text in texts:
            alike.setdefault(_FIGURE.sub("#", text), {}).setdefault(place, text)
    return [
        Remark(next(iter(texts.values())), list(texts), len(set(texts.values())) > 1)
        for texts in alike.values()
    ]


def _spans(numbers: list[int]) -> str:
    """Rising numbers in short, as in 1 to 4, 7."""
    spans: list[list[int]] = []
    for number in numbers:
        if spans and number == spans[-1][-1] + 1:
            spans[-1].append(number)
        else:
            spans.append([number])
    texts = (f"{s[0]} to {s[-1]}" if len(s) > 2 else ", ".join(map(str, s)) for s in spans)
    return values.listed(texts)
