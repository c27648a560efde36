"""Escape times: the fraction of particles still inside."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import catalogue, labels, style
from poreleak.figures.catalogue import Entry
from poreleak.figures.results import Results, channel_label, layout_label, method_label
from poreleak.parameters import keys, values

TITLE_WIDTH = 32  # characters
SMOOTH_FROM = 1000  # escapes; with fewer, the curve is drawn as the steps that it is
LEAST_SHOWN = 1e-3  # the fraction inside, at the foot of a panel
SIMULATED = {"color": "#AAAAAA", "linewidth": 3.5, "label": "simulation"}
FITTED = {
    "color": style.COLOURS[1],
    "linestyle": "--",
    "label": "fitted exponential",
}


def distributions(results: Results, entry: Entry) -> Figure:
    """A panel for each of a few points, with its survival curve on a logarithmic scale."""
    geometry, every = entry.subject, results.rows_of(entry).drop_duplicates("point")
    rows = every[every.point.isin(catalogue.with_distributions(results.runs))]
    varied = catalogue.varied(list(results.rows_of(entry).given))
    figure, axes = style.panels(len(rows), height=3 if len(rows) < 3 else 2.2, sharey=True)
    for axis, row in zip(axes, rows.itertuples(), strict=True):
        is_timed = row.seconds > 0
        by_keys = is_timed or entry.subject not in keys.ROUND
        title = (by_keys and labels.describe(row.given, varied, TITLE_WIDTH)) or title_of(
            row, results
        )
        axis.set_title(title, fontsize=8)
        size, unit = values.time_unit(row.seconds / row.kappa) if row.kappa > 0 else (1, "s")
        axis.set_xlabel(f"time ({unit})" if is_timed else style.LABELS["time"])
        _draw(axis, row, results, row.seconds / size if is_timed else 1.0)
    axes[0].set(yscale="log", ylim=(LEAST_SHOWN, 1.2))
    axes[0].yaxis.set_major_formatter(style.power_of_ten)
    axes[0].minorticks_off()
    style.space_evenly(figure, axes, max(axis.get_title().count("\n") for axis in axes) + 1)
    title = f"Escape from the {geometry}"
    title = labels.with_what_is_left_out(title, len(rows), len(every), "points")
    figure.suptitle(title, y=1 - 0.1 / figure.get_figheight())
    lines = {line.get_label(): line for axis in axes for line in axis.lines}
    if lines:
        style.legend(figure, list(lines.values()))
    return figure


def title_of(row: Any, results: Results) -> str:
    """A panel's title in units of R."""
    if not results.runs[row.point].point.has_pores:
        return labels.describe(row.given, list(keys.REGIONS)) or "by its holes"
    if row.organelle.pore.is_a_stand_in:
        return labels.describe(row.given, keys.AMOUNTS)
    first = ", ".join(style.equals(key, getattr(row, key)) for key in ("rho", "r_hat", "ell_hat"))
    pores = results.runs[row.point].point.pores.file
    layout = {"lattice": "", "random": f"random, seed {row.layout_seed:.0f}"}.get(row.layout)
    layout = (
        pores.label[: labels.LONGEST_TEXT]
        if pores
        else layout_label(row)
        if layout is None
        else layout
    )
    return "\n".join(filter(None, (first, layout, channel_label(row), method_label(row))))


def _draw(axis: Any, row: Any, results: Results, unit: float) -> None:
    """Draw one point's curves. `unit` is R²/D in the unit of the time axis."""
    axis.locator_params(axis="x", nbins=4)
    axis.set_ylabel("fraction still inside" if axis.get_subplotspec().is_first_col() else "")
    if not row.is_simulated:
        return _draw_theory_alone(axis, row, unit)
    times, inside = results.simulated[row.point]
    if not row.escaped:
        return _write_across(axis, "nothing escaped")
    end = max(times[-1], 1e-12) if row.escaped < row.particles else max(times[-1], row.mean_time)
    steps = "steps-post" if row.escaped < SMOOTH_FROM else "default"
    axis.plot(unit * np.array(times), inside, drawstyle=steps, **SIMULATED)
    if exact := results.exact[row.point]:
        axis.plot(
            unit * np.array(exact[0]),
            exact[1],
            color=style.COLOURS[0],
            label="grid" if row.geometry in keys.MESHED else "exact",
        )
    smooth = np.linspace(0, end, 50)
    axis.plot(unit * smooth, np.exp(-row.kappa_fit * smooth), **FITTED)
    axis.set_xlim(0, unit * end)
    style.plain_numbers(axis.xaxis)


def _draw_theory_alone(axis: Any, row: Any, unit: float) -> None:
    if not row.early:
        return _write_across(axis, "no theory gives a curve")
    times, inside = map(np.array, row.early)
    axis.plot(unit * times, inside, color=style.COLOURS[0], label="theory")
    axis.set_xlim(0, unit * times[inside >= LEAST_SHOWN][-1])
    style.plain_numbers(axis.xaxis)


def _write_across(axis: Any, text: str) -> None:
    axis.text(0.5, 0.5, text, ha="center", transform=axis.transAxes)
