"""Which figures a campaign has. The Snakefile reads this, so it must not import matplotlib."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from poreleak.errors import UserError
from poreleak.geometry import SHAPES
from poreleak.run import Run

MOST_PANELS = 12
PAPER = ("fig1b", "fig1c", "fig2b", "fig2c", "fig3a", "fig3b", "fig3c", "fig5b", "fig5c")
Item = TypeVar("Item")


class Entry(NamedTuple):
    name: str  # of the file
    kind: str  # chooses the drawing function and the caption
    subject: str  # a geometry or a point, for the kinds that come in several
    category: str  # in the report
    points: tuple[str, ...]  # those that it is drawn from


def figures_for(runs: dict[str, Run], paper: bool) -> list[Entry]:
    by_shape = {g: tuple(n for n, run in runs.items() if run.point.geometry == g) for g in SHAPES}
    kinds = {"kappa_hat": "Rates", "kappa": "Rates", "distributions": "Times"}
    entries = [
        Entry(f"{kind}_{geometry}", kind, geometry, category, names)
        for kind, category in kinds.items()
        for geometry, names in by_shape.items()
        if names
    ]
    if any(run.point.layout != "lattice" for run in runs.values()):
        entries.append(Entry("layouts", "layouts", "", "Layouts", tuple(runs)))
    entries += [
        Entry(f"pores_{name}", "pores", name, "Layouts", (name,))
        for name, run in runs.items()
        if run.point.layout == "measured"
    ]
    if paper:
        _check_covers_the_paper(runs)
        entries += [Entry(name, name, "", "The paper", tuple(runs)) for name in PAPER]
        has_hybrid = any(run.method == "hybrid" for run in runs.values())
        beyond = ("model_error", "hybrid_error")[: 1 + has_hybrid]
        entries += [Entry(name, name, "", "Beyond the paper", tuple(runs)) for name in beyond]
    return entries


def _check_covers_the_paper(runs: dict[str, Run]) -> None:
    points = [run.point for run in runs.values() if run.point.layout == "lattice"]
    for geometry in SHAPES:
        if not any(point.geometry == geometry and point.ell_hat == 0 for point in points):
            raise UserError(f"paper_figures: the grid needs a {geometry} lattice with ell_hat 0")


def spread(items: Sequence[Item], most: int = MOST_PANELS) -> list[Item]:
    """All the items, or an even selection if there are too many to show."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]


def with_distributions(runs: dict[str, Run]) -> list[str]:
    """The points whose escape times are plotted."""
    by_shape = ([n for n, run in runs.items() if run.point.geometry == name] for name in SHAPES)
    return [name for names in by_shape for name in spread(names)]
