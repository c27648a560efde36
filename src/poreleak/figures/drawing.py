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
    return pore_maps.share_map(point, escapes)


_BY_KIND: dict[str, Callable[[Results, Entry], Figure]] = {
    "rate": sweeps.rate,
    "current": sweeps.current,
    "remaining": sweeps.remaining,
    "kappa_hat": rates.kappa_hat,
    "kappa": rates.kappa,
    "distributions": distributions.distributions,
    "layouts": layouts.layouts,
    "pores": _pores,
    "model_error": deviations.model_error,
    "hybrid_error": deviations.hybrid_error,
    **{name: getattr(paper, name) for name in catalogue.PAPER},
}


def draw(entry: Entry, results: Results) -> None:
    with style.journal():
        style.save(_BY_KIND[entry.kind](results, entry), results.folder / "figures" / entry.name)
