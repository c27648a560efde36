"""An organelle's membrane: its wall, its size, and any pores that were measured on it."""

import math
from typing import NamedTuple

from poreleak.errors import UserError
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.walls import RoundWall, Wall
from poreleak.parameters.given import Given
from poreleak.parameters.keys import KEYS, REGIONS, ROUND
from poreleak.readers.pores.reading import Reading

FILE_OPTIONS = ("scale", "box", "columns", "where", "merge")


class Body(NamedTuple):
    wall: Wall
    radius_nm: float | None  # R
    area: float | None  # of the whole membrane, in R²
    measured: MeasuredPores | None


def with_geometry(given: Given) -> Given:
    """A mesh implies it."""
    if "geometry" not in given and "mesh" not in given:
        raise UserError("is missing; give it, such as sphere, or a mesh", key="geometry")
    return Given({"geometry": "mesh"}) | given


def body_of(given: Given) -> Body:
    geometry = given["geometry"]
    for key in given:
        if geometry not in (shapes := KEYS[key].shapes):
            raise UserError(f"is for a {' or '.join(shapes)}, not a {geometry}", key=key)
        if key in FILE_OPTIONS and "pores" not in given:
            raise UserError("applies only to a file of pores", key=key)
    if geometry not in ROUND:
        from poreleak.lab import meshed  # only a mesh pays for these imports

        mesh, radius, measured, _ = meshed.parts_of(given)
        return Body(mesh, radius, mesh.area, measured)

    wall, radius, measured = _round_wall(given), given.get("radius"), None
    if "pores" in given:
        from poreleak.readers.pores import placing

        measured = placing.on_round_wall(given["pores"], geometry, Reading.of(given))
        radius = measured.radius_nm or radius
    area = wall.area
    if radius and "length" in given:
        area = math.tau * given["length"] / radius
    if radius and "area" in given:  # which is that of one of the two faces
        area = 2e6 * given["area"] / radius**2
    return Body(wall, radius, area, measured)


def _round_wall(given: Given) -> RoundWall:
    for key, text in given.only(REGIONS).items():
        if key != "start" or text.lower() not in ("centre", "center"):
            raise UserError(
                f"a {given['geometry']} takes no region but start: centre. For others, use "
                "geometry ellipsoid, capsule or disc",
                key=key,
            )
    return RoundWall(given["geometry"], from_centre="start" in given)
