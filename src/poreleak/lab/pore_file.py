"""From a file of measured positions to pores on the wall."""

import hashlib
import math
import re
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np

from poreleak import files
from poreleak.errors import ImpossiblePoint, UserError, warn
from poreleak.geometry import surface
from poreleak.geometry.interfaces import Box
from poreleak.geometry.measured import MeasuredPores
from poreleak.lab import units
from poreleak.lab.coordinates import NANOMETRES, Coordinates, listed, read_coordinates
from poreleak.point import LONGEST_PERIOD, MOST_LISTED

MOST_BYTES = 512 * 2**20
POOR_FIT = 0.1  # scatter over radius


def reading_of(geometry: str, scale: Any, box: Any, radius_nm: float | None) -> dict[str, Any]:
    """The user's options for a file, as plain numbers."""
    reading: dict[str, Any] = {}
    count = 3 if geometry == "sphere" else 2
    if scale is not None:
        sizes = [units.quantity("scale", part) for part in units.split(scale)]
        if len(sizes) not in (1, count, 3):
            raise UserError(
                f"scale: give one length, or {count} as in {','.join(['40nm'] * count)}"
            )
        reading["scale_nm"] = (sizes * count)[:count]
    if geometry == "sphere":
        if box is not None:
            raise UserError("box: a sphere has no periodic box; leave it out")
        return reading
    sides = [units.length_or_number("box", part) for part in units.split(box)] if box else []
    kinds = {isinstance(side, units.Nanometres) for side in sides}
    if len(sides) != 2 or min(sides) <= 0 or len(kinds) > 1:
        raise UserError(f"box: a {geometry}'s pore file needs its periodic box, as in 2um,3um")
    reading["box_nm" if True in kinds else "box"] = [float(side) for side in sides]
    if geometry == "sheet" and radius_nm is not None:
        reading["radius_nm"] = radius_nm
    return reading


def load(file: str, geometry: str, reading: dict[str, Any]) -> MeasuredPores:
    data = files.read_bytes(Path(file), MOST_BYTES)
    try:
        table = read_coordinates(data, "xyz" if geometry == "sphere" else "xy", file)
        if len(table.rows) > MOST_LISTED:
            raise UserError(f"has {len(table.rows):,} pores, past the limit of {MOST_LISTED:,}")
        _check_distinct(table)
        to_nm, scatter = _nanometres_per_unit(table, reading, file), None
        positions = table.values * (1 if to_nm is None else to_nm)
        if geometry == "sphere":
            centres, radius, scatter = _onto_sphere(positions, table.rows)
            box = 0.0, 0.0
        else:
            centres, radius, box = _onto_unrolled(geometry, positions, table.rows, to_nm, reading)
    except UserError as error:
        raise UserError(f"{file}: {error}") from None
    if scatter is not None and scatter > POOR_FIT:
        warn(f"{file}: a sphere fits poorly (scatter {scatter:.0%} of its radius); check the scale")
    radius_nm, digest = None if to_nm is None else radius, hashlib.sha256(data).hexdigest()
    return MeasuredPores(
        _label(file), file, digest, reading, box, radius_nm, scatter, centres, table.rows
    )


def check_clear(pores: MeasuredPores, r_hat: float) -> None:
    distances, others = surface.neighbours(pores.centres, pores.box)
    overlapping = np.flatnonzero(distances < 2 * r_hat * surface.TOUCHING)
    if len(overlapping):
        raise ImpossiblePoint(
            f"{pores.file}: pores overlap at r_hat {r_hat:g}, in rows "
            f"{_pairs(pores.rows[overlapping], pores.rows[others[overlapping]])}; "
            f"remove one of each pair, or keep r_hat below {distances.min() / 2:.3g}"
        )


def _pairs(first: np.ndarray, second: np.ndarray) -> str:
    return listed(f"{a} & {b}" for a, b in np.unique(np.sort([first, second], axis=0).T, axis=0))


def _label(file: str) -> str:
    plain = unicodedata.normalize("NFKD", Path(file).stem).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", plain).strip("-")[:60] or "pores"


def _check_distinct(table: Coordinates) -> None:
    _, first, group = np.unique(table.values, axis=0, return_index=True, return_inverse=True)
    original = table.rows[first[group.ravel()]]
    if np.any(repeated := original != table.rows):
        pairs = _pairs(original[repeated], table.rows[repeated])
        raise UserError(f"repeats a pore, in rows {pairs}; remove one of each pair")


def _nanometres_per_unit(table: Coordinates, reading: dict[str, Any], file: str) -> Any:
    """For each axis, from the header or else from the scale. None if neither says."""
    scale = reading.get("scale_nm", [None] * len(table.units))
    sizes = [NANOMETRES.get(unit, given) for unit, given in zip(table.units, scale, strict=True)]
    if "scale_nm" in reading and sizes != scale:
        warn(f"{file}: the header's own unit is used in place of scale")
    if None not in sizes:
        return np.array(sizes)
    if any(table.units):
        raise UserError("has an axis in pixels or with no unit; give scale, as in 40nm,40nm,125nm")
    return None


def _onto_sphere(positions: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, float, float]:
    """By least squares of the distances. Returns the feet, the radius and the relative scatter."""
    from scipy import optimize

    if len(positions) < 4:
        raise UserError(f"has too few points (rows {listed(rows)}); a sphere needs 4 or more")
    size = positions.std(axis=0).max()
    points = (positions - positions.mean(axis=0)) / size
    if np.linalg.svd(points, compute_uv=False)[-1] < 1e-6 * math.sqrt(len(points)):
        raise UserError("has all its points in one plane, so no sphere can be fitted")

    def misses(centre: np.ndarray) -> np.ndarray:
        distances = np.linalg.norm(points - centre, axis=1)
        return distances - distances.mean()

    # |x|² = 2x·c + constant is linear in the centre, and gives the start.
    squares = np.square(points).sum(axis=1)
    start = np.linalg.lstsq(2 * points, squares - squares.mean())[0]
    centre = optimize.least_squares(misses, start, xtol=1e-12, ftol=1e-12).x
    distances = np.linalg.norm(points - centre, axis=1)
    if np.any(central := distances < 1e-6 * distances.mean()):
        raise UserError(f"rows {listed(rows[central])} lie at the sphere's centre; remove them")
    radius = float(distances.mean())
    return (
        (points - centre) / distances[:, None],
        float(radius * size),
        float(distances.std() / radius),
    )


def _onto_unrolled(
    geometry: str, positions: np.ndarray, rows: np.ndarray, to_nm: Any, reading: dict[str, Any]
) -> tuple[np.ndarray, float, Box]:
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
    if np.any(np.ptp(positions, axis=0) > sides * (1 + 1e-9)):
        corner = np.where(np.median(positions, axis=0) > sides / 10, 0, -sides / 2)
        outside = np.any((positions < corner) | (positions > corner + sides), axis=1)
        raise UserError(f"rows {listed(rows[outside])} lie outside the box; check box and scale")
    width, height = (float(side) for side in sides / radius)
    if math.sqrt(width * height / len(rows)) > LONGEST_PERIOD or max(width, height) > 1e6:
        raise UserError(f"has pores over {LONGEST_PERIOD:g} R apart, or a box over 10⁶ R long")
    box = (math.tau if geometry == "cylinder" else width), height
    centres = np.column_stack([positions / radius, np.zeros(len(rows))])
    return surface.wrapped(centres, box), float(radius), box
