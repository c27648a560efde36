"""Which key a column of cases is, and in what unit, by its heading."""

import difflib
import re
from typing import NamedTuple

from poreleak.errors import UserError
from poreleak.parameters import keys, kinds, units, values

NEARLY = 0.8  # the likeness, from 0 to 1, at which a label may be a key that was misspelled
_KEYS = [name for name in keys.ESTIMATE if name not in keys.OF_A_TABLE]
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[\[(]\s*(.*?)\s*[\])]|(?:\s+in\s+|,\s*|\s*/\s*)(\S.*))")
_NO_UNIT = ("", "-", "1", "n", "#", "count", "number", "kt", "kbt", "e")


class Heading(NamedTuple):
    """A column that is a key."""

    key: str
    unit: str = ""  # of the cells that have none of their own
    is_our_column: bool = False  # whether it is headed as our results are, such as radius_nm


def _joined(text: str) -> str:
    """A name without its case and its separators, so that Half-life is half_life."""
    return re.sub(r"[\s_\-‐–.:#]+", "", text.lower())


_BY_NAME = {_joined(name): name for name in _KEYS}
_BY_COLUMN = {keys.KEYS[name].column: name for name in _KEYS if keys.KEYS[name].column}


def key_in(heading: str) -> Heading | None:
    """The key that a heading names, or None if the column is a label."""
    text = values.narrowed(heading).strip()
    if key := _BY_NAME.get(_joined(text)):
        return Heading(key)
    if key := _BY_COLUMN.get(text.lower()):
        return Heading(key, _own_unit(key), is_our_column=True)
    if (match := _WITH_UNIT.fullmatch(text)) and (key := _BY_NAME.get(_joined(match[1]))):
        is_bracketed = match[3] is None
        unit = match[2] if is_bracketed else _unit_after(key, match[3])
        if unit is not None:
            return Heading(key, _for_cells(key, unit))
    words = re.split(r"[_\s]+", text)
    for count in range(len(words) - 1, 0, -1):  # as in radius_um
        key = _BY_NAME.get(_joined("".join(words[:count])))
        if key and (unit := _unit_after(key, " ".join(words[count:]))):
            return Heading(key, unit)
    return None


def _dimension_of(key: str) -> units.Dimension | None:
    kind = keys.KEYS[key].kind
    each = kind.each if isinstance(kind, kinds.Parts) else kind
    if isinstance(each, kinds.LengthOrNumber):
        return units.LENGTH
    return each.dimension if isinstance(each, kinds.Quantity) else None


def _own_unit(key: str) -> str:
    dimension = _dimension_of(key)
    return dimension.unit if dimension else ""


def _unit_after(key: str, text: str) -> str | None:
    """The words after a key's name, if they are a unit of it. A name may have lost its capitals."""
    if (dimension := _dimension_of(key)) is None:
        return "%" if text.lower() in ("%", "percent") else None
    for spelled in (text, text[:-1] + text[-1].upper(), f"/{text}"):
        try:
            units.quantity(key, f"1 {spelled}", dimension, "")
        except UserError:
            continue
        return spelled
    return None


def _for_cells(key: str, unit: str) -> str:
    """What the cells take from their heading. A count's (n) or an energy's (kT) adds nothing."""
    is_plain = _dimension_of(key) is None and unit.lower() in _NO_UNIT
    return "" if is_plain else values.plain_powers(unit)


def doubt_about_label(heading: str) -> str | None:
    """Why a label may have been meant for a key."""
    match = _WITH_UNIT.fullmatch(heading.strip())
    name = "_".join(re.findall(r"[^\W_]+", (match[1] if match else heading).lower()))
    stems = name, name.rpartition("_")[0]  # the second has lost a unit, as from diameter_nm
    if wrong := next((stem for stem in stems if stem in keys.MISTAKEN), None):
        return f"to use it, give half of it as {keys.MISTAKEN[wrong]}"
    error = re.fullmatch(r"(.+)_(?:sd|se|sem|std|stdev|err|error|uncertainty)(_\w+)?", name)
    if error and (key := _BY_NAME.get(_joined(error[1]))):
        return f"to use it, write the cells of {key} as in 5±0.5"
    for stem in stems:
        if near := difflib.get_close_matches(_joined(stem), _BY_NAME, 1, NEARLY):
            return f"if it is the key {_BY_NAME[near[0]]}, head it so"
    return None
