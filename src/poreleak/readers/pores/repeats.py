"""Rows that are one pore, seen several times: they are refused, or merged if that is asked for."""

from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.geometry.measured import pairs_of
from poreleak.geometry.mesh.edges import components
from poreleak.readers.pores.reading import Reading

MOST_PAIRS = 10**8
LONGEST_CHAIN = 3  # from its mean, over the reach; a longer one may hold several pores
_SLANT = [1, 0.7548776662, 0.5698402910]  # irrational, so only equal points are level along it
SAMPLE = 200  # points that are enough to foresee the count of pairs
ROUNDING = 1e-9  # by which points may overreach their box


def check_distinct(numbers: np.ndarray, rows: np.ndarray) -> None:
    """Refuse rows that have exactly the same position."""
    order = np.argsort(numbers @ _SLANT[: numbers.shape[1]])
    if (same := np.all(numbers[order[1:]] == numbers[order[:-1]], axis=1)).any():
        pairs = pairs_of(rows[order[1:][same]], rows[order[:-1][same]])
        raise UserError(f"repeats a pore, in rows {pairs}; remove one of each pair, or use merge")


def reach_of(reading: Reading, to_nm: np.ndarray | None) -> float:
    """The length `merge`, which must have a unit just when the positions do."""
    if to_nm is None and reading.merge_nm is not None:
        raise UserError("has a unit, and the file does not say its own; give scale", key="merge")
    if to_nm is not None and reading.merge is not None:
        raise UserError("has no unit; write a length, such as 30nm", key="merge")
    return reading.merge_nm or reading.merge or 0


class Merged(NamedTuple):
    """Chains of points, each at its mean and known by its first row."""

    means: np.ndarray
    rows: np.ndarray
    spans_an_edge: bool  # whether a chain goes out of one side of a periodic box and in at another


def merged(
    numbers: np.ndarray, rows: np.ndarray, reach: float, sides: np.ndarray, file: str
) -> Merged:
    """Join each chain of points within reach of one another, in a periodic box if it has sides."""
    # Points that do not fit in their box are refused when they are placed.
    is_periodic = len(sides) > 0 and np.all(np.ptp(numbers, axis=0) <= sides * (1 + ROUNDING))
    chain = _chains(numbers, reach, sides if is_periodic else None)
    firsts = np.unique(chain, return_index=True)[1]
    # Each point is taken at its copy that is nearest to its chain's first.
    laps = np.rint((numbers - numbers[firsts][chain]) / sides) if is_periodic else np.zeros(1)
    together = numbers - laps * sides if laps.any() else numbers
    sums = np.column_stack([np.bincount(chain, coordinate) for coordinate in together.T])
    means = sums / np.bincount(chain)[:, None]
    strays = np.linalg.norm(together - means[chain], axis=1)
    if strays.max() > LONGEST_CHAIN * reach > 0:
        warn(
            f"{file}: merge has chained row {rows[strays.argmax()]} to points over {LONGEST_CHAIN} "
            "times its length away, which may be other pores; a shorter length keeps them apart"
        )
    if laps.any():
        corner = numbers.min(axis=0)
        means = corner + (means - corner) % sides
    return Merged(means, rows[firsts], bool(laps.any()))


def _chains(numbers: np.ndarray, reach: float, sides: np.ndarray | None) -> np.ndarray:
    """For each point, the number of its chain."""
    from scipy import spatial

    within = numbers if sides is None else (numbers - numbers.min(axis=0)) % sides
    tree, sample = spatial.KDTree(within, boxsize=sides), within[:: len(within) // SAMPLE + 1]
    if tree.query_ball_point(sample, reach, return_length=True).mean() * len(within) > MOST_PAIRS:
        raise UserError(
            "would join too many points to one another; use a shorter length", key="merge"
        )
    return components(len(within), *tree.query_pairs(reach, output_type="ndarray").T)
