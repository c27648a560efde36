"""An organelle's membrane: its wall, its size, and any pores that were measured on it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from poreleak.errors import UserError
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.walls import RoundWall, Wall
from poreleak.parameters.given import Given
from poreleak.parameters.keys import BUILT, FROM_A_FILE, KEYS, MESHED, REGIONS, ROUND
from poreleak.readers.pores.reading import Reading

FILE_OPTIONS = ("scale", "box", "columns", "where", "merge")


class Body(NamedTuple):
    """All of an organelle that its pores' size and the molecule leave unchanged."""

    wall: Wall
    radius_nm: float | None  # R
    area: float | None  # of the whole membrane, in R²
    measured: MeasuredPores | None


def size_keys(wall: Wall) -> str:
    """The keys that give a wall its volume, as a message asks for them."""
    endless = {"sheet": "radius and area", "cylinder": "radius and length"}
    return endless.get(wall.name, "radius" if wall.name in BUILT else wall.size_key)


def with_geometry(given: Given) -> Given:
    """The keys, with the geometry that a file of the shape implies."""
    if "geometry" in given:
        return Given({"geometry": given["geometry"]}) | given
    for geometry in FROM_A_FILE:
        if geometry in given:
            return Given({"geometry": geometry}) | given
    raise UserError("is missing; give it, such as sphere, or a mesh or a network", key="geometry")


def geometry_in(given: Mapping[str, Any]) -> str:
    """The geometry that is given, or else the one that a file of the shape implies."""
    implied = (geometry for geometry in FROM_A_FILE if geometry in given)
    return given.get("geometry") or next(implied, FROM_A_FILE[0])


def check_keys_apply(given: Given) -> None:
    """Refuse a key that is for another geometry, or for a file that is not given."""
    geometry = given["geometry"]
    for key in given:
        if geometry not in (shapes := KEYS[key].shapes):
            raise UserError(f"is for a {' or '.join(shapes)}, not a {geometry}", key=key)
        if key in FILE_OPTIONS and "pores" not in given:
            raise UserError("applies only to a file of pores", key=key)


def body_of(given: Given) -> Body:
    """Build or read the membrane that these keys describe."""
    check_keys_apply(given)
    return _BUILDERS[given["geometry"]](given)


def _meshed_body(given: Given) -> Body:
    from poreleak.lab import meshed  # only a mesh pays for these imports

    wall, radius, measured, _ = meshed.parts_of(given)
    return Body(wall, radius, wall.area, measured)


def _network_body(given: Given) -> Body:
    from poreleak.lab.network import wall as of_a_network  # only a network pays for these imports

    wall, radius, measured = of_a_network.parts_of(given)
    return Body(wall, radius, wall.area, measured)


def _round_body(given: Given) -> Body:
    wall, radius, measured = _round_wall(given), given.get("radius"), None
    if "pores" in given:
        from poreleak.readers.pores import placing

        measured = placing.on_round_wall(given["pores"], wall.name, Reading.of(given))
        radius = measured.radius_nm or radius
    area = wall.area
    if radius and "length" in given:
        area = math.tau * given["length"] / radius
    if radius and "area" in given:  # which is that of one of the two faces
        area = 2e6 * given["area"] / radius**2
    return Body(wall, radius, area, measured)


_BUILDERS = dict.fromkeys(ROUND, _round_body) | dict.fromkeys(MESHED, _meshed_body)
_BUILDERS |= {"network": _network_body}


def _round_wall(given: Given) -> RoundWall:
    for key, text in given.only(REGIONS).items():
        if key != "start" or text.lower() not in ("centre", "center"):
            raise UserError(
                f"a {given['geometry']} takes no region but start: centre. For others, use "
                "geometry ellipsoid, capsule or disc",
                key=key,
            )
    return RoundWall(given["geometry"], from_centre="start" in given)
