"""A closed form that adds what the paper's model misses: neighbours, and the wall's curvature."""

from typing import Any

from poreleak.geometry.round.rectangular import Rectangular
from poreleak.problem import wall_resistance
from poreleak.problem.channel import Channel
from poreleak.problem.point import Point
from poreleak.theory import model
from poreleak.theory.law import Law

ACCURACY = 0.01  # within its range; docs/validation.md has the evidence
DENSEST, WIDEST = 0.5, 0.1  # that range, in ρ and r̂


def mean_time(nu: int, rho: Any, r: Any, ell: Any) -> Any:
    """The refined mean time. `ell` is a plain channel's length, or a Channel.

    τ = 1/(ν(ν+2)) + (G + L/ρ)/ν + t_c
    """
    length, delay = model.channel_terms(ell)
    return (
        1 / (nu * (nu + 2)) + (wall_resistance.of_lattice(nu, rho, r) + length / rho) / nu + delay
    )


def law(nu: int, rho: float, r: float, channel: Channel) -> Law:
    """The whole law, which takes the wall's resistance G to be the same at every s."""

    def transform(s: Any) -> Any:
        resistance = max(wall_resistance.of_lattice(nu, rho, r), 0) + channel.response(s)[0] / rho
        return model.behind_resistance(nu, channel, resistance, s)

    return Law(float(mean_time(nu, rho, r, channel)), transform, channel.is_steep)


def outside_range(point: Point) -> str | None:
    """Why the formula may be less accurate than that at this point, if it may."""
    if point.wall.family != "round":
        return "it is for a sheet, cylinder or sphere"
    if point.layout != "lattice":
        return "it assumes evenly spread pores"
    if point.rho > DENSEST or point.r_hat > WIDEST:
        return f"it needs rho ≤ {DENSEST} and r_hat ≤ {WIDEST}"
    lattice = point.pores.sites
    if isinstance(lattice, Rectangular) and (
        lattice.du > 3 if point.geometry == "sheet" else lattice.columns < 3
    ):
        return "the pores are several R apart"
    return None
