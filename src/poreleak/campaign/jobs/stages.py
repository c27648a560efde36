"""The stages after simulation. Each is one job for the whole grid.

A point's fit or solve takes less time than starting a job for it would. So these remember each
point's result under cache/, and redo only those that have changed.
"""

import dataclasses
import functools
import json
import pickle
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.analysis import checks, shares, summary, tables
from poreleak.analysis.rates import Fit, Tally
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.config.grid import Skipped
from poreleak.campaign.folder import stamps
from poreleak.campaign.folder.plan import Plan
from poreleak.errors import NoPrediction, UserError
from poreleak.figures import catalogue
from poreleak.parameters.given import Json
from poreleak.problem.point import Point
from poreleak.support import files
from poreleak.support.console import Note, logging_to, reporting
from poreleak.theory import exact, limits
from poreleak.theory.prediction import law_of, predict


def execute(stage: str, plan: Plan, threads: int) -> None:
    campaign = plan.campaign
    with logging_to(Path(campaign.log(stage))) as note:
        if stage == "plot":
            from poreleak.campaign.jobs import plotting  # the other stages do without matplotlib

            return plotting.plot(campaign, plan.figures, threads, note)
        with stamps.making(campaign, stage, stamps.of_stage(campaign, stage)):
            {"fit": fit, "solve": solve, "aggregate": aggregate}[stage](campaign, threads, note)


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
    for name in campaign.with_shares:
        path = Path(campaign.path("pores", f"{name}.csv"))
        shares.write(path, campaign.runs[name].point, np.array(fits[name].pop("escapes")))
    campaign.store("fits.json", fits)
    note(f"fitted {len(fits)} points")


def _fit_one(campaign: Campaign, name: str) -> Any:
    table, run = Path(campaign.table(name)), campaign.runs[name]

    def compute() -> dict[str, Json]:
        if problem := tables.mismatch(table, run):
            raise tables.BadTable(problem)
        pores = run.point.ways_out if name in campaign.with_shares else 0
        tally = Tally(tables.read_chunks(table), pores=pores)
        measured = summary.Measured.of(run.point, tally)
        return {
            "fit": dataclasses.asdict(measured.fit),
            "beside": measured[1:],
            "curve": tally.survival_curve(),
            "early": tally.survival_curve(spacing=np.geomspace),
            "escapes": tally.by_pore.tolist(),
        }

    return _remembered(campaign, f"fits/{name}.json", stamps.of_table(campaign, name), compute)


def solve(campaign: Campaign, threads: int, note: Note) -> None:
    plotted = catalogue.with_distributions(campaign.runs)
    results = {}
    for name, run in campaign.runs.items():
        point = run.point
        if point.geometry == "sphere" and point.count > campaign.config["exact_pore_limit"]:
            results[name] = {"kappa": None, "curve": None}
            continue
        stamp = [limits.REVISION, point.parameters()]
        remembered = functools.partial(_remembered, campaign, stamp=stamp)
        rate = functools.partial(_exact_rate, point, note)
        kappa, curve = remembered(f"exact/{point.name}.json", compute=rate), None
        if kappa and name in plotted:
            survival = functools.partial(_curve, point, kappa)
            curve = remembered(f"exact/{point.name}.curve.json", compute=survival)
        results[name] = {"kappa": kappa, "curve": curve}
    campaign.store("exact.json", results)


def _exact_rate(point: Point, note: Note) -> float | None:
    try:
        kappa = 1 / law_of(point, "exact").mean_time
    except NoPrediction as error:
        note(f"{point.name}: no exact value: {error}")
        return None
    note(f"{point.name}: solved")
    return kappa


def _curve(point: Point, kappa: float) -> list[list[float]] | None:
    times = np.linspace(0, 10 / kappa, 101)
    if not exact.has_exact_curve(point):
        return None
    with suppress(NoPrediction):
        return [times.tolist(), predict(point, "exact").survival(times).tolist()]
    return None


def aggregate(campaign: Campaign, threads: int, note: Note) -> None:
    if not stamps.holds(campaign, "fit", stamps.of_stage(campaign, "fit")):
        fit(campaign, threads, note)  # Snakemake was told to pass over it
    if not stamps.holds(campaign, "solve", stamps.of_stage(campaign, "solve")):
        solve(campaign, threads, note)
    fits, solved = campaign.load("fits.json"), campaign.load("exact.json")
    rows = []
    for organelle, name in campaign.cases:
        measured = summary.Measured(Fit(**fits[name]["fit"]), *fits[name]["beside"])
        rows.append(summary.row_of(organelle, campaign.runs[name], measured, solved[name]["kappa"]))
    rows = summary.aligned(rows)
    points = [run.point for run in campaign.runs.values()]
    one_a_point = list({row["point"]: row for row in rows}.values())
    findings = checks.disagreements(one_a_point) + checks.rough_formulas(points)
    for row in one_a_point:
        if doubt := checks.far_from_exponential(row, fits[row["point"]]["beside"][0]):
            findings.append(f"{row['point']}: {doubt}")
    for message in findings:
        note(f"Warning: {message}")
    campaign.store("findings.json", findings)
    campaign.store("rows.json", rows)
    summary.write_parquet(Path(campaign.path("summary.parquet")), rows)
    summary.write_csv(Path(campaign.path("summary.csv")), rows[0], rows)
    skipped = (row._asdict() for row in campaign.skipped)
    summary.write_csv(Path(campaign.path("skipped.csv")), Skipped._fields, skipped)
    summary.write_html(Path(campaign.path("cache", "summary.html")), rows)
    note(f"summarised {len(rows)} points")


def _remembered(campaign: Campaign, file: str, stamp: Any, compute: Callable[[], Any]) -> Any:
    with suppress(OSError, ValueError, KeyError):
        if (stored := campaign.load(file))["stamp"] == json.loads(json.dumps(stamp)):
            return stored["value"]
    value = compute()
    with files.replacing(Path(campaign.path("cache", file)), durable=False) as partial:
        partial.write_text(json.dumps({"stamp": stamp, "value": value}))
    return value


if __name__ == "__main__":
    with reporting():
        execute(sys.argv[1], pickle.load(sys.stdin.buffer), int(sys.argv[2]))
