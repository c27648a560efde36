"""The stage that solves each point: exactly if it is round, and else on a grid."""

from contextlib import suppress

import numpy as np

from poreleak.analysis.summary import Solved
from poreleak.campaign.campaign import Campaign
from poreleak.errors import NoPrediction
from poreleak.figures import catalogue
from poreleak.problem.point import Point
from poreleak.support.console import Note
from poreleak.theory import exact, limits
from poreleak.theory.prediction import law_of, on_a_grid, predict


def solve(campaign: Campaign, threads: int, note: Note) -> None:
    plotted = catalogue.with_distributions(campaign.runs)
    mapped = [figure.subject for figure in campaign.figures if figure.kind == "map"]
    results = {}
    # Points of one shape come together, so that its matrices are built once.
    for name, run in sorted(
        campaign.runs.items(), key=lambda item: str(item[1].point.wall.parameters())
    ):
        if "grid" in run.point.wall.theories:
            results[name] = _by_grid(campaign, run.point, name in mapped, note)
        else:
            results[name] = _exactly(campaign, run.point, name in plotted, note)
    campaign.store("exact.json", {name: solved._asdict() for name, solved in results.items()})


def _exactly(campaign: Campaign, point: Point, is_plotted: bool, note: Note) -> Solved:
    if point.geometry == "sphere" and point.count > campaign.config["exact_pore_limit"]:
        return Solved()

    def rate() -> float | None:
        try:
            kappa = 1 / law_of(point, "exact").mean_time
        except NoPrediction as error:
            note(f"{point.name}: no exact value: {error}")
            return None
        note(f"{point.name}: solved")
        return kappa

    def curve() -> list[list[float]] | None:
        times = np.linspace(0, 10 / kappa, 101)
        with suppress(NoPrediction):
            if exact.has_exact_curve(point):
                return [times.tolist(), predict(point, "exact").survival(times).tolist()]
        return None

    stamp = [limits.REVISION, point.parameters()]
    kappa = campaign.remembered(f"exact/{point.name}.json", stamp, rate)
    if not (kappa and is_plotted):
        return Solved(kappa)
    return Solved(kappa, campaign.remembered(f"exact/{point.name}.curve.json", stamp, curve))


def _by_grid(campaign: Campaign, point: Point, is_mapped: bool, note: Note) -> Solved:
    from poreleak.analysis import time_map

    tolerance, path = (
        campaign.config["grid_tolerance"],
        campaign.results / "cache/grid" / f"{point.name}.npz",
    )

    def solved() -> Solved:
        path.unlink(missing_ok=True)
        try:
            solution = on_a_grid(point, 1.0, tolerance)
        except NoPrediction as error:
            return Solved(doubt=str(error))
        note(f"{point.name}: solved on {solution.nodes:,} nodes, within {solution.error:.2%}")
        if is_mapped:
            time_map.sampled(point, solution).save(path)
        if solution.doubt:
            return Solved(doubt=solution.doubt)
        law, curve = law_of(point, "grid", tolerance=tolerance), None
        if is_mapped and not solution.doubt_of_the_curve:
            times = np.linspace(0, 10 * law.mean_time, 101)
            curve = [times.tolist(), law.survival(times).tolist()]
        return Solved(1 / law.mean_time, curve, solution.error)

    stamp = [limits.REVISION, point.wall.revision, point.parameters(), tolerance, is_mapped]
    if is_mapped and not path.exists():
        path.with_suffix(".json").unlink(missing_ok=True)
    return Solved(*campaign.remembered(f"grid/{point.name}.json", stamp, solved))
