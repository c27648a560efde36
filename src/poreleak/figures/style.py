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

from poreleak import files

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vP<X>h"
GREY = "#555555"
LABELS = {
    "rho_actual": r"open fraction $\rho$",
    "kappa": r"escape rate $\kappa$ ($D/R^2$)",
    "kappa_hat": r"$\hat\kappa = \kappa/\kappa_\mathrm{max}$",
    "time": r"time $t$ ($R^2/D$)",
    "sigma": r"modified pore size $\hat\sigma$",
    "slope": r"slope $m$",
}
SYMBOLS = {"rho": r"$\rho$", "r_hat": r"$\hat r$", "ell_hat": r"$\hat\ell$"}


def journal() -> AbstractContextManager[None]:
    return matplotlib.rc_context(
        {
            "font.size": 9,
            "axes.titlesize": 9,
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
    """With room on the right for a legend."""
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


def log_axes(axis: Any, which: str = "xy") -> None:
    """Call it after plotting: a short range gets plain labels between the decades."""
    for name in which:
        getattr(axis, f"set_{name}scale")("log")
    axis.autoscale_view()
    for name in which:
        side = getattr(axis, f"{name}axis")
        low, high = side.get_view_interval()
        side.set_minor_formatter(ticker.NullFormatter())
        if high / low < 40:
            steps = (1, 2, 5) if high / low > 4 else (1, 1.5, 2, 3, 4, 5, 7)
            side.set_major_locator(ticker.LogLocator(subs=steps))
            side.set_major_formatter(ticker.FormatStrFormatter("%g"))


def equals(key: str, value: float) -> str:
    return f"{SYMBOLS[key]} = {value:.4g}"


def key_entry(
    label: str, colour: Any = GREY, marker: str = "", line: Any = "", **more: Any
) -> Line2D:
    return Line2D([], [], color=colour, marker=marker, linestyle=line, label=label, **more)


def legend(figure: Figure, entries: Sequence[Line2D]) -> None:
    figure.legend(handles=entries, loc="outside right center")


def colour_code(figure: Figure, key: str, values: Any) -> tuple[dict[float, Any], list[Line2D]]:
    """A colour for each value, with legend entries, or with a colour bar if there are many."""
    values = sorted(set(values))
    if len(values) <= len(COLOURS):
        chosen: dict[float, Any] = dict(zip(values, COLOURS, strict=False))
        return chosen, [key_entry(equals(key, v), c, line="-", lw=4) for v, c in chosen.items()]
    norm = (colors.LogNorm if values[0] > 0 else colors.Normalize)(values[0], values[-1])
    scale = cm.ScalarMappable(norm, "viridis")
    figure.colorbar(scale, ax=figure.axes, label=SYMBOLS[key], aspect=30)
    return dict(zip(values, scale.to_rgba(np.array(values)), strict=True)), []


def literal(text: str) -> str:
    """Keep a user's text from being typeset as mathematics."""
    return text.replace("$", r"\$")


def save(figure: Figure, stem: Path) -> None:
    for kind, metadata in (("png", None), ("pdf", {"CreationDate": None})):
        with files.replacing(stem.with_name(f"{stem.name}.{kind}")) as partial:
            figure.savefig(partial, format=kind, metadata=metadata)
            figure.set_layout_engine("none")  # once is enough, and it is slow
