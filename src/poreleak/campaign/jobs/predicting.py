"""The rows of `method: theory`, each of which is what `poreleak estimate` gives for its keys."""

import dataclasses
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poreleak.errors import NoPrediction, UserError, collecting
from poreleak.estimation.answer import Answer
from poreleak.estimation.findings import Findings
from poreleak.estimation.question import Question
from poreleak.estimation.solving import findings_for
from poreleak.lab.organelle import Organelle
from poreleak.theory.base import Effort

CURVE_SPAN, CURVE_POINTS = (1e-4, 10), 80  # in mean times, evenly in their logarithm


class Predicted(NamedTuple):
    """What theory says of one row. Unless a theory is to be trusted, only `doubt` says more."""

    rates: dict[str, float]  # κ, by the name of each theory that has a place in the summary
    doubt: str | None = None
    kappa: float | None = None
    half_life: float | None = None  # in R²/D
    columns: dict[str, float | None] | None = None  # in lab units
    curve: list[list[float]] | None = None  # times, and the fraction still inside


def predicted(organelle: Organelle, effort: Effort, map_path: Path | None) -> Predicted:
    """Put the organelle to every theory. If there is a path, its map is saved there."""
    try:
        with collecting():  # reading the config has given these notes already
            found = findings_for(dataclasses.replace(Question.of(organelle.given), effort=effort))
    except UserError as error:
        return Predicted({}, doubt=str(error))
    best = found.best
    if map_path and best.theory.has_a_map:
        best.result.time_map().save(map_path)
    rates = {
        name: 1 / answer.escape.mean_time
        for name, answer in found.answers.items()
        if answer.theory.is_a_formula or not answer.result.doubt
    }
    if found.is_only_rough:
        return Predicted(rates, doubt=_why_not(found))
    columns: dict[str, Any] = best.rates | best.added | {"half_life_s": best.half_life_s}
    columns["share_exit"] = best.result.share_exit
    return Predicted(rates, None, columns["kappa"], best.seen.half_life, columns, _curve(best))


def _why_not(found: Findings) -> str:
    """The reason of each theory that could have been trusted, the best first."""
    reasons = []
    for theory in reversed(found.theories):
        if answer := found.answers.get(theory.name):
            reason = answer.result.doubt or answer.result.doubt_of_the_curve
        else:
            reason = found.refusals[theory.name] if theory is found.theories[-1] else None
        if reason:
            reasons.append(f"{theory.name}: {reason}")
    return "; ".join(reasons)


def _curve(answer: Answer) -> list[list[float]] | None:
    times = answer.escape.mean_time * np.geomspace(*CURVE_SPAN, CURVE_POINTS)
    with suppress(NoPrediction):
        return [[0.0, *times.tolist()], [1.0, *answer.escape.survival(times).tolist()]]
    return None
