"""What is in the membrane, as sentences, in the terms in which the user gave it."""

from collections.abc import Iterator, Mapping
from typing import Any

from poreleak.lab.description import Description
from poreleak.parameters import values
from poreleak.parameters.values import figures, percent, time_shown

MANY_PORES = 30  # from which a fraction of one is not shown


def sentences(row: Mapping[str, Any], organelle: Description) -> Iterator[str]:
    """The pores and the permeability, given a theory's row or a simulation's."""
    if organelle.population.named and organelle.has_pores:
        yield _in_vesicles(row, organelle)
    elif organelle.has_pores:
        yield _in_one_organelle(row, organelle)


def _in_one_organelle(row: Mapping[str, Any], organelle: Description) -> str:
    regions, pores = organelle.wall.regions, _counted(row, organelle)
    is_one = pores.startswith("one")
    text = pores[0].upper() + pores[1:]
    is_a_patch = regions.rho_share < 1
    place = "the patch" if is_a_patch else "the membrane"
    if organelle.pore.is_a_stand_in:
        text += f" {'is' if is_one else 'are'} in {place}"
    else:
        covered = percent(organelle.rho / regions.rho_share)
        text += f" {'covers' if is_one else 'cover'} {covered} of {place}"
    is_the_membranes = not (regions.exit_count or regions.has_a_start or is_a_patch)
    if row.get("permeability_um_per_s") and is_the_membranes:
        text += f", whose {_permeability(row, organelle)}"
    return f"{text}."


def _in_vesicles(row: Mapping[str, Any], organelle: Description) -> str:
    population = organelle.population
    lasting = population.open_time and time_shown(population.open_time)
    if population.formation_rate:
        wait = time_shown(1 / population.formation_rate)
        stays = f"for {lasting}" if lasting else "for good"
        pore = f"a pore{_as_measured(organelle)}"
        return f"On average, each vesicle gets {pore} every {wait}, which stays open {stays}."
    subject = "A vesicle of the mean size" if population.radius_spread else "Each vesicle"
    text = f"{subject} has {_counted(row, organelle)}"
    if population.is_by_chance:
        text += " on average, shared by chance"
    if lasting:
        share = percent(organelle.open_probability)
        text += f"; a pore is open {share} of the time, for {lasting} at once"
    return f"{text}."


def _counted(row: Mapping[str, Any], organelle: Description) -> str:
    """Such as "3 pores of 1 nS", or as much of that as is known."""
    total, density, measured = row["total_pores"], row["density_per_um2"], _as_measured(organelle)
    if not total:
        return f"{figures(density)} pores{measured} per µm²" if density else f"pores{measured}"
    whole = round(total) if total > MANY_PORES else values.significant(total, 3)
    return ("one pore" if whole == 1 else f"{whole:,.10g} pores") + measured


def _as_measured(organelle: Description) -> str:
    """What was measured of a pore, to follow its name."""
    given = organelle.given
    if "pore_permeability" in given:
        return f" of {figures(given['pore_permeability'])} µm³/s"
    if "conductance" in given and organelle.radius_nm:
        radius = figures(organelle.pore.whole_r_hat * organelle.radius_nm)
        return f" of {figures(given['conductance'])} nS ({radius} nm in radius)"
    return ""


def _permeability(row: Mapping[str, Any], organelle: Description) -> str:
    """Binding slows the emptying and leaves the membrane as it is, so κV/A is only apparent."""
    by_rate = f"{figures(row['permeability_um_per_s'])} µm/s"
    if not organelle.binding.fraction:
        return f"permeability is {by_rate}"
    if not (own := row["free_permeability_um_per_s"]):
        return f"apparent permeability, with binding, is {by_rate}"
    return f"own permeability is {figures(own)} µm/s; with binding the apparent one is {by_rate}"
