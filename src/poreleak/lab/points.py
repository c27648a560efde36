"""A point from what a config block or a command line says, in units of R or of the lab."""

from typing import Any

from poreleak import values
from poreleak.errors import UserError
from poreleak.geometry.measured import MeasuredPores
from poreleak.lab import units
from poreleak.lab.pore_file import check_clear
from poreleak.point import Point, checked, covered, nu_of

IN_LAB_UNITS = {"r_hat": "pore_radius", "ell_hat": "channel_length"}


def dimensionless(given: dict[str, Any], radius_nm: float | None) -> dict[str, Any]:
    """The same values, with every length in units of R."""
    result = {key: value for key, value in given.items() if value is not None}
    for key, lab_key in IN_LAB_UNITS.items():
        if lab_key not in result:
            continue
        if key in result:
            raise UserError(f"{lab_key}: give either it or {key}, not both")
        ratio = units.in_radii(lab_key, result.pop(lab_key), radius_nm)
        try:
            result[key] = checked(key, ratio)
        except UserError as error:
            raise UserError(f"{lab_key} over radius is {error}") from None
    if "r_hat" not in result:
        raise UserError("r_hat: is missing; give it, or pore_radius with a unit")
    if "cluster_gap" in result:
        result["cluster_gap"] = units.in_radii("cluster_gap", result["cluster_gap"], radius_nm)
    return {"ell_hat": 0.0} | result


def radius_for(pores: MeasuredPores | None, radius_nm: float | None) -> float | None:
    """A file with units knows its own organelle's radius."""
    return (pores and pores.radius_nm) or radius_nm


def lab_rates(
    point: Point, kappa: float, radius_nm: float | None, diffusivity: float | None
) -> dict[str, Any]:
    """The summary's columns in lab units, which it has if the diffusivity is given."""
    if diffusivity is None:
        return {}
    if radius_nm := radius_for(point._measured, radius_nm):
        return units.Scales(radius_nm, diffusivity).rates(nu_of(point), kappa)
    raise UserError("diffusivity: radius is needed with it, such as 50nm")


def measured_values(
    given: dict[str, Any], pores: MeasuredPores, radius_nm: float | None
) -> dict[str, Any]:
    """As `dimensionless`, with ρ following from the file."""
    for key in ("rho", "layout", "layout_seed", "cluster_size", "cluster_gap"):
        if given.get(key) is not None:
            raise UserError(f"{key}: follows from the pore file; leave it out")
    radius_nm = radius_for(pores, radius_nm)
    if radius_nm is None and any(given.get(key) for key in IN_LAB_UNITS.values()):
        raise UserError(
            f"{pores.file}: does not say its unit; give scale, such as 1nm, or use r_hat"
        )
    result = dimensionless(given, radius_nm)
    result["r_hat"] = checked("r_hat", result["r_hat"])
    rho = covered(result["geometry"], result["r_hat"], len(pores.centres), pores.box)
    return result | {"rho": values.significant(rho, 4)}


def point_of(given: dict[str, Any], pores: MeasuredPores | None) -> Point:
    """From values that are already in units of R."""
    if pores:
        check_clear(pores, given["r_hat"])
    elif "rho" not in given:
        raise UserError("rho: is missing; give it, or a file of pores")
    return Point(**given, _measured=pores)
