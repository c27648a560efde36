"""What one theory says of one organelle."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from poreleak.estimation.makers import maker_for
from poreleak.lab import columns
from poreleak.lab.description import Description
from poreleak.theory.base import Result, Theory
from poreleak.theory.curve import Curve
from poreleak.theory.posed import Posed
from poreleak.theory.prediction import fastest_rate


@dataclass(frozen=True)
class Answer:
    """A theory's result, and the curves that an experiment on that organelle would give."""

    theory: Theory
    description: Description
    result: Result  # for free molecules
    # The rest are a maker's `Curves`.
    escape: Curve
    seen: Curve
    steady_rate: float | None
    added: dict[str, float]
    remarks: list[str]
    caveats: list[str]

    @property
    def kappa_hat(self) -> float | None:
        if not self.description.has_pores:
            return None
        fastest = fastest_rate(self.result.posed.symbols, self.description.binding)
        return 1 / (self.escape.mean_time * fastest)

    @functools.cached_property
    def rates(self) -> dict[str, Any]:
        """The columns that follow from mean times. The half-life takes longer, and is apart."""
        time = self.escape.mean_time
        known = {"kappa": 1 / time, "kappa_hat": self.kappa_hat, "mean_time": time}
        known |= {"kappa_per_s": None, "permeability_um_per_s": None}
        in_lab = columns.in_lab_units(
            self.description, 1 / time, time, steady_rate=self.steady_rate
        )
        return known | in_lab

    @property
    def has_a_map(self) -> bool:
        """Whether its result can give the mean time from each place."""
        is_mixed = self.description.is_well_mixed or self.description.population.named
        return self.theory.has_a_map and self.description.counts_escapes and not is_mixed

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
    return maker_for(description).posed()


def answer_by(theory: Theory, description: Description, posed: Posed | None = None) -> Answer:
    """Solve the organelle, and make its curves. Several theories may share `posed`.

    Raises NoPrediction if the theory has no answer.
    """
    maker = maker_for(description)
    result = theory.solve(posed or maker.posed())
    return Answer(theory, description, result, *maker.curves(result))
