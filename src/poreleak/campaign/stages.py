"""The stages after simulation. Each is one job for the whole grid.

A point's fit or solve takes less time than starting a process for it would. So these remember
each point's result under cache/, and redo only those that have changed.
"""

import dataclasses
import functools
import json
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from poreleak import files
from poreleak.analysis import checks, shares, summary, tables
from poreleak.analysis.rates import Fit, Tally
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.grid import SKIPPED_COLUMNS
from poreleak.console import logging_to, reporting
from poreleak.errors import NoPrediction, UserError, warn
from poreleak.figures import catalogue
from poreleak.lab.points import lab_rates
from poreleak.point import Point, pore_count
from poreleak.theory import exact, limits, refined

Note = Callable[[str], None]


def execute(stage: Callable[[Campaign, int, Note], None], snakemake: Any) -> None:
    with reporting(), logging_to(Path(snakemake.log[0])) as note:
        with warnings.catch_warnings(action="ignore"):  # they were given when the campaign began
            campaign = Campaign(snakemake.config)
        stage(campaign, snakemake.threads, note)


def fit(campaign: Campaign, threads: int, note: Note) -> None:
    def attempt(name: str) -> Any:
        try:
            return _fit_one(campaign, name)
        except tables.BadTable as error:
            return UserError(f"{error}. To make it again: {campaign.remake_command(name)}")

    with ThreadPoolExecutor(threads) as pool:
        fits = dict(zip(campaign.runs, pool.map(attempt, campaign.runs), strict=True))
    if problems := [str(result) for result in fits.values() if isinstance(result, UserError)]:
        raise UserError("\n".join(problems))
    for name in campaign.measured:
        path = Path(campaign.path("pores", f"{name}.csv"))
        shares.write(path, campaign.runs[name].point, np.array(fits[name].pop("escapes")))
    _store(campaign.path("cache", "fits.json"), fits)
    note(f"fitted {len(fits)} points")


def _fit_one(campaign: Campaign, name: str) -> dict[str, Any]:
    table, run = Path(campaign.table(name)), campaign.runs[name]
    if problem := tables.mismatch(table, run):
        raise tables.BadTable(problem)

    def compute() -> dict[str, Any]:
        tally = Tally(
            tables.read_chunks(table), pores=pore_count(run.point) if run.point._measured else 0
        )
        fitted = dataclasses.asdict(tally.fit())
        return {"fit": fitted, "curve": tally.survival_curve(), "escapes": tally.by_pore.tolist()}

    stamp = [table.stat().st_size, table.stat().st_mtime_ns, run.parameters()]
    return _remembered(campaign.path("cache", "fits", f"{name}.json"), stamp, compute)


def solve(campaign: Campaign, threads: int, note: Note) -> None:
    plotted = catalogue.with_distributions(campaign.runs)
    results = {}
    for name, run in campaign.runs.items():
        point = run.point
        if point.geometry == "sphere" and pore_count(point) > campaign.config.exact_pore_limit:
            results[name] = {"kappa": None, "curve": None}
            continue
        pores = point._measured
        stamp = [limits.REVISION, pores and [pores.sha256, pores.reading]]
        path = campaign.path("cache", "exact", point.name)
        kappa = _remembered(f"{path}.json", stamp, functools.partial(_exact_rate, point, note))
        curve = None
        if kappa and name in plotted:
            curve = _remembered(
                f"{path}.curve.json", stamp, functools.partial(_curve, point, kappa)
            )
        results[name] = {"kappa": kappa, "curve": curve}
    _store(campaign.path("cache", "exact.json"), results)


def _exact_rate(point: Point, note: Note) -> float | None:
    try:
        kappa = 1 / exact.mean_time(point)
    except NoPrediction as error:
        note(f"{point.name}: no exact value: {error}")
        return None
    note(f"{point.name}: solved")
    return kappa


def _curve(point: Point, kappa: float) -> list[list[float]] | None:
    times = np.linspace(0, 10 / kappa, 101)
    with suppress(NoPrediction):
        return [times.tolist(), exact.survival(point, times).tolist()]
    return None


def aggregate(campaign: Campaign, threads: int, note: Note) -> None:
    fits, solved = (_load(campaign.path("cache", f"{name}.json")) for name in ("fits", "exact"))
    config, rows = campaign.config, []
    for name, run in campaign.runs.items():
        row = summary.row_of(run, Fit(**fits[name]["fit"]), solved[name]["kappa"])
        rows.append(row | lab_rates(run.point, row["kappa"], config.radius, config.diffusivity))
    for message in checks.disagreements(rows):
        warn(message)
    lattices = [run.point for run in campaign.runs.values() if run.point.layout == "lattice"]
    if rough := [point for point in lattices if refined.outside_range(point)]:
        warn(
            f"kappa_refined may be more than 1% off at {len(rough)} of {len(rows)} points, such as "
            f"{rough[0].name}: {refined.outside_range(rough[0])}"
        )
    summary.write_parquet(Path(campaign.path("summary.parquet")), rows)
    summary.write_csv(Path(campaign.path("summary.csv")), rows[0], rows)
    summary.write_csv(Path(campaign.path("skipped.csv")), SKIPPED_COLUMNS, campaign.skipped)
    summary.write_html(Path(campaign.path("cache", "summary.html")), rows)
    note(f"summarised {len(rows)} points")


def plot(campaign: Campaign, threads: int, note: Note) -> None:
    import pandas as pd  # the other stages do without pandas and matplotlib

    from poreleak.figures import drawing
    from poreleak.figures.results import Results

    simulated, solved = (
        {name: result["curve"] for name, result in _load(campaign.path("cache", file)).items()}
        for file in ("fits.json", "exact.json")
    )
    rows = pd.read_parquet(campaign.path("summary.parquet"))
    method = campaign.config.method, campaign.config.dt
    results = Results(campaign.results, rows, campaign.runs, simulated, solved, method)
    for entry in campaign.figures:
        drawing.draw(entry, results)
        note(f"drew {entry.name}")


def _remembered(path: str, stamp: Any, compute: Callable[[], Any]) -> Any:
    with suppress(OSError, ValueError, KeyError):
        if (stored := _load(path))["stamp"] == stamp:
            return stored["value"]
    value = compute()
    _store(path, {"stamp": stamp, "value": value})
    return value


def _load(path: str) -> Any:
    return json.loads(Path(path).read_text())


def _store(path: str, content: Any) -> None:
    with files.replacing(Path(path)) as partial:
        partial.write_text(json.dumps(content))
