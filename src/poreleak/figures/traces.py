"""A small panel for each trace, with its fit. Wells lie as on their plate."""

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from poreleak.analysis.decays.sketch import Sketch
from poreleak.errors import warn
from poreleak.figures import doses, style
from poreleak.parameters import values
from poreleak.readers.traces.trace import Trace
from poreleak.readers.traces.wells import well_in

MOST_PANELS = 1536
MOST_WITH_AXES = 24
LEFT_OUT, MEASURED, FIT = "#b5b5b5", style.COLOURS[0], style.COLOURS[1]
LINES = {
    "zero and full": {"color": style.GREY, "linestyle": ":"},
    "fast phase": {"color": style.COLOURS[2], "linestyle": "--"},
    "slow phase": {"color": style.COLOURS[3], "linestyle": "--"},
}
INCHES_WITH_AXES, INCHES_ON_A_PLATE = (2.6, 2.0), (1.15, 0.95)  # of one panel


class Panel(NamedTuple):
    """One trace, and what was fitted to it."""

    trace: Trace
    sketch: Sketch
    is_doubtful: bool

    @property
    def title(self) -> str:
        """Its half-life and its share, with a mark if its rate has a warning."""
        half_life, share = self.sketch.half_life, self.sketch.share
        found = f"t½ {values.time_shown(half_life)}" if half_life else "no rate"
        found += "" if share is None else f", {share:z.0%}"
        return found + " (!)" * (self.is_doubtful and bool(half_life))

    def lines(self) -> Iterator[tuple[str, np.ndarray]]:
        """Each line beside the fit, by its name in LINES, as rows of time and signal."""
        times = self.trace.times
        for level in self.sketch.levels:
            yield "zero and full", np.array([[times[0], level], [times[-1], level]])
        for name, curve in zip(("fast phase", "slow phase"), self.sketch.phases, strict=False):
            yield name, np.column_stack([times[self.sketch.kept], curve])


def draw_trace(
    axis: Any, trace: Trace, kept: np.ndarray, fit: np.ndarray | None, scale: float
) -> None:
    """Draw a trace and its fit, with time in a unit of this many seconds."""
    times, others = trace.times / scale, np.delete(np.arange(len(trace.times)), kept)
    if len(others):
        axis.plot(times[others], trace.signal[others], ".", color=LEFT_OUT, ms=3, label="left out")
    axis.plot(times[kept], trace.signal[kept], ".", color=MEASURED, ms=3, label="measured")
    if fit is not None:
        axis.plot(times[kept], fit, color=FIT, label="fit")


def draw(
    path: Path, panels: list[Panel], name: str, responses: Sequence[doses.Response] = ()
) -> None:
    """Draw the traces of a file, under any results of their groups."""
    if len(panels) > MOST_PANELS:
        warn(f"{path}: shows the first {MOST_PANELS:,} traces; choose others with sheet or columns")
    panels = panels[:MOST_PANELS]
    places, blocks = places_of(panels)
    rows, columns = np.max(places, axis=0) + 1
    has_axes = rows * columns <= MOST_WITH_AXES
    across, down = INCHES_WITH_AXES if has_axes else INCHES_ON_A_PLATE
    width = max(columns * across + 0.5, 6, doses.PANEL_INCHES[0] * len(responses))
    heights = [doses.PANEL_INCHES[1]] * bool(responses) + [rows * down + 1]
    with style.journal():
        figure = Figure(figsize=(width, sum(heights)), layout="constrained" if has_axes else None)
        parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        if responses:
            doses.draw_in(parts[0], responses, is_laid_out=has_axes)
        if has_axes:
            _with_axes(parts[-1], panels, places)
        else:
            _as_a_plate(parts[-1], panels, places, blocks)
        where = "outside lower center" if has_axes else "lower center"
        entries = _key(panels)
        parts[-1].legend(handles=entries, loc=where, ncols=len(entries) if width > 8 else 4)
        parts[-1].suptitle(style.literal(name), y=None if has_axes else 1 - 0.08 / heights[-1])
        style.save_as(figure, path, dpi=min(200, 6000 / max(width, sum(heights))))


def _key(panels: list[Panel]) -> list[Any]:
    """The legend's entries, for the lines that some panel has."""
    drawn = {name for panel in panels for name, _ in panel.lines()}
    others = ((name, look) for name, look in LINES.items() if name in drawn)
    return [
        style.key_entry("measured", MEASURED, "."),
        style.key_entry("left out", LEFT_OUT, "."),
        style.key_entry("fit", FIT, line="-"),
        *(style.key_entry(name, look["color"], line=look["linestyle"]) for name, look in others),
        style.key_entry("(!) see its warning"),
    ]


