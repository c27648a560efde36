"""A row's keys in words, for legends and titles."""

from collections.abc import Sequence
from typing import Any

from poreleak.figures import style
from poreleak.figures.numbers import number
from poreleak.parameters.given import Given
from poreleak.parameters.keys import KEYS, REGIONS

LEGEND_WIDTH = 44  # characters
LONGEST_TEXT = 30
NM_IN_A_MICRON = 1000


def describe(given: Given, names: Sequence[str], width: int = LEGEND_WIDTH) -> str:
    """These keys' values, as in "radius 5 µm, 40 pores", in lines short enough for a legend."""
    lines: list[list[str]] = [[]]
    for part in (_phrase(key, given[key]) for key in names if given.get(key) is not None):
        if len(", ".join(lines[-1])) + len(part) > width:
            lines.append([])
        lines[-1].append(part)
    return style.literal("\n".join(", ".join(parts) for parts in lines if parts))


def axis_label(key: str) -> str:
    """A key's name, with its unit if it has one."""
    name, unit = style.NAMES.get(key, key.replace("_", " ")), KEYS[key].kind.symbol
    return f"{name} ({unit})" if unit else name


def with_what_is_left_out(title: str, drawn: int, every: int, noun: str = "rows") -> str:
    """The title, which says so if not everything is drawn."""
    return f"{title}: {drawn:,} of the {every:,} {noun} are drawn" if drawn < every else title


def _phrase(key: str, value: Any) -> str:
    """One key's value in a few words, with its unit."""
    words = key.replace("_", " ")
    if isinstance(value, str):
        if key in (*REGIONS, "label", "holes"):
            return f"{words} {value[:LONGEST_TEXT]}"
        return f"into a {value}" if key == "outside" else value.rpartition("/")[2][-LONGEST_TEXT:]
    if key == "pore_count":
        count = f"{value:,.0f}" if float(value).is_integer() else number(value)
        return f"{count} {'pore' if value == 1 else 'pores'}"
    if isinstance(value, tuple):
        parts = (part if isinstance(part, str) else number(part) for part in value)
        return f"{words} {' × '.join(parts)}"
    unit = KEYS[key].kind.symbol
    if unit == "nm" and value >= NM_IN_A_MICRON:
        value, unit = value / NM_IN_A_MICRON, "µm"
    name = style.SYMBOLS.get(key, "D" if key == "diffusivity" else words)
    return f"{name} {number(value)} {unit}".strip().replace(" /", "/")
