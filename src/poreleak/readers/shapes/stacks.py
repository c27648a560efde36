"""The surface of a labelled object, smoothed without shrinking it.

A mask is blurred, the blur's own loss is added back, and every voxel is then held on its own side
of the surface. So steps are smoothed away, but no thin part is erased and no two are joined.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.readers.shapes.limits import check_triangles
from poreleak.readers.shapes.revision import Revision

BLUR = 0.8  # of the voxel's longest side
WIDEST_BLUR = 6  # the most voxels that this side may span along a finer axis
LEVEL = 0.5  # of the surface, in a field that is 1 inside and 0 outside
LEEWAY = 0.1  # how far the level may move to keep the volume
HOLD = 0.02  # how far a voxel stays from the level of the surface
VOLUME_TOLERANCE = 0.03  # digitised balls of radius 5 voxels or more are within this at once
FLAT_TOLERANCE = 0.02  # where the level is at its lowest, as flat faces put it, it is suspect
THIN_SHARE = 0.1  # with more of its voxels in thin parts, no level suits all of an object


class Smoothed(NamedTuple):
    """The surface around a mask. A voxel's centre is at its index times its sides."""

    mesh: Mesh
    is_cut: np.ndarray  # for each face, whether it lies where the stack's edge cuts the object
    kept: float  # its volume over that of the voxels
    revision: Revision = Revision.NONE


def cut_sides(mask: np.ndarray) -> np.ndarray:
    """For each axis, whether the object reaches the stack's first and last slice."""
    return np.array([[mask.take(end, axis).any() for end in (0, -1)] for axis in range(mask.ndim)])


def bounds_of(mask: np.ndarray) -> tuple[slice, ...]:
    """The smallest box that holds the object."""
    return ndimage.find_objects(mask.view(np.uint8))[0]


def is_largely_thin(mask: np.ndarray) -> bool:
    """Whether much of the object is in parts that are only a voxel or two thick."""
    own = mask[bounds_of(mask)]
    near_a_core = ndimage.maximum_filter(ndimage.binary_erosion(own), 3)
    return bool(np.sum(own & ~near_a_core) > THIN_SHARE * own.sum())


def surface_of(mask: np.ndarray, voxel: tuple[float, ...]) -> Smoothed:
    """The smooth surface that holds the voxels' volume.

    The first level tried is the one that as many voxels exceed. That is ambiguous where flat faces
    lie between layers of voxels, and too high on narrow tubes, so the volume itself is checked.
    """
    field = _Field(mask, voxel)
    first = field.surface(field.counted_level)
    is_flat = np.isclose(field.counted_level, LEVEL - LEEWAY)
    tolerance = FLAT_TOLERANCE if is_flat else VOLUME_TOLERANCE
    if abs(first.kept - 1) <= tolerance or is_largely_thin(mask):
        return first
    # The volume falls almost linearly as the level rises.
    furthest = LEVEL + np.copysign(LEEWAY, first.kept - 1)
    if np.isclose(furthest, field.counted_level):
        return first
    second = field.surface(furthest)
    if (first.kept - 1) * (second.kept - 1) < 0:
        share = (first.kept - 1) / (first.kept - second.kept)
        second = field.surface(field.counted_level + share * (furthest - field.counted_level))
    return second._replace(revision=Revision.PLACEMENT)


class _Field:
    """A mask made smooth, in a box with margins around the object.

    Where the stack's edge cuts the object, the membrane runs straight on to meet a flat cap.
    """

    def __init__(self, mask: np.ndarray, voxel: tuple[float, ...]) -> None:
        self._voxel, self._is_cut = voxel, cut_sides(mask)
        self._ends = np.array(mask.shape) - 0.5
        box = bounds_of(mask)
        own, self._first = mask[box], [span.start for span in box]
        self._volume = own.sum() * np.prod(voxel)
        steps = sum(int(np.count_nonzero(np.diff(own, axis=axis))) for axis in range(3))
        check_triangles(2 * steps)

        widths = np.minimum(max(voxel) / np.array(voxel), WIDEST_BLUR)
        self._margins = np.ceil(4 * widths).astype(int)[:, None]
        run_on = np.pad(own, self._margins * self._is_cut, "edge")
        self._mask = np.pad(run_on, self._margins * ~self._is_cut)
        self._smooth = _blurred(self._mask, BLUR * widths)

        count = int(self._mask.sum())
        ranks = [-count - 1, -count]
        between = np.partition(self._smooth.ravel(), ranks)[ranks].mean()
        self.counted_level = np.clip(between, LEVEL - LEEWAY, LEVEL + LEEWAY)

    def surface(self, level: float) -> Smoothed:
        """The surface at this level of the field."""
        from skimage import measure

        is_cut, ends = self._is_cut, self._ends
        vertices, faces, _, _ = measure.marching_cubes(
            self._held(level), LEVEL, gradient_direction="ascent"
        )
        places = vertices.astype(float) - np.where(is_cut, 2, self._margins)[:, 0] + self._first
        places = places.clip(
            np.where(is_cut[:, 0], -0.5, -np.inf), np.where(is_cut[:, 1], ends, np.inf)
        )
        at_first = (places[faces] == -0.5).all(axis=1) & is_cut[:, 0]
        at_last = (places[faces] == ends).all(axis=1) & is_cut[:, 1]
        mesh = Mesh(places * self._voxel, faces.astype(np.int64))
        volume = abs(triangles.volumes(mesh.corners - mesh.vertices[0]).sum())
        return Smoothed(mesh, (at_first | at_last).any(axis=1), float(volume / self._volume))

    def _held(self, level: float) -> np.ndarray:
        """The field with that level moved to LEVEL, and each voxel on its own side of it."""
        moved = self._smooth + np.float32(LEVEL - level)
        held = np.where(
            self._mask, np.maximum(moved, LEVEL + HOLD), np.minimum(moved, LEVEL - HOLD)
        )
        if not self._is_cut.any():
            return held
        spans = zip(self._margins * self._is_cut, held.shape, strict=True)
        within = held[tuple(slice(low, size - high) for (low, high), size in spans)]
        # One layer repeats the last slice, and the next closes the surface.
        return np.pad(np.pad(within, 1 * self._is_cut, "edge"), 1 * self._is_cut)


def _blurred(mask: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """The mask after a Gaussian blur G with its loss added back: 2G − G²."""
    field = mask.astype(np.float32)
    once = ndimage.gaussian_filter(field, widths, truncate=3)
    smooth = 2 * once - ndimage.gaussian_filter(once, widths, truncate=3)
    # Where the blur has lost the object or a gap, the mask itself stands in.
    is_lost = np.where(mask, smooth < LEVEL - LEEWAY, smooth > LEVEL + LEEWAY)
    weight = ndimage.uniform_filter(ndimage.maximum_filter(is_lost, 3).astype(np.float32), 3)
    return smooth + weight * (field - smooth)
