"""What `estimate --plot` draws: a measured decay with its fit, and a shape's map of mean times."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from poreleak.errors import warn
from poreleak.figures import style, traces
from poreleak.lab.organelle import Organelle
from poreleak.parameters import values
from poreleak.readers.traces.trace import Trace

if TYPE_CHECKING:
    from poreleak.theory.grid.refining import Solution


class Fitted(NamedTuple):
    title: str
    trace: Trace
    kept: np.ndarray
    fit: np.ndarray


def draw(
    path: Path, organelle: Organelle, solution: "Solution | None", decay: Fitted | None
) -> None:
    if not (widths := [5.5] * bool(decay) + [7] * bool(solution)):
        return warn(f"{path}: is not drawn, since the grid has no answer")
    with style.journal():
        figure = Figure(figsize=(sum(widths), 4.6 if solution else 4), layout="constrained")
        parts = figure.subfigures(1, len(widths), squeeze=False, width_ratios=widths)[0]
        if decay:
            _draw_decay(parts[0], decay)
        if solution:
            from poreleak.analysis import time_map
            from poreleak.figures import time_maps

            times = time_map.sampled(organelle.point, solution)
            scales = organelle.radius_nm, organelle.seconds
            time_maps.draw(
                parts[-1], time_maps.panels(parts[-1], times), times, organelle.point, *scales
            )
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
