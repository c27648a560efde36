"""Vesicles that are drawn one by one, with each opening of each pore drawn in turn.

It shares nothing with the package, and knows only that a well-mixed vesicle loses q/V of its
content for each second that a pore is open. Lengths are in µm, and times in s.
"""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Cuvette:
    """The fields are the user's keys."""

    radius: float = 0.1
    pore_permeability: float = 2e-4
    pore_count: float | None = None
    density: float | None = None
    occupancy: str | None = None
    radius_spread: float | None = None
    open_probability: float | None = None
    open_time: float | None = None
    formation_rate: float | None = None
    membrane_permeability: float | None = None
    bound_fraction: float | None = None

    def released(self, time, vesicles, random):
        """Each vesicle's volume, and the share of its content that has left by then."""
        sigma = math.sqrt(math.log(1 + (self.radius_spread or 0) ** 2))
        radii = self.radius * random.lognormal(-(sigma**2) / 2, sigma, vesicles)
        areas, volumes = 4 * math.pi * radii**2, 4 / 3 * math.pi * radii**3
        if self.formation_rate:
            open_for = self._while_forming(time, vesicles, random)
        else:
            open_for = self._while_gating(time, self._counts(areas, random), random)
        cleared = (
            self.pore_permeability * open_for + (self.membrane_permeability or 0) * areas * time
        )
        return volumes, 1 - np.exp(-(1 - (self.bound_fraction or 0)) * cleared / volumes)

    def _counts(self, areas, random):
        means = self.density * areas if self.density else np.full(len(areas), self.pore_count)
        return random.poisson(means) if self.occupancy == "poisson" else means.astype(int)

    def _while_gating(self, time, counts, random):
        """For each vesicle, the time that its pores have been open, added up."""
        p = self.open_probability or 1
        if not self.open_time:
            return counts * p * time
        owners = np.repeat(np.arange(len(counts)), counts)
        is_open, now, total = random.random(len(owners)) < p, np.zeros(len(owners)), 0
        while (now < time).any():
            stay = random.exponential(np.where(is_open, 1, (1 - p) / p) * self.open_time)
            total += is_open * (np.minimum(now + stay, time) - np.minimum(now, time))
            is_open, now = ~is_open, now + stay
        return np.bincount(owners, total, len(counts))

    def _while_forming(self, time, vesicles, random):
        """The same, for pores that form one after another."""
        now, total = np.zeros(vesicles), np.zeros(vesicles)
        while (now < time).any():
            now += random.exponential(1 / self.formation_rate, vesicles)
            life = random.exponential(self.open_time, vesicles) if self.open_time else np.inf
            total += np.minimum(life, (time - now).clip(0))
        return total
