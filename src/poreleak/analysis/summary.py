"""The summary: a row for each point, with what was measured beside what is predicted."""

import dataclasses
import html
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from poreleak.analysis import sphere
from poreleak.analysis.rates import Fit, Tally
from poreleak.errors import UserError
from poreleak.lab import columns
from poreleak.lab.organelle import Organelle
from poreleak.parameters import values
from poreleak.parameters.columns import LAST_IN_A_SUMMARY, column
from poreleak.parameters.values import shown
from poreleak.problem.point import Point
from poreleak.problem.run import Run
from poreleak.support import files
from poreleak.theory import theories
from poreleak.theory.law import symbols
from poreleak.theory.prediction import fastest_rate, rate_by

SummaryRow = dict[str, Any]
# Of what fast binding would leave. Below it, the free time is a small difference of noisy ones.
LEAST_FREE_SHARE = 0.2
_SIMULATED = (*(field.name for field in dataclasses.fields(Fit)), "kappa_hat", "mean_time_se_s")
_RESULTS_IN_THE_LAB = (
    "kappa_per_s",
    "permeability_um_per_s",
    "mean_time_s",
    "half_life_s",
    "flux_per_s",
    "current_pa",
    "share_exit",
    "escaped_fraction",
)


class Measured(NamedTuple):
    """What a table of escape times says."""

    fit: Fit
    median: float | None = None
    share_exit: float | None = None
    escaped_within: tuple[tuple[float, float | None], ...] = ()  # by lifetime

    @classmethod
    def of(cls, point: Point, tally: Tally, lifetimes: Iterable[float | None]) -> "Measured":
        fit = tally.fit()
        has_shares = point.wall.regions.exit_count and fit.escaped
        share = (
            float(tally.by_pore[point.pores.outlets :].sum() / fit.escaped) if has_shares else None
        )
        escaped = tuple((time, tally.escaped_within(time)) for time in filter(None, lifetimes))
        return cls(fit, tally.median(), share, escaped)


class Solved(NamedTuple):
    """What the solver for a point's shape says of it."""

    kappa: float | None = None
    curve: list[list[float]] | None = None  # times, and the fraction still inside
    error: float | None = None  # of the grid
    doubt: str | None = None  # why the grid gives no rate


def row_of(organelle: Organelle, run: Run, measured: Measured, solved: Solved) -> SummaryRow:
    """The summary's row for one organelle, from its run and the best theory for its wall."""
    fit, wall = measured.fit, run.point.wall
    row = _in_units_of_r(run, fit)
    times = fit.mean_time, fit.mean_time_se, measured.median
    lab = columns.in_lab_units(organelle, fit.kappa, *times, steady_rate(run.point, fit.kappa))
    row |= {key: lab.pop(key) for key in ("kappa_per_s", "permeability_um_per_s") if key in lab}
    row |= columns.described(organelle) | lab
    is_comparable = wall.family == "mesh" and not (
        wall.regions.exit_count or wall.regions.has_a_start
    )
    round_time = sphere.mean_time(run.point) if is_comparable and fit.mean_time else None
    round_time = round_time and run.point.binding.mean_time(round_time)
    row["time_over_sphere"] = round_time and fit.mean_time and fit.mean_time / round_time
    row |= {"mesh_file": organelle.given.get("mesh"), "where": organelle.given.get("where")}
    if "network" in organelle.given:
        row["network_file"] = organelle.given["network"]
    row |= {"share_exit": measured.share_exit, "kappa_grid": None}
    row[f"kappa_{theories.best_for(wall).name}"] = solved.kappa
    row["escaped_fraction"] = dict(measured.escaped_within).get(organelle.lifetime or 0)
    row = columns.as_far_as_known(row, organelle)
    conditions = conditions_in(row["where"]).items()
    row |= {name: _as_typed(value) for name, value in conditions if name not in row}
    last = {name: row.pop(name) for name in LAST_IN_A_SUMMARY if name in row}
    return row | last


def row_by_theory(
    organelle: Organelle, run: Run, rates: Mapping[str, float], in_the_lab: Mapping[str, Any]
) -> SummaryRow:
    """The row of a point with no table, from each theory's κ and the trusted one's lab columns."""
    row = row_of(organelle, run, Measured(Fit(0, 0, None, None, 0, 0, 0, None)), Solved())
    row |= dict.fromkeys(_SIMULATED)
    row |= {name: in_the_lab.get(name) for name in _RESULTS_IN_THE_LAB if name in row}
    best = theories.best_for(organelle.wall).name
    for theory, kappa in rates.items():
        if theory == best or row.get(f"kappa_{theory}"):  # no formula is given where it is not apt
            row[f"kappa_{theory}"] = kappa
    return row


