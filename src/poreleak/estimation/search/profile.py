"""The miss along the unknown's whole range, as far as it is known."""

from typing import NamedTuple

import numpy as np

FLAT = 1e-9  # a miss that varies by less does not depend on the unknown


class Profile(NamedTuple):
    """Straight lines between knots. It has gaps, where pores jump or no organelle exists."""

    u: np.ndarray  # rising
    miss: np.ndarray
    is_joined: np.ndarray  # for each knot but the last, whether a line leads to the next

    def at(self, u: np.ndarray | float) -> np.ndarray:
        return np.interp(u, self.u, self.miss)

    def plus(self, knots: np.ndarray, changes: np.ndarray) -> "Profile":
        """The same with a correction that is straight between its own knots, and level beyond."""
        u = np.union1d(self.u, knots.clip(self.u[0], self.u[-1]))
        is_joined = self.is_joined[np.searchsorted(self.u, u[:-1], side="right") - 1]
        return Profile(u, self.at(u) + np.interp(u, knots, changes), is_joined)

    def starting_at(self, lowest: float) -> "Profile":
        """The same without the part below this coordinate."""
        whole = self.plus(np.array([lowest]), np.zeros(1))
        first = min(int(np.searchsorted(whole.u, lowest)), len(whole.u) - 1)
        return Profile(whole.u[first:], whole.miss[first:], whole.is_joined[first:])

    @property
    def is_flat(self) -> bool:
        return bool(np.ptp(self.miss) < FLAT)

    def crossings(self, level: float) -> np.ndarray:
        """The knots after which a line passes through this level."""
        return np.flatnonzero(np.diff(self.miss > level) & self.is_joined)

    def roots(self, level: float) -> list[float]:
        """The places where it passes through this level."""
        before = self.crossings(level)
        along = (level - self.miss[before]) / np.diff(self.miss)[before]
        return (self.u[before] + along * np.diff(self.u)[before]).tolist()

    def dips(self, level: float) -> np.ndarray:
        """The inner knots at which it turns back, short of this level."""
        off = self.miss - level
        left, middle, right = np.abs(off[:-2]), np.abs(off[1:-1]), np.abs(off[2:])
        is_one_sided = (off[:-2] * off[1:-1] > 0) & (off[1:-1] * off[2:] > 0)
        turns = (middle < left) & (middle <= right) & (np.maximum(left, right) > middle + FLAT)
        return 1 + np.flatnonzero(is_one_sided & turns)

    def slope_at(self, u: float, step: float) -> float:
        """Its mean slope over this step to either side."""
        low, high = max(u - step, self.u[0]), min(u + step, self.u[-1])
        return float((self.at(high) - self.at(low)) / (high - low)) if high > low else 0.0
