"""Holds the rows of a summary against what should be true of them."""

import math
from collections.abc import Mapping, Sequence

from scipy import special

from poreleak.analysis.summary import Solved, SummaryRow
from poreleak.parameters import keys
from poreleak.problem.point import Point
from poreleak.theory import refined
from poreleak.theory.limits import ACCURACY

FALSE_ALARM = 1e-3  # the chance of a warning for a whole campaign in which nothing is wrong
CURVED_CHANNEL_BIAS = 1.5e-3
MESH_BIAS = 0.01
NETWORK_BIAS = 0.02  # that of its closed form for smeared pores, up to a tenth of a tubule wide


def disagreements(rows: Sequence[SummaryRow]) -> list[str]:
    """A warning for each `stars` result further from the exact one than chance allows.

    With censoring κ is not 1/τ, so those points are not compared.
    """
    compared = [
        row
        for row in rows
        if row["method"] == "stars" and row["kappa_exact"] and row["mean_time_se"]
    ]
    messages = []
    for row in compared:
        low, high = _by_chance(row, FALSE_ALARM / (2 * len(compared)))
        slack = ACCURACY + _bias_of_the_walk(row)
        ratio = row["mean_time"] * row["kappa_exact"]
        if not low - slack <= ratio <= high + slack:
            errors = abs(math.log(ratio)) * row["mean_time"] / row["mean_time_se"]
            messages.append(
                f"{row['point']}: kappa is {1 / ratio - 1:+.2%} from the exact value, "
                f"{errors:.1f} standard errors, which is more "
                f"than chance allows among {len(compared)} points"
            )
    return messages


def _bias_of_the_walk(row: SummaryRow) -> float:
    """How far it may be from the exact theory, however many particles it has."""
    if row["geometry"] == "network":
        return NETWORK_BIAS
    has_a_channel = bool(row["ell_hat"]) or row["outside"] == "bath"
    return CURVED_CHANNEL_BIAS if has_a_channel and row["geometry"] != "sheet" else 0.0


def against_the_grid(rows: Sequence[SummaryRow], solved: Mapping[str, Solved]) -> list[str]:
    """The walk and the grid share no numerics, so each checks the other."""
    messages = []
    for row in (row for row in rows if row["geometry"] in keys.MESHED):
        name, grid = row["point"], solved[row["point"]]
        if grid.doubt:
            messages.append(f"{name}: has no kappa_grid: {grid.doubt}")
        elif grid.kappa and grid.error and row["mean_time_se"]:
            low, high = _by_chance(row, FALSE_ALARM / (2 * len(rows)))
            ratio, slack = row["mean_time"] * grid.kappa, grid.error + MESH_BIAS
            if not low - slack <= ratio <= high + slack:
                messages.append(
                    f"{name}: kappa is {1 / ratio - 1:+.1%} from kappa_grid, beyond both their "
                    "errors. Trust neither until a lower mesh_tolerance or grid_tolerance agrees"
                )
    return messages


def _by_chance(row: SummaryRow, tail: float) -> tuple[float, float]:
    """Bounds on a mean time over its true value. A mean of few is skewed, like a gamma variable."""
    events = (row["mean_time"] / row["mean_time_se"]) ** 2
    if row["particles"] < 1000:  # and its own spread is then a poor guide
        events = min(events, row["particles"]) / 2
    low, high = special.gammaincinv(events, [tail, 1 - tail]) / events
    return low, high


def rough_formulas(points: Sequence[Point]) -> list[str]:
    rough = [
        point for point in points if not point.pores.is_listed and refined.outside_range(point)
    ]
    return [
        f"kappa_refined may be more than 1% off at {len(rough)} of {len(points)} points, such as "
        f"{first.name}: {refined.outside_range(first)}"
        for first in rough[:1]
    ]


def far_from_exponential(row: SummaryRow, median: float | None) -> str | None:
    """From a start near an exit, or with slow binding, some leave at once and others take long."""
    if not ("start" in row or row["share_exit"] or row["unbinding_rate_per_s"]) or not (
        median and row["mean_time"]
    ):
        return None
    ratio, noise = median / (math.log(2) * row["mean_time"]), 5 / math.sqrt(row["particles"])
    if abs(math.log(ratio)) < 0.2 + noise:
        return None
    return (
        f"one rate does not describe this escape: its half-life is {ratio:.2g} times that of an "
        "exponential with the same mean. Use the half-life or the curve, and not kappa"
    )
