"""Solves a large symmetric system, by conjugate gradients with multigrid."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pyamg
from pyamg.relaxation.relaxation import gauss_seidel
from scipy import sparse

from poreleak.errors import NoPrediction

Operator = Callable[[np.ndarray], np.ndarray]

MOST_STEPS = 600  # a dozen are usual
JUDGED_STEPS = 2  # one step can gain little by chance
ALIKE = 20  # one multigrid serves for terms whose strengths are within this factor
MOST_MISJUDGED = 2 * ALIKE  # by which the multigrid may underrate what is left to gain
COARSEST = 400  # unknowns, which are solved directly
DAMPING = 1.8  # of the smoothing by rows' sums, which is stable up to 2
INDEPENDENT = 1e-12  # of the largest energy: a mixture of guesses with less is rounding


class Purpose(NamedTuple):
    """The equations that a multigrid was made for."""

    kinds: tuple[object, ...]  # of their terms
    strengths: np.ndarray

    def serves(self, other: "Purpose") -> bool:
        """Whether that multigrid will do for other equations too."""
        if self.kinds != other.kinds:
            return False
        both = np.array([self.strengths, other.strengths])
        return bool(np.all(both.max(axis=0) <= ALIKE * both.min(axis=0)))


class Multigrid:
    """One cycle of smoothed aggregation, as a rough inverse of a sparse matrix."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        matrix.indices, matrix.indptr = sparse.safely_cast_index_arrays(matrix, np.int32)
        self._hierarchy = pyamg.smoothed_aggregation_solver(
            matrix,
            strength=("symmetric", {"theta": 0.0}),
            smooth=("jacobi", {"weighting": "local", "omega": DAMPING}),  # with no random numbers
            presmoother=None,
            postsmoother=None,
            improve_candidates=None,
            max_coarse=COARSEST,
            coarse_solver="splu",
        )

    def __call__(self, load: np.ndarray) -> np.ndarray:
        """Any unknowns that the matrix has beyond the load's get no load, and are left out."""
        padded = np.zeros(self._hierarchy.levels[0].A.shape[0])
        padded[: len(load)] = load
        return self._cycle(0, padded)[: len(load)]

    def _cycle(self, depth: int, load: np.ndarray) -> np.ndarray:
        """Smooths, corrects on the next level, and smooths back.

        PyAMG's own cycle also works out two residuals to report, which takes half as long again.
        """
        level, answer = self._hierarchy.levels[depth], np.zeros(len(load))
        if level is self._hierarchy.levels[-1]:
            return self._hierarchy.coarse_solver(level.A, load)
        gauss_seidel(level.A, answer, load, sweep="forward")
        answer += level.P @ self._cycle(depth + 1, level.R @ (load - level.A @ answer))
        gauss_seidel(level.A, answer, load, sweep="backward")
        return answer


def conjugate_gradients(
    product: Operator,
    rough_inverse: Operator,
    load: np.ndarray,
    accuracy: float,
    guesses: Sequence[np.ndarray] = (),
) -> np.ndarray:
    """Solves A x = load from the best mixture of the guesses, to about this relative accuracy.

    That is in the norm √(xᵀAx). Each step adds to xᵀAx, which for a load of M·1 is the mean time
    itself, so it stops once less than accuracy² of that is left to gain. SciPy's stops by the
    residual, which says little where pores are few and A is nearly singular.
    """
    answer, residual = _best_mixture(product, load, guesses)
    direction = rough_inverse(residual)
    size, gains = residual @ direction, list[float]()
    while not _has_settled(size, gains, accuracy**2 * (load @ answer)):
        pushed = product(direction)
        if len(gains) > MOST_STEPS or not (curvature := direction @ pushed) > 0:
            raise NoPrediction("the solver's iteration did not converge")
        step = size / curvature
        answer += step * direction
        residual -= step * pushed
        gains.append(step * size)
        correction = rough_inverse(residual)
        former_size, size = size, residual @ correction
        direction = correction + size / former_size * direction
    return answer


def _has_settled(likely_left: float, gains: list[float], negligible: float) -> bool:
    """Whether the multigrid sees next to nothing left, or it and the last steps both see little."""
    if MOST_MISJUDGED * likely_left <= negligible:
        return True
    return len(gains) > JUDGED_STEPS and likely_left + sum(gains[-JUDGED_STEPS:]) <= negligible


def _best_mixture(
    product: Operator, load: np.ndarray, guesses: Sequence[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The sum of multiples of the guesses that is nearest to the solution, and its residual."""
    if not (guesses := [guess / size for guess in guesses if (size := np.linalg.norm(guess))]):
        return np.zeros(len(load)), load.copy()
    vectors, pushed = np.array(guesses), np.array([product(guess) for guess in guesses])
    amounts = np.linalg.lstsq(vectors @ pushed.T, vectors @ load, rcond=INDEPENDENT)[0]
    return amounts @ vectors, load - amounts @ pushed
