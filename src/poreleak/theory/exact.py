"""The answer without noise, from the pores' resistance Z. With W the wall that Z belongs to:

    τ = 1/(ν(ν+2)) + WZ/ν + t_c
    E[exp(−sT)] = νΦ/(s(Λ₀ + WZ))

A channel of mouth area A adds L(s)/A to its pore's resistance. Each result is found with two bases,
and is given only if they agree; otherwise NoPrediction says why.
"""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from poreleak.errors import NoPrediction
from poreleak.problem.point import Point
from poreleak.support import laplace
from poreleak.theory import model, wall_response
from poreleak.theory.lattice_solver import LatticeSolver
from poreleak.theory.law import Law
from poreleak.theory.limits import ACCURACY, MOST_PORES

# s -> W·Z for a coarser and a finer basis
Resistances = Callable[[Any], np.ndarray]


def mean_time(point: Point, pore_limit: int = MOST_PORES) -> float:
    """The mean time to escape, or NoPrediction if the two bases do not agree."""
    nu = point.wall.nu
    unhindered = 1 / (nu * (nu + 2)) + point.channel.delay
    if point.is_open:
        return unhindered
    return float(_converged(point, pore_limit, lambda solve: unhindered + solve(0) / nu))


def transform(point: Point, s: float) -> float:
    """E[exp(−sT)], for s > 0."""
    if point.is_open:
        return float(model.j_uniform(point.wall.nu, s))
    return float(_converged(point, MOST_PORES, lambda solve: _transforms(point, solve, s)))


def survival(point: Point, times: np.ndarray) -> np.ndarray:
    """The chance to be still inside at each time, to an absolute accuracy."""
    if point.is_open:
        return law(point).survival(times)
    if point.geometry == "sphere":
        raise NoPrediction("the exact survival curve is known only for sheet and cylinder lattices")

    def curves(solve: Resistances) -> np.ndarray:
        both = functools.cache(lambda s: _transforms(point, solve, s))

        def curve(which: int) -> np.ndarray:
            one = np.vectorize(lambda s: both(s)[which])
            return laplace.survival(one, times, point.channel.is_steep)

        return np.array([curve(0), curve(1)])

    return _converged(point, MOST_PORES, curves, relative=False)


def law(point: Point, pore_limit: int = MOST_PORES, fraction: float = 1.0) -> Law:
    """The law with each pore open for this fraction of the time, which divides its resistance."""
    nu, channel, rho = point.wall.nu, point.channel, point.rho_actual
    if point.is_open:
        return Law(mean_time(point), lambda s: model.j_uniform(nu, s), False)
    unhindered = 1 / (nu * (nu + 2)) + channel.delay
    solve, time = _basis_for(point, pore_limit, lambda solve: unhindered + solve(0) / nu)

    def closed(s: Any) -> Any:
        """What WZ gains."""
        return (1 / fraction - 1) * (_alone(point) + channel.response(s)[0]) / rho

    @functools.cache
    def wall() -> Callable[[Any], Any]:
        if has_exact_curve(point):
            return np.vectorize(lambda s: solve(s)[1])
        return _interpolated(point, solve, nu * (time - unhindered), 1 / time)

    return Law(
        float(time + closed(0) / nu),
        lambda s: model.behind_resistance(nu, channel, wall()(s) + closed(s), s),
        channel.is_steep,
    )


def has_exact_curve(point: Point) -> bool:
    """Whether `law` solves at every s, or else interpolates between three."""
    return point.is_open or not (point.geometry == "sphere" or point.channel.is_steep)


def _interpolated(point: Point, solve: Resistances, steady: float, rate: float) -> Any:
    """WZ(s), as L(s)/ρ plus G₀ − as/(1 + bs): the wall's own part changes little and smoothly."""

    def channels(s: Any) -> Any:
        return point.channel.response(s)[0] / point.rho_actual

    start, nodes = steady - channels(0), rate * np.array([1.5, 6])
    near, far = ((start - solve(s)[1] + channels(s)) / s for s in nodes)  # a/(1 + bs)
    # At these two nodes a/(1 + bs) falls, by a factor under 4. Rounding can hide so small a part.
    is_resolved = near > far > near / 3.99
    b = (near - far) / (far * nodes[1] - near * nodes[0]) if is_resolved else 1 / rate
    a = max(near, 0) * (1 + b * nodes[0])
    return lambda s: start - a * s / (1 + b * s) + channels(s)


def _alone(point: Point) -> float:
    """AZ for one thin pore: Rayleigh's 1/(4r), with the sphere's first correction."""
    r = point.r_hat
    curvature = r / math.pi * (-math.log(2 * r) - 0.5) if point.geometry == "sphere" else 0
    return point.wall.pore_area(r) / (4 * r) * (1 + curvature)


def _transforms(point: Point, solve: Resistances, s: Any) -> np.ndarray:
    return model.behind_resistance(point.wall.nu, point.channel, solve(s), s)


def _converged(
    point: Point, pore_limit: int, result: Callable[[Resistances], Any], relative: bool = True
) -> Any:
    return _basis_for(point, pore_limit, result, relative)[1]


def _basis_for(
    point: Point, pore_limit: int, result: Callable[[Resistances], Any], relative: bool = True
) -> tuple[Resistances, Any]:
    """The first basis whose two sizes agree on this result, and the result."""
    solvers = _on_sphere(point, pore_limit) if point.geometry == "sphere" else _on_lattice(point)
    for solve in solvers:
        coarse, fine = result(solve)
        if np.all(np.abs(fine - coarse) <= ACCURACY / 2 * (fine if relative else 1)):
            return solve, fine
    raise NoPrediction(f"the solver cannot reach an accuracy of {ACCURACY:g} here")


def _channel(point: Point, s: Any) -> Any:
    return point.channel.response(s)[0] / point.wall.pore_area(point.r_hat)


def _on_lattice(point: Point) -> Iterator[Resistances]:
    """Solvers for a sheet's or a cylinder's lattice, with ever larger bases."""
    if point.layout != "lattice":
        raise NoPrediction(f"on a {point.geometry} the solver takes only the lattice layout")
    grid: Any = point.pores.sites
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
    """Solvers for a sphere's pores, with ever larger bases."""
    from poreleak.theory import sphere_solver as sphere  # slow to import, and lattices do without

    if point.count > pore_limit:
        remedy = f"; exact_pore_limit goes to {MOST_PORES:,}" * (point.count <= MOST_PORES)
        raise NoPrediction(
            f"{point.count:,} pores are more than the solver's limit of {pore_limit:,}{remedy}"
        )
    centres = point.pores.centres()[0]

    @functools.lru_cache(1)
    def solver(s: float) -> sphere.SphereSolver:
        kernel = sphere.screened_kernel(s) if s else sphere.steady_kernel
        return sphere.SphereSolver(centres, point.r_hat, kernel)

    def resistances(degree: int, s: float) -> np.ndarray:
        return 4 * math.pi * solver(s).resistances(degree, _channel(point, s))

    for degree in (4, 6, 8, 10):
        yield functools.partial(resistances, degree)
