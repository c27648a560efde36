"""A decay with slow binding, in a well-mixed organelle.

One exponential says too little of such a decay: its rate rises with the pores, and then falls
again. So this curve takes its place, with one parameter set free.
"""

import math
from typing import NamedTuple

import numpy as np

from poreleak.estimation.answer import Answer


class TwoPhases(NamedTuple):
    """The free molecules' quick escape, and then that of the bound ones as they come loose."""

    escape: float  # κ, of free molecules, per second
    unbinding: float  # k
    odds: float  # (1 − f)/f, of being free
    phi: float

    @classmethod
    def like(cls, answer: Answer) -> "TwoPhases":
        """The phases that this answer would have if its organelle were well mixed."""
        organelle = answer.description
        (fraction, rate), seconds = organelle.binding, organelle.seconds
        assert rate and seconds
        escape = 1 / (answer.result.law.mean_time * seconds)
        return cls(escape, rate / seconds, (1 - fraction) / fraction, organelle.phi)

    def curve(self, times: np.ndarray) -> np.ndarray:
        """The survival less one, which keeps its digits while little has left.

        S − 1, where S = w exp(−λ₊t) + (1 − w) exp(−λ₋t) and S′(0) = −κ(1 − f + φ).

        λ₊ + λ₋ = κ(1 + φ) + k/(1 − f), and λ₊λ₋ = κk(1 + φ/(1 − f)).
        """
        free = self.odds / (1 + self.odds)
        total = self.escape * (1 + self.phi) + self.unbinding / free
        product = self.escape * self.unbinding * (1 + self.phi / free)
        gap = max(math.sqrt(max(total**2 - 4 * product, 0)), 1e-9 * total)
        fast = (total + gap) / 2
        slow = product / fast
        weight = (self.escape * (free + self.phi) - slow) / gap
        return weight * np.expm1(-fast * times) + (1 - weight) * np.expm1(-slow * times)


def parameter_for(unknown: str) -> str:
    """The parameter that this unknown moves most. Each makes the decay faster."""
    return {"unbinding_rate": "unbinding", "bound_fraction": "odds"}.get(unknown, "escape")