def steady_rate(point: Point, kappa: float) -> float | None:
    """The rate of free molecules that start everywhere, if a walk with this κ tells it."""
    if point.wall.regions.has_a_start:
        return None
    if not (point.binding.fraction and kappa):
        return kappa
    free = point.binding.free_time(1 / kappa)
    is_lost_in_noise = free < LEAST_FREE_SHARE * (1 - point.binding.fraction) / kappa
    return None if is_lost_in_noise else 1 / free


def conditions_in(where: str | None) -> dict[str, str]:
    """The value that `where` asks of each column that it names, as it was typed."""
    pairs = (part.partition("=") for part in (where or "").split(",") if part)
    return {name: value for name, _, value in pairs}


def _as_typed(text: str) -> float | str:
    """A condition's value as a number, if it is one."""
    try:
        return values.number("", text)
    except UserError:
        return text


def aligned(rows: Sequence[SummaryRow]) -> list[SummaryRow]:
    """The rows, with the same columns in each.

    A column of `where` stays text if 1.1 and 1.10 are both in it.
    """
    empty = dict.fromkeys(key for row in rows for key in row)
    rows, spelled = [empty | row for row in rows], [conditions_in(row["where"]) for row in rows]
    for name in {name for conditions in spelled for name in conditions}:
        texts = {conditions[name] for conditions in spelled if name in conditions}
        if len(set(map(_as_typed, texts))) < len(texts):
            for row, conditions in zip(rows, spelled, strict=True):
                if name in conditions and row[name] == _as_typed(conditions[name]):
                    row[name] = conditions[name]
    return rows


def _in_units_of_r(run: Run, fit: Fit) -> SummaryRow:
    """The columns that need no lab units."""
    point, pores = run.point, run.point.pores.file
    rho, r = point.rho_actual, point.r_hat
    fastest = fastest_rate(symbols(point), point.binding) if point.wall.family == "round" else None
    modelled = rate_by("model", point)
    is_even = not point.pores.is_listed
    return {
        "point": run.name,
        "geometry": point.geometry,
        "rho": point.rho / point.wall.regions.rho_share,
        "rho_actual": rho / point.wall.regions.rho_share,
        "r_hat": r,
        "ell_hat": point.ell_hat,
        "method": run.method,
        **dataclasses.asdict(fit),
        "kappa_max": fastest,
        "kappa_hat": fastest and fit.kappa / fastest,
        "kappa_model": modelled,
        "model_error": modelled / fit.kappa - 1 if modelled and fit.kappa else None,
        "kappa_refined": rate_by("refined", point) if is_even else None,
        "kappa_exact": None,
        "dt": run.dt if run.method == "hybrid" else None,
        "layout": point.layout,
        "layout_seed": point.layout_seed,
        "cluster_size": point.cluster_size,
        "cluster_gap": point.cluster_gap,
        "pore_count": point.count,
        "pore_file": pores and pores.file,
        "radius_nm": pores and pores.radius_nm,
        "scatter": pores and pores.scatter,
    }


def write_parquet(path: Path, rows: Sequence[SummaryRow]) -> None:
    """Write the rows, with a type for each column even where it is empty."""

    def array(key: str) -> pa.Array:
        cells = [row[key] for row in rows]
        if column(key).holds == "text" or any(isinstance(cell, str) for cell in cells):
            return pa.array([cell if cell is None else shown(cell) for cell in cells], pa.string())
        return pa.array(cells, pa.int64() if column(key).is_an_integer else pa.float64())

    with files.replacing(path) as partial, partial.open("wb") as file:
        pq.write_table(pa.table({key: array(key) for key in rows[0]}), file)


def write_html(path: Path, rows: Sequence[SummaryRow]) -> None:
    """Write the rows for the report, which shows a page but only offers a CSV for download."""
    names = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    lines = [
        "<!doctype html><meta charset=utf-8><title>Summary</title>",
        "<style>td,th{font:13px sans-serif;padding:3px 8px;text-align:right;white-space:nowrap}"
        "th{position:sticky;top:0;background:#ddd}tr:nth-child(odd){background:#f3f3f3}</style>",
        "<table><tr>" + "".join(f"<th>{html.escape(key)}" for key in names),
        *("<tr>" + "".join(f"<td>{html.escape(shown(row[key]))}" for key in names) for row in rows),
        "</table>",
    ]
    with files.replacing(path) as partial:
        partial.write_text("\n".join(lines), encoding="utf-8")
