"""The time to escape from one tubule with evenly spread pores, by the exact round theory."""

import functools

import numpy as np

from poreleak.errors import UserError
from poreleak.problem.network import circuit
from poreleak.problem.point import Point
from poreleak.theory import exact

MOST_SOLVED = 8  # radii; a traced neuron has thousands


def tubule_time(rho: float, r_hat: np.ndarray) -> np.ndarray:
    """The closed form, times its ratio to the solver's value, which is interpolated if need be."""
    solved = np.unique(r_hat)
    if len(solved) > MOST_SOLVED:
        solved = np.geomspace(solved[0], solved[-1], MOST_SOLVED)
    ratios = [_exact_over_closed_form(rho, float(r)) for r in solved]
    return circuit.tubule_time(rho, r_hat) * np.interp(r_hat, solved, ratios)


@functools.lru_cache(256)
def _exact_over_closed_form(rho: float, r_hat: float) -> float:
    try:
        time = exact.mean_time(Point("cylinder", rho, r_hat))
    except UserError:  # the solver takes no such lattice, so the closed form is the best theory
        return 1.0
    return float(time / circuit.tubule_time(rho, np.array(r_hat)))
