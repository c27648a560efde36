"""How much the arrangement of the pores matters."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from poreleak.figures import catalogue, labels, style
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results, channel_label, error_bars, layout_label, method_label
from poreleak.geometry.round.shapes import SHAPES
from poreleak.theory.prediction import rate_by

MOST_LAYOUTS, MOST_CASES = 40, 3 * len(style.COLOURS)
ROW_HEIGHT = 0.6  # over which one layout's cases are spread, as a share of the room for it
_SAME_BUT_FOR_LAYOUT = ["geometry", "rho", "r_hat", "ell_hat", "method_label"]
_ORDER = {"lattice": 0, "random": 1, "clustered": 2, "measured": 3}


def layouts(results: Results, entry: Entry) -> Figure:
    """Each layout's rate over that of evenly spread pores, with a panel for each geometry."""
    rows = _with_references(results, results.rows_of(entry).drop_duplicates("point"))
    geometries = [name for name in SHAPES if name in set(rows.geometry)]
    names = catalogue.spread(list(dict.fromkeys(rows.label)), MOST_LAYOUTS)
    figure, axes = style.panels(len(geometries), height=max(3.0, 0.22 * len(names)), sharey=True)
    figure.set_figwidth(4 + 3.3 * len(axes))
    cases = catalogue.spread(list(dict.fromkeys(rows.case)), MOST_CASES)
    entries = []
    for number, case in enumerate(cases):
        colour = style.COLOURS[number % len(style.COLOURS)]
        marker = style.MARKERS[number % len(style.MARKERS)]
        entries.append(style.key_entry(case, colour, marker))
        for axis, geometry in zip(axes, geometries, strict=True):
            part = rows[(rows.case == case) & (rows.geometry == geometry) & rows.label.isin(names)]
            if len(part):
                y = part.label.map(names.index) + ROW_HEIGHT * ((number + 0.5) / len(cases) - 0.5)
                bars = error_bars(part, part.even)
                axis.errorbar(
                    part.kappa / part.even, y, xerr=bars, color=colour, marker=marker, ls=""
                )
    for axis, geometry in zip(axes, geometries, strict=True):
        axis.axvline(1, color=style.GREY, linewidth=0.8)
        axis.set(
            title=geometry, xlabel=r"$\kappa$ over that of evenly spread pores", xlim=(0, None)
        )
        axis.set(yticks=np.arange(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5))
        axis.set_xlim(right=max(1.1, axis.get_xlim()[1]))
        axis.grid(axis="x", color=style.PALE)
    if (drawn := (rows.case.isin(cases) & rows.label.isin(names)).sum()) < len(rows):
        figure.suptitle(labels.with_what_is_left_out("Layouts", drawn, len(rows), "points"))
    style.legend(figure, entries)
    return figure


def _with_references(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that compare layouts, with their labels and the rate of `even` pores.

    That is the rate of the simulated lattice, or of the refined formula where there is none.
    """
    notes = ((channel_label(row), method_label(row)) for row in rows.itertuples())
    rows = rows.assign(method_label=[", ".join(filter(None, parts)) for parts in notes])
    lattices = rows[(rows.layout == "lattice") & (rows.kappa > 0)]
    rows = rows[rows.groupby(_SAME_BUT_FOR_LAYOUT).layout.transform(lambda x: any(x != "lattice"))]
    reference = lattices[[*_SAME_BUT_FOR_LAYOUT, "kappa"]].rename(columns={"kappa": "even"})
    rows = rows.merge(reference, how="left", on=_SAME_BUT_FOR_LAYOUT)
    formula = [rate_by("refined", results.runs[name].point) for name in rows.point]
    rows["even"] = rows.even.fillna(pd.Series(formula))
    names, cases = [], []
    for row in rows.itertuples():
        pores = results.runs[row.point].point.pores.file
        names.append(pores.label[: labels.LONGEST_TEXT] if pores else layout_label(row))
        keys = ("r_hat", "ell_hat") if pores else ("rho", "r_hat", "ell_hat")
        parts = [style.equals(key, getattr(row, key)) for key in keys] + [row.method_label]
        cases.append(", ".join(filter(None, parts)))
    rows = rows.assign(label=names, case=cases, order=rows.layout.map(_ORDER))
    return rows.sort_values(["order", "cluster_gap", "cluster_size"], kind="stable")
