"""What `estimate --plot` draws: a measured decay with its fit, and a shape's map of mean times."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from poreleak.errors import warn
from poreleak.figures import style, traces
from poreleak.figures.families import MAP_HEIGHT, pictures_of
from poreleak.lab.description import Description
from poreleak.parameters import values
from poreleak.readers.traces.trace import Trace
from poreleak.theory.base import Result

DECAY_INCHES = 5.5


class Fitted(NamedTuple):
    """A measured decay, with the readings that were kept and the curve through them."""

    title: str
    trace: Trace
    kept: np.ndarray
    fit: np.ndarray


def draw(path: Path, organelle: Description, mapped: Result | None, decay: Fitted | None) -> None:
    pictures = pictures_of(organelle.wall)
    if not (widths := [DECAY_INCHES] * bool(decay) + [pictures.map_inches] * bool(mapped)):
        return warn(f"{path}: is not drawn, since the grid has no answer")
    with style.journal():
        figure = Figure(figsize=(sum(widths), MAP_HEIGHT if mapped else 4), layout="constrained")
        parts = iter(figure.subfigures(1, len(widths), squeeze=False, width_ratios=widths)[0])
        if decay:
            _draw_decay(next(parts), decay)
        if mapped:
            scales = organelle.radius_nm, organelle.seconds
            pictures.draw_map(next(parts), mapped.time_map(), mapped.posed.point, *scales)
        style.save_as(figure, path)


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
