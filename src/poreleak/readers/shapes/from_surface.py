"""From a mesh file to the space that the user means."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.edges import Edges
from poreleak.geometry.mesh.solid import solid_of
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.parameters.values import counted, listed
from poreleak.readers.shapes import holes, limits, membranes, mending, scaling, surface_files
from poreleak.readers.shapes.model import MeshModel
from poreleak.readers.shapes.part import Offers, ShapePart, middle_of
from poreleak.readers.shapes.revision import Revision
from poreleak.readers.shapes.source import Scale, Source
from poreleak.readers.shapes.tags import Tags


class _ModelOffers(Offers):
    """A mesh file's tags and names: those of its faces, and those that bound a space."""

    def __init__(self, model: MeshModel, file: str) -> None:
        self._model, self.has_volumes = model, model.is_solid
        self.face_tags = Tags(model, False, file)
        self.tags = Tags(model, True, file) if model.is_solid else self.face_tags

    def faces_named(self, name: str) -> np.ndarray | None:
        numbers = self.face_tags.find(name)
        return None if numbers is None else self._model.vertices[self._model.triangles(numbers)]

    def around_label(self, words: list[str]) -> Mesh | None:
        found = [numbers for word in words if (numbers := self.tags.find(word)) is not None]
        return (
            _used(self._model.surface(np.concatenate(found))) if len(found) == len(words) else None
        )

    def names(self) -> str:
        return self.face_tags.offered()

    def labels(self) -> str:
        return self.tags.offered()


class _Choice(NamedTuple):
    """The surface that `label` leaves."""

    mesh: Mesh
    pieces: list[int]  # that `label` stands for, if it is no tag


def _used(mesh: Mesh) -> Mesh:
    """The mesh without the vertices that no face uses."""
    limits.check_triangles(len(mesh.faces))
    used, faces = np.unique(mesh.faces, return_inverse=True)
    return Mesh(mesh.vertices[used], faces.reshape(-1, 3))


def part_of(source: Source, middle: np.ndarray | None) -> ShapePart:
    """The space that a mesh file gives. A cavity is given the middle of its mesh."""
    file, model = source.mesh, surface_files.read(Path(source.mesh))
    scale = _scale(source, model)
    model.vertices = model.vertices * np.array(scale or 1)
    offers = _ModelOffers(model, file)
    mesh, pieces = _chosen(source, model, offers)
    middle = middle_of(mesh) if middle is None else middle
    mended = mending.mended(Mesh(mesh.vertices - middle, mesh.faces))
    # A solid's sides have no winding of the user's to speak of.
    if changes := mended.changes(with_winding=not model.is_solid):
        (warn if mended.specks else inform)(f"{file}: {', '.join(changes)}.")
    if source.labels and not pieces:
        model.revise(Revision.SPACES)
    solid = solid_of(mended.mesh, mended.shell)
    origins = solid.mesh.corners.mean(axis=1)
    part = ShapePart(file, solid, scale, middle, mended.hole, origins, offers, model.revision)
    if model.image_size is not None and scale:
        part = replace(part, image_centre=model.image_size * scale / 2)
    if pieces:
        part = _pieces(part, pieces, "label")
    if source.space == "enclosed":
        part = _enclosed(part)
    if source.piece:
        part = _pieces(part, [source.piece], "piece")
    part = _closed(part, source)
    _tell_of_cavities(part, source)
    return part


def _scale(source: Source, model: MeshModel) -> Scale:
    """The length in nm of one along each of the file's axes, if that is known."""
    if model.voxel:
        return scaling.voxel_for(source, model.voxel)
    return source.scale or (model.unit_nm and (model.unit_nm,) * 3) or None


