"""A pore on a mesh: the connected piece of wall within a straight distance r of its centre.

All the wall within r would let a pore reach across to the next fold.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse, spatial

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.edges import components
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.triangles import dots, lengths


class Patches(NamedTuple):
    """Each pore is made of parts, one on every face that it covers."""

    pore: np.ndarray  # for each part of a pore, in order of pore
    face: np.ndarray
    area: np.ndarray
    bend: np.ndarray  # for each pore, the largest angle between its own face and its others
    overlapping: np.ndarray  # pairs of pores


def faces_within(
    surface: Surface, centres: np.ndarray, own_faces: np.ndarray, r: float
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a centre and a face of the connected piece of wall around it, in order."""
    cells, mesh, total = surface.cells, surface.mesh, len(surface.areas)
    tree = spatial.KDTree((centres - cells.corner) / cells.side)
    near = tree.sparse_distance_matrix(
        cells.tree, r / cells.side + cells.piece_radius, output_type="ndarray"
    )
    own = np.arange(len(centres)) * total + own_faces
    codes = np.unique(np.append(near["i"] * total + cells.parents[near["j"]], own))
    pore, face = np.divmod(codes, total)
    corners = mesh.vertices[mesh.faces[face]]

    # Parts are linked where their faces share an edge, and that edge reaches into the ball.
    on_sides = triangles.nearest_on_segments(corners, triangles.sides(corners), centres[pore, None])
    part, side = np.nonzero(lengths(on_sides - centres[pore, None]) < r)
    edge = pore[part] * 3 * total + cells.edges.of_side[3 * face[part] + side]
    order = np.argsort(edge)
    is_shared = np.diff(edge[order]) == 0
    group = components(len(codes), part[order][:-1][is_shared], part[order][1:][is_shared])
    normals = cells.grid.planes[face, :3]
    kept = (group == group[np.searchsorted(codes, own)][pore]) & normals.any(axis=1)
    return pore[kept], face[kept]


def patches_of(surface: Surface, centres: np.ndarray, own_faces: np.ndarray, r: float) -> Patches:
    """The pores of radius r around these points of these faces."""
    pore, face = faces_within(surface, centres, own_faces, r)
    corners, normals = surface.whole.corners[face], surface.normals(face)
    areas = triangles.areas_in_balls(corners, centres[pore], r)
    turns = np.arccos(dots(normals, surface.normals(own_faces[pore])).clip(-1, 1))
    bend = np.zeros(len(centres))
    np.maximum.at(bend, pore, turns)
    return Patches(pore, face, areas, bend, overlapping_pairs(surface, centres, own_faces, r))


def overlapping_pairs(
    surface: Surface, centres: np.ndarray, own_faces: np.ndarray, r: float
) -> np.ndarray:
    """The pairs of pores whose balls meet, and that share a face."""
    pairs = spatial.KDTree(centres).query_pairs(2 * r * (1 - 1e-9), output_type="ndarray")
    if not len(pairs):
        return pairs
    close, rows = np.unique(pairs.ravel(), return_inverse=True)
    pore, face = faces_within(surface, centres[close], own_faces[close], r)
    size = len(close), len(surface.areas)
    covers = sparse.csr_array((np.ones(len(pore)), (pore, face)), shape=size)
    shared_faces = covers[rows[0::2]].multiply(covers[rows[1::2]]).sum(axis=1)
    return pairs[shared_faces > 0]
