"""Draws the entries of the catalogue."""

import json
from collections.abc import Callable

import pandas as pd
from matplotlib.figure import Figure

from poreleak.figures import (
    catalogue,
    deviations,
    distributions,
    layouts,
    paper,
    pore_maps,
    rates,
    style,
    sweeps,
)
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results
from poreleak.parameters import keys
from poreleak.support import files


def _pores(results: Results, entry: Entry) -> Figure:
    shares = pd.read_csv(results.folder / "pores" / f"{entry.subject}.csv")
    point, escapes = results.runs[entry.subject].point, shares.escapes.to_numpy()
    if point.geometry in keys.MESHED:
        from poreleak.figures import surfaces

        with files.replacing(results.folder / "cache" / "views" / f"{entry.name}.json") as partial:
            partial.write_text(
                json.dumps(surfaces.for_the_page(point, escapes), separators=(",", ":"))
            )
    radii = results.rows_of(entry).radius_nm.unique()  # rows of several sizes may share it
    radius = float(radii[0]) if len(radii) == 1 and pd.notna(radii[0]) else None
    return pore_maps.share_map(results.runs[entry.subject], escapes, radius)


def _map(results: Results, entry: Entry) -> Figure:
    from poreleak.figures import time_maps
    from poreleak.theory.time_map import TimeMap

    if not (path := results.folder / "cache/grid" / f"{entry.subject}.npz").exists():
        figure = Figure(figsize=(5, 0.6))
        figure.text(0.5, 0.5, "The grid has no answer here.", ha="center", va="center")
        return figure
    row = results.rows_of(entry).iloc[0]
    scales = [size if pd.notna(size) else None for size in (row.radius_nm, row.seconds)]
    return time_maps.figure_of(TimeMap.load(path), results.runs[entry.subject].point, *scales)


_BY_KIND: dict[str, Callable[[Results, Entry], Figure]] = {
    "rate": sweeps.rate,
    "current": sweeps.current,
    "remaining": sweeps.remaining,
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
    with style.journal():
        style.save(_BY_KIND[entry.kind](results, entry), results.folder / "figures" / entry.name)
