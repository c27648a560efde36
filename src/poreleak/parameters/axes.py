"""Lists and ranges: several values of one key, in a config or in a question."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.parameters import keys, kinds, units, values

MOST_POINTS = 100_000
RANGE = ("from", "to", "points", "scale")
FIGURES_IN_A_RANGE = 4  # so that a point's name is short
FIGURES_IN_KELVIN = 6  # of which three go to reach 273


def read_axis(
    key: str,
    value: Any,
    read: Callable[[str, Any], Any] = keys.read,
    keeps_every_point: bool = False,
) -> list[Any]:
    """The standard form of each value, from one value, a range, or a list of values and ranges.

    `read` reads one value. A range is rounded, and its points that then agree are one, unless it
    `keeps_every_point` by taking more figures.
    """
    if key == "start" and is_a_point(value):
        return [read(key, value)]
    found: list[Any] = []
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, dict) and key != "where":
            found += dict.fromkeys(_range(key, item, keeps_every_point))
        else:
            found.append(read(key, item))
    return found


def is_a_point(value: Any) -> bool:
    """Whether it is like [0, 0, 1], which is one start and not three."""
    if not isinstance(value, list) or len(value) != 3:
        return False
    return all(re.fullmatch(r"[-+−]?[\d.][^,<>]*", str(item)) for item in value)


def _range(key: str, given: Mapping[str, object], keeps_every_point: bool) -> list[Any]:
    kind = keys.KEYS[key].kind
    keys.check_known(given, RANGE, f"{key}: ")
    if missing := [name for name in RANGE[:3] if name not in given]:
        raise UserError(f"a range needs from, to and points, and {missing[0]} is missing", key=key)
    if not kind.is_ordered:
        raise UserError("takes one value or a list, not a range", key=key)
    first, last = keys.read(key, given["from"]), keys.read(key, given["to"])
    if isinstance(first, str) or isinstance(last, str):
        raise UserError("a range needs numbers at its ends", key=key)
    count = values.whole_number(f"{key}: points", given["points"], 1, MOST_POINTS)
    scale = values.choice(f"{key}: scale", given.get("scale", "linear"), ("linear", "log"))
    if scale == "log" and min(first, last) <= 0:
        raise UserError("a log range cannot reach 0", key=key)
    if type(first) is not type(last) and first and last:
        raise UserError("give a unit to both ends of the range, or to neither", key=key)

    spread = (np.geomspace if scale == "log" else np.linspace)(first, last, count)
    is_whole = isinstance(first, int) or min(first, last) >= 1  # theory takes less than one pore
    if isinstance(kind, kinds.Count) and is_whole:
        return [type(first)(round(value)) for value in spread]
    spread[np.abs(spread) < 1e-14 * np.abs(spread).max()] = 0  # what rounding left of a zero
    fewest = FIGURES_IN_KELVIN if kind.symbol == units.TEMPERATURE.symbol else FIGURES_IN_A_RANGE
    for figures in range(fewest, units.FIGURES_KEPT + 1):
        rounded = [values.significant(value, figures) for value in spread]
        if not keeps_every_point or len(set(rounded)) == count:
            break
    return [type(first or last)(value) for value in rounded]