def _chosen(source: Source, model: MeshModel, offers: _ModelOffers) -> _Choice:
    """What `label` chooses: the elements with a tag or name, or else pieces by their numbers."""
    file, words, tags = source.mesh, source.labels, offers.tags
    if not words:
        if model.is_solid and tags.divide_it:
            warn(
                f"{file}: its cells have several tags ({tags.offered()}), and all are taken as one "
                "space. Choose with label, as in 2, or 1+2 to join them"
            )
        if len(model.objects) > 1:
            warn(
                f"{file}: has several objects, {listed(model.objects)}, and all are taken as one "
                "shape. Choose with label, by a number or a name"
            )
        return _Choice(_used(model.surface(model.unless_chosen)), [])
    tagged = offers.around_label(words)
    numbers = [int(word) for word in words if word.isdecimal() and int(word) > 0]
    may_be_a_piece = len(numbers) == len(words) == 1 and not model.prefers_tags
    if tagged is not None:
        if not (may_be_a_piece and _means_a_piece(_used(model.surface()), tagged, numbers[0])):
            return _Choice(tagged, [])
        warn(
            f"{file}: label {words[0]} is taken as piece {words[0]}, though a tag has that number. "
            f"For the tag, write label {tags.spelled_out(numbers[0])}; for the piece, use piece"
        )
    elif not may_be_a_piece and (tags.has_numbers or len(numbers) < len(words)):
        raise UserError(
            f"there is no {source.label}; it has {tags.offered() or 'no tags or names'}",
            key="label",
        )
    return _Choice(_used(model.surface(model.unless_chosen)), numbers)


def _means_a_piece(whole: Mesh, tagged: Mesh, number: int) -> bool:
    """Whether a number that is also a tag stands for a piece.

    It does if there are several to choose among, or the tag marks only a patch of the one.
    """
    with suppress(UserError):
        mended = mending.mended(Mesh(whole.vertices - middle_of(whole), whole.faces))
        count = solid_of(mended.mesh, mended.shell).piece.max() + 1
        is_patch = np.any(Edges(tagged.faces).counts % 2)
        return bool(number <= count and (count > 1 or is_patch) and mended.hole.max() < 0)
    return False


def _pieces(part: ShapePart, wanted: list[int], key: str) -> ShapePart:
    """Only these pieces, numbered from 1 for the largest. `key` is what asked for them."""
    if max(wanted) > (count := int(part.solid.piece.max()) + 1):
        tags = f"; its tags are {part.offers.labels()}" if part.offers.labels() else ""
        raise UserError(f"it has {counted(count, 'piece')}, so no {max(wanted)}{tags}", key=key)
    if count > len(set(wanted)):
        inform(f"{part.file}: left out {counted(count - len(set(wanted)), 'other piece')}.")
    return part.only(np.isin(part.solid.piece + 1, wanted))


def _enclosed(part: ShapePart) -> ShapePart:
    """What a membrane with two surfaces surrounds: its cavities, turned into solids."""
    if not part.solid.is_cavity.any():
        inform(f"{part.file}: is a single surface, so what it encloses is its inside.")
        return part
    inner = part.only(part.solid.is_cavity)
    turned = Mesh(inner.solid.mesh.vertices, inner.solid.mesh.faces[:, ::-1])
    return replace(inner, solid=solid_of(turned, inner.solid.shell))


def _closed(part: ShapePart, source: Source) -> ShapePart:
    """The part with its tiny gaps filled. Real holes are refused unless `holes` is given."""
    mesh, cap = part.solid.mesh, part.cap
    mending.check_sound(mesh, part.place)
    if cap.max() < 0 or source.holes:
        return part
    if np.any(real := (cap >= 0) & ~holes.flaws(mesh, cap)):
        raise holes.refusal(mesh, np.where(real, cap, -1), part.place)
    inform(
        f"{part.file}: filled {counted(len(np.unique(cap[cap >= 0])), 'gap')} of a triangle or so."
    )
    return replace(part, cap=np.full(len(cap), -1))


def _tell_of_cavities(part: ShapePart, source: Source) -> None:
    """Say what inner surfaces take out, and warn if what is left may be only a membrane."""
    if (is_cavity := part.solid.is_cavity).any():
        volumes = triangles.volumes(part.solid.mesh.corners)
        ratio, count = (
            -volumes[is_cavity].sum() / volumes.sum(),
            len(np.unique(part.solid.shell[is_cavity])),
        )
        inform(
            f"{part.file}: has {counted(count, 'surface')} inside another. Each bounds a cavity, "
            f"and {ratio / (1 + ratio):.0%} of the volume is taken out."
        )
        if source.space is None and source.pores_on == "mesh":
            membranes.warn_if_thin(ratio, part.file)
