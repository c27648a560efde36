"""The mean time from each place, on the surface and in a cut."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.wall import meshed
from poreleak.parameters import values
from poreleak.problem.point import Point
from poreleak.theory.time_map import TimeMap

STACKED_FROM = 1.8  # a shape's width over its height


def draw(
    figure: Any,
    axes: list[Any],
    times: TimeMap,
    point: Point,
    radius_nm: float | None,
    seconds: float | None,
) -> None:
    """Draw the surface on the first of the axes, and the cut on the second, with one scale."""
    surface, view = meshed(point.wall).surface, times.view.tolist()
    length, length_unit = (
        (radius_nm / surface.radius / 1000, "µm") if radius_nm else (1, "the file's unit")
    )
    longest = np.nanmax([np.nanmax(times.on_faces), np.nanmax(times.in_cut, initial=0)])
    size, unit = values.time_unit(seconds * longest) if seconds else (1, "R²/D")
    factor = seconds / size if seconds else 1

    def seen(points: np.ndarray) -> np.ndarray:
        return length * surface.in_own_frame(points)[..., view]

    corners = seen(times.corners)
    order = np.argsort(corners[:, :, 2].sum(axis=1))
    colours = matplotlib.colormaps["viridis"].with_extremes(bad="#BBBBBB")
    scale = ScalarMappable(Normalize(factor * np.nanmin(times.on_faces), factor * longest), colours)
    shade = 0.7 + 0.3 * np.abs(triangles.unit(triangles.area_vectors(corners))[:, 2:])
    paint = scale.to_rgba(np.ma.masked_invalid(factor * times.on_faces))[:, :3] * shade
    axes[0].add_collection(
        PolyCollection(list(corners[order, :, :2]), color=paint[order], lw=0.2, rasterized=True)
    )
    (left, low, level), (right, high, _) = seen(times.cut_ends)
    level = round(level, 2 - int(np.floor(np.log10(right - left)))) + 0.0  # and never -0
    axes[1].add_collection(
        PolyCollection(list(corners[:, :, :2]), color="#EEEEEE", lw=0.2, rasterized=True, zorder=-1)
    )
    axes[1].imshow(
        factor * times.in_cut.T, norm=scale.norm, origin="lower", extent=(left, right, low, high)
    )
    for axis, title in zip(
        axes, ("on the surface", f"in the cut {'xyz'[view[2]]} = {level:g}"), strict=True
    ):
        names = [f"{'xyz'[number]} ({length_unit})" for number in view]
        axis.set(
            xlabel=names[0],
            ylabel=names[1],
            title=title,
            aspect="equal",
            xlim=(left, right),
            ylim=(low, high),
        )
        if right - left < high - low:  # a narrow panel
            axis.locator_params("x", nbins=3)
    figure.colorbar(scale, ax=axes, label=f"mean time to leave from here ({unit})", shrink=0.8)


def panels(figure: Any, times: TimeMap) -> list[Any]:
    """Two axes: side by side for a tall shape, and stacked for a wide one."""
    width, height = np.diff(times.cut_ends, axis=0)[0, times.view[:2]]
    return list(figure.subplots(*((2, 1) if width > STACKED_FROM * height else (1, 2))))
