"""What the figures are drawn from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from poreleak.figures.catalogue import Entry
from poreleak.figures.numbers import number
from poreleak.lab.organelle import Organelle
from poreleak.problem import channel
from poreleak.problem.run import Run

Curve = list[list[float]]  # times, and the fraction still inside
# An organelle's rates with one key changed, by their columns, if a theory gives them at once.
QuickTheory = Callable[[Organelle, str, float], Mapping[str, float | None] | None]


@dataclass(frozen=True)
class Results:
    """A campaign's results.

    `rows` is the summary, with the further columns of answers.csv. Each row also has its
    `organelle`, its `given` keys, its R²/D in `seconds`, and its `early` curve, whose times are
    spread evenly in their logarithm. Unless a row `is_simulated`, its κ is the trusted theory's.
    """

    folder: Path
    rows: pd.DataFrame
    runs: dict[str, Run]
    simulated: dict[str, Curve]
    exact: dict[str, Curve | None]
    main_method: tuple[str, float]  # the config's own method and dt
    quick_theory: QuickTheory

    @property
    def summary(self) -> pd.DataFrame:
        """The summary, with one row for each simulated run."""
        return self.rows[self.rows.is_simulated].drop_duplicates("point")

    def rows_of(self, entry: Entry) -> pd.DataFrame:
        """The rows that a figure is drawn from."""
        return self.rows[self.rows.point.isin(entry.points)]


def layout_label(row: Any) -> str:
    """A row's layout in words."""
    if row.layout == "clustered":
        return f"clusters of {row.cluster_size:.0f}, gap {number(row.cluster_gap)}"
    return row.layout


def method_label(row: Any) -> str:
    """A row's method in words, unless it is the usual one."""
    if row.method == "hybrid":
        return f"hybrid, Δt = {number(row.dt)}"
    return "" if row.method == "stars" else row.method


def variant_label(row: Any) -> str:
    """What sets a row apart from `stars` on the lattice, in words."""
    layout = "" if row.layout == "lattice" else layout_label(row)
    return ", ".join(filter(None, (layout, channel_label(row), method_label(row))))


def channel_label(row: Any) -> str:
    """What sets the way of a row's molecules apart from the paper's, in words."""
    changed = [key for key, usual in channel.DEFAULTS.items() if getattr(row, key) != usual]
    parts = ["bath" if k == "outside" else f"{k} {number(getattr(row, k), 3)}" for k in changed]
    parts += ["from the centre"] if row.from_centre else []
    parts += [
        f"{name} {number(x, 3)}"
        for name, x in zip(("bound", "unbinding"), row.binding, strict=True)
        if x
    ]
    return ", ".join(parts)


def error_bars(rows: pd.DataFrame, scale: Any = 1) -> list[Any]:
    """How far κ's interval reaches below and above it, over this scale."""
    return [(rows.kappa - rows.kappa_low) / scale, (rows.kappa_high - rows.kappa) / scale]
