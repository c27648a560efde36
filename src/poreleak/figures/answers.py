"""What `estimate --plot` draws: a decay with its fit, the shape, and the curve."""

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import style, traces
from poreleak.figures.families import MAP_HEIGHT, pictures_of
from poreleak.lab.description import Description
from poreleak.parameters import values
from poreleak.readers.traces.trace import Trace
from poreleak.theory.base import Result

DECAY_INCHES, CURVE_INCHES = 5.5, 5.0
TITLE_WIDTH = 66  # characters, over the curve
NEARLY_ALL = 0.99  # of what ever leaves, at which the time axis ends
LONG_TAIL = 30  # half-lives, past which that axis is logarithmic


class Fitted(NamedTuple):
    """A measured decay, with the readings that were kept and the curve through them."""

    title: str
    trace: Trace
    kept: np.ndarray
    fit: np.ndarray


class Released(NamedTuple):
    """The share that has left against time, by the theory."""

    title: str
    times: np.ndarray
    released: np.ndarray
    half_life: float
    is_in_seconds: bool  # or else the times are in R²/D
    half_life_label: str
    share_label: str


class ShapePanel(NamedTuple):
    """A picture of the shape, which waits for its part of the figure."""

    inches: float
    draw: Callable[[Any], None]

    @classmethod
    def of_mean_times(cls, organelle: Description, result: Result) -> "ShapePanel":
        pictures, times = pictures_of(organelle.wall), result.time_map()
        point, scales = result.posed.point, (organelle.radius_nm, organelle.seconds)
        return cls(pictures.map_inches, lambda part: pictures.draw_map(part, times, point, *scales))

    @classmethod
    def of_a_bleach(cls, organelle: Description, result: Result) -> "ShapePanel":
        pictures, point = pictures_of(organelle.wall), result.posed.point
        return cls(pictures.map_inches, lambda part: pictures.draw_spot(part, organelle, point))


def draw(path: Path, curve: Released, shape: ShapePanel | None, decay: Fitted | None) -> None:
    """Draw any decay, any picture of the shape and the curve, side by side."""
    widths = [DECAY_INCHES] * bool(decay) + ([shape.inches] if shape else []) + [CURVE_INCHES]
    with style.journal():
        figure = Figure(figsize=(sum(widths), MAP_HEIGHT if shape else 4), layout="constrained")
        parts = iter(figure.subfigures(1, len(widths), squeeze=False, width_ratios=widths)[0])
        if decay:
            _draw_decay(next(parts), decay)
        if shape:
            shape.draw(next(parts))
        _draw_curve(next(parts).subplots(), curve)
        style.save_as(figure, path)


def _draw_curve(axis: Any, curve: Released) -> None:
    """The curve until it has nearly levelled, with its half-life marked."""
    scale, unit = values.time_unit(curve.half_life) if curve.is_in_seconds else (1, "R²/D")
    times, half_life, percent = curve.times / scale, curve.half_life / scale, 100 * curve.released
    end = float(np.interp(NEARLY_ALL * percent[-1], percent, times))
    axis.plot(times, percent, color=style.COLOURS[0])
    halfway = np.interp(half_life, times, percent)
    axis.plot([0, half_life, half_life], [halfway, halfway, 0], ":", color=style.GREY)
    label = f"{curve.half_life_label} {values.figures(half_life)} {unit}"
    axis.annotate(label, (half_life, halfway), (8, -8), textcoords="offset points")
    if end > LONG_TAIL * half_life:
        axis.set_xlim(half_life / LONG_TAIL, end)
        style.log_axes(axis, "x")
    else:
        axis.set_xlim(0, end)
    lines = (part for line in curve.title.splitlines() for part in textwrap.wrap(line, TITLE_WIDTH))
    axis.set(xlabel=f"time ({unit})", ylabel=f"{curve.share_label} (%)", ylim=(0, 100))
    axis.set_title(style.literal("\n".join(lines)))


def _draw_decay(figure: Any, decay: Fitted) -> None:
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    scale, unit = values.time_unit(decay.trace.times[-1])
    traces.draw_trace(top, decay.trace, decay.kept, decay.fit, scale)
    top.set(ylabel="signal", title=style.literal(decay.title))
    top.legend()
    times, signal = decay.trace.times[decay.kept], decay.trace.signal[decay.kept]
    bottom.axhline(0, color=style.COLOURS[1])
    bottom.plot(times / scale, signal - decay.fit, ".", color=style.COLOURS[0], markersize=3)
    bottom.set(xlabel=f"time ({unit})", ylabel="residual")
