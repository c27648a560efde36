"""A mesh as it is drawn: a see-through wall, with its marked parts in colour."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.geometry.mesh.wall import MeshWall


class Layer(NamedTuple):
    name: str
    colour: str
    corners: np.ndarray


def layers_of(wall: MeshWall) -> list[Layer]:
    surface = wall.surface
    layers = [Layer("cap (reflects)", "#CC79A7", surface.mesh.corners[surface.cap >= 0])]
    return [layer for layer in layers if len(layer.corners)]


def coarser(mesh: Mesh, most: int) -> Mesh:
    """By joining the vertices in each cell of a grid."""
    side = np.sqrt(2 * triangles.lengths(triangles.area_vectors(mesh.corners)).sum() / most)
    while len(mesh.faces) > most:
        cell = np.unique(mesh.vertices // side, axis=0, return_inverse=True)[1].ravel()
        sums = np.column_stack([np.bincount(cell, x) for x in mesh.vertices.T])
        faces = cell[mesh.faces]
        mesh = Mesh(sums / np.bincount(cell)[:, None], faces[np.diff(np.sort(faces)).all(axis=1)])
        side *= 1.3
    used, faces = np.unique(mesh.faces, return_inverse=True)
    return Mesh(mesh.vertices[used], faces.reshape(-1, 3))


def draw_wall(axis: Any, corners: np.ndarray) -> None:
    """Seen along the third coordinate, back to front."""
    corners = corners[np.argsort(corners[:, :, 2].sum(axis=1))]
    facing = triangles.unit(triangles.area_vectors(corners))[:, 2]
    grey = 0.5 + 0.45 * np.abs(facing)
    colours = np.column_stack([grey, grey, grey, np.where(facing > 0, 0.3, 0.5)])
    axis.add_collection(
        PolyCollection(list(corners[:, :, :2]), color=colours, lw=0, rasterized=True)
    )
    axis.autoscale_view()


def draw_layer(axis: Any, layer: Layer, corners: np.ndarray) -> Patch:
    """With an outline, so that it shows even when seen from the side. Returns its key."""
    flat = list(corners[:, :, :2])
    axis.add_collection(
        PolyCollection(flat, color=layer.colour, lw=1.2, joinstyle="round", rasterized=True)
    )
    return Patch(color=layer.colour, label=layer.name)
