"""The answer without noise, from the pores' resistance Z. With W the wall that Z belongs to:

    τ = 1/(ν(ν+2)) + WZ/ν + ℓ²/2
    E[exp(−sT)] = ν/(s cosh(ℓ√s) (Λ₀ + WZ))

A channel of mouth area A adds tanh(ℓ√s)/(A√s) to its pore's resistance. Each result is found with
two bases, and is given only if they agree; otherwise NoPrediction says why.
"""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from poreleak.errors import NoPrediction
from poreleak.geometry import SHAPES
from poreleak.geometry.grid import Grid
from poreleak.point import Point, centres_of, lattice_of, nu_of, pore_count
from poreleak.theory import inversion, model, wall_response
from poreleak.theory.lattice_solver import LatticeSolver
from poreleak.theory.limits import ACCURACY, MOST_PORES

# s -> W·Z for a coarser and a finer basis
Resistances = Callable[[Any], np.ndarray]


def unhindered_time(nu: int, ell: float) -> float:
    """1/(ν(ν+2)) + ℓ²/2, the part of τ that does not depend on the pores' resistance."""
    return 1 / (nu * (nu + 2)) + ell**2 / 2


def mean_time(point: Point, pore_limit: int = MOST_PORES) -> float:
    nu = nu_of(point)
    unhindered = unhindered_time(nu, point.ell_hat)
    if point.is_open:
        return unhindered
    return float(_converged(point, pore_limit, lambda solve: unhindered + solve(0) / nu))


def transform(point: Point, s: float) -> float:
    """E[exp(−sT)], for s > 0."""
    if point.is_open:
        return float(model.j_uniform(nu_of(point), s))
    return float(_converged(point, MOST_PORES, lambda solve: _transforms(point, solve, s)))


def survival(point: Point, times: np.ndarray) -> np.ndarray:
    """The chance to be still inside at each time, to an absolute accuracy."""
    if point.is_open:
        return inversion.survival(lambda s: model.j_uniform(nu_of(point), s), times)
    if point.geometry == "sphere":
        raise NoPrediction("the exact survival curve is known only for sheet and cylinder lattices")

    def curves(solve: Resistances) -> np.ndarray:
        both = functools.cache(lambda s: _transforms(point, solve, s))

        def curve(which: int) -> np.ndarray:
            return inversion.survival(
                lambda nodes: np.array([both(s)[which] for s in nodes]), times
            )

        return np.array([curve(0), curve(1)])

    return _converged(point, MOST_PORES, curves, relative=False)


def _transforms(point: Point, solve: Resistances, s: Any) -> np.ndarray:
    nu, decay = nu_of(point), np.exp(-point.ell_hat * np.sqrt(s))
    uniform_response = nu / (s * model.j_uniform(nu, s))
    return 2 * nu * decay / (s * (1 + decay**2) * (uniform_response + solve(s)))


def _converged(
    point: Point, pore_limit: int, result: Callable[[Resistances], Any], relative: bool = True
) -> Any:
    solvers = _on_sphere(point, pore_limit) if point.geometry == "sphere" else _on_lattice(point)
    for solve in solvers:
        coarse, fine = result(solve)
        if np.all(np.abs(fine - coarse) <= ACCURACY / 2 * (fine if relative else 1)):
            return fine
    raise NoPrediction(f"the solver cannot reach an accuracy of {ACCURACY:g} here")


def _channel(point: Point, s: Any) -> Any:
    length = np.tanh(point.ell_hat * np.sqrt(s)) / np.sqrt(s) if s else point.ell_hat
    return length / SHAPES[point.geometry].pore_area(point.r_hat)


def _on_lattice(point: Point) -> Iterator[Resistances]:
    grid = lattice_of(point)
    if point.layout != "lattice" or not isinstance(grid, Grid):
        raise NoPrediction(f"on a {point.geometry} the solver takes only the lattice layout")
    split = 7 / max(grid.spacings()[0] - 2 * point.r_hat, 1e-12)
    if point.geometry == "cylinder":  # whole numbers of waves around it pass for a continuum
        split = max(split, 1.5)
    response = getattr(wall_response, point.geometry)

    def resistances(solver: LatticeSolver, s: Any) -> np.ndarray:
        return grid.du * grid.dv * (solver.resistances(s) + _channel(point, s))

    for degree in (8, 14, 22):
        yield functools.partial(
            resistances, LatticeSolver(response, grid, point.r_hat, degree, split)
        )


def _on_sphere(point: Point, pore_limit: int) -> Iterator[Resistances]:
    from poreleak.theory import sphere_solver as sphere  # slow to import, and lattices do without

    if (count := pore_count(point)) > pore_limit:
        raise NoPrediction(f"{count:,} pores are more than the solver's limit of {pore_limit:,}")

    @functools.cache
    def solver(s: float) -> sphere.SphereSolver:
        kernel = sphere.screened_kernel(s) if s else sphere.steady_kernel
        return sphere.SphereSolver(centres_of(point)[0], point.r_hat, kernel)

    def resistances(degree: int, s: float) -> np.ndarray:
        return 4 * math.pi * solver(s).resistances(degree, _channel(point, s))

    for degree in (4, 6, 8, 10):
        yield functools.partial(resistances, degree)
