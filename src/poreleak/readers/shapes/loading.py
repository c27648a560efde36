"""From files, or from a shape's sizes, to a wall that is ready to be walked in."""

from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, about, inform, remembered, warn
from poreleak.geometry.mesh import shapes
from poreleak.geometry.mesh.solid import solid_of
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.parameters import values
from poreleak.parameters.given import Json
from poreleak.readers.shapes import (
    from_stack,
    from_surface,
    mending,
    resampling,
    stack_files,
    surface_files,
)
from poreleak.readers.shapes.part import ShapePart
from poreleak.readers.shapes.source import Source


class Loaded(NamedTuple):
    """A wall, and the shape from the files that it was made of."""

    wall: MeshWall  # its own frame is in nm if the part has a scale
    part: ShapePart  # with the same faces


@remembered
def built(geometry: str, sizes: tuple[float, ...], tolerance: float) -> MeshWall:
    """The wall of an ellipsoid, capsule or disc.

    The sizes are over the first of them, so that shapes which differ only in scale are one.
    """
    mesh = shapes.ellipsoid(sizes) if geometry == "ellipsoid" else getattr(shapes, geometry)(*sizes)
    mended = mending.mended(mesh)
    label = f"{geometry}-{'x'.join(map(values.shortest, sizes))}"
    surface = Surface(
        solid_of(mended.mesh, mended.shell), np.zeros(3), mended.hole, "mesh", tolerance
    )
    return MeshWall(geometry, label, {"sizes": list(sizes), "tolerance": tolerance}, surface)


def from_files(source: Source) -> Loaded:
    """The wall of a mesh or a stack, less any cavity. It is remembered while the files stay."""
    return _from_files(source, source.record())


@remembered
def _from_files(source: Source, record: dict[str, Json]) -> Loaded:
    """Read, join and check the files. The record holds their digests, so a change is seen."""
    parts = [_part(source, None)]
    if source.cavity:
        inner = Source(source.cavity, source.mesh_scale, space="labelled", holes=source.holes)
        parts.append(_part(inner, parts[0].middle))
        if (parts[0].scale is None) != (parts[1].scale is None):
            raise UserError(
                f"only one of {source.mesh} and {source.cavity} says its unit; give it",
                key="mesh_scale",
            )
    elif source.pores_on != "mesh" and not parts[0].solid.is_cavity.any():
        raise UserError(f"is {source.pores_on}, but {source.mesh} has no cavity", key="pores_on")
    with about(source.mesh):
        whole, surface = _joined(parts, source)
        if crossed := _crossed(parts, whole, surface):
            parts = [_resampled(part) if i in crossed else part for i, part in enumerate(parts)]
            whole, surface = _joined(parts, source)
            if _crossed(parts, whole, surface):
                raise UserError("crosses itself even when sampled, so it has no clear inside")
        if source.cavity and _strays(whole, parts[1]):
            raise UserError(
                f"does not enclose its cavity {source.cavity}; are the two the other way round?"
            )
    _describe(source, whole, surface)
    return Loaded(MeshWall("mesh", source.name, record, surface, int(whole.revision)), whole)


def _part(source: Source, middle: np.ndarray | None) -> ShapePart:
    """The space that one file gives, whichever its format."""
    path = Path(source.mesh)
    with about(source.mesh):
        if not path.stat().st_size:
            raise UserError("is empty")
        if stack_files.is_stack(path):
            return from_stack.part_of(source, middle)
        if path.suffix.lower() in surface_files.READERS:
            return from_surface.part_of(source, middle)
        kinds = *surface_files.READERS, *chain(*stack_files.ENDINGS.values())
        raise UserError(f"is not a kind that is read; use {', '.join(kinds)}")


def _joined(parts: list[ShapePart], source: Source) -> tuple[ShapePart, Surface]:
    """The first part less any second, and its surface as a walk needs it."""
    whole = _hollowed(*parts) if len(parts) > 1 else parts[0]
    return whole, Surface(
        whole.solid, whole.middle, whole.cap, source.pores_on, source.mesh_tolerance
    )


