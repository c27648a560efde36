"""Draws the entries of the catalogue."""

import json
from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from poreleak.figures import (
    catalogue,
    deviations,
    distributions,
    layouts,
    overview,
    paper,
    pore_maps,
    rates,
    remaining,
    style,
    sweeps,
)
from poreleak.figures.catalogue import Entry
from poreleak.figures.families import CURVE_INCHES, MAP_HEIGHT, pictures_of
from poreleak.figures.results import Results
from poreleak.support import files
from poreleak.theory import theories


def _pores(results: Results, entry: Entry) -> Figure:
    """One point's pores, coloured by share. A shape that can be turned is saved for the page."""
    shares = pd.read_csv(results.folder / "pores" / f"{entry.subject}.csv")
    point, escapes = results.runs[entry.subject].point, shares.escapes.to_numpy()
    if view := pictures_of(point.wall).view_for_the_page(point, escapes):
        with files.replacing(results.folder / "cache" / "views" / f"{entry.name}.json") as partial:
            partial.write_text(json.dumps(view, separators=(",", ":")))
    radii = results.rows_of(entry).radius_nm.unique()  # rows of several sizes may share it
    radius = float(radii[0]) if len(radii) == 1 and pd.notna(radii[0]) else None
    return pore_maps.share_map(results.runs[entry.subject], escapes, radius)


def _map(results: Results, entry: Entry) -> Figure:
    """One point's mean time from each place, as its theory saved it."""
    point = results.runs[entry.subject].point
    pictures, theory = pictures_of(point.wall), theories.best_for(point.wall).name
    if not (path := results.folder / "cache" / theory / f"{entry.subject}.npz").exists():
        figure = Figure(figsize=(5, 0.6))
        figure.text(0.5, 0.5, f"The theory {theory} has no answer here.", ha="center", va="center")
        return figure
    row = results.rows_of(entry).iloc[0]
    radius_nm, seconds = (size if pd.notna(size) else None for size in (row.radius_nm, row.seconds))
    widths = [pictures.map_inches, *[CURVE_INCHES] * pictures.has_curve_beside_map]
    figure = Figure(figsize=(sum(widths), MAP_HEIGHT), layout="constrained")
    beside, *curve = figure.subfigures(1, len(widths), squeeze=False, width_ratios=widths)[0]
    pictures.draw_map(beside, pictures.load_map(path), point, radius_nm, seconds)
    if curve and row.kappa > 0 and row.early:
        times, inside = map(np.array, row.early)
        half_life = row.half_life_s / seconds if seconds and pd.notna(row.half_life_s) else None
        overview.draw_remaining(curve[0].subplots(), times, inside, half_life, seconds)
    figure.suptitle(style.literal(point.name), fontsize=9)
    return figure


_BY_KIND: dict[str, Callable[[Results, Entry], Figure]] = {
    "rate": sweeps.rate,
    "flux": sweeps.flux,
    "current": sweeps.current,
    "remaining": remaining.remaining,
    "kappa_hat": rates.kappa_hat,
    "kappa": rates.kappa,
    "distributions": distributions.distributions,
    "layouts": layouts.layouts,
    "pores": _pores,
    "map": _map,
    "model_error": deviations.model_error,
    "hybrid_error": deviations.hybrid_error,
    **{name: getattr(paper, name) for name in catalogue.PAPER},
}


def draw(entry: Entry, results: Results) -> None:
    """Draw one figure, and save it in the results folder."""
    with style.journal():
        style.save(_BY_KIND[entry.kind](results, entry), results.folder / "figures" / entry.name)
