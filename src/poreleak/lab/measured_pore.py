"""A pore that is known by what passes through it, and not by its size."""

import math

from poreleak.errors import UserError
from poreleak.parameters import keys
from poreleak.parameters.given import Given

NARROWEST_STAND_IN = 1e-10  # r̂, of the thin pore that stands for a measured permeability
SIZES = ("pore_radius", "r_hat", "pore_permeability", "conductance")  # each says how wide a pore is
_NARROWING = ("molecule_radius", "voltage")


def stand_in_radius(permeability: float, diffusivity: float) -> float:
    """The radius in nm of a thin pore, with a sink outside, that passes as much: r = q/(4D).

    q is in µm³/s, and D in µm²/s.
    """
    return 1000 * permeability / (4 * diffusivity)


def hille_radius(conductance: float, conductivity: float, length: float) -> float:
    """The radius in nm of a cylinder with water at both ends that conducts as much.

        σ/g = ℓ/(πr²) + 1/(2r)

    g is in nS and σ in S/m, so that σ/g is per nm. The right side is Hille's resistance.
    """
    resistance = conductivity / conductance
    return (1 / 2 + math.sqrt(1 / 4 + 4 * resistance * length / math.pi)) / (2 * resistance)


def check(given: Given, counted_by: str | None) -> None:
    """Refuse a key that a measured pore lacks, or that it cannot go with."""
    if "pore_permeability" in given:
        _check_permeability(given, counted_by)
    elif "conductance" in given:
        _check_conductance(given)
    elif "conductivity" in given:
        raise UserError("is used only with a pore's conductance, such as 1nS", key="conductivity")


def _check_permeability(given: Given, counted_by: str | None) -> None:
    for key in given.only((*keys.names_in("A pore"), *_NARROWING)).without("pore_permeability"):
        raise UserError(
            "cannot go with pore_permeability, which already says all that a pore lets through; "
            "leave it out, or describe the pore by pore_radius or conductance",
            key=key,
        )
    if counted_by == "rho":
        raise UserError(
            "needs a pore's size, which pore_permeability does not tell; use pore_count or density",
            key="rho",
        )
    if given.get("layout") == "clustered" and not given.get("cluster_gap"):
        raise UserError(
            "is needed, since pore_permeability tells no size; give the distance between "
            "neighbours' centres, such as 8nm",
            key="cluster_gap",
        )


def _check_conductance(given: Given) -> None:
    for key in given.only(("pore_radius", "r_hat")):
        raise UserError("follows from conductance; give one of them", key=key)
    if "conductivity" not in given:
        raise UserError(
            "needs the solution's conductivity too, such as 11.2S/m for 1 M KCl", key="conductance"
        )
    if not given.only(keys.twins_of("channel_length")):
        raise UserError("needs channel_length too, such as 5nm", key="conductance")
