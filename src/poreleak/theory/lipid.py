"""A membrane that lets molecules through everywhere, side by side with any pores.

Behind a wall that is all open, the law would be L₁, with the mean t₁. The pores add a time w to
that by their resistance, and then their channels' delay t_c. The lipid conducts in parallel.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from poreleak.problem.channel import Channel
from poreleak.theory import model
from poreleak.theory.law import Law
from poreleak.theory.posed import Posed

WELL_MIXED = Law(0.0, np.ones_like, is_steep=False)  # where reaching the wall takes no time


class Leak(NamedTuple):
    """The law of escape by either way, and how the molecules divide between the two."""

    law: Law
    share_lipid: float | None  # None if it does not leak


def open_wall(nu: int) -> Law:
    """The law of reaching a round wall from everywhere."""
    return Law(1 / (nu * (nu + 2)), lambda s: model.j_uniform(nu, s), is_steep=False)


def added(posed: Posed, to_the_wall: Law, by_pores: Law | None) -> Leak:
    """The law with the lipid's part in it, given that of the pores alone, if there are any."""
    if by_pores is None:
        return alone(posed.lipid_rate, to_the_wall)
    if not posed.lipid_rate:
        return Leak(by_pores, None)
    return beside_pores(posed.lipid_rate, to_the_wall, by_pores, posed.symbols.channel)


def alone(rate: float, to_the_wall: Law) -> Leak:
    """With no pores, given the rate νP̂ at which the lipid would empty a well-mixed inside.

    1/L = 1/L₁ + s/(νP̂),    τ = t₁ + 1/(νP̂)
    """

    def transform(s: Any) -> Any:
        reached = to_the_wall.transform(s)
        return reached / (1 + reached * s / rate)

    return Leak(Law(to_the_wall.mean_time + 1 / rate, transform, is_steep=False), 1.0)


def beside_pores(rate: float, to_the_wall: Law, by_pores: Law, channel: Channel) -> Leak:
    """With pores that alone would give the law L₀, and the mean t₁ + w + t_c.

        (1/L − 1/L₁)⁻¹ = (1/L₀ − 1/L₁)⁻¹ + νP̂/s,    τ = t₁ + (w + t_c)/(1 + νP̂w)

    The first holds as it stands for thin pores. Only those that take a pore wait in its channel,
    so the pores' conductance is that of L₀/Φ, and Φ delays their share alone.
    """
    beyond_the_wall = by_pores.mean_time - to_the_wall.mean_time
    odds = rate * max(beyond_the_wall - channel.delay, 0)  # of the lipid, against the pores

    def transform(s: Any) -> Any:
        reached, escaped = to_the_wall.transform(s), by_pores.transform(s)
        passed = channel.response(s)[1]
        entered = escaped / np.where(np.abs(passed) < np.finfo(float).tiny, 1, passed)
        leaked = rate * (reached - entered)
        return reached * (s * escaped * reached + leaked) / (s * reached**2 + leaked)

    mean_time = to_the_wall.mean_time + beyond_the_wall / (1 + odds)
    return Leak(Law(mean_time, transform, by_pores.is_steep), odds / (1 + odds))


def error_beside_pores(posed: Posed, leak: Leak) -> float:
    """About how much too long the mean time is, as a share of it, for taking the two ways apart.

    The lipid also evens out the hollow in the concentration around each pore. To first order that
    lowers a pore's resistance 1/(4r) by P̂ ln(1/√ρ)/(2π), of which the mean time feels (1 − share)².
    """
    nu, rho, r, _ = posed.symbols
    lowered = posed.membrane_permeability * r * r * -math.log(rho) / (4 * nu * rho)
    return (1 - (leak.share_lipid or 0)) ** 2 * lowered / leak.law.mean_time
