"""Rows that are one pore, seen several times: they are refused, or merged if that is asked for."""

import numpy as np

from poreleak.errors import UserError, warn
from poreleak.geometry.measured import pairs_of
from poreleak.readers.pores.reading import Reading

MOST_PAIRS = 10**8


def check_distinct(numbers: np.ndarray, rows: np.ndarray) -> None:
    order = np.argsort(numbers @ [1, 0.7548776662, 0.5698402910][: numbers.shape[1]])
    if (same := np.all(numbers[order[1:]] == numbers[order[:-1]], axis=1)).any():
        pairs = pairs_of(rows[order[1:][same]], rows[order[:-1][same]])
        raise UserError(f"repeats a pore, in rows {pairs}; remove one of each pair, or use merge")


def reach_of(reading: Reading, to_nm: np.ndarray | None) -> float:
    if to_nm is None and reading.merge_nm is not None:
        raise UserError("has a unit, and the file does not say its own; give scale", key="merge")
    if to_nm is not None and reading.merge is not None:
        raise UserError("has no unit; write a length, such as 30nm", key="merge")
    return reading.merge_nm or reading.merge or 0


def merged(
    numbers: np.ndarray, rows: np.ndarray, reach: float, file: str
) -> tuple[np.ndarray, np.ndarray]:
    """Each chain at its mean, and known by its first row."""
    from scipy import sparse, spatial

    tree, sample = spatial.KDTree(numbers), numbers[:: len(rows) // 200 + 1]
    if tree.query_ball_point(sample, reach, return_length=True).mean() * len(rows) > MOST_PAIRS:
        raise UserError(
            "would join too many points to one another; use a shorter length", key="merge"
        )
    first, second = tree.query_pairs(reach, output_type="ndarray").T
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), shape=(len(rows),) * 2)
    chain = sparse.csgraph.connected_components(links, directed=False)[1]
    means = (
        np.column_stack([np.bincount(chain, x) for x in numbers.T]) / np.bincount(chain)[:, None]
    )
    strays = np.linalg.norm(numbers - means[chain], axis=1)
    if strays.max() > 3 * reach > 0:
        warn(
            f"{file}: merge has chained row {rows[strays.argmax()]} to points over three times its "
            "length away, which may be other pores; a shorter length keeps them apart"
        )
    return means, rows[np.unique(chain, return_index=True)[1]]
