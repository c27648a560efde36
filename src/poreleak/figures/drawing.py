"""Draws the entries of the catalogue."""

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
)
from poreleak.figures.results import Results


def _pores(results: Results, name: str) -> Figure:
    shares = pd.read_csv(results.folder / "pores" / f"{name}.csv")
    return pore_maps.share_map(results.runs[name].point, shares.escapes.to_numpy())


_BY_KIND: dict[str, Callable[[Results, str], Figure]] = {
    "kappa_hat": rates.kappa_hat,
    "kappa": rates.kappa,
    "distributions": distributions.distributions,
    "layouts": layouts.layouts,
    "pores": _pores,
    "model_error": deviations.model_error,
    "hybrid_error": deviations.hybrid_error,
    **{name: getattr(paper, name) for name in catalogue.PAPER},
}


def draw(entry: catalogue.Entry, results: Results) -> None:
    with style.journal():
        figure = _BY_KIND[entry.kind](results, entry.subject)
        style.save(figure, results.folder / "figures" / entry.name)
