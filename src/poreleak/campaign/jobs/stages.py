"""The stages after simulation. Each is one job for the whole grid.

A point's fit or solve takes less time than starting a job for it would. So these remember each
point's result under cache/, and redo only those that have changed.
"""

import dataclasses
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.analysis import checks, shares, summary, tables
from poreleak.analysis.rates import Fit, Tally
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.config.grid import Skipped
from poreleak.campaign.folder import stamps
from poreleak.campaign.folder.plan import Plan
from poreleak.campaign.jobs import answers
from poreleak.campaign.jobs.predicting import Predicted
from poreleak.campaign.jobs.solving import solve
from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.parameters.given import Json
from poreleak.support import garbage, sheets
from poreleak.support.console import Note, logging_to, reporting


def execute(stage: str, plan: Plan, threads: int) -> None:
    """Carry out a stage, with its log and its stamp."""
    campaign = plan.campaign
    with logging_to(Path(campaign.log(stage))) as note:
        if stage == "plot":
            from poreleak.campaign.jobs import plotting  # the other stages do without matplotlib

            return plotting.plot(campaign, plan.figures, threads, note)
        with stamps.making(campaign, stage, stamps.of_stage(campaign, stage)):
            {"fit": fit, "solve": solve, "aggregate": aggregate}[stage](campaign, threads, note)


def fit(campaign: Campaign, threads: int, note: Note) -> None:
    """Fit every table, and write each pore's share. All damaged tables are named at once."""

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
    """One table's fit and curves as plain data, from the cache if the table is unchanged."""
    table, run = Path(campaign.table(name)), campaign.runs[name]

    def compute() -> dict[str, Json]:
        if problem := tables.mismatch(table, run):
            raise tables.BadTable(problem)
        pores = run.point.ways_out if name in campaign.with_shares else 0
        tally = Tally(tables.read_chunks(table), pores=pores)
        measured = summary.Measured.of(run.point, tally, campaign.lifetimes.get(name, ()))
        return {
            "fit": dataclasses.asdict(measured.fit),
            "beside": measured[1:],
            "curve": tally.survival_curve(),
            "early": tally.survival_curve(spacing=np.geomspace),
            "escapes": tally.by_pore.tolist(),
        }

    return campaign.remembered(f"fits/{name}.json", stamps.of_table(campaign, name), compute)


def aggregate(campaign: Campaign, threads: int, note: Note) -> None:
    """Join fits and theory into the summary, and check them against each other."""
    if not stamps.holds(campaign, "fit", stamps.of_stage(campaign, "fit")):
        fit(campaign, threads, note)  # Snakemake was told to pass over it
    if not stamps.holds(campaign, "solve", stamps.of_stage(campaign, "solve")):
        solve(campaign, threads, note)
    fits = campaign.load("fits.json")
    solved = {name: summary.Solved(**found) for name, found in campaign.load("exact.json").items()}
    rows, results, doubts = [], [], []
    for (organelle, name), stored in zip(campaign.cases, campaign.load("theory.json"), strict=True):
        run = campaign.points[name]
        if run.is_simulated:
            measured = summary.Measured(Fit(**fits[name]["fit"]), *fits[name]["beside"])
            row = summary.row_of(organelle, run, measured, solved[name])
            half_life, kappa = measured.median, answers.trusted_rate(run.point, solved[name])
        else:
            theory = Predicted(*stored)
            row = summary.row_by_theory(organelle, run, theory.rates, theory.columns or {})
            half_life, kappa = theory.half_life, theory.kappa
            doubts += [f"{name}: {theory.doubt}"] if theory.doubt else []
        rows.append(row)
        results.append(answers.found_for(organelle, row, half_life, kappa))
    rows = summary.aligned(rows)
    findings = _doubts_of_simulations(campaign, rows, fits, solved) + _without_answers(doubts)
    for message in findings:
        note(f"Warning: {message}")
    campaign.store("findings.json", findings)
    campaign.store("rows.json", rows)
    campaign.store("answers.json", results)
    answers.write(campaign, results)
    summary.write_parquet(Path(campaign.path("summary.parquet")), rows)
    sheets.write_csv(Path(campaign.path("summary.csv")), rows[0], rows)
    skipped = (row._asdict() for row in campaign.skipped)
    sheets.write_csv(Path(campaign.path("skipped.csv")), Skipped._fields, skipped)
    summary.write_html(Path(campaign.path("cache", "summary.html")), rows)
    note(f"summarised {len(rows)} points")


def _doubts_of_simulations(
    campaign: Campaign,
    rows: list[summary.SummaryRow],
    fits: dict[str, Any],
    solved: dict[str, summary.Solved],
) -> list[str]:
    """The warnings that come of holding each simulated point against its theories."""
    one_a_point = list(
        {row["point"]: row for row in rows if row["point"] in campaign.runs}.values()
    )
    points = [run.point for run in campaign.points.values()]
    findings = checks.disagreements(one_a_point) + checks.rough_formulas(points)
    findings += checks.against_the_grid(one_a_point, solved)
    for row in one_a_point:
        if doubt := checks.far_from_exponential(row, fits[row["point"]]["beside"][0]):
            findings.append(f"{row['point']}: {doubt}")
    return findings


def _without_answers(doubts: list[str]) -> list[str]:
    """One warning for all the rows of `method: theory` that no theory can be trusted with."""
    if not doubts:
        return []
    rows = values.counted(len(doubts), "row")
    return [f"no theory is to be trusted with {rows}, which method stars would answer. {doubts[0]}"]


if __name__ == "__main__":
    garbage.collect_seldom()
    with reporting():
        execute(sys.argv[1], pickle.load(sys.stdin.buffer), int(sys.argv[2]))
