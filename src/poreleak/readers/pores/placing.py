"""Puts a file's positions on a sphere, a sheet or a cylinder."""

import math
import re
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError, about, inform, remembered, warn
from poreleak.geometry.layouts import LONGEST_PERIOD
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.round import surface
from poreleak.geometry.round.interfaces import Box
from poreleak.parameters import values
from poreleak.parameters.units import Nanometres
from poreleak.readers import contents
from poreleak.readers.pores import positions, sphere_fit
from poreleak.readers.pores.positions import Positions

_UNROLLED = ("sheet", "cylinder")


def axes_for(geometry: str) -> str:
    return "xy" if geometry in _UNROLLED else "xyz"


def reading_of(given: dict[str, Any]) -> dict[str, Any]:
    """The options that decide how a file is read, as a table records them."""
    geometry, reading = given.get("geometry", "mesh"), {}
    count = len(axes_for(geometry))
    if sizes := given.get("scale"):
        if len(sizes) < count and len(sizes) != 1:
            raise UserError("scale: give one length, or 3 as in 40nm,40nm,125nm")
        reading["scale_nm"] = [float(size) for size in (sizes * count)[:count]]
    if geometry in _UNROLLED:
        sides = given.get("box", ())
        kinds = {isinstance(side, Nanometres) for side in sides}
        if len(kinds) != 1 or min(sides) <= 0:
            raise UserError(f"box: a {geometry}'s pore file needs its periodic box, as in 2um,3um")
        reading["box_nm" if True in kinds else "box"] = [float(side) for side in sides]
    options: dict[str, Any] = {
        "columns": list(given.get("columns", ())),
        "where": given.get("where"),
    }
    if geometry == "sheet":
        options["radius_nm"] = given.get("radius")
    if "merge" in given:
        options["merge_nm" if isinstance(given["merge"], Nanometres) else "merge"] = given["merge"]
    return reading | {key: value for key, value in options.items() if value not in (None, [])}


def groups(given: dict[str, Any], column: str) -> list[str]:
    """A `where` for each value in a column."""
    axes, before = axes_for(given.get("geometry", "mesh")), given.get("where")
    with naming(given["pores"]):
        found = positions.values_in(given["pores"], axes, reading_of(given), column)
    return [f"{before + ',' if before else ''}{column}={value}" for value in found]


def naming(file: str, where: str | None = None) -> AbstractContextManager[None]:
    return about(f"{file} ({where})" if where else file, file)


def measured(file: str, found: Positions, centres: np.ndarray, **more: Any) -> MeasuredPores:
    label = values.slug(Path(file).stem) or "pores"
    if where := found.reading.get("where"):
        is_plain = re.fullmatch(r"[A-Za-z0-9=,]{1,60}", where)
        label += f"-{values.slug(where)}" + ("" if is_plain else f"-{values.digest(where, 4)}")
    return MeasuredPores(
        label, file, found.sha256, found.reading, centres=centres, rows=found.rows, **more
    )


def on_round_wall(file: str, geometry: str, reading: dict[str, Any]) -> MeasuredPores:
    return _on_round_wall(
        file, contents.digest_of(Path(file), positions.MOST_BYTES), geometry, reading
    )


@remembered
def _on_round_wall(file: str, digest: str, geometry: str, reading: dict[str, Any]) -> MeasuredPores:
    with naming(file, reading.get("where")):
        found = positions.read(file, axes_for(geometry), reading)
        unit, scatter, doubt = "" if found.to_nm is None else " nm", None, None
        if geometry == "sphere":
            sphere, doubt = sphere_fit.checked_fit(found.values, found.rows, found.groups)
            offsets = found.values - sphere.centre
            centres = offsets / np.linalg.norm(offsets, axis=1)[:, None]
            box, radius, scatter = (0.0, 0.0), sphere.radius, sphere.scatter
            place = f"a sphere of radius {radius:.6g}{unit}, with a scatter of {scatter:.1%}"
        else:
            centres, radius, box = _onto_unrolled(geometry, found)
            place = f"a {geometry} of radius {radius:.6g}{unit}"
    inform(f"{found.said} on {place}.")
    radius_nm = None if found.to_nm is None else radius
    pores = measured(file, found, centres, box=box, radius_nm=radius_nm, scatter=scatter)
    for message in filter(None, (doubt, _repeats(pores, radius, unit))):
        warn(f"{file}: {message}")
    return pores


def _repeats(pores: MeasuredPores, radius: float, unit: str) -> str | None:
    """Repeated localisations are far nearer to one another than pores placed at random would be."""
    area = 4 * math.pi if surface.is_closed(pores.box) else math.prod(pores.box)
    usual, nearest = 0.47 * math.sqrt(area / len(pores.rows)), np.median(pores.neighbours[0])
    if len(pores.rows) < 8 or nearest > 0.15 * usual:
        return None
    return (
        f"half of its points are within {nearest * radius:.2g}{unit} of another. Unless the pores "
        "are in tight clusters, these are repeats of one pore; join them with merge"
    )


def _onto_unrolled(geometry: str, found: Positions) -> tuple[np.ndarray, float, Box]:
    places, rows, to_nm, reading = found.values, found.rows, found.to_nm, found.reading
    if to_nm is None and ("box_nm" in reading or "radius_nm" in reading):
        raise UserError(
            "does not say its unit; give scale, such as 1nm, or head the columns x [nm]"
        )
    sides = np.array(
        reading.get("box_nm") or np.multiply(reading["box"], 1 if to_nm is None else to_nm)
    )
    if geometry == "cylinder":
        radius = sides[0] / math.tau
    elif (radius := 1.0 if to_nm is None else reading.get("radius_nm", 0)) == 0:
        raise UserError("has units, so the sheet needs radius (half its thickness), such as 25nm")
    if np.any(np.ptp(places, axis=0) > sides * (1 + 1e-9)):
        corner = np.where(np.median(places, axis=0) > sides / 10, 0, -sides / 2)
        outside = np.any((places < corner) | (places > corner + sides), axis=1)
        raise UserError(
            f"rows {values.listed(rows[outside])} lie outside the box; check box and scale"
        )
    width, height = (float(side) for side in sides / radius)
    if math.sqrt(width * height / len(rows)) > LONGEST_PERIOD or max(width, height) > 1e6:
        raise UserError(f"has pores over {LONGEST_PERIOD:g} R apart, or a box over 10⁶ R long")
    box = (math.tau if geometry == "cylinder" else width), height
    centres = np.column_stack([places / radius, np.zeros(len(rows))])
    return surface.wrapped(centres, box), float(radius), box
