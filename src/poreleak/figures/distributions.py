"""Escape times: the fraction of particles still inside."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import catalogue, style
from poreleak.figures.results import Results, layout_label, method_label

SIMULATED: dict[str, Any] = {"color": "#AAAAAA", "linewidth": 3.5, "label": "simulation"}
FITTED: dict[str, Any] = {
    "color": style.COLOURS[1],
    "linestyle": "--",
    "label": "fitted exponential",
}


def distributions(results: Results, geometry: str) -> Figure:
    every = results.summary[results.summary.geometry == geometry]
    rows = every[every.point.isin(catalogue.with_distributions(results.runs))]
    figure, axes = style.panels(len(rows), height=3 if len(rows) < 3 else 2.2, sharey=True)
    for axis, row in zip(axes, rows.itertuples(), strict=True):
        _draw(axis, row, results)
    axes[0].set(yscale="log", ylim=(1e-3, 1.2))
    axes[0].yaxis.set_major_formatter(style.power_of_ten)
    axes[0].minorticks_off()
    style.space_evenly(figure, axes, max(axis.get_title().count("\n") for axis in axes) + 1)
    part = f": {len(rows)} of {len(every)} points" if len(rows) < len(every) else ""
    figure.suptitle(f"Escape from the {geometry}{part}", y=1 - 0.1 / figure.get_figheight())
    lines = {line.get_label(): line for axis in axes for line in axis.lines}
    if lines:
        style.legend(figure, list(lines.values()))
    return figure


def title_of(row: Any, results: Results) -> str:
    first = ", ".join(style.equals(key, getattr(row, key)) for key in ("rho", "r_hat", "ell_hat"))
    pores = results.runs[row.point].point._measured
    layout = {"lattice": "", "random": f"random, seed {row.layout_seed:.0f}"}.get(row.layout)
    layout = pores.label[:30] if pores else layout_label(row) if layout is None else layout
    return "\n".join(filter(None, (first, layout, method_label(row))))


def _draw(axis: Any, row: Any, results: Results) -> None:
    axis.set_xlabel(style.LABELS["time"])
    axis.locator_params(axis="x", nbins=4)
    axis.set_title(title_of(row, results), fontsize=8)
    axis.set_ylabel("fraction still inside" if axis.get_subplotspec().is_first_col() else "")
    times, inside = results.simulated[row.point]
    if not row.escaped:
        axis.text(0.5, 0.5, "nothing escaped", ha="center", transform=axis.transAxes)
        return
    end = max(times[-1], 1e-12) if row.escaped < row.particles else max(times[-1], row.mean_time)
    axis.plot(
        times, inside, drawstyle="steps-post" if row.escaped < 1000 else "default", **SIMULATED
    )
    if exact := results.exact[row.point]:
        axis.plot(*exact, color=style.COLOURS[0], label="exact")
    smooth = np.linspace(0, end, 50)
    axis.plot(smooth, np.exp(-row.kappa_fit * smooth), **FITTED)
    axis.set_xlim(0, end)
