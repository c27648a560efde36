"""From the middle of a round shape. The mean-value property makes both results exact:

τ + 1/(2(ν + 2)),    L(s)/M,    M = Γ(ν/2 + 1)(2/k)^(ν/2) I_{ν/2}(k),    k = √s
"""

import math
from typing import Any

import numpy as np

from poreleak.geometry.walls import Wall
from poreleak.theory import model
from poreleak.theory.law import Law


def time_to_reach(wall: Wall) -> float:
    """The mean time from the start to a round wall."""
    nu = wall.nu
    return 1 / (2 * nu) if wall.regions.has_a_start else 1 / (nu * (nu + 2))


def from_start(law: Law, wall: Wall) -> Law:
    """The law from a round wall's own start, given that from everywhere."""
    if not wall.regions.has_a_start:
        return law
    order = wall.nu / 2

    def transform(s: Any) -> Any:
        k = np.sqrt(np.asarray(s) + 1e-100)
        unscaled = np.sqrt(2 * np.pi * k) * np.exp(-k) / model.scaled_bessel(order, k)
        return law.transform(s) * (k / 2) ** order * unscaled / math.gamma(order + 1)

    return Law(law.mean_time + 1 / (2 * (wall.nu + 2)), transform, law.is_steep, law)
