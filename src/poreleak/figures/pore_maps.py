"""A map of measured pores, coloured by each one's share of the escapes."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import style
from poreleak.figures.families import pictures_of
from poreleak.figures.share_colours import ShareColours
from poreleak.parameters import values
from poreleak.problem.run import Run


def share_map(run: Run, escapes: np.ndarray, radius_nm: float | None) -> Figure:
    """The pores in their places, under a title that says if their shares really differ."""
    point, total = run.point, int(escapes.sum())
    drawn = len(point.pores.centres()[0])  # smeared pores have no places
    shares = ShareColours(escapes[:drawn], total)
    figure = Figure(figsize=(6.5, 4.2), layout="constrained")
    axis = pictures_of(point.wall).draw_shares(figure, point, shares, radius_nm)
    counts = [values.counted(total, "escape")]
    if drawn:
        shares.add_bar(figure, axis)
        counts.insert(0, f"{values.counted(drawn, 'pore')} (not to scale)")
    if point.wall.regions.exit_count:
        by_exits = escapes[point.pores.outlets :].sum()
        counts.append(f"{values.percent(by_exits / max(total, 1))} by an exit")
    said = "; ".join(filter(None, (", ".join(counts), shares.verdict)))
    figure.suptitle(
        f"{style.literal(textwrap.fill(run.name, 85))}\n{textwrap.fill(said, 90)}", fontsize=9
    )
    return figure
