"""Pores on a mesh, coloured by each one's share of the escapes: as a picture, and for the page."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from poreleak.figures import style
from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.geometry.mesh.wall import meshed
from poreleak.problem.point import Point

MOST_PORES = 5000  # on the page


def _upright(point: Point, most_triangles: int) -> tuple[Mesh, np.ndarray]:
    """The mesh and the pores, with the longest direction along x, in a ball of radius one."""
    mesh = _coarser(meshed(point.wall).surface.mesh, most_triangles)
    middle = (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
    axes = np.linalg.eigh(np.cov(mesh.vertices.T))[1][:, ::-1]
    axes[:, 2] *= np.linalg.det(axes)  # a mirror would turn the faces inside out
    axes /= triangles.lengths(mesh.vertices - middle).max()
    return Mesh((mesh.vertices - middle) @ axes, mesh.faces), (
        point.pores.centres()[0] - middle
    ) @ axes


def _coarser(mesh: Mesh, most: int) -> Mesh:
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


def _turned(points: np.ndarray) -> np.ndarray:
    """A little about y and then x, so that the shape is seen in depth."""
    (c, s), (d, t) = ((np.cos(angle), np.sin(angle)) for angle in (0.35, 0.45))
    return (
        points @ np.array([[c, 0, -s], [0, 1, 0], [s, 0, c]]) @ [[1, 0, 0], [0, d, t], [0, -t, d]]
    )


def share_view(point: Point, escapes: np.ndarray) -> Figure:
    mesh, centres = _upright(point, 60_000)
    corners, centres = _turned(mesh.corners), _turned(centres)
    corners = corners[np.argsort(corners[:, :, 2].sum(axis=1))]
    facing = triangles.unit(triangles.area_vectors(corners))[:, 2]
    grey = 0.5 + 0.45 * np.abs(facing)
    colours = np.column_stack([grey, grey, grey, np.where(facing > 0, 0.3, 0.5)])
    figure = Figure(figsize=(6.5, 4.2), layout="constrained")
    axis: Any = figure.add_subplot(aspect="equal")
    axis.add_collection(
        PolyCollection(list(corners[:, :, :2]), color=colours, lw=0, rasterized=True)
    )
    order, shares = np.argsort(centres[:, 2]), 100 * escapes / max(escapes.sum(), 1)
    size = np.clip(4000 / len(centres), 0.5, 40)
    dots = axis.scatter(*centres[order, :2].T, size, shares[order], lw=0, rasterized=size < 1)
    figure.colorbar(dots, label="share of the escapes (%)", shrink=0.8)
    axis.set_title(
        f"{style.literal(point.wall.label)}: {len(centres):,} pores\n"
        f"{escapes.sum():,} escapes; the wall is see-through, and dots are not to scale"
    )
    axis.set_axis_off()
    return figure


def for_the_page(point: Point, escapes: np.ndarray) -> dict[str, Any]:
    """In whole thousandths, to keep the page small."""
    mesh, centres = _upright(point, 12_000)
    shares = escapes / max(escapes.sum(), 1)
    levels = (shares - shares.min()) / (np.ptp(shares) or 1)
    shown = slice(None, None, len(centres) // MOST_PORES + 1)
    return {
        "vertices": np.rint(1000 * mesh.vertices).astype(int).ravel().tolist(),
        "faces": mesh.faces.ravel().tolist(),
        "pores": np.rint(1000 * centres[shown]).astype(int).ravel().tolist(),
        "colours": list(
            map(matplotlib.colors.to_hex, matplotlib.colormaps["viridis"](levels[shown]))
        ),
        "range": f"{shares.min():.2%} (purple) to {shares.max():.2%} (yellow)",
    }
