"""From files, or from a shape's sizes, to a wall that is ready to be walked in."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poreleak.errors import UserError, about, inform, remembered, warn
from poreleak.geometry.mesh import shapes
from poreleak.geometry.mesh.solid import Solid, solid_of
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.geometry.mesh.wall import MeshWall, Surface
from poreleak.parameters import values
from poreleak.parameters.given import Json
from poreleak.readers import contents
from poreleak.readers.shapes import mending, stack_files, stacks, surface_files
from poreleak.readers.shapes.limits import MOST_BYTES

Scale = tuple[float, ...] | None  # nm along x, y and z
_STACKS = (*stack_files.TIFF, *stack_files.MRC)


class Loaded(NamedTuple):
    wall: MeshWall  # its own frame is in nm if there is a scale
    scale: Scale


class _Part(NamedTuple):
    mesh: Mesh
    shell: np.ndarray
    scale: Scale
    middle: np.ndarray  # taken off its coordinates, so that far from the origin they keep digits


@remembered
def built(geometry: str, sizes: tuple[float, ...], tolerance: float) -> MeshWall:
    """The sizes are over the first of them, so that shapes which differ only in scale are one."""
    mesh = shapes.ellipsoid(sizes) if geometry == "ellipsoid" else getattr(shapes, geometry)(*sizes)
    mesh, shell, _ = mending.mended(mesh, str)
    label = f"{geometry}-{'x'.join(map(values.shortest, sizes))}"
    surface = Surface(solid_of(mesh, shell), np.zeros(3), "mesh", tolerance)
    return MeshWall(geometry, label, {"sizes": list(sizes), "tolerance": tolerance}, surface)


@dataclass(frozen=True)
class Source:
    """The keys that say which space a file gives."""

    mesh: str
    mesh_scale: tuple[float, ...] = ()
    label: int | None = None
    cavity: str | None = None
    pores_on: str = "mesh"
    mesh_tolerance: float = 0.25

    @property
    def scale(self) -> Scale:
        return tuple(map(float, (self.mesh_scale * 3)[:3])) or None


def from_files(source: Source) -> Loaded:
    def known_by(file: str) -> dict[str, Json]:
        return {"file": file, "sha256": contents.digest_of(Path(file), MOST_BYTES)}

    record = known_by(source.mesh) | {
        "cavity": source.cavity and known_by(source.cavity),
        "scale_nm": list(source.scale or ()),
        "label": source.label,
        "pores_on": source.pores_on,
        "tolerance": source.mesh_tolerance,
    }
    return _from_source(source, {key: value for key, value in record.items() if value})


@remembered
def _from_source(source: Source, record: dict[str, Json]) -> Loaded:
    file, label = source.mesh, source.label
    is_stack = Path(file).suffix.lower() in _STACKS
    outer = _part(file, source.scale, label if is_stack else None, None)
    solid = solid_of(outer.mesh, outer.shell)
    if label and not is_stack:
        if label > (count := solid.piece.max() + 1):
            raise UserError(f"label: {file} has {values.counted(count, 'piece')}, so no {label}")
        solid = solid.only(solid.piece == label - 1)
    cavity = source.cavity
    if cavity:
        inner = _part(cavity, source.scale, None, outer.middle)
        if (inner.scale is None) != (outer.scale is None):
            raise UserError(f"mesh_scale: only one of {file} and {cavity} says its unit; give it")
        solid = _hollowed(solid, inner)
    if source.pores_on != "mesh" and not solid.is_cavity.any() and not cavity:
        raise UserError(f"pores_on: is {source.pores_on}, but {file} has no cavity")
    with about(file):
        surface = Surface(solid, outer.middle, source.pores_on, source.mesh_tolerance)
        if (crossing := surface.cells.crossing) is not None:
            place = _place(surface.in_own_frame(crossing), outer.scale)
            what = f"itself or its cavity {cavity}" if cavity else "itself"
            raise UserError(
                f"crosses {what} near {place}, so it has no clear inside; mend it there"
            )
        if cavity and _strays(solid, inner):
            raise UserError(
                f"does not enclose its cavity {cavity}; are the two the other way round?"
            )
    _describe(file, solid, surface, outer.scale)
    names: list[object] = [
        Path(file).stem,
        label and f"label{label}",
        cavity and f"less-{Path(cavity).stem}",
    ]
    names += [source.pores_on != "mesh" and f"on-{source.pores_on}"]
    name = "-".join(
        values.slug(part)[:40] for part in ("mesh", *names) if isinstance(part, str)
    ).strip("-")
    name += "" if source.mesh_tolerance == 0.25 else f"-tol{values.shortest(source.mesh_tolerance)}"
    return Loaded(MeshWall("mesh", name, record, surface), outer.scale)


def _place(point: np.ndarray, scale: Scale) -> str:
    """In the file's own numbers."""
    return f"({', '.join(f'{x:.6g}' for x in point / np.array(scale or 1))})"


