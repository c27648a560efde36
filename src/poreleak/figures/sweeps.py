"""Results against whatever the user varied, in the lab's units where they are known."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from poreleak.figures import catalogue, labels, style
from poreleak.figures.catalogue import NO_PART_IN_A_RATE, Entry
from poreleak.figures.results import Results
from poreleak.figures.series import Look, Series, telling_apart
from poreleak.parameters.given import Given

MOST_NAMES = 40  # along an axis
# A theory's line is worked out at up to 50 places, and at fewer where a figure has many lines.
MOST_PLACES, FEWEST_PLACES, PLACES_IN_A_FIGURE = 50, 20, 500
CROSS = {"marker": "x", "markersize": 7}
_KEY_ENTRIES: dict[str, Any] = {
    "simulation": {"marker": "o"},
    "theory": {"line": "-"},
    "theory, at that point": CROSS,
    "upper bound": {"marker": "v", "mfc": "none"},
}


class Quantity(NamedTuple):
    """What a sweep plots upward."""

    label: str
    column: str  # of the summary, and of a theory's answer
    by_theory: str  # the column that has the trusted theory's value at each row
    bound: str = ""  # and that which has an upper bound, for a row where nothing escaped
    ignored: tuple[str, ...] = ("lifetime",)  # the keys that have no part in it
    is_signed: bool = False  # so its axis is always linear
    is_per_charge: bool = False  # whether the columns are still to be multiplied by the charge

    def of(self, rows: pd.DataFrame, column: str) -> pd.Series:
        return rows[column].astype(float) * (rows.charge if self.is_per_charge else 1)


OWN_RATE = Quantity(style.LABELS["kappa"], "kappa", "kappa_theory", "kappa_high", NO_PART_IN_A_RATE)
RATE = Quantity(
    "escape rate κ (per s)",
    "kappa_per_s",
    "kappa_theory_per_s",
    "kappa_per_s_high",
    NO_PART_IN_A_RATE,
)
FLUX = Quantity("steady flux (molecules per s)", "flux_per_s", "flux_per_s_theory")
CURRENT = Quantity("outward current (pA)", "current_pa", "current_pa_theory", is_signed=True)
CURRENT_OF_ONE = RATE._replace(
    label="outward current for each ion inside (e/s)", bound="", is_signed=True, is_per_charge=True
)


def rate(results: Results, entry: Entry) -> Figure:
    """The escape rate against the entry's key."""
    return _against(results, entry, RATE if entry.in_seconds else OWN_RATE)


def flux(results: Results, entry: Entry) -> Figure:
    """The steady flux against the entry's key."""
    return _against(results, entry, FLUX)


def current(results: Results, entry: Entry) -> Figure:
    """The current of all the molecules that leave, or with no concentration, of one inside."""
    has_concentration = results.rows_of(entry).current_pa.notna().any()
    return _against(results, entry, CURRENT if has_concentration else CURRENT_OF_ONE)


def _against(results: Results, entry: Entry, quantity: Quantity) -> Figure:
    """Plot it against the entry's key, with a series for each combination of the other keys."""
    key, every = entry.key, results.rows_of(entry)
    rows = every.assign(
        x=[given.get(key) for given in every.given],
        y=quantity.of(every, quantity.column).where(every.kappa > 0),
        theory=quantity.of(every, quantity.by_theory),
        bound=every[quantity.bound].where(every.escaped == 0) if quantity.bound else np.nan,
    )
    rows = rows.dropna(subset="x").dropna(subset=["y", "theory", "bound"], how="all")
    figure, (axis,) = style.panels(height=3.4)
    figure.set_figwidth(7.2)
    if is_number := catalogue.is_number(key, list(rows.x)):
        axis.set_xlabel(labels.axis_label(key))
    else:
        rows = rows.assign(x=_places_of_names(axis, rows.x, key))
    is_logarithmic = is_number and style.is_wide(rows.x.min(), rows.x.max())

    ignored = [key, *quantity.ignored]
    if rows.method[rows.is_simulated].nunique() < 2:
        ignored.append("method")  # the marker tells a simulation from theory
    series, drawn = Series(rows, telling_apart(list(rows.given), ignored)), set()
    places = _places_along(rows.x, is_logarithmic, len(series)) if is_number else np.empty(0)
    for alike, look in series:
        own_places = np.union1d(places, alike.x) if len(places) else places
        line = _theory_along(results, alike.iloc[0], key, own_places, quantity)
        drawn |= _draw_theory(axis, alike, line, look)
        drawn |= _draw_simulated(axis, alike[alike.is_simulated], look)
    meanings = [style.key_entry(name, **how) for name, how in _KEY_ENTRIES.items() if name in drawn]
    style.legend(figure, series.legend(with_markers=True) + meanings)

    title = labels.with_what_is_left_out(entry.subject, series.rows_drawn, len(every))
    axis.set(title=title, ylabel=quantity.label)
    _scale(axis, rows, quantity, is_logarithmic, is_number)
    return figure


