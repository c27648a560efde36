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
from poreleak.parameters.given import Given
from poreleak.readers import contents
from poreleak.readers.pores import positions, sphere_fit
from poreleak.readers.pores.positions import Positions
from poreleak.readers.pores.reading import Reading, axes_for
from poreleak.readers.pores.repeats import ROUNDING

RANDOM_SPACING = 0.47  # √(ln 2/π): the median nearest distance of random points, at unit density
CROWDED = 0.15  # of that; points any nearer are likely to be repeats of one pore
FEWEST_TO_JUDGE = 8
LONGEST_BOX = 10**6  # in R


def groups(given: Given, column: str) -> list[str]:
    """A `where` for each value in a column."""
    axes, before = axes_for(given.get("geometry", "mesh")), given.get("where")
    with naming(given["pores"]):
        found = positions.values_in(given["pores"], axes, Reading.of(given), column)
    return [f"{before + ',' if before else ''}{column}={value}" for value in found]


def naming(file: str, where: str | None = None) -> AbstractContextManager[None]:
    """Begin any error from inside with the file's name, and the rows that were chosen."""
    return about(f"{file} ({where})" if where else file, file)


def measured(file: str, found: Positions, centres: np.ndarray, **more: Any) -> MeasuredPores:
    """Pores at these centres, with a label and a record of the file that they came from."""
    label = values.slug(Path(file).stem) or "pores"
    if where := found.reading.where:
        is_plain = re.fullmatch(r"[A-Za-z0-9=,]{1,60}", where)
        label += f"-{values.slug(where)}" + ("" if is_plain else f"-{values.digest(where, 4)}")
    return MeasuredPores(
        label,
        file,
        found.sha256,
        found.reading.parameters(),
        centres=centres,
        rows=found.rows,
        **more,
    )


def on_round_wall(file: str, geometry: str, reading: Reading) -> MeasuredPores:
    """A file's pores on a sphere, sheet or cylinder. They are remembered while the file stays."""
    return _on_round_wall(
        file, contents.digest_of(Path(file), positions.MOST_BYTES), geometry, reading
    )


@remembered
def _on_round_wall(file: str, digest: str, geometry: str, reading: Reading) -> MeasuredPores:
    """Read and place the pores. The digest is only so that a changed file is read again."""
    with naming(file, reading.where):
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
    """A warning if the points are far nearer to one another than chance would put them."""
    area = 4 * math.pi if surface.is_closed(pores.box) else math.prod(pores.box)
    usual, nearest = (
        RANDOM_SPACING * math.sqrt(area / len(pores.rows)),
        np.median(pores.neighbours[0]),
    )
    if len(pores.rows) < FEWEST_TO_JUDGE or nearest > CROWDED * usual:
        return None
    return (
        f"half of its points are within {nearest * radius:.2g}{unit} of another. Unless the pores "
        "are in tight clusters, these are repeats of one pore; join them with merge"
    )


def _onto_unrolled(geometry: str, found: Positions) -> tuple[np.ndarray, float, Box]:
    """The centres on a sheet or cylinder in units of R, with R itself and the periodic box."""
    places, rows, to_nm, reading = found.values, found.rows, found.to_nm, found.reading
    sides = reading.sides(to_nm)
    if geometry == "cylinder":
        radius = sides[0] / math.tau
    elif (radius := 1.0 if to_nm is None else reading.radius_nm or 0) == 0:
        raise UserError("has units, so the sheet needs radius (half its thickness), such as 25nm")
    if np.any(np.ptp(places, axis=0) > sides * (1 + ROUNDING)):
        corner = np.where(np.median(places, axis=0) > sides / 10, 0, -sides / 2)
        outside = np.any((places < corner) | (places > corner + sides), axis=1)
        raise UserError(
            f"rows {values.listed(rows[outside])} lie outside the box; check box and scale"
        )
    width, height = (float(side) for side in sides / radius)
    if math.sqrt(width * height / len(rows)) > LONGEST_PERIOD or max(width, height) > LONGEST_BOX:
        raise UserError(
            f"has pores over {LONGEST_PERIOD:g} R apart, or a box over {LONGEST_BOX:,} R long"
        )
    box = (math.tau if geometry == "cylinder" else width), height
    centres = np.column_stack([places / radius, np.zeros(len(rows))])
    return surface.wrapped(centres, box), float(radius), box
