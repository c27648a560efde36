"""What an experiment sees: the fraction still inside, against seconds."""

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import labels, style
from poreleak.figures.catalogue import NO_PART_IN_A_RATE, Entry
from poreleak.figures.results import Results
from poreleak.figures.series import Series, telling_apart

# The span of the time axis, in mean times: before the shortest, and after the longest.
LOG_SPAN, LINEAR_SPAN = (1 / 50, 7), 4


def remaining(results: Results, entry: Entry) -> Figure:
    """A curve for each row that has lab units, and from which anything escaped."""
    every = results.rows_of(entry)
    rows = every[every.seconds.notna() & (every.kappa > 0) & every.early.notna()]
    series = Series(rows, telling_apart(list(rows.given), NO_PART_IN_A_RATE))
    figure, (axis,) = style.panels(height=3.4)
    figure.set_figwidth(7.8)
    mean_times = []
    for alike, look in series:
        row = alike.iloc[0]
        times, inside = row.early
        axis.plot(np.multiply(times, row.seconds), inside, color=look.colour, linestyle=look.line)
        mean_times.append(row.seconds / row.kappa)

    title = labels.with_what_is_left_out(entry.subject, series.rows_drawn, len(every))
    axis.set(xlabel="time (s)", ylabel="fraction still inside", title=title)
    axis.set(ylim=(0, 1.02), yticks=np.linspace(0, 1, 5))
    axis.grid(axis="y", color=style.PALE)
    shortest, longest = min(mean_times, default=1), max(mean_times, default=1)
    if style.is_wide(shortest, longest):
        style.log_axes(axis, "x")
        axis.set_xlim(LOG_SPAN[0] * shortest, LOG_SPAN[1] * longest)
    else:
        axis.set_xlim(0, LINEAR_SPAN * longest)
        style.plain_numbers(axis.xaxis)
    if entries := series.legend(with_markers=False):
        style.legend(figure, entries)
    return figure
