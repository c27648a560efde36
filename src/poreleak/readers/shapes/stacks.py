"""The surface of a labelled object, smoothed without shrinking it.

A mask is blurred, the blur's own loss is added back, and every voxel is then held on its own side
of the surface. So steps are smoothed away, but no thin part is erased and no two are joined.
"""

import numpy as np
from scipy import ndimage

from poreleak.errors import UserError, warn
from poreleak.geometry.mesh.triangles import Mesh, volumes
from poreleak.parameters import values
from poreleak.readers.shapes.surface_files import check_size

BLUR = 0.8  # of the voxel's longest side
HOLD = 0.02  # how far a voxel stays from the level of the surface


def surface_of(voxels: np.ndarray, voxel: tuple[float, ...], label: int | None, file: str) -> Mesh:
    """A voxel's centre is at its index times its sides."""
    from skimage import measure

    mask = _mask(voxels, label)
    spans = [np.flatnonzero(mask.any(axis=tuple({0, 1, 2} - {axis})))[[0, -1]] for axis in range(3)]
    if cut := [
        a
        for a, (low, high), n in zip("xyz", spans, mask.shape, strict=True)
        if not 0 < low <= high < n - 1
    ]:
        warn(
            f"{file}: the object is cut by the stack's edge in {' and '.join(cut)}. It is closed "
            "there with a flat wall, so the result is for the part that was imaged"
        )
    mask = mask[tuple(slice(low, high + 1) for low, high in spans)]
    check_size(2 * sum(int(np.count_nonzero(np.diff(mask, axis=axis))) for axis in range(3)))
    widths = np.minimum(max(voxel) / np.array(voxel), 6)  # the longest side, in voxels each way
    margins = np.ceil(4 * widths).astype(int)
    mask = np.pad(mask, np.column_stack([margins, margins]))
    vertices, faces, _, _ = measure.marching_cubes(
        _smoothed(mask, widths), 0.5, gradient_direction="ascent"
    )
    mesh = Mesh(
        (vertices.astype(float) - margins + [low for low, _ in spans]) * voxel,
        faces.astype(np.int64),
    )
    kept = abs(volumes(mesh.corners - mesh.vertices[0]).sum()) / (mask.sum() * np.prod(voxel))
    if abs(kept - 1) > 0.03:
        warn(
            f"{file}: the smooth surface holds {kept:.0%} of the voxels' volume, since parts of "
            "the object are only a voxel or two thick; their shape is uncertain"
        )
    return mesh


def _smoothed(mask: np.ndarray, widths: np.ndarray) -> np.ndarray:
    field = mask.astype(np.float32)
    blurred = ndimage.gaussian_filter(field, BLUR * widths, truncate=3)
    smooth = 2 * blurred - ndimage.gaussian_filter(blurred, BLUR * widths, truncate=3)
    # Where the blur has lost the object or a gap, the mask itself stands in.
    doubt = np.where(mask, 0.4 - smooth, smooth - 0.6) > 0
    weight = ndimage.uniform_filter(ndimage.maximum_filter(doubt, 3).astype(np.float32), 3)
    smooth += weight * (field - smooth)
    ranks = [-int(mask.sum()) - 1, -int(mask.sum())]  # the level that holds as many voxels
    smooth += 0.5 - np.clip(np.partition(smooth.ravel(), ranks)[ranks].mean(), 0.4, 0.6)
    return np.where(mask, np.maximum(smooth, 0.5 + HOLD), np.minimum(smooth, 0.5 - HOLD))


def _mask(voxels: np.ndarray, label: int | None) -> np.ndarray:
    found, counts = np.unique(voxels[voxels != 0], return_counts=True)
    if not len(found):
        raise UserError("holds nothing but zeros")
    if len(found) > 1 and _is_grey(voxels, found):
        raise UserError(
            f"has {len(found):,} different values, like a grey image and not a mask; "
            "segment it first, so that each object has one label and the rest is 0"
        )
    named = values.listed([f"{value:g}" for value in found[np.argsort(-counts)][:9]], len(found))
    if label is None and len(found) > 1:
        raise UserError(f"has several labels ({named}, the largest first); choose one with label")
    if label is not None and label not in found:
        raise UserError(f"label: there is no {label}; it has {named}")
    mask = voxels == (found[0] if label is None else label)
    if (
        mask[:: mask.shape[0] - 1, :: mask.shape[1] - 1, :: mask.shape[2] - 1].all()
        and not mask.all()
    ):
        raise UserError(
            "has its label in every corner, so the mask seems inverted; make the outside 0"
        )
    return mask


def _is_grey(voxels: np.ndarray, found: np.ndarray) -> bool:
    """Labels are whole numbers, and come in solid patches."""
    if not np.all(found == np.rint(found)):
        return True
    is_object = voxels[1:] != 0
    is_speckled = np.sum((voxels[1:] != voxels[:-1]) & is_object) > 0.5 * is_object.sum()
    return bool(is_speckled and len(found) > 8)
