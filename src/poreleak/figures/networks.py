"""A network with its regions, coloured by the mean time from each place or by its pores' shares."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.patches import Circle

from poreleak.figures import round_walls, style
from poreleak.figures.share_colours import OUTLINE, ShareColours
from poreleak.geometry.network.wall import networked
from poreleak.parameters import values
from poreleak.problem.network import circuit
from poreleak.problem.point import Point
from poreleak.theory.network import time_map
from poreleak.theory.network.time_map import EXIT, PORES, START, NetworkMap

# Each region's name, and its shade, which is pale and not in the colour scale.
SHADES = {
    EXIT: ("exit", "#FF9C9C"),
    PORES: ("patch of pores", "#FFC98A"),
    START: ("start", "#D9C2F5"),
}
# How a place that is in a region by itself is marked: a name, a marker, a colour and a size.
MARKS = {
    EXIT: ("exit", "X", "#D00000", 9),
    PORES: ("pore", "o", style.COLOURS[1], 2.5),
    START: ("start", "*", "#A0189B", 12),
}
GREY = "#BBBBBB"
PANEL_POINTS = 260  # about how wide the network is drawn
THINNEST, THICKEST = 0.25, 2.2  # in points: a tubule of the mean radius, which is seldom to scale
COVERED = 0.2  # of the panel, at most, by tubules that are wider than the thinnest
HALO = 5.0  # points by which a region's shade is wider than its tubules


class View:
    """A network on one pair of axes, as it is seen along its thinnest direction."""

    def __init__(
        self, figure: Any, found: NetworkMap, point: Point, radius_nm: float | None
    ) -> None:
        self.axis, self._found, self._entries = figure.subplots(), found, list[Any]()
        own = networked(point.wall).own_radius, "the file's unit"
        self._size, unit = (radius_nm / 1000, "µm") if radius_nm else own
        spans = np.ptp(found.strokes, axis=(0, 1))
        depth = 2 - int(spans[::-1].argmin())  # z, unless another is thinner
        self._across = [index for index in range(3) if index != depth]
        self._far_first = np.argsort(found.strokes[:, :, depth].sum(axis=1), kind="stable")
        self._widths = _widths(found, spans.max())
        names = [f"{'xyz'[index]} ({unit})" for index in self._across]
        self.axis.set(xlabel=names[0], ylabel=names[1], aspect="equal", adjustable="datalim")

    def flat(self, places: np.ndarray) -> np.ndarray:
        return self._size * places[..., self._across]

    def paint(self, colours: Any, is_chosen: np.ndarray | bool = True, wider: float = 0) -> None:
        """Strokes in one colour or in one each. Those that are wider, in points, lie beneath."""
        found, level = self._found, 0 if wider else 1
        each = np.broadcast_to(to_rgba_array(colours), (len(found.strokes), 4))
        lines = self._far_first[(is_chosen & ~found.is_ball)[self._far_first]]
        look = {"colors": each[lines], "linewidths": self._widths[lines] + wider, "zorder": level}
        strokes = list(self.flat(found.strokes[lines]))
        self.axis.add_collection(LineCollection(strokes, capstyle="round", rasterized=True, **look))
        for ball in np.flatnonzero(is_chosen & found.is_ball):
            centre, radius = self.flat(found.strokes[ball, 0]), self._size * found.radii[ball]
            self.axis.add_patch(
                Circle(tuple(centre), radius, color=each[ball], lw=wider, zorder=level)
            )
        self.axis.autoscale_view()

    def name(self, words: str, colour: str, **look: Any) -> None:
        """Add an entry to the legend, which stands above the axes."""
        self._entries.append(style.key_entry(words, colour, **look))
        above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
        self.axis.legend(handles=self._entries, ncols=len(self._entries), **above)

    def show_regions(self, marked: tuple[int, ...]) -> None:
        """Shade each region, a later one more narrowly, and mark the lone places of these."""
        for region, (words, shade) in SHADES.items():
            if (is_in := self._found.in_regions[region]).any():
                self.paint(shade, is_in, wider=HALO * (1 - region / (len(SHADES) + 1)))
                self.name(words, shade, line="-", lw=HALO)
        for region in marked:
            words, marker, colour, size = MARKS[region]
            if len(places := self.flat(self._found.marks[self._found.marked == region])):
                self.axis.plot(*places.T, marker, color=colour, ms=size, mew=0, rasterized=True)
                self.name(words, colour, marker=marker, ms=size, mew=0)


def _widths(found: NetworkMap, span: float) -> np.ndarray:
    """In points. Tubules are as wide as they can be while they leave most of the panel bare."""
    length = np.linalg.norm(found.strokes[:, 0] - found.strokes[:, 1], axis=1).sum()
    roomy = COVERED * PANEL_POINTS * span / max(length, span, 1)
    return np.clip(roomy, THINNEST, THICKEST) * np.sqrt(found.radii).clip(0.5, 3)


def draw_map(
    figure: Any, found: NetworkMap, point: Point, radius_nm: float | None, seconds: float | None
) -> None:
    view = View(figure, found, point, radius_nm)
    size, unit = values.time_unit(seconds * np.nanmax(found.times)) if seconds else (1, "R²/D")
    times = np.ma.masked_invalid(found.times * (seconds / size if seconds else 1))
    colours = matplotlib.colormaps["viridis"].with_extremes(bad=GREY)
    # Where all places are nearly alike, the scale does not magnify what little differs.
    scale = ScalarMappable(Normalize(min(times.min(), 0.9 * times.max()), times.max()), colours)
    view.show_regions(marked=(EXIT, PORES, START))
    view.paint(scale.to_rgba(times))
    if np.ma.is_masked(times):
        view.name("no way out", GREY, line="-")
    figure.colorbar(scale, ax=view.axis, label=f"mean time to leave from here ({unit})", shrink=0.8)


def draw_shares(figure: Any, point: Point, shares: ShareColours, radius_nm: float | None) -> Any:
    wired = circuit.of_point(point)
    no_times = np.zeros(wired.graph.node_count), np.zeros(wired.graph.edge_count)
    view = View(figure, time_map.sampled(wired, *no_times), point, radius_nm)
    view.show_regions(marked=(EXIT, START))
    view.paint(GREY)
    if len(places := view.flat(point.pores.centres()[0])):
        size = 1.5 * round_walls.dot_size(len(places))
        view.axis.scatter(*places.T, size, shares.colours, zorder=3, rasterized=True, **OUTLINE)
    return view.axis
