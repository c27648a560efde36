"""From a stack of labels to the space that the user means."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from poreleak.errors import warn
from poreleak.geometry.mesh.edges import Edges, components
from poreleak.geometry.mesh.solid import solid_of
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.readers.shapes import (
    enclosing,
    masks,
    membranes,
    mending,
    scaling,
    stack_files,
    stacks,
)
from poreleak.readers.shapes.part import Offers, ShapePart, middle_of
from poreleak.readers.shapes.revision import Revision
from poreleak.readers.shapes.source import Source
from poreleak.readers.shapes.voxels.stack import Stack


class _StackOffers(Offers):
    """A stack's other labels. It reads the file again when asked, since that may be large."""

    def __init__(self, source: Source, voxel: tuple[float, ...], offered: str) -> None:
        self._source, self._voxel, self._offered = source, voxel, offered
        self.thickness = 0.75 * max(voxel)

    def around_label(self, words: list[str]) -> Mesh | None:
        labels = masks.StackLabels(_read(self._source).voxels, self._source.mesh)
        if not all(map(labels.has, words)):
            return None
        return stacks.surface_of(labels.mask(words), self._voxel).mesh

    def labels(self) -> str:
        return self._offered


def _read(source: Source) -> Stack:
    return stack_files.read(Path(source.mesh), has_three_sides=len(source.mesh_scale) == 3)


def part_of(source: Source, middle: np.ndarray | None) -> ShapePart:
    """The space that a stack gives. A cavity is given the middle of its mesh."""
    file, stack = source.mesh, _read(source)
    voxel, labels = scaling.voxel_for(source, stack.voxel), masks.StackLabels(stack.voxels, file)
    revisions = [stack.revision] if source.scale else [stack.revision, stack.voxel.revision]
    mask = labels.mask(source.labels, "label" if middle is None else "cavity")
    if source.space == "enclosed":
        mask, revision = enclosing.enclosed(mask, voxel, file)
        revisions.append(revision)
    if source.piece:
        mask = masks.piece_of(mask, source.piece)

    smooth = stacks.surface_of(mask, voxel)
    mesh, is_cut = smooth.mesh, smooth.is_cut
    revisions += [smooth.revision, Revision.SPACES if is_cut.any() else Revision.NONE]
    if source.space is None:
        membranes.warn_if_a_membrane(mask, smooth, file)
    _tell_of_cuts(source, mask)
    _tell_of_lost_volume(file, mask, smooth.kept)

    middle = middle_of(mesh) if middle is None else middle
    mended = mending.mended(Mesh(mesh.vertices - middle, mesh.faces))
    if mended.specks:  # any other change mends our own surface
        warn(f"{file}: {mended.speck_note}.")
    solid = solid_of(mended.mesh, mended.shell)
    part = ShapePart(
        file,
        solid,
        voxel,
        middle,
        cap=np.full(len(solid.mesh.faces), -1),
        origins=solid.mesh.corners.mean(axis=1),
        offers=_StackOffers(source, voxel, labels.offered()),
        revision=max(revisions),
        image_centre=np.multiply(stack.voxels.shape, voxel) / 2,
    )
    mending.check_sound(solid.mesh, part.place)
    if is_cut.any():
        return replace(part, cap=_numbered(solid.mesh, part.faces_among(mesh.corners[is_cut])))
    return part


def _tell_of_lost_volume(file: str, mask: np.ndarray, kept: float) -> None:
    """Warn if the smooth surface holds notably more or less than the voxels do."""
    if abs(kept - 1) > stacks.VOLUME_TOLERANCE:
        cause = "the object spans few voxels; its"
        if stacks.is_largely_thin(mask):
            cause = "parts of the object are only a voxel or two thick; their"
        warn(
            f"{file}: the smooth surface holds {kept:.0%} of the voxels' volume, since {cause} "
            "shape is uncertain"
        )


def _numbered(mesh: Mesh, is_cut: np.ndarray) -> np.ndarray:
    """For each face, the number of the connected cut that it is in, or −1."""
    edges = Edges(mesh.faces)
    a, b = edges.first // 3, edges.second // 3
    is_linked = is_cut[a] & is_cut[b]
    return np.where(is_cut, components(len(is_cut), a[is_linked], b[is_linked]), -1)


def _tell_of_cuts(source: Source, mask: np.ndarray) -> None:
    """Warn if the stack's edge cuts the object, unless `holes` says what to make of that."""
    axes = " and ".join(
        a for a, ends in zip("xyz", stacks.cut_sides(mask), strict=True) if ends.any()
    )
    if axes and not source.holes:
        warn(
            f"{source.mesh}: the object is cut by the stack's edge in {axes}. The cut reflects and "
            "is no membrane, so the result is for the part that was imaged; holes: open would "
            "make it an exit"
        )
