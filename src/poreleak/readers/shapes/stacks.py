"""The surface of a labelled object, smoothed without shrinking it.

A mask is blurred, the blur's own loss is added back, and every voxel is then held on its own side
of the surface. So steps are smoothed away, but no thin part is erased and no two are joined.
"""

import numpy as np
from scipy import ndimage

from poreleak.geometry.mesh.triangles import Mesh
from poreleak.readers.shapes.limits import check_triangles

BLUR = 0.8  # of the voxel's longest side
HOLD = 0.02  # how far a voxel stays from the level of the surface


def cut_sides(mask: np.ndarray) -> np.ndarray:
    """For each axis, whether the object reaches the stack's first and last slice."""
    return np.array([[mask.take(end, axis).any() for end in (0, -1)] for axis in range(3)])


def surface_of(mask: np.ndarray, voxel: tuple[float, ...]) -> tuple[Mesh, np.ndarray]:
    """And which faces lie on a cut. A voxel's centre is at its index times its sides.

    Where the stack's edge cuts the object, the membrane runs straight on to meet a flat cap.
    """
    from skimage import measure

    is_cut, ends = cut_sides(mask), np.array(mask.shape) - 0.5
    box = ndimage.find_objects(mask.view(np.uint8))[0]
    mask = mask[box]
    check_triangles(2 * sum(int(np.count_nonzero(np.diff(mask, axis=axis))) for axis in range(3)))
    widths = np.minimum(max(voxel) / np.array(voxel), 6)  # the longest side, in voxels each way
    margins = np.ceil(4 * widths).astype(int)[:, None]
    field = _smoothed(np.pad(np.pad(mask, margins * is_cut, "edge"), margins * ~is_cut), widths)
    if is_cut.any():  # one layer repeats the last slice, and the next closes the surface
        kept = tuple(
            slice(low, size - high)
            for (low, high), size in zip(margins * is_cut, field.shape, strict=True)
        )
        field = np.pad(np.pad(field[kept], 1 * is_cut, "edge"), 1 * is_cut)
    vertices, faces, _, _ = measure.marching_cubes(field, 0.5, gradient_direction="ascent")
    places = (
        vertices.astype(float) - np.where(is_cut, 2, margins)[:, 0] + [span.start for span in box]
    )
    places = places.clip(
        np.where(is_cut[:, 0], -0.5, -np.inf), np.where(is_cut[:, 1], ends, np.inf)
    )
    on_cut = ((places[faces] == -0.5).all(axis=1) & is_cut[:, 0]) | (
        (places[faces] == ends).all(axis=1) & is_cut[:, 1]
    )
    return Mesh(places * voxel, faces.astype(np.int64)), on_cut.any(axis=1)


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
