"""The largest shapes that are read."""

import math
from collections.abc import Iterable

from poreleak.errors import UserError

MOST_TRIANGLES = 5 * 10**6
MOST_VOXELS = 2 * 10**9
MOST_BYTES = 16 * 2**30


def check_triangles(count: int, is_whole: bool = True) -> None:
    """Refuse too many triangles. `is_whole` is false if the counting stopped early."""
    if count > MOST_TRIANGLES:
        found = f"{count:,} triangles" + ("" if is_whole else " or more")
        raise UserError(f"has {found}, past the limit of {MOST_TRIANGLES:,}; make it coarser")


def check_voxels(shape: Iterable[int]) -> None:
    if (count := math.prod(map(int, shape))) > MOST_VOXELS:
        raise UserError(f"has {count:,} voxels, past the limit of {MOST_VOXELS:,}; crop or bin it")
