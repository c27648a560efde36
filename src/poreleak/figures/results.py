"""What the figures are drawn from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from poreleak.run import Run

Curve = list[list[float]]  # times, and the fraction still inside


@dataclass(frozen=True)
class Results:
    folder: Path
    summary: pd.DataFrame
    runs: dict[str, Run]
    simulated: dict[str, Curve]
    exact: dict[str, Curve | None]
    main_method: tuple[str, float]  # the config's own method and dt


def layout_label(row: Any) -> str:
    if row.layout == "clustered":
        return f"clusters of {row.cluster_size:.0f}, gap {row.cluster_gap:g}"
    return row.layout


def method_label(row: Any) -> str:
    return "" if row.method == "stars" else f"hybrid, Δt = {row.dt:g}"


def variant_label(row: Any) -> str:
    """What sets a row apart from `stars` on the lattice."""
    parts = "" if row.layout == "lattice" else layout_label(row), method_label(row)
    return ", ".join(filter(None, parts))


def error_bars(rows: pd.DataFrame, scale: Any = 1) -> list[Any]:
    return [(rows.kappa - rows.kappa_low) / scale, (rows.kappa_high - rows.kappa) / scale]