def _hollowed(outer: ShapePart, inner: ShapePart) -> ShapePart:
    """The outer part with the inner taken out. The cavity's faces come last."""
    first, second = outer.solid.outward(), inner.solid.outward()
    faces = np.concatenate([first.faces, second.faces + len(first.vertices)])
    shell = np.append(outer.solid.shell, inner.solid.shell + outer.solid.shell.max() + 1)
    return replace(
        outer,
        solid=solid_of(Mesh(np.concatenate([first.vertices, second.vertices]), faces), shell),
        cap=np.append(outer.cap, np.where(inner.cap < 0, -1, inner.cap + outer.cap.max() + 1)),
        origins=np.concatenate([outer.origins, inner.origins]),
        revision=max(outer.revision, inner.revision),
    )


def _crossed(parts: list[ShapePart], whole: ShapePart, surface: Surface) -> set[int]:
    """The parts that cross themselves. To cross a cavity is an error: it may show two frames."""
    places, pairs = surface.cells.crossings
    part, is_cavity = (pairs >= len(parts[0].cap)).astype(int), whole.solid.is_cavity[pairs]
    if np.any(between := (part[:, 0] != part[:, 1]) | (is_cavity[:, 0] != is_cavity[:, 1])):
        cavity = f"its cavity {parts[1].file}" if len(parts) > 1 else "a cavity inside it"
        raise UserError(
            f"crosses {cavity} near {whole.place(places[between][0] * surface.radius)}, so it has "
            "no clear inside; check that the two share a frame, or mend them there"
        )
    return set(part[:, 0].tolist())


def _resampled(part: ShapePart) -> ShapePart:
    """A part that crosses itself, made again from voxels of its inside."""
    sampled, side = resampling.resampled(part.solid.mesh)
    mended = mending.mended(sampled.mesh)
    solid = solid_of(mended.mesh, mended.shell)
    change, unit = (
        solid.volumes().sum() / part.solid.volumes().sum() - 1,
        "nm" if part.scale else "units",
    )
    warn(
        f"{part.file}: its surface crosses itself, so its inside was sampled on voxels of "
        f"{side:.3g} {unit}, which changed the volume by {change:+.1%}"
    )
    old = resampling.nearest_faces(part.solid.mesh, solid.mesh, side)
    revision = max(part.revision, sampled.revision)
    return replace(
        part, solid=solid, cap=part.cap[old], origins=part.origins[old], revision=revision
    )


def _strays(whole: ShapePart, inner: ShapePart) -> bool:
    """Whether some of the cavity's outermost shells lie outside the mesh."""
    return bool(np.any(~inner.solid.is_cavity & ~whole.solid.is_cavity[-len(inner.cap) :]))


def _describe(source: Source, whole: ShapePart, surface: Surface) -> None:
    """Tell the user what was taken: its size, its caps and its pieces."""
    file, (factor, unit) = source.mesh, (1e-3, "µm") if whole.scale else (1, "units")
    size = np.ptp(whole.solid.mesh.corners, axis=(0, 1)) * factor
    areas, volumes = (
        surface.areas * (surface.radius * factor) ** 2,
        whole.solid.volumes() * factor**3,
    )
    inform(
        f"Read {file}: {len(areas):,} triangles, {' × '.join(f'{side:.3g}' for side in size)} "
        f"{unit} across, with a volume of {volumes.sum():.5g} {unit}³ and a membrane of "
        f"{areas[whole.cap < 0].sum():.5g} {unit}²."
    )
    if len(capped := np.unique(whole.cap[whole.cap >= 0])):
        inform(
            f"{file}: capped {values.counted(len(capped), 'opening')}, of "
            f"{areas[whole.cap >= 0].sum():.3g} {unit}² in all. A cap has no pores, and "
            + ("is an exit." if source.holes == "open" else "reflects.")
        )
    elif source.holes:
        warn(f"holes: is not used: {file} has no hole or cut")
    if len(volumes) > 1:
        warn(
            f"{file}: is {len(volumes)} separate pieces, the largest with "
            f"{volumes[0] / volumes.sum():.1%} of the volume. Each in which particles start needs "
            "a way out, and placed pores give it at least one; piece 1 keeps only the largest"
        )
