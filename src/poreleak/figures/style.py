"""The look that all figures share."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import cm, colors, ticker
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from poreleak.figures import saved
from poreleak.figures.numbers import number, power
from poreleak.support import files, sheets

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vP<X>h"
GREY, PALE = "#555555", "#E5E5E5"
WIDE = 8  # the ratio of an axis's ends past which it is logarithmic
# Plain Unicode: typeset mathematics is slow, and puts four fonts into each PDF.
LABELS = {
    "rho_actual": "open fraction ρ",
    "kappa": "escape rate κ (D/R²)",
    "kappa_hat": "κ̂ = κ/κₘₐₓ",
    "time": "time t (R²/D)",
    "sigma": "modified pore size σ̂",
    "slope": "slope m",
}
SYMBOLS = {"rho": "ρ", "r_hat": "r̂", "ell_hat": "ℓ/R"}
NAMES = {"rho": "open fraction ρ", "pore_count": "number of pores", "r_hat": "pore radius r̂"}
NAMES |= {"ell_hat": "channel length ℓ/R", "drive": "drive (kT)"}
_FIGURES_OF_A_TICK = 8  # enough to tell any two apart
_DUST = 1e-9  # of an axis's span, which rounding leaves in place of a tick at zero
_FEW_DECADES, _PART_OF_A_DECADE = 40, 4  # ratios of an axis's ends, under which it needs more ticks
_BARS_ACROSS = 4  # a scale bar fits into its axes at least so many times


def journal() -> AbstractContextManager[None]:
    """Use a journal's small type and plain axes meanwhile."""
    return matplotlib.rc_context(
        {
            "font.size": 9,
            "axes.titlesize": 9,
            "axes.titley": 1.0,  # or each drawing searches for room
            "axes.spines.top": False,
            "axes.spines.right": False,
            "legend.frameon": False,
            "legend.fontsize": 8,
            "lines.linewidth": 1.2,
            "lines.markersize": 4.5,
            "pdf.fonttype": 42,  # journals want fonts that can be edited
            "savefig.dpi": 200,
        }
    )


def panels(
    count: int = 1, columns: int = 3, height: float = 3.0, **shared: Any
) -> tuple[Figure, list[Any]]:
    """A figure with so many like panels, and room on the right for a legend."""
    columns = 2 if count == 4 else min(count, columns)
    rows = math.ceil(count / columns)
    figure = Figure(
        figsize=(1.9 + 1.1 * height * columns, 0.3 + height * rows), layout="constrained"
    )
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    for axis in axes[:count]:
        axis.tick_params(labelbottom=True)
    return figure, axes[:count]


def space_evenly(figure: Figure, axes: Sequence[Any], title_lines: int) -> None:
    """Give many like panels fixed margins, in inches. Finding the best ones takes seconds."""
    rows, columns, _, _ = axes[0].get_subplotspec().get_geometry()
    (width, height), title = figure.get_size_inches(), 0.05 + 0.15 * title_lines
    left, right, top, bottom, gap = 0.7, 1.75, 0.35 + title, 0.5, 0.5 + title
    across = (width - left - right - 0.35 * (columns - 1)) / columns
    down = (height - top - bottom - gap * (rows - 1)) / rows
    figure.set_layout_engine(None)
    figure.subplots_adjust(
        left / width,
        bottom / height,
        1 - right / width,
        1 - top / height,
        0.35 / across,
        gap / down,
    )
    for axis in axes:
        axis.xaxis.set_label_coords(0.5, -0.27 / down)
        axis.yaxis.set_label_coords(-0.47 / across, 0.5)


def plain_numbers(side: Any) -> None:
    """Label the ticks of this x or y axis in full, with no common factor in a corner."""

    def label(value: float, _: Any) -> str:
        low, high = side.get_view_interval()
        is_zero = abs(value) < _DUST * abs(high - low)
        return "0" if is_zero else number(value, _FIGURES_OF_A_TICK).replace("-", "−")

    side.set_major_formatter(ticker.FuncFormatter(label))


def is_wide(low: float, high: float) -> bool:
    """Whether values with these ends are better shown by their logarithms."""
    return bool(low > 0 and high > WIDE * low)


def power_of_ten(value: float, _: Any = None) -> str:
    """A tick's label on a logarithmic axis, such as 10⁻³."""
    return power(round(math.log10(value)))


