"""The membrane of an organelle that is not round, and the pores that were measured on it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from poreleak.errors import UserError, inform, remembered, warn
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.mesh.shapes import SIZES
from poreleak.geometry.mesh.triangles import lengths
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.lab import routes
from poreleak.lab.frames import Frame
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given
from poreleak.readers.pores.reading import Reading
from poreleak.readers.shapes import loading
from poreleak.readers.shapes.part import ShapePart
from poreleak.readers.shapes.source import Source

# The readers of pores bring pyarrow and scipy.optimize, so they are imported only when needed.
if TYPE_CHECKING:
    from poreleak.readers.pores.positions import Positions


@dataclass(frozen=True)
class ShapeKeys:
    """The keys that give a built shape its size, in nm."""

    geometry: str
    radius: float | None = None
    length: float | None = None
    thickness: float | None = None
    semi_axes: tuple[float, ...] | None = None
    mesh_tolerance: float = keys.default("mesh_tolerance")
    pores: str = ""


class Framed(NamedTuple):
    """A wall in the frame that the user knows it in, before any regions."""

    wall: MeshWall
    unit_nm: float | None  # of the wall's own frame
    points: np.ndarray | None  # of measured pores, in that frame
    part: ShapePart | None = None  # its file


class Meshed(NamedTuple):
    """A wall with its regions, its size, and any pores that were measured on it."""

    wall: MeshWall
    radius_nm: float | None
    measured: MeasuredPores | None
    frame: Frame


def parts_of(given: Given) -> Meshed:
    """Read or build the shape that these keys describe."""
    shape, found = given.group(ShapeKeys), None
    if shape.pores:
        from poreleak.readers.pores import placing, positions

        with placing.naming(shape.pores, given.get("where")):
            found = positions.read(shape.pores, "xyz", Reading.of(given))
    if shape.geometry == "mesh":
        if "mesh" not in given:
            raise UserError("is missing; geometry mesh needs a file", key="mesh")
        loaded = loading.from_files(given.group(Source))
        found = found.in_image(loaded.part.image_centre) if found else None
        wall, unit_nm, points, part = _imaged(loaded, found, shape.pores)
    else:
        wall, unit_nm, points, part = _built(shape, found)
        if "mesh_tolerance" in given and not given.only(("ell_hat", "channel_length", "outside")):
            raise UserError(
                "is not used: in a convex shape, thin pores are exact", key="mesh_tolerance"
            )
    radius_nm = unit_nm * wall.surface.radius if unit_nm else None
    frame, regions = Frame(wall.surface, unit_nm, part), given.group(routes.RegionKeys)
    if regions.pores_in and found:
        raise UserError("is not used, since the file says where the pores are", key="pores_in")
    if regions.texts or regions.holes == "open":
        wall = _routed(wall, regions, frame)
    if found is None or points is None:
        return Meshed(wall, radius_nm, None, frame)
    return Meshed(wall, radius_nm, _onto(wall, shape.pores, found, points, radius_nm), frame)


@remembered
def _routed(wall: MeshWall, regions: routes.RegionKeys, frame: Frame) -> MeshWall:
    return routes.routed(wall, regions, frame)


def _imaged(loaded: loading.Loaded, found: "Positions | None", pores: str) -> Framed:
    """A file's shape, and the positions from the file `pores` in its unit."""
    wall, part = loaded
    scale = part.scale
    unit_nm = 1.0 if scale else None
    if found is None:
        return Framed(wall, unit_nm, None, part)
    if found.to_nm is None:  # the pores share the mesh's unit
        return Framed(wall, unit_nm, found.values * np.array(scale or 1), part)
    if not scale:
        raise UserError(f"{pores} has a unit, so the mesh needs one too", key="mesh_scale")
    return Framed(wall, unit_nm, found.values, part)


def _built(shape: ShapeKeys, found: "Positions | None") -> Framed:
    points = found.values if found else None
    if found and found.to_nm is None:
        raise UserError("does not say its unit; give scale, such as 1nm", key=shape.pores)
    if found and shape.geometry == "ellipsoid":
        sizes, points = _fitted(shape, found)
    elif missing := [key for key in SIZES[shape.geometry] if getattr(shape, key) is None]:
        other = ", or a file of pores to fit" if shape.geometry == "ellipsoid" else ""
        raise UserError(f"the {shape.geometry} needs it{other}", key=missing[0])
    else:
        sizes = np.hstack([getattr(shape, key) for key in SIZES[shape.geometry]])
    ratios = tuple(values.significant(size / sizes[0], 5) for size in sizes)
    wall = loading.built(shape.geometry, ratios, shape.mesh_tolerance)
    return Framed(wall, float(sizes[0]), None if points is None else points / sizes[0])


def _fitted(shape: ShapeKeys, found: "Positions") -> tuple[np.ndarray, np.ndarray]:
    from poreleak.readers.pores import ellipsoid_fit, placing

    with placing.naming(shape.pores):
        sizes, points = ellipsoid_fit.fitted(found.values, shape.semi_axes)
    if not shape.semi_axes:
        inform(f"{shape.pores}: fitted semi-axes of {', '.join(f'{a:.5g}' for a in sizes)} nm.")
        for doubt in ellipsoid_fit.doubts(points / sizes):
            warn(f"{shape.pores}: {doubt}")
    return sizes, points


def _onto(
    wall: MeshWall, file: str, found: "Positions", points: np.ndarray, radius_nm: float | None
) -> MeasuredPores:
    """Each position moves to the nearest wall, unless that shows another frame or unit."""
    from poreleak.readers.pores import placing

    surface = wall.surface
    points = (points - surface.middle) / surface.radius
    feet = surface.nearest(points, surface.is_porous)[0]
    moves = lengths(feet - points)
    unit = (radius_nm, "nm") if radius_nm else (surface.radius, "units")
    moved = f"{np.median(moves) * unit[0]:.3g} {unit[1]}"
    furthest = f"{moves.max() * unit[0]:.3g} {unit[1]} (row {found.rows[moves.argmax()]})"
    spread, landed = (np.linalg.norm(np.ptp(x, axis=0)) for x in (points, feet))
    keeps_its_shape = len(moves) < 4 or (landed > spread / 2 and moves.max() < spread / 5)
    if np.median(moves) > 0.25 or moves.max() > 2 or not keeps_its_shape:
        raise UserError(
            f"its points are not on the wall: half are over {moved} from it, and one "
            f"{furthest}. They seem to be in another frame or unit; check scale, mesh_scale, "
            "columns and pores_on",
            key=file,
        )
    inform(f"{found.said}, moved to the wall by {moved} at the median and {furthest} at most.")
    if np.median(moves) > 0.1 or moves.max() > 0.5:
        warn(f"{file}: some points were far from the wall, up to {furthest}; check their frame")
    scatter = float(np.sqrt(np.mean(moves**2)))
    return placing.measured(file, found, feet, box=(0.0, 0.0), radius_nm=radius_nm, scatter=scatter)
