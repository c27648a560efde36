"""From the text of `start`, `exit`, `pores_in` and `bleach` to regions of one mesh."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from poreleak.errors import UserError, inform
from poreleak.geometry.mesh import starts, swatches, triangles
from poreleak.geometry.mesh.regions import Region, Term
from poreleak.geometry.mesh.route import Exit, Route
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.geometry.round.spiral import Spiral
from poreleak.lab.frames import Frame
from poreleak.parameters import regions as written
from poreleak.parameters.given import Json

HAIR = 0.03  # of R: a start this far outside the wall is moved in


@dataclass(frozen=True)
class RegionKeys:
    """The keys that name parts of a mesh, as they were written."""

    start: str | None = None
    exit: str | None = None
    pores_in: str | None = None
    bleach: str | None = None
    holes: str | None = None

    @property
    def texts(self) -> dict[str, str]:
        names = "start", "exit", "pores_in", "bleach"
        return {key: text for key in names if (text := getattr(self, key))}


def routed(wall: MeshWall, given: RegionKeys, frame: Frame) -> MeshWall:
    named = _terms("exit", given.exit, frame)
    if given.holes == "open":
        named += _open_holes(frame)
    absorbing, exits = Region([term for _, term in named]), []
    for name, term in named:
        exits.append(_exit(name, term, frame))
    porous = _porous(wall, given.pores_in, absorbing, frame)
    free = _everywhere(absorbing, frame) if any(one.volume for one in exits) else None
    start = _start(given.start, absorbing, frame) if given.start else free
    spot, start = _bleached(given.bleach, absorbing, frame) if given.bleach else (None, start)
    share = min(3 * free.volume / wall.area, 1) if free else 1.0
    record: dict[str, Json] = dict(given.texts)
    if record and frame.part is None:  # a built shape's wall is the same at every size
        record["unit_nm"] = frame.unit_nm
    suffix = written.suffix_for(given.texts, record)
    route = Route(start, absorbing, exits, share, porous, record, suffix, spot)
    return dataclasses.replace(wall, route=route, route_as_text=str(record))


def _terms(key: str, text: str | None, frame: Frame) -> list[tuple[str, Term]]:
    if not text:
        return []
    sides = zip(written.sides_of(text), written.parsed(key, text), strict=True)
    return [(side, tuple(frame.part_for(key, part) for part in parts)) for side, parts in sides]


def _open_holes(frame: Frame) -> list[tuple[str, Term]]:
    """The largest first."""
    cap = frame.surface.cap
    holes = sorted(
        np.unique(cap[cap >= 0]), key=lambda hole: -frame.surface.areas[cap == hole].sum()
    )
    if len(holes) > written.MOST_PARTS:
        raise UserError(
            f"it has {len(holes):,}, and {written.MOST_PARTS} at most can be open", key="holes"
        )
    return [(f"hole {n}", (frame.faces(cap == hole),)) for n, hole in enumerate(holes, 1)]


def _exit(name: str, term: Term, frame: Frame) -> Exit:
    surface, region = frame.surface, Region([term])
    swatch = swatches.divided(surface.whole, region)[0]
    pieces, volume, sample = surface.piece[swatch.face], 0.0, np.empty((0, 3))
    if region.bulk.terms:
        inside = starts.InVolume(surface, region, Region())
        pieces, volume, sample = np.append(pieces, inside.pieces), inside.volume, inside.sample
    if volume < 1e-5 * swatch.areas.sum():  # it only touches the wall
        volume, sample = 0.0, sample[:0]
    if not (volume or swatch.areas.sum() > 1e-9):
        raise frame.empty("exit", name)
    size = frame.volume(volume) if volume else frame.area(swatch.areas.sum())
    inform(f"The exit {name} is {size}.")
    return Exit(name, swatch, volume, sample, np.unique(pieces))


def _porous(wall: MeshWall, text: str | None, absorbing: Region, frame: Frame) -> swatches.Swatch:
    porous = swatches.divided(wall.surface.whole.only(wall.surface.is_porous), absorbing)[1]
    if not text:
        return porous
    porous = swatches.divided(
        porous, Region([term for _, term in _terms("pores_in", text, frame)])
    )[0]
    if not porous.areas.sum() > 1e-9:
        raise frame.empty("pores_in", text, "no membrane outside the exits")
    inform(f"The pores are in {text}, which is {frame.area(porous.areas.sum())}.")
    return porous


def _everywhere(absorbing: Region, frame: Frame) -> starts.InVolume:
    if not (start := starts.InVolume(frame.surface, None, absorbing)).volume:
        raise UserError(f"holds the whole shape, so nothing can start. {frame.extent}", key="exit")
    return start


def _start(text: str, absorbing: Region, frame: Frame) -> starts.Start:
    surface, sides = frame.surface, written.parsed("start", text)
    places = [side[0] for side in sides if isinstance(side[0], written.Place)]
    if len(places) == len(sides):
        points = np.array([_inside(frame.point(place.point), text, frame) for place in places])
        if np.any(absorbing.gaps(points) < 2e-4):
            raise UserError(f"{text} is in an exit, so no time passes", key="start")
        return starts.AtPoints(surface, points)
    region = Region([] if places else [term for _, term in _terms("start", text, frame)])
    if places or 0 < len(region.bulk.terms) < len(sides):
        raise UserError(
            "or may join points, faces or volumes, but not one kind with another", key="start"
        )
    if region.bulk.terms:
        if not (start := starts.InVolume(surface, region, absorbing)).volume:
            raise frame.empty("start", text, "nothing of the shape outside the exits")
        inform(f"The start {text} is {frame.volume(start.volume)}.")
        return start
    swatch = swatches.divided(swatches.divided(surface.whole, region)[0], absorbing)[1]
    if not swatch.areas.sum() > 1e-9:
        raise frame.empty("start", text, "none of the wall outside the exits")
    inform(f"The start {text} is {frame.area(swatch.areas.sum())}.")
    return starts.OnFaces(surface, swatch, absorbing)


def _bleached(text: str, absorbing: Region, frame: Frame) -> tuple[Region, starts.Start]:
    """The bleached region, and the start that fills it."""
    region = Region([term for _, term in _terms("bleach", text, frame)])
    if len(region.bulk.terms) < len(region.terms):
        raise written.without_a_volume(text)
    if not (start := starts.InVolume(frame.surface, region, absorbing)).volume:
        where = " outside the exits" if absorbing.terms else ""
        raise frame.empty("bleach", text, f"nothing of the shape{where}")
    inform(f"The bleached region {text} is {frame.volume(start.volume)}.")
    return region, start


def _inside(point: np.ndarray, text: str, frame: Frame) -> np.ndarray:
    """One on the wall, or a hair outside, goes to the middle of the room beside that wall."""
    surface, step = frame.surface, 1e-4
    foot = surface.nearest(point[None], surface.areas > 0)[0][0]
    distance = triangles.lengths(foot - point)
    if distance > step and surface.pieces_at(point[None])[0] >= 0:
        return point
    around = foot + step * Spiral(200).centres()
    around = around[surface.pieces_at(around) >= 0]
    if distance > max(HAIR, frame.thickness) or not len(around):
        raise UserError(
            f"{text} is outside the shape; the nearest wall is at {frame.place(foot)}. "
            f"{frame.extent}",
            key="start",
        )
    inform(f"The start {text} is at the wall, and was moved just inside.")
    middle = around.mean(axis=0)
    return middle if surface.pieces_at(middle[None])[0] >= 0 else around[0]
