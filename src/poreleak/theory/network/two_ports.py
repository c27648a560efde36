"""A tubule as its two ends see it.

Along an edge of length L, u″ = qu − f. With x = L√q, its solution is tied to its ends' values by

    through = (x/sinh x)/L        the flux between the ends, for each unit of their difference
    reach   = L tanh(x/2)/x       the length that belongs to each end: L/2 where little is lost
    within  = (L − 2·reach)/q     the integral of u that f = 1 raises while both ends are at 0
"""

from typing import NamedTuple

import numpy as np

SMALL = 0.01  # below this |x²| the closed forms cancel, and the series is good to 10⁻¹³
_WITHIN_SERIES = (-31 / 362880, 17 / 20160, -1 / 120, 1 / 12)  # within/L³, in falling powers of x²


class TwoPorts(NamedTuple):
    """For each edge, and for a unit of its section."""

    through: np.ndarray
    reach: np.ndarray
    within: np.ndarray


def two_ports(lengths: np.ndarray, q: np.ndarray) -> TwoPorts:
    """For q that is real and not negative, or complex."""
    squares = lengths**2 * q
    is_large = np.abs(squares) > SMALL
    small = np.where(is_large, 0, squares)
    within = np.polyval(_WITHIN_SERIES, small)
    reach = (1 - small * within) / 2
    through = (1 - small * reach**2) / (2 * reach)

    x = np.sqrt(squares[is_large])
    decay = np.exp(-x)  # sinh itself would overflow
    through[is_large] = 2 * x * decay / (1 - decay**2)
    reach[is_large] = (1 - decay) / ((1 + decay) * x)
    within[is_large] = (1 - 2 * reach[is_large]) / squares[is_large]
    return TwoPorts(through / lengths, reach * lengths, within * lengths**3)
