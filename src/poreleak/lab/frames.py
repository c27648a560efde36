"""The frame in which a user writes regions: a file's own, or a built shape's about its origin."""

from dataclasses import dataclass, field

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.mesh import polygons, regions
from poreleak.geometry.mesh.edges import Edges
from poreleak.geometry.mesh.regions import Region
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.parameters import regions as written
from poreleak.parameters.units import Nanometres
from poreleak.readers.shapes.part import Offers, ShapePart


@dataclass(frozen=True)
class Frame:
    """Turns regions as they were written into those of a surface, and sizes back into words."""

    surface: Surface = field(repr=False)
    unit_nm: float | None  # of the surface's own frame
    part: ShapePart | None = field(repr=False)  # the file, if there is one

    @property
    def _offers(self) -> Offers:
        return self.part.offers if self.part else Offers()

    @property
    def thickness(self) -> float:
        return self._offers.thickness / self.surface.radius

    @property
    def steps(self) -> np.ndarray:
        """What one is in the user's numbers, along each axis of the surface's own frame."""
        if self.part:
            return np.ones(3) * (self.part.scale or 1)
        return np.full(3, 1000 / (self.unit_nm or 1))

    @property
    def unit_name(self) -> str:
        steps = set(self.steps * (self.unit_nm or 0))
        known = {1: "nm", 1000: "µm"}.get(round(steps.pop(), 6)) if len(steps) == 1 else None
        return known or ("voxels" if self._offers.thickness else "the file's unit")

    def in_users_numbers(self, points: np.ndarray) -> np.ndarray:
        return self.surface.in_own_frame(points) / self.steps

    def place(self, point: np.ndarray) -> str:
        return ",".join(f"{x:.4g}" for x in self.in_users_numbers(point).round(12) + 0)

    @property
    def extent(self) -> str:
        corners = self.in_users_numbers(self.surface.whole.corners).round(12) + 0
        ends = zip("xyz", corners.min(axis=(0, 1)), corners.max(axis=(0, 1)), strict=True)
        spans = ", ".join(f"{axis} from {low:.4g} to {high:.4g}" for axis, low, high in ends)
        return f"The shape has {spans}, in {self.unit_name}."

    def empty(self, key: str, text: str, what: str = "nothing of the shape") -> UserError:
        return UserError(f"{text} holds {what}. {self.extent}", key=key)

    def volume(self, size: float) -> str:
        whole = self.surface.areas[self.surface.cap < 0].sum() / 3
        return f"about {self._size(size, 3)}³, {min(size / whole, 1):.1%} of the volume"

    def area(self, size: float) -> str:
        return f"{self._size(size, 2)}², {size / self.surface.areas.sum():.1%} of the wall"

    def _size(self, size: float, power: int) -> str:
        length = self.surface.radius * (self.unit_nm / 1000 if self.unit_nm else 1)
        return f"{size * length**power:.3g} {'µm' if self.unit_nm else 'units'}"

    def _own(self, key: str, length: float, axis: int) -> float:
        if isinstance(length, Nanometres):
            if not self.unit_nm:
                raise UserError("has a unit, so the mesh needs one too; give mesh_scale", key=key)
            return length / self.unit_nm
        if length and not self.part:
            raise UserError(
                f"{length:g} has no unit; write a length, such as {length:g}um", key=key
            )
        return length * self.steps[axis]

    def point(self, lengths: tuple[float, ...] | None, key: str = "start") -> np.ndarray:
        if lengths is None and self.part:
            raise UserError(
                f"a mesh has no centre; give a point, as in 0,0,1. {self.extent}", key="start"
            )
        own = [self._own(key, length, axis) for axis, length in enumerate(lengths or (0, 0, 0))]
        return (own - self.surface.middle) / self.surface.radius

    def faces(self, is_chosen: np.ndarray) -> regions.Part:
        vertices, faces = self.surface.mesh
        corners = polygons.simplified(Mesh(vertices, faces[is_chosen]))
        return regions.Part(regions.FACES, corners=corners, is_chosen=is_chosen)

    def part_for(self, key: str, part: written.Part) -> regions.Part:
        surface = self.surface
        if isinstance(part, written.HalfSpace):
            level = (
                self._own(key, part.level, part.axis) - surface.middle[part.axis]
            ) / surface.radius
            sign = -1 if part.is_above else 1
            return regions.Part(regions.HALF_SPACE, sign * np.eye(3)[part.axis], sign * level)
        if isinstance(part, written.Ball):
            if len({self._own(key, part.radius, axis) for axis in range(3)}) > 1:
                raise UserError(
                    "the voxels are not cubes, so a ball's radius needs a unit", key=key
                )
            radius = self._own(key, part.radius, 0) / surface.radius
            return regions.Part(regions.BALL, self.point(part.centre, key), radius)
        if isinstance(part, written.Label):
            return self._labelled(key, part.words)
        assert isinstance(part, written.Name)
        return self._named(key, part.name)

    def _lacking(self, key: str, what: str) -> UserError:
        names, labels = self._offers.names(), self._offers.labels()
        offered = [f"Its faces are named {names}."] if names else ["No faces have names."]
        offered += (
            [f"Its labels, as in label 2, are {labels}."] if labels not in ("", names) else []
        )
        return UserError(f"there is no {what}. {' '.join(offered)} {self.extent}", key=key)

    def _named(self, key: str, name: str) -> regions.Part:
        if self.part is None or (corners := self._offers.faces_named(name)) is None:
            raise self._lacking(key, f"region {name!r}; write it as one of: {written.FORMS}")
        if not (is_chosen := self.part.faces_among(corners)).any():
            raise self.empty(key, name, "no face of the wall that was taken")
        return self.faces(is_chosen)

    def _joined(self, key: str, names: list[str]) -> regions.Part:
        return self.faces(np.any([self._named(key, name).is_chosen for name in names], axis=0))

    def _labelled(self, key: str, words: list[str]) -> regions.Part:
        """One that only borders on the domain stands for the wall between them."""
        if (mesh := self._offers.around_label(words)) is None:
            raise self._lacking(key, f"label {'+'.join(words)}")
        if not self._offers.has_volumes and np.any(Edges(mesh.faces).counts % 2):
            return self._joined(key, words)  # a tag on some faces
        surface = self.surface
        solid = regions.Part(
            regions.SOLID, corners=(mesh.corners - surface.middle) / surface.radius
        )
        middles, region = surface.whole.corners.mean(axis=1), Region([(solid,)])
        step = (self.thickness or 1e-5) * surface.normals(surface.whole.face)
        is_behind, is_beyond = region.holds(middles - step), region.holds(middles + step)
        only_borders = is_beyond.any() and is_behind.sum() < 0.05 * is_beyond.sum()
        if only_borders or (key == "pores_in" and is_behind.any()):
            return self.faces(is_beyond if only_borders else is_behind)
        return solid
