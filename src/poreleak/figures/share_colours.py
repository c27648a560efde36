"""Colours for the pores' shares of the escapes, on a scale that leaves noise pale."""

import math
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from scipy import special

LEAST_REACH = 8  # of the scale either side of the mean, in standard deviations of chance
OUTLINE = {"edgecolors": "#444444", "linewidths": 0.25}


class ShareColours:
    def __init__(self, by_pore: np.ndarray, escapes: int) -> None:
        """`escapes` counts those by exits too."""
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
        """By Pearson's test that every pore has the same share, with a false alarm in 1000."""
        if len(self._counts) < 2 or not self._mean:
            return ""
        spread = np.square(self._counts - self._mean).sum() / self._mean
        is_real = special.chdtrc(len(self._counts) - 1, spread) < 1e-3
        return f"shares differ by {'more' if is_real else 'no more'} than chance"

    def add_bar(self, figure: Any, axis: Any) -> None:
        label = "share of the escapes (%); lines: 95% by chance"
        bar = figure.colorbar(self._scale, ax=axis, label=label, shrink=0.85)
        bar.ax.set_ylim(*self.ends.clip(0, 100))
        for count in self._mean + 1.96 * self._chance * np.array([-1, 1]):
            bar.ax.axhline(count * self._percent, color="black", lw=0.6)
