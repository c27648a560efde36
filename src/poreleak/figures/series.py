"""Tells curves apart: by colour for the key that varies most, and by form for the rest."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from poreleak.figures import catalogue, labels, style
from poreleak.parameters.given import Given

LINES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (1, 3)))
MOST_COLOURS = 12
MOST_SERIES = 24
PALEST = 0.8  # along viridis, beyond which a line is lost on white
KeyValues = tuple[Any, ...]  # one for each of some keys, and None for a key that a row lacks


class Look(NamedTuple):
    """How one series is drawn."""

    colour: Any
    marker: str
    line: Any


class Series:
    """A figure's rows, in groups that agree in these keys. Of many groups, some are left out."""

    def __init__(self, rows: pd.DataFrame, keys: Sequence[str]) -> None:
        self._rows, givens = rows, list(rows.given)
        self._by_colour, self._by_form = list(keys[:1]), list(keys[1:])
        if len(_distinct(givens, keys)) == len(_distinct(givens, self._by_colour)):
            self._by_colour, self._by_form = list(keys), []  # the others only follow the first

        forms = catalogue.spread(_distinct(givens, self._by_form), len(LINES))
        most = min(MOST_COLOURS, MOST_SERIES // max(len(forms), 1))
        coloured = _distinct(givens, self._by_colour)
        is_ordered = bool(keys) and catalogue.is_number(keys[0], [one[0] for one in coloured])
        if is_ordered:
            coloured.sort(key=lambda values: values[0])
        coloured = catalogue.spread(coloured, most)
        self._colours = dict(zip(coloured, _palette(len(coloured), is_ordered), strict=True))
        self._forms = {values: number for number, values in enumerate(forms)}

        self._places: dict[tuple[KeyValues, KeyValues], list[int]] = {}
        for place, given in enumerate(givens):
            colour, form = _values(given, self._by_colour), _values(given, self._by_form)
            if colour in self._colours and form in self._forms:
                self._places.setdefault((colour, form), []).append(place)

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[tuple[pd.DataFrame, Look]]:
        """Each group's rows, and how to draw them."""
        for (colour, form), places in self._places.items():
            number = self._forms[form]
            look = Look(self._colours[colour], style.MARKERS[number], LINES[number])
            yield self._rows.iloc[places], look

    @property
    def rows_drawn(self) -> int:
        return sum(map(len, self._places.values()))

    def legend(self, with_markers: bool) -> list[Line2D]:
        """An entry for each colour and each form, if more than one of them is drawn."""
        entries = []
        if self._by_colour:
            for values, colour in self._colours.items():
                label = _label(self._by_colour, values)
                entries.append(style.key_entry(label, colour, line="-", lw=4))
        if self._by_form:
            for values, number in self._forms.items():
                marker = style.MARKERS[number] if with_markers else ""
                label = _label(self._by_form, values)
                entries.append(style.key_entry(label, marker=marker, line=LINES[number]))
        return entries


def telling_apart(givens: Sequence[Given], ignored: Sequence[str] = ()) -> list[str]:
    """The keys in which these rows differ, if only by lacking one. Those with most values lead."""
    names = dict.fromkeys(key for given in givens for key in given if key not in ignored)
    usual = catalogue.DEFAULTS.get
    counts = {key: len({given.get(key, usual(key)) for given in givens}) for key in names}
    return sorted((key for key in names if counts[key] > 1), key=lambda key: -counts[key])


def _values(given: Given, keys: Sequence[str]) -> KeyValues:
    return tuple(given.get(key) for key in keys)


def _distinct(givens: Sequence[Given], keys: Sequence[str]) -> list[KeyValues]:
    return list(dict.fromkeys(_values(given, keys) for given in givens))


def _label(keys: Sequence[str], values: KeyValues) -> str:
    given = Given(dict(zip(keys, values, strict=True)))
    return labels.describe(given, keys) or f"no {keys[0].replace('_', ' ')}"


def _palette(count: int, is_ordered: bool) -> list[Any]:
    """Colours that run from dark to light for numbers, and that merely differ for names."""
    if count <= (2 if is_ordered else len(style.COLOURS)):
        return list(style.COLOURS[:count])
    return [tuple(rgba) for rgba in matplotlib.colormaps["viridis"](np.linspace(0, PALEST, count))]
