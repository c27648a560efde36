"""A surface that crosses itself encloses the points whose winding number is not zero."""

import numpy as np

from poreleak.geometry.mesh import triangles, winding
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.readers.shapes import stacks

WALL_VOXELS = 40_000  # each gives about three triangles
MOST_VOXELS = 1.5e7
MARGIN = 12  # voxels along each axis, which the smoothing adds
COARSER = 1.05  # from one try at a voxel's side to the next
# In voxels. Its parts are irrational, so that no ray of the grid meets an edge exactly.
_SHIFT = 1 + np.array([0.3183098862, 0.4142135624, 0.2718281828])


def resampled(mesh: Mesh) -> tuple[stacks.Smoothed, float]:
    """The surface of the points that a mesh encloses, taken as for a stack, and a voxel's side."""
    corners = mesh.corners
    area, size = (
        triangles.lengths(triangles.area_vectors(corners)).sum(),
        np.ptp(corners, axis=(0, 1)),
    )
    side = float(np.sqrt(area / WALL_VOXELS))
    while np.prod(size / side + MARGIN) > MOST_VOXELS:
        side *= COARSER
    origin = corners.min(axis=(0, 1)) - _SHIFT * side
    x, y, z, step = winding.crossings((corners - origin) / side).T
    steps = np.zeros((size / side).astype(int) + 5, np.int8)
    np.add.at(steps, (x, y, z), step)
    surface = stacks.surface_of(steps.cumsum(axis=2, dtype=np.int8) != 0, (side,) * 3)
    return surface._replace(mesh=Mesh(surface.mesh.vertices + origin, surface.mesh.faces)), side


def nearest_faces(old: Mesh, new: Mesh, side: float) -> np.ndarray:
    """For each new face, the old one that is nearest, to within a voxel."""
    pieces, parents = triangles.split(old.corners, side)
    return parents[triangles.tree_of(pieces.mean(axis=1)).query(new.corners.mean(axis=1))[1]]
