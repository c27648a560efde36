"""Checks a config against the keys, and expands its lists and ranges."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError, about
from poreleak.parameters import keys, kinds, units, values

MOST_POINTS = 100_000
OWN = (*keys.SETTINGS, "exact_pore_limit", "grid_tolerance", "results", "paper_figures")
TOP_LEVEL = ("grid", *OWN, *keys.ORGANELLE)  # there, an organelle's key serves every block
IN_A_BLOCK = (*keys.ORGANELLE, "particles", "method", "dt", "max_time", "split_by")
RANGE = ("from", "to", "points", "scale")
Axes = dict[str, list[Any]]


def is_axis(key: str) -> bool:
    """Whether a list of values means several points."""
    has_parts = isinstance(keys.KEYS[key].kind, kinds.Parts | kinds.Names)
    return (key in keys.ORGANELLE and not has_parts) or key in ("method", "dt")


class Config:
    def __init__(self, raw: dict[str, Any]) -> None:
        keys.check_known(raw, TOP_LEVEL)
        self._own = {key: keys.default(key) for key in OWN}
        self._own |= {key: keys.read(key, raw[key]) for key in OWN if key in raw}
        if set(self["results"]) & set("{}\n"):
            raise UserError(
                "Snakemake cannot use a folder with braces or line breaks in its name",
                key="results",
            )
        self.results = Path(self["results"]).expanduser()
        self.shared = _axes_of({key: raw[key] for key in keys.ORGANELLE if key in raw})
        if "grid" not in raw:
            raise UserError("is missing", key="grid")
        blocks = raw["grid"] if isinstance(raw["grid"], list) else [raw["grid"]]
        if not any(blocks):
            raise UserError("is empty; give geometry, rho and r_hat", key="grid")
        self.blocks: list[Axes] = []  # every combination of a block's axes is a point
        for number, block in enumerate(blocks, 1):
            with about(f"grid block {number}"):
                if not isinstance(block, dict):
                    raise UserError(f"expected keys such as geometry and rho, got {block!r}")
                keys.check_known(block, IN_A_BLOCK)
                self.blocks.append(_axes_of(block))

    def __getitem__(self, key: str) -> Any:
        return self._own[key]


def _axes_of(given: Mapping[str, object]) -> Axes:
    present = {key: value for key, value in given.items() if value is not None or key == "max_time"}
    return {key: _axis(key, value) for key, value in present.items()}


def _axis(key: str, value: Any) -> list[Any]:
    """From one value, a list or a range."""
    if not is_axis(key):
        return [keys.read(key, value)]
    if key == "start" and _is_a_point(value):
        return [keys.read(key, value)]
    found = []
    for item in value if isinstance(value, list) else [value]:
        is_range = isinstance(item, dict) and key != "where"
        found += _range(key, item) if is_range else [keys.read(key, item)]
    if not found:
        raise UserError("is empty, so the grid has no points", key=key)
    return list(dict.fromkeys(found))


def _is_a_point(value: Any) -> bool:
    """[0, 0, 1] is one start, and not three."""
    if not isinstance(value, list) or len(value) != 3:
        return False
    return all(re.fullmatch(r"[-+−]?[\d.][^,<>]*", str(item)) for item in value)


def _range(key: str, given: Mapping[str, object]) -> list[Any]:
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
    spread[np.abs(spread) < 1e-14 * np.abs(spread).max()] = 0
    figures = 6 if kind.symbol == units.TEMPERATURE.symbol else 4
    return [type(first or last)(values.significant(value, figures)) for value in spread]
