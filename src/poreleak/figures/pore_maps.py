"""A map of measured pores, coloured by each one's share of the escapes."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import style
from poreleak.figures.share_colours import OUTLINE, ShareColours
from poreleak.parameters import values
from poreleak.problem.run import Run


def share_map(run: Run, escapes: np.ndarray, radius_nm: float | None) -> Figure:
    point, total = run.point, int(escapes.sum())
    shares = ShareColours(escapes[: point.count], total)
    figure = Figure(figsize=(6.5, 4.2), layout="constrained")
    if point.wall.family == "round":
        axis = _draw_round(figure, run, shares, radius_nm)
    else:
        from poreleak.figures import surfaces

        axis = surfaces.draw_shares(figure, point, shares, radius_nm)
    counts = [values.counted(total, "escape")]
    if point.has_pores:
        shares.add_bar(figure, axis)
        counts.insert(0, f"{values.counted(point.count, 'pore')} (not to scale)")
    if point.wall.regions.exit_count:
        counts.append(f"{values.percent(escapes[point.count :].sum() / max(total, 1))} by an exit")
    said = "; ".join(filter(None, (", ".join(counts), shares.verdict)))
    figure.suptitle(
        f"{style.literal(textwrap.fill(run.name, 85))}\n{textwrap.fill(said, 90)}", fontsize=9
    )
    return figure


def _draw_round(figure: Figure, run: Run, shares: ShareColours, radius_nm: float | None) -> Any:
    pores = run.point.pores.file
    assert pores
    x, y, z = pores.centres.T
    axis: Any
    if run.point.geometry == "sphere":  # an equal-area projection, so that crowding is shown truly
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
        is_to_scale = 0.2 < width / height < 5
        axis.set(title="the wall, unrolled", aspect="equal" if is_to_scale else "auto")
        style.scale_bar(axis, width, radius_nm, "" if is_to_scale else " across; not so upward")
    look = OUTLINE if len(x) < 3000 else {"linewidths": 0, "rasterized": True}
    axis.scatter(x, y, np.clip(6000 / len(x), 0.3, 36), shares.colours, clip_on=False, **look)
    return axis
