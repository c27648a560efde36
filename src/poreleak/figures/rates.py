"""Escape rates against ρ: the simulations, the paper's model and the refined formula."""

import functools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from poreleak.errors import UserError
from poreleak.figures import catalogue, style
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results, channel_label, error_bars, variant_label
from poreleak.geometry.round.shapes import SHAPES
from poreleak.problem import channel
from poreleak.problem.point import Point
from poreleak.theory import model, refined

# A line reaches past the points by a factor, which is less where they span a broad range of ρ.
BROAD, NARROW_MARGIN, WIDE_MARGIN = 5, 1.3, 4
PLACES = 120  # along a line


def kappa_hat(results: Results, entry: Entry) -> Figure:
    """κ̂ against ρ, for one geometry."""
    return against_rho(results.rows_of(entry).drop_duplicates("point"), "kappa_hat")


def kappa(results: Results, entry: Entry) -> Figure:
    """κ against ρ, for one geometry."""
    return against_rho(results.rows_of(entry).drop_duplicates("point"), "kappa")


def against_rho(rows: pd.DataFrame, quantity: str) -> Figure:
    """Plot κ̂, with a colour for each r̂ and a panel for each ℓ̂, or κ with those swapped."""
    coloured, panelled = ("r_hat", "ell_hat") if quantity == "kappa_hat" else ("ell_hat", "r_hat")
    geometry, every = rows.geometry.iloc[0], sorted(set(rows[panelled]))
    shown = catalogue.spread(every)
    figure, axes = style.panels(len(shown), sharex=True, sharey=True)
    if len(shown) < len(every):
        figure.suptitle(
            f"{len(shown)} of the {len(every)} values of {style.SYMBOLS[panelled]} are drawn"
        )
    colours, entries = style.colour_code(figure, coloured, rows[coloured])
    rows = rows.assign(
        variant=_variants(rows), unit=rows.kappa_max if quantity == "kappa_hat" else 1
    )
    markers = dict(zip(sorted(dict.fromkeys(rows.variant), key=bool), style.MARKERS, strict=False))
    rhos, drawn = _rho_range(rows.rho_actual), set()

    for axis, value in zip(axes, shown, strict=True):
        for key, series in rows[rows[panelled] == value].groupby(coloured):
            for _, alike in series.groupby(
                np.array([channel_label(row) for row in series.itertuples()])
            ):
                drawn |= _draw_theory(axis, alike, rhos, colours[key])
            for variant, part in series.groupby("variant"):
                drawn |= _draw_simulated(axis, part, colours[key], markers[variant])
        axis.set(
            xlabel=style.LABELS["rho_actual"], title=f"{geometry}, {style.equals(panelled, value)}"
        )
        axis.set_ylabel(style.LABELS[quantity] if axis.get_subplotspec().is_first_col() else "")
    for axis in axes:
        style.log_axes(axis)

    usual = "simulation" if set(rows.layout) == {"lattice"} else "lattice"
    entries += [style.key_entry(name or usual, marker=m) for name, m in markers.items()]
    optional = [
        style.key_entry("refined formula", line="-"),
        style.key_entry("exact", "black", marker="_", markersize=11),
        style.key_entry("upper bound", marker=r"$\downarrow$", markersize=9),
    ]
    entries.append(style.key_entry("paper's model", line="--"))
    style.legend(figure, entries + [entry for entry in optional if entry.get_label() in drawn])
    return figure


def _variants(rows: pd.DataFrame) -> list[str]:
    """What each row's marker stands for: less exactly, if there would be too few markers."""
    names = [variant_label(row) for row in rows.itertuples()]
    if len(set(names)) <= len(style.MARKERS):
        return names
    return [f"{row.layout}, {row.method}" for row in rows.itertuples()]


def _rho_range(rhos: pd.Series) -> np.ndarray:
    """The values of ρ along the formulas' lines, which reach a little past the points."""
    margin = NARROW_MARGIN if rhos.max() > BROAD * rhos.min() else WIDE_MARGIN
    return np.geomspace(rhos.min() / margin, min(rhos.max() * margin, 1), PLACES)


def _draw_theory(axis: Any, series: pd.DataFrame, rhos: np.ndarray, colour: Any) -> set[str]:
    """Draw the model, the refined formula within its range, and exact values outside that.

    It gives the names of what it drew, for the legend.
    """
    first = series.iloc[0]
    shape, own = SHAPES[first.geometry], {key: first[key] for key in channel.DEFAULTS}
    behind = channel.Channel.behind(first.r_hat, shape.pore_area(first.r_hat), first.ell_hat, **own)
    nu, sizes = shape.nu(), (first.r_hat, behind)
    # From the centre a molecule takes this much longer than from everywhere.
    later = 1 / (2 * (nu + 2)) if first.from_centre else 0

    def drawn(times: np.ndarray) -> np.ndarray:
        return 1 / first.binding.mean_time(times + later) / first.unit

    axis.plot(rhos, drawn(model.mean_time(nu, rhos, *sizes)), "--", color=colour, lw=1)
    good = rhos[[_in_range(first, rho) for rho in rhos]]
    axis.plot(good, drawn(refined.mean_time(nu, good, *sizes)), color=colour)
    covered = series.rho.map(lambda rho: _in_range(first, rho)) & (series.layout == "lattice")
    beyond = series[~covered].dropna(subset="kappa_exact")
    axis.plot(beyond.rho_actual, beyond.kappa_exact / first.unit, "k_", markersize=11, zorder=1)
    return {name for name, items in (("refined formula", good), ("exact", beyond)) if len(items)}


def _in_range(row: Any, rho: float) -> bool:
    return _has_formula(row.geometry, rho, row.r_hat)


@functools.cache
def _has_formula(geometry: str, rho: float, r_hat: float) -> bool:
    """Whether such a lattice exists, and is in the refined formula's range."""
    try:
        return not refined.outside_range(Point(geometry, rho, r_hat))
    except UserError:
        return False


def _draw_simulated(axis: Any, rows: pd.DataFrame, colour: Any, marker: str) -> set[str]:
    """Draw each rate with its interval, or its bound, and give the names of what needs a key."""
    seen, unseen = rows[rows.kappa > 0], rows[rows.escaped == 0]
    look = {"color": colour, "linestyle": "", "zorder": 3}
    if len(seen):
        bars, face = error_bars(seen, seen.unit), colour if marker == style.MARKERS[0] else "none"
        axis.errorbar(
            seen.rho_actual, seen.kappa / seen.unit, bars, marker=marker, mfc=face, **look
        )
    axis.plot(
        unseen.rho_actual, unseen.kappa_high / unseen.unit, marker=r"$\downarrow$", ms=9, **look
    )
    return {"upper bound"} if len(unseen) else set()
