"""One organelle on one page: its shape on the user's own axes, and the fraction left inside."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from poreleak.analysis.rates import Tally
from poreleak.figures import style
from poreleak.figures.families import pictures_of
from poreleak.lab.organelle import Organelle
from poreleak.parameters import values

CURVE_POINTS = 300
LAST_SHOWN = 0.02  # the fraction left, at which the time axis ends


def of_a_walk(organelle: Organelle, tally: Tally) -> Figure:
    """The figure of `simulate --plot`."""
    figure, curve = pictures_of(organelle.wall).beside_a_walk(organelle)
    times, inside = tally.survival_curve(CURVE_POINTS, np.geomspace)
    draw_remaining(curve, np.array(times), np.array(inside), tally.median(), organelle.seconds)
    return figure


def draw_remaining(
    axis: Any, times: np.ndarray, inside: np.ndarray, half_life: float | None, seconds: float | None
) -> None:
    """Draw the fraction left, and mark the half-life. `seconds` is R²/D, if that is known."""
    size, unit = values.time_unit(seconds * (half_life or times[-1])) if seconds else (1, "R²/D")
    factor = seconds / size if seconds else 1
    axis.plot(factor * times, inside, color=style.COLOURS[0], lw=2)
    axis.set(xlabel=f"time ({unit})", ylabel="fraction still inside", ylim=(0, 1.02))
    axis.set_xlim(0, factor * (times[inside > LAST_SHOWN][-1] or times[-1] or 1))
    if half_life:
        axis.plot([0, *[factor * half_life] * 2], [0.5, 0.5, 0], ":", color=style.GREY)
        axis.set_title(f"half-life {factor * half_life:.3g} {unit}")