def _part(file: str, scale: Scale, label: int | None, middle: np.ndarray | None) -> _Part:
    path = Path(file)
    with about(file):
        if path.suffix.lower() in _STACKS:
            stack = stack_files.read(path)
            scale = _voxel(file, stack, scale)
            mesh = stacks.surface_of(stack.voxels, scale, label, file)
        elif path.suffix.lower() in surface_files.SURFACES:
            mesh = surface_files.read(path)
            mesh = Mesh(mesh.vertices * np.array(scale or 1), mesh.faces)
        else:
            raise UserError(
                f"is not a kind that is read; use {', '.join(surface_files.SURFACES + _STACKS)}"
            )
        centre = (
            (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
            if middle is None
            else middle
        )
        mesh, shell, done = mending.mended(
            Mesh(mesh.vertices - centre, mesh.faces), lambda point: _place(point + centre, scale)
        )
    if path.suffix.lower() in _STACKS:  # the rest is our own doing
        done = [step for step in done if "speck" in step]
    if done:
        (warn if any("speck" in step for step in done) else inform)(f"{file}: {', '.join(done)}.")
    return _Part(mesh, shell, scale, centre)


def _voxel(file: str, stack: stack_files.Stack, scale: Scale) -> tuple[float, ...]:
    if not (voxel := scale or stack.voxel_nm):
        raise UserError(
            f"does not say its voxel size ({stack.why_unknown}); "
            "give mesh_scale, as in 10nm,10nm,25nm"
        )

    def shown(sides: Any) -> str:
        return f"{' × '.join(f'{side:.5g}' for side in sides)} nm"

    if scale and stack.voxel_nm and not np.allclose(scale, stack.voxel_nm, rtol=1e-3):
        warn(
            f"{file}: mesh_scale is used in place of its header's voxel of {shown(stack.voxel_nm)}"
        )
    inform(f"{file}: voxels of {shown(voxel)}, from {'mesh_scale' if scale else 'its header'}.")
    return tuple(voxel)


def _hollowed(solid: Solid, inner: _Part) -> Solid:
    """The cavity's faces come last."""
    outward = np.where(solid.is_cavity[:, None], solid.mesh.faces[:, ::-1], solid.mesh.faces)
    faces = np.concatenate([outward, inner.mesh.faces + len(solid.mesh.vertices)])
    mesh = Mesh(np.concatenate([solid.mesh.vertices, inner.mesh.vertices]), faces)
    return solid_of(mesh, np.append(solid.shell, inner.shell + solid.shell.max() + 1))


def _strays(solid: Solid, inner: _Part) -> bool:
    """Whether some of the cavity's outermost shells lie outside the mesh."""
    is_outermost = ~solid_of(inner.mesh, inner.shell).is_cavity
    return bool(np.any(is_outermost & ~solid.is_cavity[-len(inner.shell) :]))


def _describe(file: str, solid: Solid, surface: Surface, scale: Scale) -> None:
    size, area = np.ptp(solid.mesh.corners, axis=(0, 1)), surface.areas.sum() * surface.radius**2
    factor, unit = (1e-3, "µm") if scale else (1, "units")
    inform(
        f"Read {file}: {len(surface.areas):,} triangles, "
        f"{' × '.join(f'{side * factor:.3g}' for side in size)} {unit} across, with a volume of "
        f"{area * surface.radius / 3 * factor**3:.5g} {unit}³ and an area of "
        f"{area * factor**2:.5g} {unit}²."
    )
    if len(volumes := solid.volumes()) > 1:
        warn(
            f"{file}: is {len(volumes)} separate pieces, the largest with "
            f"{volumes[0] / volumes.sum():.1%} of the volume. Particles start in all, so each "
            "needs a pore, and placed pores give each at least one"
            + ("" if Path(file).suffix.lower() in _STACKS else "; label 1 keeps only the largest")
        )
