"""The pores of a sheet, a cylinder or a sphere."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from poreleak.figures import style
from poreleak.figures.share_colours import OUTLINE, ShareColours
from poreleak.lab.organelle import Organelle
from poreleak.problem.point import Point

MOST_DOTS, MOST_OUTLINED = 20_000, 3000
MOST_ELONGATED = 5  # of a box that is still drawn to scale
PORES = style.COLOURS[0]


def dot_size(count: int) -> float:
    """The area of the mark for one pore among this many, in square points."""
    return float(np.clip(1500 / max(count, 1), 0.5, 20))


def draw_pores(axis: Any, organelle: Organelle) -> None:
    """Draw a sphere's pores as seen along z, or one period of any other wall, unrolled."""
    point, (centres, box) = organelle.point, organelle.point.pores.centres()
    size, unit = (organelle.radius_nm, "nm") if organelle.radius_nm else (1, "R")
    if point.geometry == "sphere":
        axis.add_patch(Circle((0, 0), size, color="#DDDDDD"))
        centres = centres[centres[:, 2] >= 0]
    else:
        axis.add_patch(Rectangle((0, 0), size * box[0], size * box[1], color="#DDDDDD"))
        centres = centres[:, :2] % box
    shown = centres[:: len(centres) // MOST_DOTS + 1]
    axis.scatter(
        *(size * shown[:, :2].T), dot_size(len(shown)), PORES, lw=0, zorder=2, clip_on=False
    )
    side = "near side" if point.geometry == "sphere" else "wall, unrolled"
    start = "\nmolecules start at its centre" if point.wall.regions.has_a_start else ""
    axis.set(aspect="equal", xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    axis.set_title(f"pores on the {point.geometry}'s {side}{start}")


def draw_shares(figure: Figure, point: Point, shares: ShareColours, radius_nm: float | None) -> Any:
    """Draw measured pores on a map of the wall, each in the colour of its share."""
    pores = point.pores.file
    assert pores
    x, y, z = pores.centres.T
    axis: Any
    if point.geometry == "sphere":  # an equal-area projection, so that crowding is shown truly
        axis = figure.add_subplot(projection="mollweide")
        x, y = np.arctan2(y, x), np.arcsin(z.clip(-1, 1))
        axis.set_longitude_grid(60)
        axis.set_latitude_grid(30)
        axis.set(xlabel="longitude", ylabel="latitude", axisbelow=True)
        axis.tick_params(labelsize=7, labelcolor=style.GREY)
        axis.grid(color="#DDDDDD")
        style.scale_bar(axis, math.tau, radius_nm, " on the equator")
    else:
        width, height = pores.box
        axis = figure.add_subplot(xlim=(0, width), ylim=(0, height), xticks=[], yticks=[])
        axis.spines[:].set(visible=True, color="#BBBBBB")
        is_to_scale = 1 / MOST_ELONGATED < width / height < MOST_ELONGATED
        axis.set(title="the wall, unrolled", aspect="equal" if is_to_scale else "auto")
        style.scale_bar(axis, width, radius_nm, "" if is_to_scale else " across; not so upward")
    look = OUTLINE if len(x) < MOST_OUTLINED else {"linewidths": 0, "rasterized": True}
    axis.scatter(x, y, np.clip(6000 / len(x), 0.3, 36), shares.colours, clip_on=False, **look)
    return axis
