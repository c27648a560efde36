"""Pores at measured positions, already on the wall and in units of R."""

import dataclasses
import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.errors import ImpossiblePoint
from poreleak.geometry.round import surface
from poreleak.geometry.round.interfaces import Box
from poreleak.parameters import values
from poreleak.parameters.given import Json


@dataclass(frozen=True)
class MeasuredPores:
    """The centres of a file's pores, and what a table must record of how they were read."""

    label: str  # stands for the file in a point's name
    file: str
    sha256: str
    reading: dict[str, Json] = field(hash=False)  # the options with which the file was read
    box: Box
    radius_nm: float | None  # R, if the file's units are known
    scatter: float | None  # about the wall, in units of R
    centres: np.ndarray = field(compare=False, repr=False)
    rows: np.ndarray = field(compare=False, repr=False)  # of each pore in the file, from 1

    def parameters(self) -> dict[str, Json]:
        return {"file": self.file, "sha256": self.sha256, "label": self.label} | self.reading

    @functools.cached_property
    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """On a round wall, each pore's distance to the nearest other, and which one that is."""
        return surface.neighbours(self.centres, self.box)

    def opened(self, count: int, seed: int) -> "MeasuredPores":
        """The same file with only this many of its pores, chosen at random."""
        draws = np.random.Generator(np.random.PCG64(seed)).random(len(self.rows))
        chosen = np.sort(np.argsort(draws)[:count])
        return dataclasses.replace(
            self,
            label=f"{self.label}-open{count}-seed{seed}",
            reading=self.reading | {"open": [count, seed]},
            centres=self.centres[chosen],
            rows=self.rows[chosen],
        )

    def check_clear(self, r: float) -> None:
        """Refuse pores of radius r that overlap on a round wall."""
        distances, others = self.neighbours
        if len(close := np.flatnonzero(distances < 2 * r * surface.TOUCHING)):
            raise self.overlap(r, close, others[close], distances.min())

    def overlap(self, r: float, first: Any, second: Any, closest: float) -> ImpossiblePoint:
        """The error for these pairs of pores, which names their rows in the file."""
        return ImpossiblePoint(
            f"pores overlap at r_hat {r:g}, in rows "
            f"{pairs_of(self.rows[first], self.rows[second])}; keep r_hat below {closest / 2:.3g}. "
            "If rows repeat one pore, join them with merge, or keep one frame with where",
            key=self.file,
        )


def pairs_of(first: np.ndarray, second: np.ndarray) -> str:
    """Pairs of rows, listed for the user."""
    pairs = np.unique(np.sort([first, second], axis=0).T, axis=0)
    return values.listed([f"{a} & {b}" for a, b in pairs[:9]], len(pairs))
