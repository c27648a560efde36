"""What one theory says of one organelle."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from poreleak.errors import ImpossiblePoint
from poreleak.estimation.steps import steps_for
from poreleak.lab import columns
from poreleak.lab.description import Description
from poreleak.theory.base import Result, Theory
from poreleak.theory.curve import Curve
from poreleak.theory.law import Symbols
from poreleak.theory.posed import Posed
from poreleak.theory.prediction import fastest_rate


@dataclass(frozen=True)
class Answer:
    """A theory's result, and the curves that an experiment on that organelle would give."""

    theory: Theory
    description: Description
    result: Result  # for free molecules
    escape: Curve  # of a first escape, which gives κ and the mean time
    seen: Curve  # what a half-life or a decay measures
    added: dict[str, float]  # columns, by the steps
    remarks: list[str]  # sentences, by the steps

    @property
    def kappa_hat(self) -> float | None:
        if not self.description.has_pores:
            return None
        fastest = fastest_rate(self.result.posed.symbols, self.description.binding)
        return 1 / (self.escape.mean_time * fastest)

    @functools.cached_property
    def rates(self) -> dict[str, Any]:
        """The columns that follow from mean times. The half-life takes longer, and is apart."""
        time, steady_time = self.escape.mean_time, self.result.law.from_everywhere.mean_time
        known = {"kappa": 1 / time, "kappa_hat": self.kappa_hat, "mean_time": time}
        known |= {"kappa_per_s": None, "permeability_um_per_s": None}
        in_lab = columns.in_lab_units(self.description, 1 / time, time, steady_rate=1 / steady_time)
        return known | in_lab

    @property
    def has_a_map(self) -> bool:
        """Whether its result can give the mean time from each place."""
        return self.theory.has_a_map and not self.description.is_well_mixed

    @property
    def half_life_s(self) -> float | None:
        seconds = self.description.seconds
        return seconds and seconds * self.seen.half_life

    @functools.cached_property
    def released_fraction(self) -> float:
        """The share that has left by the time `at`, or that ever leaves if there is none."""
        at = self.description.at
        return float(self.seen.released(np.array([at]))[0] if at else self.seen.ever_leaves)


def posed_by(description: Description) -> Posed:
    """The organelle as a theory is asked it. Its pores are placed only if the theory needs them."""
    wall, open_share = description.wall, description.rho * description.usable
    if description.has_pores and not open_share:
        raise ImpossiblePoint("comes to less than half a pore, which rounds to none", key="rho")
    symbols = Symbols(wall.nu, open_share, description.pore.r_hat, description.channel)
    place = functools.partial(description.to_point, gated=False)
    return Posed(wall, symbols, place, description.membrane_permeability, description.is_well_mixed)


def answer_by(theory: Theory, description: Description, posed: Posed | None = None) -> Answer:
    """Solve the organelle, and take the law through each step. Several theories may share `posed`.

    Raises NoPrediction if the theory has no answer.
    """
    steps = steps_for(description)
    result = theory.solve(posed or posed_by(description))
    escape = seen = result.law
    added: dict[str, float] = {}
    for step in steps:
        seen = step.applied_to(seen)
        if step.delays_escape:
            escape = step.applied_to(escape)
        added |= step.columns(escape)
    remarks = [step.remark for step in steps if step.remark]
    return Answer(theory, description, result, escape, seen, added, remarks)
