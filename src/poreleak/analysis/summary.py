"""The summary: a row for each point, with what was measured beside what is predicted."""

import csv
import dataclasses
import html
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from poreleak import files
from poreleak.analysis.rates import Fit
from poreleak.errors import NoPrediction
from poreleak.point import Point, pore_count
from poreleak.run import Run
from poreleak.theory import exact, model, refined
from poreleak.theory.prediction import symbols
from poreleak.values import shown

Row = dict[str, Any]
_WHOLE = ("particles", "escaped", "layout_seed", "cluster_size", "pore_count")
_TEXT = ("point", "geometry", "method", "layout", "pore_file")


def exact_rate(point: Point, pore_limit: int) -> float | None:
    try:
        return 1 / exact.mean_time(point, pore_limit)
    except NoPrediction:
        return None


def row_of(run: Run, fit: Fit, kappa_exact: float | None) -> Row:
    point, pores = run.point, run.point._measured
    nu, rho, r, ell = symbols(point)
    fastest, modelled = model.kappa_max(nu, r, ell), 1 / model.mean_time(nu, rho, r, ell)
    is_even = point.layout == "lattice"
    return {
        "point": run.name,
        "geometry": point.geometry,
        "rho": point.rho,
        "rho_actual": rho,
        "r_hat": r,
        "ell_hat": ell,
        "method": run.method,
        **dataclasses.asdict(fit),
        "kappa_max": fastest,
        "kappa_hat": fit.kappa / fastest,
        "kappa_model": modelled,
        "model_error": modelled / fit.kappa - 1 if fit.kappa else None,
        "kappa_refined": float(1 / refined.mean_time(nu, rho, r, ell)) if is_even else None,
        "kappa_exact": kappa_exact,
        "dt": run.dt if run.method == "hybrid" else None,
        "layout": point.layout,
        "layout_seed": point.layout_seed,
        "cluster_size": point.cluster_size,
        "cluster_gap": point.cluster_gap,
        "pore_count": pore_count(point),
        "pore_file": pores and pores.file,
        "radius_nm": pores and pores.radius_nm,
        "scatter": pores and pores.scatter,
    }


def write_parquet(path: Path, rows: Sequence[Row]) -> None:
    def kind(key: str) -> pa.DataType:
        return pa.int64() if key in _WHOLE else pa.string() if key in _TEXT else pa.float64()

    schema = pa.schema([(key, kind(key)) for key in rows[0]])
    with files.replacing(path) as partial, partial.open("wb") as file:
        pq.write_table(pa.Table.from_pylist(rows, schema), file)


def write_csv(path: Path, columns: Iterable[str], rows: Iterable[Row]) -> None:
    with files.replacing(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(columns), lineterminator="\n")
        writer.writeheader()
        writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)


def write_html(path: Path, rows: Sequence[Row]) -> None:
    """For the report, which shows a page but would only offer a CSV file for download."""
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    lines = [
        "<!doctype html><meta charset=utf-8><title>Summary</title>",
        "<style>td,th{font:13px sans-serif;padding:3px 8px;text-align:right;white-space:nowrap}"
        "th{position:sticky;top:0;background:#ddd}tr:nth-child(odd){background:#f3f3f3}</style>",
        "<table><tr>" + "".join(f"<th>{key}" for key in keys),
        *("<tr>" + "".join(f"<td>{html.escape(shown(row[key]))}" for key in keys) for row in rows),
        "</table>",
    ]
    with files.replacing(path) as partial:
        partial.write_text("\n".join(lines), encoding="utf-8")


def _inert(value: Any) -> Any:
    """Keep a spreadsheet from taking text, such as a file's name, for a formula."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value
