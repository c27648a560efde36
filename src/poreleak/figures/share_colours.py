"""Colours for the pores' shares of the escapes, on a scale that leaves noise pale."""

import math
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from scipy import special

LEAST_REACH = 8  # of the scale either side of the mean, in standard deviations of chance
FALSE_ALARM = 1e-3
DEVIATIONS_FOR_95 = 1.96
OUTLINE = {"edgecolors": "#444444", "linewidths": 0.25}


class ShareColours:
    """A colour for each pore, on a scale that is centred on an equal share."""

    def __init__(self, by_pore: np.ndarray, escapes: int) -> None:
        """Take each pore's escapes. `escapes` is the total, with those by exits."""
        self._counts, self._percent = by_pore, 100 / max(escapes, 1)
        self._mean = by_pore.sum() / max(len(by_pore), 1)
        self._chance = math.sqrt(self._mean * (1 - 1 / max(len(by_pore), 2)))
        reach = max(LEAST_REACH * self._chance, np.abs(by_pore - self._mean).max(initial=0), 1)
        self.ends = (self._mean + np.array([-reach, reach])) * self._percent
        self._scale = ScalarMappable(Normalize(*self.ends), "coolwarm")

    @property
    def colours(self) -> np.ndarray:
        return self._scale.to_rgba(self._counts * self._percent)

    @property
    def verdict(self) -> str:
        """Whether the shares really differ, in words, by Pearson's test that they are equal."""
        if len(self._counts) < 2 or not self._mean:
            return ""
        spread = np.square(self._counts - self._mean).sum() / self._mean
        is_real = special.chdtrc(len(self._counts) - 1, spread) < FALSE_ALARM
        return f"shares differ by {'more' if is_real else 'no more'} than chance"

    def add_bar(self, figure: Any, axis: Any) -> None:
        """Add the colour bar, with lines between which chance keeps 95% of equal shares."""
        label = "share of the escapes (%); lines: 95% by chance"
        bar = figure.colorbar(self._scale, ax=axis, label=label, shrink=0.85)
        bar.ax.set_ylim(*self.ends.clip(0, 100))
        for count in self._mean + DEVIATIONS_FOR_95 * self._chance * np.array([-1, 1]):
            bar.ax.axhline(count * self._percent, color="black", lw=0.6)
