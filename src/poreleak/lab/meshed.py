"""The membrane of an organelle that is not round, and the pores that were measured on it."""

from typing import Any

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.mesh.triangles import lengths
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.parameters import keys, values
from poreleak.readers.pores import ellipsoid_fit, placing, positions
from poreleak.readers.pores.positions import Positions
from poreleak.readers.shapes import loading

_SIZES = {
    "ellipsoid": ("semi_axes",),
    "capsule": ("radius", "length"),
    "disc": ("radius", "thickness"),
}


def parts_of(given: dict[str, Any]) -> tuple[MeshWall, float | None, MeasuredPores | None]:
    """The wall, its R in nm if that is known, and the pores of a file."""
    tolerance, found = given.get("mesh_tolerance", keys.default("mesh_tolerance")), None
    if file := given.get("pores"):
        with placing.naming(file, given.get("where")):
            found = positions.read(file, "xyz", placing.reading_of(given))
    if given["geometry"] == "mesh":
        wall, unit_nm, points = _imaged(given, tolerance, found)
    else:
        wall, unit_nm, points = _built(given, tolerance, found)
    radius_nm = unit_nm and unit_nm * wall.surface.radius
    measured = _onto(wall, given["pores"], found, points, radius_nm) if found else None
    return wall, radius_nm, measured


def _imaged(given: dict[str, Any], tolerance: float, found: Positions | None) -> tuple[Any, ...]:
    """The wall, the nm in a unit of its own frame, and the pores' positions in that frame."""
    if "mesh" not in given:
        raise UserError("mesh: is missing; geometry mesh needs a file")
    scale = given.get("mesh_scale")
    options = given.get("label"), given.get("pores_on", "mesh"), tolerance
    sides = scale and tuple(map(float, (scale * 3)[:3]))
    wall, scale = loading.from_files(given["mesh"], given.get("cavity"), sides, *options)
    if found and found.to_nm is not None and not scale:
        raise UserError(f"mesh_scale: {given['pores']} has a unit, so the mesh needs one too")
    points = found and found.values * (np.array(scale or 1) if found.to_nm is None else 1)
    return wall, scale and 1.0, points


def _built(given: dict[str, Any], tolerance: float, found: Positions | None) -> tuple[Any, ...]:
    geometry, points = given["geometry"], found and found.values
    if found and found.to_nm is None:
        raise UserError(f"{given['pores']}: does not say its unit; give scale, such as 1nm")
    if found and geometry == "ellipsoid":
        with placing.naming(given["pores"]):
            sizes, points = ellipsoid_fit.fitted(found.values, given.get("semi_axes"))
        if "semi_axes" not in given:
            inform(
                f"{given['pores']}: fitted semi-axes of {', '.join(f'{a:.5g}' for a in sizes)} nm."
            )
            for doubt in ellipsoid_fit.doubts(points / sizes):
                warn(f"{given['pores']}: {doubt}")
    elif missing := [key for key in _SIZES[geometry] if key not in given]:
        other = ", or a file of pores to fit" * (geometry == "ellipsoid")
        raise UserError(f"{missing[0]}: the {geometry} needs it{other}")
    else:
        sizes = np.hstack([given[key] for key in _SIZES[geometry]])
    if "mesh_tolerance" in given and not (given.keys() & {"ell_hat", "channel_length", "outside"}):
        raise UserError("mesh_tolerance: is not used: in a convex shape, thin pores are exact")
    ratios = tuple(values.significant(size / sizes[0], 5) for size in sizes)
    return loading.built(geometry, ratios, tolerance), float(sizes[0]), found and points / sizes[0]


def _onto(
    wall: MeshWall, file: str, found: Positions, points: np.ndarray, radius_nm: float | None
) -> MeasuredPores:
    """Each position moves to the nearest wall, unless that shows another frame or unit."""
    surface = wall.surface
    points = (points - surface.middle) / surface.radius
    feet = surface.nearest(points)[0]
    moves = lengths(feet - points)
    unit = (radius_nm, "nm") if radius_nm else (surface.radius, "units")
    moved = f"{np.median(moves) * unit[0]:.3g} {unit[1]}"
    furthest = f"{moves.max() * unit[0]:.3g} {unit[1]} (row {found.rows[moves.argmax()]})"
    spread, landed = (np.linalg.norm(np.ptp(x, axis=0)) for x in (points, feet))
    keeps_its_shape = len(moves) < 4 or (landed > spread / 2 and moves.max() < spread / 5)
    if np.median(moves) > 0.25 or moves.max() > 2 or not keeps_its_shape:
        raise UserError(
            f"{file}: its points are not on the wall: half are over {moved} from it, and one "
            f"{furthest}. They seem to be in another frame or unit; check scale, mesh_scale, "
            "columns and pores_on"
        )
    inform(f"{found.said}, moved to the wall by {moved} at the median and {furthest} at most.")
    if np.median(moves) > 0.1 or moves.max() > 0.5:
        warn(f"{file}: some points were far from the wall, up to {furthest}; check their frame")
    scatter = float(np.sqrt(np.mean(moves**2)))
    return placing.measured(file, found, feet, box=(0.0, 0.0), radius_nm=radius_nm, scatter=scatter)
