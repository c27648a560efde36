"""From a result in units of R and D back to the lab's. A column's name ends in its unit."""

from collections.abc import Mapping
from typing import Any

from poreleak.lab.description import Description
from poreleak.lab.pore import ELEMENTARY_CHARGE
from poreleak.parameters import values
from poreleak.parameters.columns import Column, column
from poreleak.parameters.keys import DESCRIBING, KEYS, REGIONS

PER_UM3_AT_1_MM = 602_214.076  # molecules
PICO = 1e12
COUNT_FIGURES = 6
# These are reported as they were given, so a new key that names a column needs nothing here.
_AS_GIVEN = {key: KEYS[key].column for key in DESCRIBING if KEYS[key].column}
_AS_GIVEN |= {"charge": "charge", "open_probability": "open_probability"}


def described(organelle: Description) -> dict[str, Any]:
    """The columns that say what the organelle is."""
    given, pore, wall = organelle.given, organelle.pore, organelle.wall
    radius, area = organelle.radius_nm, organelle.area
    microns = radius and radius / 1000
    per_area = organelle.rho / (organelle.pore_area or 1)
    density = microns and per_area / microns**2 / (wall.regions.porous_share or 1)
    shown = (key for key in _AS_GIVEN if key in given or not column(_AS_GIVEN[key]).is_optional)
    columns = {_AS_GIVEN[key]: given.get(key) for key in shown}
    columns |= {
        "radius_nm": radius,
        "pore_radius_nm": given.get("pore_radius", radius and radius * pore.whole_r_hat),
        "channel_length_nm": given.get("channel_length", radius and radius * pore.ell_hat),
        "diffusivity_um2_per_s": pore.diffusivity,
        "total_pores": _without_dust(organelle.total_pores),
        "density_per_um2": density or None,
        "volume_um3": organelle.volume_um3,
        "area_um2": microns and area and area * microns**2,
        "temperature_k": pore.temperature if {"voltage", "viscosity"} & set(given) else None,
    }
    floats = {key: value if value is None else float(value) for key, value in columns.items()}
    row = floats | organelle.channel.described() | dict(given.only((*REGIONS, "occupancy")))
    return as_far_as_known(row, organelle)


def as_far_as_known(row: Mapping[str, Any], organelle: Description) -> dict[str, Any]:
    """The row, with every column left empty that tells of what this organelle does not have."""

    def is_unknown(column: Column) -> bool:
        return (
            (column.is_about_pores and not organelle.has_pores)
            or (column.rests_on_a_size and organelle.pore.is_a_stand_in)
            or (column.is_in_own_time and organelle.is_well_mixed)
            or (column.is_of_an_escape and not organelle.counts_escapes)
        )

    return {name: None if is_unknown(column(name)) else cell for name, cell in row.items()}


def _without_dust(count: float | None) -> float | None:
    """A count that has come back from ρ, so that a whole one is whole again."""
    if not count:
        return None
    if abs(count - round(count)) < 1e-12 * count:
        return float(round(count))
    return round(count, COUNT_FIGURES) if count > 1 else values.significant(count, COUNT_FIGURES)


def pore_permeability(organelle: Description) -> float | None:
    """One open pore's flux over the concentration when it is alone, in µm³/s."""
    pore, radius = organelle.pore, organelle.radius_nm
    if not (organelle.has_pores and radius and pore.diffusivity):
        return None
    return organelle.given.get(
        "pore_permeability", pore.permeability * pore.diffusivity * radius / 1000
    )


def in_lab_units(
    organelle: Description,
    kappa: float,
    mean_time: float | None = None,
    mean_time_se: float | None = None,
    half_life: float | None = None,
    steady_rate: float | None = None,
) -> dict[str, float | None]:
    """The rate, the permeability κV/A, the times, and the flux with its current.

    The flux is κcV, with the `steady_rate` κ of free molecules that start everywhere.
    """
    times = {"mean_time_s": mean_time, "mean_time_se_s": mean_time_se, "half_life_s": half_life}
    seconds, given = organelle.seconds, organelle.given
    if not (seconds and organelle.radius_nm):
        return dict.fromkeys([*times, "flux_per_s", "current_pa"])
    rate, depth = kappa / seconds, organelle.radius_nm / 1000 * organelle.wall.depth
    flux = current = None
    if (
        (volume := organelle.free_volume_um3)
        and "concentration" in given
        and steady_rate is not None
    ):
        flux = steady_rate / seconds * given["concentration"] * PER_UM3_AT_1_MM * volume
        current = flux * given["charge"] * ELEMENTARY_CHARGE * PICO if "charge" in given else None
    return {
        "kappa_per_s": rate,
        "permeability_um_per_s": depth * rate,
        **{key: time and time * seconds for key, time in times.items()},
        "flux_per_s": flux,
        "current_pa": current,
    } | _free_permeability(organelle, depth / seconds, steady_rate)


def _free_permeability(
    organelle: Description, speed: float, steady_rate: float | None
) -> dict[str, float | None]:
    """The membrane's own, with binding: the steady flux over area and free concentration."""
    if not organelle.binding.fraction:
        return {}
    free_share = organelle.wall.regions.free_share
    return {"free_permeability_um_per_s": steady_rate and steady_rate * speed * free_share}
