"""How far the paper's model and the paper's method are from the truth."""

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import labels, paper, style
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results
from poreleak.geometry.round.shapes import SHAPES

STANDARD_ERRORS_FOR_95 = 1.96


def model_error(results: Results, _: Entry) -> Figure:
    """The error of the paper's model against ρ, for thin pores in each geometry."""
    figure, axes = style.panels(len(SHAPES), sharey=True)
    by_shape = {name: paper.thin_pores(results, name) for name in SHAPES}
    radii = [r for rows in by_shape.values() for r in rows.r_hat]
    colours, entries = style.colour_code(figure, "r_hat", radii)
    for axis, (geometry, rows) in zip(axes, by_shape.items(), strict=True):
        for r, series in rows[rows.escaped > 0].sort_values("rho").groupby("r_hat"):
            rho, error = series.rho_actual, 100 * series.model_error
            ends = 100 * (series.kappa_model / series[["kappa_high", "kappa_low"]].T - 1)
            axis.errorbar(rho, error, (ends - error).abs().to_numpy(), fmt="o", color=colours[r])
            axis.plot(rho, 100 * (series.kappa_model / series.kappa_exact - 1), color=colours[r])
        axis.axhline(0, color=style.GREY, linewidth=0.8)
        axis.set(xscale="log", xlabel=style.LABELS["rho_actual"], title=geometry)
    axes[0].set_ylabel(r"error of the model's $\kappa$ (%)")
    against = (
        style.key_entry("against simulation", marker="o"),
        style.key_entry("against exact", line="-"),
    )
    style.legend(figure, [*entries, *against])
    return figure


def hybrid_error(results: Results, _: Entry) -> Figure:
    """The hybrid method's error against Δt, at the points that were run with several steps."""
    rows = results.summary[results.summary.method == "hybrid"].dropna(
        subset=["kappa_exact", "mean_time"]
    )
    keys = ["geometry", "rho", "r_hat", "ell_hat"]
    steps = rows.groupby(keys).dt.transform("nunique")
    rows = rows[steps >= min(steps.max(), 2)]
    figure, (axis,) = style.panels()
    figure.set_figwidth(6.6)
    entries = [style.key_entry(r"$\propto\sqrt{\Delta t}$", line=":")]
    for (case, series), colour in zip(rows.groupby(keys), style.COLOURS, strict=False):
        excess = 100 * (series.mean_time * series.kappa_exact - 1)
        bars = 100 * STANDARD_ERRORS_FOR_95 * series.mean_time_se * series.kappa_exact
        axis.errorbar(series.dt, excess, bars, fmt="o", color=colour)
        dt, coarsest = np.array([series.dt.min() / 2, series.dt.max()]), series.dt.idxmax()
        axis.plot(dt, excess[coarsest] * np.sqrt(dt / dt[1]), ":", color=colour)
        sizes = ", ".join(map(style.equals, keys[1:], case[1:]))
        entries.append(style.key_entry(f"{case[0]}\n{sizes}", colour, "o"))
    if (rows.mean_time * rows.kappa_exact > 1).any():
        style.log_axes(axis)
    axis.set(
        xlabel=r"time step $\Delta t$ ($R^2/D$)", ylabel="excess of the mean time over exact (%)"
    )
    every = rows.groupby(keys).ngroups
    drawn = min(every, len(style.COLOURS))
    axis.set_title(labels.with_what_is_left_out("the hybrid method", drawn, every, "points"))
    style.legend(figure, entries)
    return figure
