"""Tells a question's list from its one value, whether it was typed or comes from Python."""

import itertools
import os
import re
from collections.abc import Mapping
from typing import Any

from poreleak.errors import UserError
from poreleak.parameters import axes, keys, kinds, outputs, units, values

_ITEM = re.compile(r"(?:\{[^{}]*\}|[^,])+")  # a range's own commas do not end it
_SETTING = re.compile(r"""\s*["']?(\w+)["']?\s*[:=]\s*["']?(.+?)["']?\s*""")
_LEADING_ZERO = re.compile(r"0\d")


def items_in(key: str, typed: Any) -> list[Any] | None:
    """The values and ranges of a list, still unread, or None if there is just one value."""
    kind = keys.KEYS[key].kind
    is_one_word = not isinstance(kind, kinds.File | kinds.Region | kinds.Condition)
    if isinstance(kind, kinds.Parts | kinds.Names | kinds.Flag) or key in outputs.SUFFIXES:
        return None
    if isinstance(typed, str):
        may_hold_commas = key == "sheet"  # a plate reader names one 485,528
        return _typed_items(key, typed) if is_one_word and not may_hold_commas else None
    if isinstance(typed, Mapping):
        return [dict(typed)] if is_one_word else None
    if is_one_word:
        is_several = isinstance(typed, list | tuple | range) or getattr(typed, "ndim", 0) > 0
        return _checked(key, typed) if is_several else None
    # Positions, a surface or a point are lists too, but not of text.
    if not isinstance(typed, list) or axes.is_a_point(typed):
        return None
    is_text = typed and all(isinstance(item, str | os.PathLike) for item in typed)
    return _checked(key, typed) if is_text else None


def _checked(key: str, items: Any) -> list[Any]:
    if not len(items):
        raise UserError("is an empty list, so there is no question", key=key)
    if len(items) > axes.MOST_POINTS:
        raise UserError(
            f"has {len(items):,} values, past the limit of {axes.MOST_POINTS:,}", key=key
        )
    if getattr(items, "ndim", 1) > 1:
        raise UserError("takes an array of one dimension; each key is an axis", key=key)
    return list(items)


def _typed_items(key: str, text: str) -> list[Any] | None:
    text = text.strip()
    is_a_name = isinstance(keys.KEYS[key].kind, kinds.Text | kinds.Label)
    is_bracketed = text.startswith("[") and text.endswith("]") and not is_a_name
    inside = text[1:-1] if is_bracketed else text
    if not (is_bracketed or "," in inside or inside.startswith("{")):
        return None
    items = [item.strip() for item in _ITEM.findall(inside)]
    if is_a_name and any(" " in item for item in items if not item.startswith("{")):
        return None  # one name that holds a comma, such as "Cell 1, mito"
    if re.search(r"^\s*,|,\s*(,|$)", inside):
        raise UserError(f"{text!r} has an empty item; leave out the spare comma", key=key)
    if re.search(r"\d,\d", inside):
        _check_commas_are_between_numbers(key, text, items)
    return _checked(key, [_range(key, item) if item[:1] == "{" else item for item in items])


def _check_commas_are_between_numbers(key: str, text: str, items: list[str]) -> None:
    """1,000 and 0,5 and 1,5um are each one number, whose comma must not make two of it."""
    is_one_number = any(_LEADING_ZERO.match(item) for item in items)
    is_one_number |= len(items) == 2 and items[0].lstrip("+-−") == "0" and "." not in items[1]
    for item, following in itertools.pairwise(items):
        is_whole = re.fullmatch(r"[-+−]?\d+", item) and item != "0"
        unit = units.unit_of(values.PLUS_MINUS.split(following)[0])
        is_one_number |= bool(is_whole and unit and f"{item},{following}" in text)
    if is_one_number:
        raise UserError(
            f"{text} may be one number or a list. Write a number as 0.5 or 1e5, with no comma; "
            "in a list, give each item its unit, and put a space after each comma",
            key=key,
        )


def _range(key: str, text: str) -> dict[str, str]:
    settings = [_SETTING.fullmatch(part) for part in text.strip("{}").split(",")]
    if not (text.endswith("}") and all(settings)):
        raise UserError(
            f"expected a range such as '{{from: 1, to: 1000, points: 7, scale: log}}', in quotes; "
            f"got {text!r}",
            key=key,
        )
    return {setting[1]: setting[2] for setting in settings if setting}