def log_axes(axis: Any, which: str = "xy") -> None:
    """Make these axes logarithmic, after plotting. A short range gets ticks between the decades."""
    for name in which:
        getattr(axis, f"set_{name}scale")("log")
    axis.autoscale_view()
    for name in which:
        side = getattr(axis, f"{name}axis")
        low, high = side.get_view_interval()
        side.set_minor_locator(ticker.NullLocator())
        side.set_major_formatter(ticker.FuncFormatter(power_of_ten))
        if high / low < _FEW_DECADES:
            steps = (1, 2, 5) if high / low > _PART_OF_A_DECADE else (1, 1.5, 2, 3, 4, 5, 7)
            side.set_major_locator(ticker.LogLocator(subs=steps))
            plain_numbers(side)


def equals(key: str, value: float) -> str:
    """A key's symbol and value, as in "ρ = 0.1"."""
    return f"{SYMBOLS[key]} = {number(value)}"


def key_entry(
    label: str, colour: Any = GREY, marker: str = "", line: Any = "", **more: Any
) -> Line2D:
    """An entry for a legend, which stands for no one line."""
    return Line2D([], [], color=colour, marker=marker, linestyle=line, label=label, **more)


def legend(figure: Figure, entries: Sequence[Line2D]) -> None:
    """Put the legend to the right of the panels."""
    place: Any = "outside right center" if figure.get_layout_engine() else "center right"
    figure.legend(handles=entries, loc=place)


def colour_code(figure: Figure, key: str, found: Any) -> tuple[dict[float, Any], list[Line2D]]:
    """A colour for each value, with legend entries, or with a colour bar if there are many."""
    levels = sorted(set(found))
    if len(levels) <= len(COLOURS):
        chosen: dict[float, Any] = dict(zip(levels, COLOURS, strict=False))
        return chosen, [key_entry(equals(key, v), c, line="-", lw=4) for v, c in chosen.items()]
    norm = (colors.LogNorm if levels[0] > 0 else colors.Normalize)(levels[0], levels[-1])
    scale = cm.ScalarMappable(norm, "viridis")
    figure.colorbar(scale, ax=figure.axes, label=SYMBOLS[key], aspect=30)
    return dict(zip(levels, scale.to_rgba(np.array(levels)), strict=True)), []


def scale_bar(axis: Any, width: float, radius_nm: float | None, note: str = "") -> None:
    """Draw a bar of a round length, under axes that span this width in R."""
    size, unit = (radius_nm, "nm") if radius_nm else (1.0, "R")
    if radius_nm and width * size >= _BARS_ACROSS * 1000:
        size, unit = size / 1000, "µm"
    most = width * size / _BARS_ACROSS
    decade = 10 ** math.floor(math.log10(most))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= most * (1 + 1e-9))
    place = {"transform": axis.transAxes, "color": "black", "clip_on": False}
    axis.add_artist(Line2D([0, length / (width * size)], [-0.01, -0.01], lw=2.5, **place))
    axis.text(0, -0.035, f"{number(length)} {unit}{note}", va="top", **place)


def literal(text: str) -> str:
    """Keep a user's text from being typeset as mathematics, or from spoiling an SVG's XML."""
    return "\n".join(map(sheets.printable, text.split("\n"))).replace("$", r"\$")


def save(figure: Figure, stem: Path) -> None:
    """Save a figure whose name we chose, as PNG and PDF, signed so that we know it again."""
    if engine := figure.get_layout_engine():  # once is enough, and it is slow
        engine.execute(figure)
        figure.set_layout_engine(None)
    formats: dict[str, Any] = {
        "png": {"metadata": {"Software": saved.SIGNATURE}, "pil_kwargs": {"compress_level": 3}},
        "pdf": {"metadata": {"Creator": saved.SIGNATURE, "CreationDate": None}},
    }
    for kind, options in formats.items():
        with files.replacing(stem.with_name(f"{stem.name}.{kind}")) as partial:
            figure.savefig(partial, format=kind, **options)


def save_as(figure: Figure, path: Path, **options: Any) -> None:
    """Save a figure under the user's name for it, in the format of its suffix."""
    with files.replacing(path) as partial:
        figure.savefig(partial, format=path.suffix.lower().lstrip(".") or "png", **options)
