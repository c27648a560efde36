"""What `estimate --plot` draws for many questions: their answers against what was varied."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.figure import Figure

from poreleak.figures import style

WIDE_RANGE = 20  # the ratio of the largest to the least, from which an axis is logarithmic
FEW_DECADES = 500  # the same ratio
MOST_MARKERS = 30  # on a line
MOST_NAMED = 12  # lines in the legend
MOST_WORDS = 30  # along an axis of names
LONGEST_NAME = 24  # characters
TITLE_WIDTH = 75  # characters
WIDTH, HEIGHT, MISFIT_HEIGHT = 6.0, 3.4, 1.4  # inches


class Mark(NamedTuple):
    """One answer, at a number or a name, with any ends of its 95% interval."""

    x: float | str
    y: float
    low: float | None = None
    high: float | None = None


class Series(NamedTuple):
    """Answers that share a colour."""

    label: str
    marks: list[Mark]
    is_joined: bool = False  # by a line


class Panel(NamedTuple):
    """One quantity against the figure's x axis."""

    label: str
    series: list[Series]
    measured: Sequence[Mark] = ()  # if the series are predictions of these
    is_about_zero: bool = False


def draw(path: Path, x_label: str, panels: Sequence[Panel], title: str, legend: str) -> None:
    """Draw the panels one above another. `legend` says what tells the series apart."""
    heights = [MISFIT_HEIGHT if p.is_about_zero and len(panels) > 1 else HEIGHT for p in panels]
    xs = [mark.x for panel in panels for series in panel.series for mark in series.marks]
    names = list(dict.fromkeys(x for x in xs if isinstance(x, str)))
    with style.journal():
        figure = Figure(figsize=(WIDTH, sum(heights) + 0.4), layout="constrained")
        axes = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for axis, panel in zip(axes, panels, strict=True):
            _draw_panel(axis, panel, names)
        if names:
            _name_the_ticks(axes[-1], names)
        elif _is_wide(xs):
            _make_logarithmic(axes[-1], "x")
        axes[-1].set_xlabel(_text(x_label, TITLE_WIDTH))
        lines = (part for line in title.splitlines() for part in textwrap.wrap(line, TITLE_WIDTH))
        axes[0].set_title(style.literal("\n".join(lines)))
        _add_legend(figure, axes[0], legend)
        style.save_as(figure, path)


def _draw_panel(axis: Any, panel: Panel, names: list[str]) -> None:
    def placed(marks: Sequence[Mark]) -> np.ndarray:
        """Rows of x, y and the two ends, in the order of x. What is missing is NaN."""
        rows = [(names.index(x) if isinstance(x, str) else x, *rest) for x, *rest in marks]
        table = np.array(rows, float).reshape(-1, len(Mark._fields))
        return table[table[:, 0].argsort(kind="stable")].T

    if panel.is_about_zero:
        axis.axhline(0, color=style.GREY, linewidth=0.8)
    for series, colour in zip(panel.series, _colours(len(panel.series)), strict=True):
        x, y, low, high = placed(series.marks)
        is_a_line = series.is_joined and not names and len(set(x)) == len(x) > 1
        marker = "_" if panel.measured else "o"
        has_markers = not is_a_line or (len(x) <= MOST_MARKERS and not panel.measured)
        look = ("-" if is_a_line else "") + (marker if has_markers else "")
        size = 12 if panel.measured else None
        axis.plot(x, y, look, color=colour, markersize=size, label=_text(series.label, 40))
        if is_a_line and len(x) > MOST_MARKERS:
            axis.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
        else:  # an end that is open has no bar
            axis.vlines(x, np.fmin(low, y), np.fmax(high, y), color=colour, linewidth=1)
    if panel.measured:
        axis.plot(*placed(panel.measured)[:2], "o", color="black", label="measured")

    marks = [*panel.measured, *(mark for series in panel.series for mark in series.marks)]
    if not panel.is_about_zero and _is_wide([mark.y for mark in marks]):
        _make_logarithmic(axis, "y")
    axis.set_ylabel(style.literal(panel.label))


def _make_logarithmic(axis: Any, which: str) -> None:
    """With ticks between the powers of ten, where there would be few of those."""
    style.log_axes(axis, which)
    side = getattr(axis, f"{which}axis")
    low, high = side.get_view_interval()
    if high / low < FEW_DECADES:
        side.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        side.set_major_formatter(ticker.FormatStrFormatter("%g"))


def _colours(count: int) -> Sequence[Any]:
    if count <= len(style.COLOURS):
        return style.COLOURS[:count]
    return list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def _is_wide(numbers: Sequence[Any]) -> bool:
    return bool(numbers) and min(numbers) > 0 and max(numbers) / min(numbers) >= WIDE_RANGE


def _text(text: str, longest: int) -> str:
    return style.literal(text if len(text) <= longest else text[: longest - 1] + "…")


def _name_the_ticks(axis: Any, names: list[str]) -> None:
    places = range(0, len(names), math.ceil(len(names) / MOST_WORDS))
    labels = [_text(names[place], LONGEST_NAME) for place in places]
    is_crowded = len(labels) * max(map(len, labels)) > 50
    turned = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axis.set_xticks(places, labels, **turned)
    axis.set_xlim(-0.5, len(names) - 0.5)


def _add_legend(figure: Figure, axis: Any, title: str) -> None:
    """Name each line, or a few across them if there are many."""
    lines, labels = axis.get_legend_handles_labels()
    if len(lines) > 1:
        chosen = np.unique(np.linspace(0, len(lines) - 1, MOST_NAMED).round().astype(int))
        named = [lines[at] for at in chosen], [labels[at] for at in chosen]
        figure.legend(*named, title=title or None, loc="outside right center")
