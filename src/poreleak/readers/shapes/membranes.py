"""Notices a label that marks an organelle's membrane, where the user may mean its inside."""

import numpy as np
from scipy import ndimage

from poreleak.errors import warn
from poreleak.geometry.mesh.edges import Edges
from poreleak.geometry.mesh.triangles import area_vectors, dots, lengths, unit, volumes
from poreleak.readers.shapes.stacks import Smoothed, bounds_of, cut_sides

THIN = 0.7  # a label that surrounds this much of its own volume may be a membrane
# Of `_roundness`. Digitised membranes, torn or one voxel thick, gave up to 0.15, and open networks
# of tubules 0.20 to 0.22.
SHEET = 0.17


def surrounded(mask: np.ndarray, is_cut: np.ndarray) -> np.ndarray:
    """The voxels that have the label on both sides of them, along two axes at least.

    Where the stack's edge cuts the label at one end of an axis, the edge counts as label.
    """
    axes = np.zeros(mask.shape, np.uint8)
    for axis, (at_first, at_last) in enumerate(is_cut):
        before = np.logical_or.accumulate(mask, axis) | (at_first and not at_last)
        after = np.flip(np.logical_or.accumulate(np.flip(mask, axis), axis), axis)
        axes += before & (after | (at_last and not at_first))
    return (axes >= 2) & ~mask


def warn_if_a_membrane(mask: np.ndarray, surface: Smoothed, file: str) -> None:
    """Warn of a label that surrounds much space, unless it is only a tangle of solid tubes."""
    own = mask[bounds_of(mask)]
    ratio = surrounded(own, cut_sides(mask)).sum() / own.sum()
    if ratio > THIN and (_roundness(surface) < SHEET or _has_hollows(own)):
        warn_if_thin(ratio, file)


def warn_if_thin(ratio: float, file: str) -> None:
    """Warn if what is labelled surrounds so many times its own volume that it may be a membrane."""
    if ratio > THIN:
        warn(
            f"{file}: what is labelled surrounds {ratio:.2g} times its own volume, so it may be "
            "the membrane, and molecules then move inside the bilayer. For what it surrounds, give "
            "space: enclosed; to keep it, space: labelled"
        )


def _has_hollows(mask: np.ndarray) -> bool:
    """Whether the label closes off much space, as a membrane too thin to be smooth still does."""
    return bool(np.sum(ndimage.binary_fill_holes(mask) & ~mask) > THIN * mask.sum())


def _roundness(surface: Smoothed) -> float:
    """A measure of shape that is 0 for a sheet, 1/4 for a tube and 1/3 for a ball, of any size.

    It is M·V/A², where M = ½ Σ (an edge's length)(its bend) is the integral of the mean curvature.
    A cut's rim is no bend of the object's.
    """
    mesh = surface.mesh
    corners, edges = mesh.corners - mesh.vertices[0], Edges(mesh.faces)
    vectors, volume = area_vectors(corners), volumes(corners).sum()
    is_wall = ~surface.is_cut & (lengths(vectors) > 0)
    is_counted = is_wall[edges.first // 3] & is_wall[edges.second // 3]
    side, other = edges.first[is_counted], edges.second[is_counted]
    along = mesh.vertices[edges.ends[side]] - mesh.vertices[edges.starts[side]]
    normal, next_normal = vectors[side // 3], vectors[other // 3]
    bends = np.arctan2(dots(np.cross(normal, next_normal), unit(along)), dots(normal, next_normal))
    # Wound inward, both the bends and the volume change sign.
    return float(lengths(along) @ bends / 2 * volume / lengths(vectors[is_wall]).sum() ** 2)