def _scale(
    axis: Any, rows: pd.DataFrame, quantity: Quantity, is_logarithmic: bool, is_number: bool
) -> None:
    """Take logarithms along whichever way the values span a wide range."""
    heights = rows.y.fillna(rows.bound).fillna(rows.theory)
    is_tall = not quantity.is_signed and style.is_wide(heights.min(), heights.max())
    style.log_axes(axis, ("x" if is_logarithmic else "") + ("y" if is_tall else ""))
    if is_number and not is_logarithmic:
        style.plain_numbers(axis.xaxis)
    if not is_tall:
        style.plain_numbers(axis.yaxis)
        axis.axhline(0, color=style.GREY, linewidth=0.6)


def _places_of_names(axis: Any, names: pd.Series, key: str) -> pd.Series:
    """Set names along the x axis, and give the place of each row's."""
    distinct = list(dict.fromkeys(names))
    ticks = catalogue.spread(range(len(distinct)), MOST_NAMES)
    texts = [labels.describe(Given({key: distinct[tick]}), [key]) for tick in ticks]
    axis.set_xticks(ticks, texts, rotation=30, ha="right")
    axis.set_xlim(-0.5, len(distinct) - 0.5)
    return names.map(distinct.index)


def _places_along(xs: pd.Series, is_logarithmic: bool, lines: int) -> np.ndarray:
    """Where to work the theory out. There is no line if the key has only one value."""
    if xs.nunique() < 2:
        return np.empty(0)
    count = min(max(PLACES_IN_A_FIGURE // lines, FEWEST_PLACES), MOST_PLACES)
    return (np.geomspace if is_logarithmic else np.linspace)(xs.min(), xs.max(), count)


def _theory_along(
    results: Results, row: Any, key: str, places: np.ndarray, quantity: Quantity
) -> pd.Series:
    """The theory's value at each place, as one key of this row varies. NaN is for none."""
    heights = np.full(len(places), np.nan)
    for number, place in enumerate(places):
        if rates := results.quick_theory(row.organelle, key, float(place)):
            heights[number] = np.nan if rates[quantity.column] is None else rates[quantity.column]
    return pd.Series(heights * (row.charge if quantity.is_per_charge else 1), places)


def _draw_theory(axis: Any, rows: pd.DataFrame, line: pd.Series, look: Look) -> set[str]:
    """Draw the theory's own curve, and a cross at each row that it does not reach."""
    drawn = set()
    line = line.where(line.shift(1).notna() | line.shift(-1).notna())  # one place makes no line
    if line.notna().any():
        axis.plot(line.index, line.to_numpy(), color=look.colour, linestyle=look.line)
        drawn.add("theory")
    is_on_the_line = rows.x.isin(line.dropna().index)
    crossed = rows[rows.theory.notna() & ~(is_on_the_line & rows.is_simulated)]
    if len(crossed):
        axis.plot(crossed.x, crossed.theory, color=look.colour, linestyle="", **CROSS)
        drawn.add("theory, at that point")
    return drawn


def _draw_simulated(axis: Any, rows: pd.DataFrame, look: Look) -> set[str]:
    """Draw each value with its interval, or its bound if nothing escaped."""
    seen, unseen, drawn = rows.dropna(subset="y"), rows.dropna(subset="bound"), set()
    if len(seen):
        bars = [
            (seen.y * (seen[end] / seen.kappa - 1)).abs() for end in ("kappa_low", "kappa_high")
        ]
        axis.errorbar(seen.x, seen.y, bars, fmt=look.marker, color=look.colour, zorder=3)
        drawn.add("simulation")
    if len(unseen):
        axis.plot(unseen.x, unseen.bound, "v", color=look.colour, mfc="none")
        drawn.add("upper bound")
    return drawn
