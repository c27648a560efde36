"""Results against whatever the user varied, in the lab's units where they are known."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from poreleak.figures import catalogue, style
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results, error_bars
from poreleak.parameters.given import Given
from poreleak.parameters.keys import KEYS, REGIONS

MOST_SERIES = 2 * len(style.COLOURS)
MOST_NAMES = 40
_THEORIES = {"kappa_exact": "exact", "kappa_refined": "refined formula", "kappa_grid": "grid"}


def rate(results: Results, entry: Entry) -> Figure:
    rows = results.rows_of(entry)
    if entry.in_seconds:
        rows = rows[rows.seconds.notna()]
        return _against(rows, entry, rows.seconds, "escape rate κ (per s)")
    return _against(rows, entry, pd.Series(1.0, rows.index), style.LABELS["kappa"])


def current(results: Results, entry: Entry) -> Figure:
    """Of all the molecules that leave; with no concentration, of one that is inside."""
    rows = results.rows_of(entry)
    rows = rows[rows.seconds.notna() & rows.charge.notna() & (rows.charge != 0) & (rows.kappa > 0)]
    if rows.current_pa.notna().any():
        rows = rows[rows.current_pa.notna()]
        return _against(rows, entry, rows.kappa / rows.current_pa, "outward current (pA)", False)
    unit = rows.seconds / rows.charge
    return _against(rows, entry, unit, "outward current for each ion inside (e/s)", False)


def _against(
    rows: pd.DataFrame, entry: Entry, unit: pd.Series, label: str, is_rate: bool = True
) -> Figure:
    """Plots κ/unit, with a series for each combination of the other keys that vary."""
    key = entry.key
    rows = rows.assign(unit=unit, x=[given.get(key) for given in rows.given]).dropna(subset="x")
    others = [other for other in catalogue.varied(list(rows.given)) if other != key]
    rows["series"] = [describe(given, others) for given in rows.given]
    figure, (axis,) = style.panels(height=3.4)
    figure.set_figwidth(7.2)
    if not (is_number := catalogue.is_number(key, list(rows.x))):
        _name_the_axis(axis, rows, key)
    every = list(dict.fromkeys(rows.series))
    shown, entries, theories = catalogue.spread(every, MOST_SERIES), [], set()
    for number, name in enumerate(shown):
        part = rows[rows.series == name].sort_values("x")
        look = _look(number)
        theories |= _draw(axis, part, look, joined=is_number)
        entries.append(style.key_entry(name or "simulation", look["color"], look["marker"]))
    entries += [
        style.key_entry(name, **how) for name, how in _THEORY_LOOKS.items() if name in theories
    ]
    style.legend(figure, entries)

    part_of = f": {len(shown)} of {len(every)} series" if len(shown) < len(every) else ""
    symbol = KEYS[key].kind.symbol if key in KEYS else ""
    axis.set(title=entry.subject + part_of, ylabel=label)
    if is_number:
        axis.set_xlabel(style.NAMES.get(key, key.replace("_", " ")) + f" ({symbol})" * bool(symbol))
    sizes = (rows.kappa / rows.unit)[rows.kappa > 0]
    is_wide = is_number and len(rows) and rows.x.min() > 0 and rows.x.max() > 8 * rows.x.min()
    style.log_axes(
        axis, "x" * bool(is_wide) + "y" * bool(is_rate and sizes.max() > 8 * sizes.min())
    )
    if axis.get_yscale() == "linear":
        axis.axhline(0, color=style.GREY, linewidth=0.6)
    return figure


_THEORY_LOOKS: dict[str, Any] = {
    "exact": {"line": "-"},
    "grid": {"line": "-"},
    "refined formula": {"line": ":"},
    "upper bound": {"marker": "v"},
}


def _look(number: int) -> dict[str, str]:
    turn, place = divmod(number, len(style.COLOURS))
    return {"color": style.COLOURS[place], "marker": style.MARKERS[turn]}


def _name_the_axis(axis: Any, rows: pd.DataFrame, key: str) -> None:
    names = list(dict.fromkeys(rows.x))
    rows["x"] = rows.x.map(names.index)
    ticks = catalogue.spread(range(len(names)), MOST_NAMES)
    labels = [describe(Given({key: names[i]}), [key]) for i in ticks]
    axis.set_xticks(ticks, labels, rotation=30, ha="right")
    axis.set_xlim(-0.5, len(names) - 0.5)


def _draw(axis: Any, rows: pd.DataFrame, look: dict[str, str], joined: bool) -> set[str]:
    seen, unseen, drawn = rows[rows.escaped > 0], rows[rows.escaped == 0], set()
    if len(seen):
        bars = np.abs(error_bars(seen, seen.unit))
        axis.errorbar(seen.x, seen.kappa / seen.unit, bars, linestyle="", zorder=3, **look)
    if len(unseen):
        axis.plot(unseen.x, unseen.kappa_high / unseen.unit, "v", color=look["color"], mfc="none")
        drawn.add("upper bound")
    for column, name in _THEORIES.items():
        if rows[column].notna().any() and not (
            drawn & {"exact"} and rows.kappa_exact.notna().all()
        ):
            line = _THEORY_LOOKS[name]["line"] if joined and len(rows) > 1 else "_"
            axis.plot(rows.x, rows[column] / rows.unit, line, color=look["color"], markersize=14)
            drawn.add(name)
    return drawn


def remaining(results: Results, entry: Entry) -> Figure:
    """What an experiment sees."""
    rows = results.rows_of(entry)
    rows = rows[rows.seconds.notna() & (rows.escaped > 0)]
    shown = catalogue.spread(list(rows.itertuples()), MOST_SERIES)
    figure, (axis,) = style.panels(height=3.4)
    figure.set_figwidth(7.8)
    varied = catalogue.varied(list(rows.given))
    for number, row in enumerate(shown):
        times, inside = results.early[row.point]
        axis.plot(
            np.multiply(times, row.seconds),
            inside,
            "-" if number < len(style.COLOURS) else "--",
            color=_look(number)["color"],
            label=describe(row.given, varied) or "simulation",
        )
    part_of = f": {len(shown)} of {len(rows)} rows" if len(shown) < len(rows) else ""
    axis.set(xlabel="time (s)", ylabel="fraction still inside", title=entry.subject + part_of)
    axis.set(ylim=(0, 1.02), yticks=np.linspace(0, 1, 5))
    axis.grid(axis="y", color="#E5E5E5")
    lives = [row.seconds / row.kappa for row in shown] or [1]
    if max(lives) > 8 * min(lives):
        style.log_axes(axis, "x")
        axis.set_xlim(min(lives) / 50, max(lives) * 7)
    else:
        axis.set_xlim(0, 4 * max(lives))
    if shown:
        style.legend(figure, axis.lines)
    return figure


def describe(given: Given, names: list[str], width: int = 44) -> str:
    """Such as "radius 5 µm, 40 pores", in lines short enough for a legend."""
    lines = [""]
    for part in (_phrase(key, given[key]) for key in names if given.get(key) is not None):
        if len(lines[-1]) + len(part) > width:
            lines.append("")
        lines[-1] += ", " * bool(lines[-1]) + part
    return style.literal("\n".join(filter(None, lines)))


def _phrase(key: str, value: Any) -> str:
    if isinstance(value, str):
        if key in (*REGIONS, "label", "holes"):
            return f"{key.replace('_', ' ')} {value[:30]}"
        return f"into a {value}" if key == "outside" else value.rpartition("/")[2][-30:]
    if key == "pore_count":
        return f"{value:g} pore{'s' * (value != 1)}"
    kind = KEYS[key].kind
    if isinstance(value, tuple):
        return f"{key.replace('_', ' ')} {' × '.join(f'{part:g}' for part in value)}"
    unit = kind.symbol
    if unit == "nm" and value >= 1000:
        value, unit = value / 1000, "µm"
    name = style.SYMBOLS.get(key, "D" if key == "diffusivity" else key.replace("_", " "))
    return f"{name} {value:.4g} {unit}".strip()
