"""A map of measured pores, coloured by each one's share of the escapes."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import style
from poreleak.problem.point import Point


def share_map(point: Point, escapes: np.ndarray) -> Figure:
    if not point.wall.is_round:
        from poreleak.figures import surfaces

        return surfaces.share_view(point, escapes)
    pores = point.pores.file
    assert pores
    figure = Figure(figsize=(6.5, 3.8), layout="constrained")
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
    else:
        axis = figure.add_subplot(xlim=(0, pores.box[0]), ylim=(0, pores.box[1]))
        axis.set(xlabel="$x$ on the unrolled wall ($R$)", ylabel="$y$ ($R$)")
        axis.set_aspect("equal" if 0.2 < pores.box[0] / pores.box[1] < 5 else "auto")
    shares, size = 100 * escapes / max(escapes.sum(), 1), np.clip(6000 / len(x), 0.3, 36)
    dots = axis.scatter(x, y, size, shares, linewidths=0, clip_on=False, rasterized=len(x) > 5000)
    figure.colorbar(dots, label="share of the escapes (%)", shrink=0.8)
    name = style.literal(Path(pores.file).name)
    sizes = f"{style.equals('r_hat', point.r_hat)}, {style.equals('ell_hat', point.ell_hat)}"
    axis.set_title(
        f"{name}: {len(x):,} pores, {sizes}\n{escapes.sum():,} escapes; dots not to scale", pad=10
    )
    return figure
