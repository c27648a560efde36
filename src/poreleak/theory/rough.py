"""The leading order of narrow escape: all that theory has for a shape that is not round."""

from typing import Any

import numpy as np

from poreleak.problem.channel import Channel
from poreleak.theory.law import Law


def mean_time(nu: float, rho: Any, r: float, channel: Channel) -> Any:
    """The mean time to leading order, whose first term is V/(4Nr).

    τ = (πr/4 + L)/(νρ) + t_c
    """
    return (np.pi * r / 4 + channel.resistance) / (nu * rho) + channel.delay


def law(nu: float, rho: float, r: float, channel: Channel) -> Law:
    """The law with the inside well mixed.

    E[exp(−sT)] = Φ/(1 + s(πr/4 + L(s))/(νρ))
    """

    def transform(s: Any) -> Any:
        resistance, passed = channel.response(s)
        return passed / (1 + s * (np.pi * r / 4 + resistance) / (nu * rho))

    return Law(float(mean_time(nu, rho, r, channel)), transform, channel.is_steep)