def places_of(panels: list[Panel]) -> tuple[np.ndarray, dict[int, str]]:
    """The row and column of each, and the row at which each block begins."""
    places: list[tuple[int, int]] = []
    blocks = {}
    wells = [well_in(panel.trace.label) for panel in panels]
    named = {(panel.trace.block, well) for panel, well in zip(panels, wells, strict=True) if well}
    is_plate = len(named) == len(panels)
    across = max(min(len(panels), 3), math.ceil(math.sqrt(len(panels))))
    for block, members in itertools.groupby(range(len(panels)), lambda i: panels[i].trace.block):
        own = np.array([wells[i] if is_plate else divmod(n, across) for n, i in enumerate(members)])
        top = max((row for row, _ in places), default=-1) + 1
        blocks[top] = block
        places += (own - own.min(0) + (top, 0)).tolist()
    return np.array(places), blocks


def _with_axes(figure: Any, panels: list[Panel], places: np.ndarray) -> None:
    """Each panel on its own axes."""
    grid = figure.add_gridspec(*(places.max(0) + 1))
    for panel, (row, column) in zip(panels, places, strict=True):
        axis = figure.add_subplot(grid[row, column])
        scale, unit = values.time_unit(panel.trace.times.max(initial=1e-9))
        draw_trace(axis, panel.trace, panel.sketch.kept, panel.sketch.fit, scale)
        for name, points in panel.lines():
            axis.plot(points[:, 0] / scale, points[:, 1], lw=0.9, **LINES[name])
        title = f"{style.literal(_cut(panel.trace.name, 36))}\n{panel.title}"
        axis.set(title=title, xlabel=f"time ({unit})", ylabel="signal" if column == 0 else "")


def _as_a_plate(
    figure: Any, panels: list[Panel], places: np.ndarray, blocks: dict[int, str]
) -> None:
    """All on one pair of axes, since hundreds of those take minutes. A block shares its scales."""
    (rows, columns), (width, height) = places.max(0) + 1, figure.bbox.size / figure.dpi
    axis = figure.add_axes((0.4 / width, 0.55 / height, 1 - 0.5 / width, 1 - 0.95 / height))
    axis.set(xlim=(0, columns), ylim=(rows, 0))
    axis.set_axis_off()
    for top, block in blocks.items():
        axis.text(-0.05, top + 0.2, style.literal(block), rotation=90, ha="right", va="top")
    limits = {
        block: _limits([p for p in panels if p.trace.block == block]) for block in blocks.values()
    }
    others: dict[str, list[np.ndarray]] = {}
    dots, greyed, lines, gap = [], [], [], np.full((1, 2), np.nan)
    for panel, (row, column) in zip(panels, places, strict=True):
        low, span = limits[panel.trace.block]
        corner, extent = np.array([column + 0.06, row + 0.94]), np.array([0.88, -0.7]) / span
        points = corner + extent * (np.column_stack([panel.trace.times, panel.trace.signal]) - low)
        kept, fit = panel.sketch.kept, panel.sketch.fit
        dots.append(points[kept])
        greyed.append(np.delete(points, kept, axis=0))
        if fit is not None:
            lines += [
                corner + extent * (np.column_stack([panel.trace.times[kept], fit]) - low),
                gap,
            ]
        for name, line in panel.lines():
            others.setdefault(name, []).extend([corner + extent * (line - low), gap])
        axis.add_artist(
            Rectangle((column + 0.03, row + 0.21), 0.94, 0.76, fill=False, ec="#dddddd")
        )
        text = f"{style.literal(_cut(panel.trace.label, 9))}  {panel.title}"
        axis.text(column + 0.04, row + 0.17, text, size=6)
    for parts, colour in ((greyed, LEFT_OUT), (dots, MEASURED)):
        axis.plot(*np.vstack(parts).T, ".", color=colour, ms=1.5, rasterized=True)
    axis.plot(*np.vstack([gap, *lines]).T, color=FIT, lw=0.8)
    for name, parts in others.items():
        axis.plot(*np.vstack(parts).T, lw=0.6, **LINES[name])
    if len(limits) == 1:
        (start, least), (duration, signals) = next(iter(limits.values()))
        scales = f"{start:g} to {start + duration:g} s, "
        scales += f"and signals from {values.figures(least)} to {values.figures(least + signals)}"
        axis.text(columns / 2, rows + 0.08, f"Each panel spans {scales}.", ha="center", va="top")


def _limits(panels: list[Panel]) -> tuple[np.ndarray, np.ndarray]:
    """The least time and signal that the panels show, and their spans."""
    readings = [np.column_stack([panel.trace.times, panel.trace.signal]) for panel in panels]
    points = np.vstack([*readings, *(line for panel in panels for _, line in panel.lines())])
    if not len(points):
        return np.zeros(2), np.ones(2)
    return points.min(0), np.ptp(points, axis=0).clip(1e-300)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"…{text[1 - most :]}"
