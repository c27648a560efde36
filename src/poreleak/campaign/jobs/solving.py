"""The stage that solves each point, by the best theory for its wall."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from poreleak.analysis.summary import Solved
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder import stamps
from poreleak.campaign.jobs.predicting import Predicted, predicted
from poreleak.errors import NoPrediction
from poreleak.figures import catalogue
from poreleak.lab.organelle import Organelle
from poreleak.parameters import values
from poreleak.problem.point import Point
from poreleak.support.console import Note
from poreleak.theory import limits, theories
from poreleak.theory.base import Effort, Result, Theory
from poreleak.theory.on_the_way import with_binding
from poreleak.theory.posed import Posed

CURVE_SPAN, CURVE_POINTS = 10, 101  # in mean times
DIGEST_LENGTH = 20


def solve(campaign: Campaign, threads: int, note: Note) -> None:
    """Solve each simulated point, and answer each row whose method is theory."""
    effort = Effort(campaign.config["exact_pore_limit"], campaign.config["grid_tolerance"])
    plotted = catalogue.with_distributions(campaign.points)
    mapped = [figure.subject for figure in campaign.figures if figure.kind == "map"]
    results = {}
    # Points of one shape come together, so that its matrices are built once.
    for name, run in sorted(
        campaign.runs.items(), key=lambda item: str(item[1].point.wall.parameters())
    ):
        theory = theories.best_for(run.point.wall, effort)
        is_drawn = name in (mapped if theory.has_a_map else plotted)
        results[name] = _remembered(campaign, theory, run.point, is_drawn, note)
    campaign.store("exact.json", {name: solved._asdict() for name, solved in results.items()})
    by_theory = [
        None if name in campaign.runs else _predicted(campaign, case, name, effort, mapped, note)
        for case, name in campaign.cases
    ]
    campaign.store("theory.json", by_theory)


def _predicted(
    campaign: Campaign,
    organelle: Organelle,
    name: str,
    effort: Effort,
    mapped: list[str],
    note: Note,
) -> Predicted:
    """One row by theory, from the cache if that has it with its map.

    Rows may share a point and yet differ, as in the share of their pores that is open.
    """
    theory = theories.best_for(organelle.wall, effort)
    map_path = campaign.results / "cache" / theory.name / f"{name}.npz"
    described = dict(organelle.given)
    cached = f"theory/{values.digest(repr(described), DIGEST_LENGTH)}.json"

    def compute() -> Predicted:
        if name in mapped:
            map_path.unlink(missing_ok=True)
        found = predicted(organelle, effort, map_path if name in mapped else None)
        note(f"{name}: {f'no theory is to be trusted: {found.doubt}' if found.doubt else 'solved'}")
        return found

    revisions = stamps.REVISION, limits.REVISION, organelle.wall.revision
    stamp = [revisions, theory.settings, described, organelle.point.parameters(), name in mapped]
    if name in mapped and not map_path.exists():
        Path(campaign.path("cache", cached)).unlink(missing_ok=True)
    return Predicted(*campaign.remembered(cached, stamp, compute))


def _remembered(
    campaign: Campaign, theory: Theory, point: Point, is_drawn: bool, note: Note
) -> Solved:
    """The point's solution, from the cache if that has it with its map."""
    map_path = campaign.results / "cache" / theory.name / f"{point.name}.npz"
    needs_a_map = is_drawn and theory.has_a_map

    def solved() -> Solved:
        map_path.unlink(missing_ok=True)
        try:
            result = theory.solve(Posed.of(point))
        except NoPrediction as error:
            note(f"{point.name}: no {theory.name} value: {error}")
            return Solved(doubt=str(error) if theory.has_a_map else None)
        note(f"{point.name}: solved" + (f" within {result.error:.2%}" if result.error else ""))
        if needs_a_map:
            result.time_map().save(map_path)
        if result.doubt:
            return Solved(doubt=result.doubt)
        kappa = 1 / point.binding.mean_time(result.law.mean_time)
        return Solved(kappa, _curve(result, point, kappa) if is_drawn else None, result.error)

    stamp = [limits.REVISION, point.wall.revision, point.parameters(), theory.settings, is_drawn]
    if needs_a_map and not map_path.exists():
        map_path.with_suffix(".json").unlink(missing_ok=True)
    return Solved(*campaign.remembered(f"{theory.name}/{point.name}.json", stamp, solved))


def _curve(result: Result, point: Point, kappa: float) -> list[list[float]] | None:
    """Times, and the share that is still inside, unless that is less sure than the mean."""
    if result.doubt_of_the_curve or result.half_life_accuracy:
        return None
    times = np.linspace(0, CURVE_SPAN / kappa, CURVE_POINTS)
    with suppress(NoPrediction):
        return [times.tolist(), with_binding(result.law, point.binding).survival(times).tolist()]
    return None
