"""Pores on a mesh, coloured by each one's share of the escapes: as a picture, and for the page."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import shapes, style
from poreleak.figures.share_colours import OUTLINE, ShareColours
from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.triangles import Mesh
from poreleak.geometry.mesh.wall import meshed
from poreleak.parameters.given import Json
from poreleak.problem.point import Point

TURN_ABOUT_Y, TURN_ABOUT_X = 0.35, 0.45  # radians
TRIANGLES_IN_A_PICTURE, TRIANGLES_ON_THE_PAGE, TRIANGLES_IN_A_LAYER = 60_000, 12_000, 3000
MOST_PORES = 5000  # on the page


class Upright:
    """Turns a mesh so that its longest direction is along x, in a ball of radius one."""

    def __init__(self, mesh: Mesh) -> None:
        self._middle = (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
        self._axes = np.linalg.eigh(np.cov(mesh.vertices.T))[1][:, ::-1]
        self._axes[:, 2] *= np.linalg.det(self._axes)  # a mirror would turn the faces inside out
        self.radius = float(triangles.lengths(mesh.vertices - self._middle).max())

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return (points - self._middle) @ self._axes / self.radius


def _turned(points: np.ndarray) -> np.ndarray:
    """The points turned a little about y and then x, so that the shape is seen in depth."""
    cos, sin = np.cos(TURN_ABOUT_Y), np.sin(TURN_ABOUT_Y)
    about_y = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
    cos, sin = np.cos(TURN_ABOUT_X), np.sin(TURN_ABOUT_X)
    about_x = np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])
    return points @ about_y @ about_x


def draw_shares(figure: Figure, point: Point, shares: ShareColours, radius_nm: float | None) -> Any:
    """Draw the see-through wall, its regions, and each pore in the colour of its share."""
    wall = meshed(point.wall)
    mesh = triangles.coarser(wall.surface.mesh, TRIANGLES_IN_A_PICTURE)
    upright = Upright(mesh)
    centres = _turned(upright(point.pores.centres()[0]))
    axis: Any = figure.add_subplot(aspect="equal")
    shapes.draw_wall(axis, _turned(upright(mesh.corners)))
    layers = shapes.layers_of(wall)
    if marked := [
        shapes.draw_layer(axis, one, lambda points: _turned(upright(points))) for one in layers
    ]:
        figure.legend(handles=marked, loc="outside lower left", ncols=4)
    order, size = np.argsort(centres[:, 2]), np.clip(4000 / max(len(centres), 1), 0.5, 40)
    look = OUTLINE if size > 2 else {"linewidths": 0, "rasterized": True}
    axis.scatter(*centres[order, :2].T, size, shares.colours[order], **look)
    axis.set_axis_off()
    style.scale_bar(axis, np.ptp(axis.get_xlim()) * upright.radius, radius_nm)
    return axis


def for_the_page(point: Point, escapes: np.ndarray) -> dict[str, Json]:
    """What viewer.js draws. Its places are whole thousandths, to keep the page small."""
    wall, centres = meshed(point.wall), point.pores.centres()[0]
    mesh = triangles.coarser(wall.surface.mesh, TRIANGLES_ON_THE_PAGE)
    upright = Upright(mesh)

    def listed(points: np.ndarray) -> list[int]:
        return np.rint(1000 * upright(points)).astype(int).ravel().tolist()

    def described(layer: shapes.Layer) -> Json:
        loose = Mesh(
            layer.corners.reshape(-1, 3), np.arange(layer.corners.size // 3).reshape(-1, 3)
        )
        corners = listed(triangles.coarser(loose, TRIANGLES_IN_A_LAYER).corners)
        return {
            "name": layer.name,
            "colour": layer.colour,
            "corners": corners,
            "dots": listed(layer.dots),
        }

    shares = ShareColours(escapes[: point.count], int(escapes.sum()))
    shown = slice(None, None, len(centres) // MOST_PORES + 1)
    return {
        "vertices": listed(mesh.vertices),
        "faces": mesh.faces.ravel().tolist(),
        "pores": listed(centres[shown]),
        "layers": list(map(described, shapes.layers_of(wall))),
        "colours": list(map(matplotlib.colors.to_hex, shares.colours[shown])),
        "verdict": shares.verdict,
    }
