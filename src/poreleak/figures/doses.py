"""A result against a dose or a condition: each replicate beside the mean of its group."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from poreleak.figures import style
from poreleak.parameters import values

WIDE = 10  # the largest dose over the smallest, from which they are spaced by their logarithm
ZERO_GAP = 0.2  # of the doses' span, between a dose of 0 and the smallest on such an axis
BESIDE = 0.018  # of the span, between a mean and its replicates
MOST_TICKS, MOST_UPRIGHT = 12, 6
PANEL_INCHES = 4.2, 3.0
MARGIN_INCHES = 0.8, 1.3, 0.65, 0.2  # left, right, below and above


class Dose(NamedTuple):
    """One group of replicates."""

    place: float | str
    replicates: list[float]
    mean: float
    low: float | None
    high: float | None


class Response(NamedTuple):
    """One panel: a line of groups for each name."""

    across: str
    result: str
    lines: dict[str, list[Dose]]
    legend: str = ""  # what the lines' names are of


def draw_in(figure: Any, responses: Sequence[Response], is_laid_out: bool = True) -> None:
    """Fill a figure, or a part of one, with a panel for each response.

    `is_laid_out` says whether matplotlib finds the figure's margins.
    """
    width, height = figure.bbox.size / figure.dpi
    left, right, bottom, top = MARGIN_INCHES
    margins = {"left": left / width, "right": 1 - right / width, "wspace": 0.3}
    margins |= {"bottom": bottom / height, "top": 1 - top / height}
    spacing = None if is_laid_out else margins
    axes = figure.subplots(1, len(responses), squeeze=False, gridspec_kw=spacing)[0]
    every = [d.place for one in responses for line in one.lines.values() for d in line]
    for axis, response in zip(axes, responses, strict=True):
        _draw(axis, response, list(dict.fromkeys(every)))
    names = [name for name in responses[0].lines if name]
    entries = [style.key_entry(style.literal(n), _colour(i), "o", "-") for i, n in enumerate(names)]
    entries.append(style.key_entry("mean, 95%", style.GREY, "o"))
    entries.append(style.key_entry("replicate", style.GREY, "o", mfc="none", ms=3))
    title = style.literal(responses[0].legend) or None
    axes[-1].legend(handles=entries, title=title, loc="center left", bbox_to_anchor=(1, 0.5))


def _colour(line: int) -> str:
    return style.COLOURS[line % len(style.COLOURS)]


def _draw(axis: Any, response: Response, places: list[Any]) -> None:
    position = _positions(axis, places)
    beside = BESIDE * (np.ptp([position(place) for place in places]) or 1)
    for number, line in enumerate(response.lines.values()):
        doses, colour = sorted(line, key=lambda dose: position(dose.place)), _colour(number)
        shift = 2 * beside * (number - (len(response.lines) - 1) / 2) * isinstance(places[0], str)
        x = np.array([position(dose.place) for dose in doses]) + shift
        joined = "" if isinstance(places[0], str) else "-"
        axis.plot(x, [dose.mean for dose in doses], "o" + joined, color=colour, lw=0.8)
        for at, dose in zip(x, doses, strict=True):
            if dose.low is not None:
                axis.plot([at, at], [dose.low, dose.high], color=colour)
            each = np.full(len(dose.replicates), at + beside)
            axis.plot(each, dose.replicates, "o", color=colour, mfc="none", ms=3, mew=0.7)
    axis.set(xlabel=style.literal(response.across), ylabel=response.result)
    axis.update_datalim([(position(place), 0) for place in places])
    axis.autoscale_view()


def _positions(axis: Any, places: list[Any]) -> Callable[[Any], float]:
    """Label the axis, and give the position of each dose or word along it."""
    if isinstance(places[0], str):
        turned = {"rotation": 45, "ha": "right"} if len(places) > MOST_UPRIGHT else {}
        axis.set_xticks(range(len(places)), [style.literal(word) for word in places], **turned)
        axis.set_xlim(-0.5, len(places) - 0.5)
        return places.index
    positive = sorted(place for place in places if place > 0)
    if min(places) < 0 or not positive or positive[-1] < WIDE * positive[0]:
        return float
    first, last = np.log10([positive[0], positive[-1]])

    def position(dose: float) -> float:
        return float(np.log10(dose) if dose else first - ZERO_GAP * (last - first))

    ticks = sorted(places)[:: 1 + len(places) // MOST_TICKS]
    axis.set_xticks([position(dose) for dose in ticks], [values.figures(dose) for dose in ticks])
    return position
