"""Solves a large symmetric system, by conjugate gradients with multigrid."""

from collections.abc import Callable

import numpy as np
import pyamg
from scipy import sparse

from poreleak.errors import NoPrediction

Operator = Callable[[np.ndarray], np.ndarray]

MOST_STEPS = 600  # a few dozen are usual
JUDGED_STEPS = 3  # one step can gain little by chance
COARSEST = 400  # unknowns, which are solved directly
DAMPING = 1.8  # of the smoothing by rows' sums, which is stable up to 2


class Multigrid:
    """One cycle of smoothed aggregation, as a rough inverse of a sparse matrix."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        matrix.indices, matrix.indptr = sparse.safely_cast_index_arrays(matrix, np.int32)
        self._cycle = pyamg.smoothed_aggregation_solver(
            matrix,
            strength=("symmetric", {"theta": 0.0}),
            smooth=("jacobi", {"weighting": "local", "omega": DAMPING}),  # with no random numbers
            presmoother=("gauss_seidel", {"sweep": "forward"}),
            postsmoother=("gauss_seidel", {"sweep": "backward"}),
            improve_candidates=None,
            max_coarse=COARSEST,
            coarse_solver="splu",
        ).aspreconditioner()

    def __call__(self, load: np.ndarray) -> np.ndarray:
        """Any unknowns that the matrix has beyond the load's get no load, and are left out."""
        padded = np.pad(load, (0, self._cycle.shape[0] - len(load)))
        return (self._cycle @ padded)[: len(load)]


def conjugate_gradients(
    product: Operator, rough_inverse: Operator, load: np.ndarray, accuracy: float
) -> np.ndarray:
    """Solves A x = load, to about this relative accuracy in the norm √(xᵀAx).

    Each step adds to xᵀAx, which for a load of M·1 is the mean time itself. So it stops once the
    last few steps have added under accuracy² of that. SciPy's stops by the residual, which says
    little where pores are few and A is nearly singular.
    """
    answer, residual = np.zeros(len(load)), load.copy()
    direction = rough_inverse(residual)
    size, gains = residual @ direction, list[float]()
    while size > 0 and not _has_settled(gains, accuracy):
        if len(gains) > MOST_STEPS:
            raise NoPrediction("the solver's iteration did not converge")
        pushed = product(direction)
        step = size / (direction @ pushed)
        answer += step * direction
        residual -= step * pushed
        gains.append(step * size)
        correction = rough_inverse(residual)
        former_size, size = size, residual @ correction
        direction = correction + size / former_size * direction
    return answer


def _has_settled(gains: list[float], accuracy: float) -> bool:
    return len(gains) > JUDGED_STEPS and sum(gains[-JUDGED_STEPS:]) <= accuracy**2 * sum(gains)
