"""The figures of Yang and Koslover, as their captions describe them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from poreleak.figures import distributions, rates, style
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results, channel_label
from poreleak.geometry.round.shapes import SHAPES
from poreleak.theory import model

RHO_OF_FIG1B = 0.01
SIGMAS_OF_FIG2B = 0.002, 0.008, 0.02, 0.04, 0.08
SIGMA_OF_FIG5C = 0.01
CYLINDER = SHAPES["cylinder"].nu()


def main_rows(results: Results, geometry: str) -> pd.DataFrame:
    """The lattices that were run by the config's own method, leaving out the study of Δt."""
    rows = results.summary
    rows = rows[(rows.geometry == geometry) & (rows.layout == "lattice") & rows.r_hat.notna()]
    rows = rows[[not channel_label(row) for row in rows.itertuples()]]
    method, dt = results.main_method
    main = rows[(rows.method == method) & ((rows.dt == dt) | (method == "stars"))]
    return main if (main.ell_hat == 0).any() else rows


def thin_pores(results: Results, geometry: str) -> pd.DataFrame:
    """The main rows whose pores have no channel."""
    rows = main_rows(results, geometry)
    return rows[rows.ell_hat == 0]


def _pore_radius(sigma: Any) -> Any:
    """r̂, from the paper's modified pore size σ̂ = πr̂/4."""
    return 4 * sigma / np.pi


def fig1b(results: Results, _: Entry) -> Figure:
    """The cumulative distribution of escape times on a cylinder, with its fit."""
    rows = thin_pores(results, "cylinder").sort_values("r_hat", kind="stable")
    row = min(rows.itertuples(), key=lambda row: abs(np.log(row.rho / RHO_OF_FIG1B)))
    times, inside = map(np.array, results.simulated[row.point])
    figure, (axis,) = style.panels()
    axis.plot(times, 1 - inside, **distributions.SIMULATED)
    label = f"$1 - e^{{-\\kappa t}}$\n$\\kappa$ = {row.kappa_fit:.3g} $D/R^2$"
    axis.plot(times, -np.expm1(-row.kappa_fit * times), **distributions.FITTED | {"label": label})
    axis.set(xlabel=style.LABELS["time"], ylabel="fraction escaped $H(t)$", xlim=0, ylim=(0, 1.02))
    axis.set_title(f"cylinder, {distributions.title_of(row, results)}")
    style.legend(figure, axis.lines)
    return figure


def fig1c(results: Results, _: Entry) -> Figure:
    """κ̂ against ρ on a cylinder."""
    return rates.against_rho(thin_pores(results, "cylinder"), "kappa_hat")


def fig2b(results: Results, _: Entry) -> Figure:
    """The model's κ̂ against ρ, for several pore sizes."""
    figure, (axis,) = style.panels()
    rho = np.linspace(1e-9, 0.05, 200)
    for sigma, colour in zip(SIGMAS_OF_FIG2B, style.COLOURS, strict=False):
        rate = model.kappa_hat(CYLINDER, rho, _pore_radius(sigma), 0)
        axis.plot(rho, rate, color=colour, label=rf"$\hat\sigma$ = {sigma}")
    axis.set(xlabel=style.LABELS["rho_actual"], ylabel=style.LABELS["kappa_hat"])
    axis.set(xlim=(0, 0.05), ylim=(0, 1), title="cylinder, the paper's model")
    style.legend(figure, axis.lines)
    return figure


def fig2c(results: Results, _: Entry) -> Figure:
    """The model's κ̂ over the plane of ρ and σ̂."""
    figure, (axis,) = style.panels()
    rho, sigma = np.meshgrid(np.geomspace(1e-4, 1, 200), np.geomspace(1e-3, 0.1, 200))
    rate = model.kappa_hat(CYLINDER, rho, _pore_radius(sigma), 0)
    axis.set(xscale="log", yscale="log", title="cylinder, the paper's model")
    axis.set(xlabel=style.LABELS["rho_actual"], ylabel=style.LABELS["sigma"])
    # The light end of the colours is kept for low rates too, so that black contours show on all.
    mesh = axis.pcolormesh(rho, sigma, rate, cmap="YlOrBr", vmin=0, vmax=1.25, rasterized=True)
    axis.clabel(axis.contour(rho, sigma, rate, [0.01, 0.1, 0.5, 0.9], colors="black"), fmt="%g")
    figure.colorbar(mesh, label=style.LABELS["kappa_hat"]).ax.set_ylim(0, 1)
    return figure


def fig3a(results: Results, _: Entry) -> Figure:
    """κ̂ against ρ on a sheet."""
    return rates.against_rho(thin_pores(results, "sheet"), "kappa_hat")


def fig3b(results: Results, _: Entry) -> Figure:
    """κ̂ against ρ on a sphere."""
    return rates.against_rho(thin_pores(results, "sphere"), "kappa_hat")


def fig3c(results: Results, _: Entry) -> Figure:
    """The model's slope against σ̂, in each geometry."""
    figure, (axis,) = style.panels()
    sigma = np.geomspace(1e-3, 0.1, 100)
    for (name, shape), colour in zip(SHAPES.items(), style.COLOURS, strict=False):
        axis.loglog(
            sigma, model.slope(shape.nu(), _pore_radius(sigma), 0), color=colour, label=name
        )
    axis.set(xlabel=style.LABELS["sigma"], ylabel=style.LABELS["slope"], title="the paper's model")
    style.legend(figure, axis.lines)
    return figure


def fig5b(results: Results, _: Entry) -> Figure:
    """κ against ρ on a cylinder, for the r̂ that has the most lengths of channel."""
    rows = main_rows(results, "cylinder")
    with_most_lengths = rows.groupby("r_hat").ell_hat.nunique().idxmax()
    return rates.against_rho(rows[rows.r_hat == with_most_lengths], "kappa")


def fig5c(results: Results, _: Entry) -> Figure:
    """The model's slope against the length of the channel."""
    figure, (axis,) = style.panels()
    ell, sigma = np.geomspace(1e-5, 0.2, 200), SIGMA_OF_FIG5C
    slope = model.slope(CYLINDER, _pore_radius(sigma), ell)
    axis.semilogx(ell, slope, color=style.COLOURS[0], label="paper's model")
    axis.axvline(sigma, color="black", label=r"$\hat\ell = \hat\sigma$")
    axis.set(xlabel=r"channel length $\hat\ell$", ylabel=style.LABELS["slope"], ylim=0)
    axis.set_title(rf"cylinder, $\hat\sigma$ = {sigma}")
    style.legend(figure, axis.lines)
    return figure
