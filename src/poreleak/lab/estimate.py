"""Answers from all three theories, to a forward question (ρ known) or an inverse one (κ known)."""

import math
from dataclasses import dataclass, field
from typing import Any

from scipy import optimize

from poreleak import values
from poreleak.errors import NoPrediction, UserError
from poreleak.lab import units
from poreleak.lab.organelle import Organelle
from poreleak.point import Point, checked
from poreleak.theory import exact, model, refined
from poreleak.theory.limits import USUAL_PORE_LIMIT

QUESTIONS = ("rho", "pore_count", "density", "flux", "rate", "kappa_hat")
Answer = tuple[float, float]  # ρ and κ


@dataclass
class Estimate:
    answers: dict[str, Answer | None] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # why one is absent or unreliable

    @property
    def trusted(self) -> str:
        best_first = (name for name in ("exact", "refined") if name not in self.doubts)
        return next(best_first, "model")

    def described(self, organelle: Organelle) -> dict[str, dict[str, Any] | None]:
        slope = model.slope(organelle.nu, organelle.r_hat, organelle.ell_hat)
        return {
            name: answer
            and organelle.describe(*answer)
            | {"slope": slope if name == "model" else None, "trusted": name == self.trusted}
            for name, answer in self.answers.items()
        }


def estimate(organelle: Organelle, question: str, text: str) -> Estimate:
    if question in QUESTIONS[:3]:
        return _forward(organelle, _rho_given(organelle, question, text))
    return _inverse(organelle, _kappa_given(organelle, question, text))


def _rho_given(organelle: Organelle, question: str, text: str) -> float:
    if question == "rho":
        return checked("rho", text)
    if question == "density":
        radius = _needed(organelle.radius_nm, organelle, question, "radius")
        rho = units.quantity(question, text) * radius**2 * organelle.pore_area
    else:
        wall = _needed(organelle.wall, organelle, question, "radius and {size}")
        rho = values.number(question, text, 1e-9, 1e15) * organelle.pore_area / wall
    if rho > 1:
        raise UserError(f"{question}: {text} would cover {rho:.3g} times the whole membrane")
    return rho


def _kappa_given(organelle: Organelle, question: str, text: str) -> float:
    most, unit = 1.0, ""
    if question == "kappa_hat":
        wanted = values.number(question, text, 1e-30)
    else:
        wanted, unit = units.quantity(question, text), "/s"
        scales = _needed(organelle.scales, organelle, question, "radius and diffusivity")
        most = organelle.kappa_max / scales.seconds
    if question == "flux":
        most *= _needed(organelle.molecules, organelle, question, "concentration and {size}")
    if wanted > most * (1 + 1e-12):
        raise UserError(
            f"{question}: no rho gives {text}; the most that is possible is {most:.4g}{unit}, "
            "with the whole membrane open"
        )
    return min(wanted / most, 1) * organelle.kappa_max


def _needed(value: Any, organelle: Organelle, question: str, options: str) -> Any:
    if value is None:
        size = {"sheet": "area", "cylinder": "length", "sphere": "radius"}[organelle.geometry]
        raise UserError(f"{question}: needs {options.format(size=size)} too")
    return value


def _point(organelle: Organelle, rho: float) -> Point:
    return Point(organelle.geometry, rho, organelle.r_hat, organelle.ell_hat)


def _kappa(theory: Any, organelle: Organelle, rho: float) -> float:
    return float(1 / theory.mean_time(organelle.nu, rho, organelle.r_hat, organelle.ell_hat))


def _forward(organelle: Organelle, rho: float) -> Estimate:
    point, result = _point(organelle, rho), Estimate()
    for name, theory in (("model", model), ("refined", refined)):
        result.answers[name] = point.rho_actual, _kappa(theory, organelle, point.rho_actual)
    if reason := refined.outside_range(point):
        result.doubts["refined"] = reason
    try:
        result.answers["exact"] = point.rho_actual, 1 / exact.mean_time(point, USUAL_PORE_LIMIT)
    except NoPrediction as error:
        result.answers["exact"], result.doubts["exact"] = None, str(error)
    return result


def _inverse(organelle: Organelle, kappa: float) -> Estimate:
    rho = model.rho_for(
        organelle.nu, kappa / organelle.kappa_max, organelle.r_hat, organelle.ell_hat
    )
    result = Estimate({"model": (float(rho), kappa), "refined": None, "exact": None})
    try:
        rho = _refined_rho(organelle, kappa)
        result.answers["refined"] = rho, kappa
        if reason := refined.outside_range(_point(organelle, rho)):
            result.doubts["refined"] = reason
    except UserError as error:
        result.doubts["refined"] = str(error)
    try:
        result.answers["exact"] = _exact_answer(organelle, kappa, rho)
    except UserError as error:
        result.doubts["exact"] = str(error)
    return result


def _refined_rho(organelle: Organelle, kappa: float) -> float:
    def miss(log_rho: float) -> float:
        return math.log(_kappa(refined, organelle, math.exp(log_rho)) / kappa)

    if not miss(-100) < 0 <= miss(0):
        raise NoPrediction("no rho gives this rate")
    return math.exp(optimize.brentq(miss, -100, 0))


def _exact_answer(organelle: Organelle, kappa: float, rho: float) -> Answer:
    """Pores and columns come in whole numbers, so this is the arrangement that comes nearest.

    The time spent beyond that of an open wall goes about as 1/ρ, which gives each next guess.
    """
    if kappa == organelle.kappa_max and organelle.ell_hat == 0:
        return 1.0, kappa
    floor = exact.unhindered_time(organelle.nu, organelle.ell_hat)
    tried: dict[float, float] = {}
    rhos, misses = [], []
    for _ in range(12):
        point = _point(organelle, rho)
        if point.rho_actual in tried:
            break
        time = exact.mean_time(point, USUAL_PORE_LIMIT)
        tried[point.rho_actual] = 1 / time
        if abs(time * kappa - 1) < 1e-7:
            break
        rhos.append(math.log(point.rho_actual))
        misses.append(math.log((time - floor) / (1 / kappa - floor)))
        slope = (misses[-1] - misses[-2]) / (rhos[-1] - rhos[-2]) if len(rhos) > 1 else -1
        rho = point.rho_actual * math.exp(-misses[-1] / min(slope, -1))
    return min(tried.items(), key=lambda answer: abs(answer[1] - kappa))
