"""Exact cases for the walk on meshes. The tests run them briefly, and `make validate` in depth.

Each takes a folder, and returns an organelle, its mean time, and any Laplace values.
"""

import math
from functools import partial

import numpy as np

from poreleak import Point
from poreleak.theory import exact
from tests import solids


def cells_of_a_sheet(cells, rho, r, ell, folder, **more):
    """Each side is a mirror plane, so the whole distribution is the sheet's."""
    side = r * math.sqrt(math.pi / rho)
    pores = [((x + 0.5) * side, (y + 0.5) * side, z) for x, y in cells for z in (0, 2)]
    own = {key: value for key, value in more.items() if key != "mesh_tolerance"}
    time = exact.mean_time(sheet := Point("sheet", rho, r, ell, **own))
    laplace = {s: exact.transform(sheet, s) for s in (1 / time, 10 / time, 100 / time)}
    return solids.organelle(folder, solids.prism(cells, side), pores, r, ell, **more), time, laplace


def sphere(rho, angle, ell, folder, **more):
    point, r = Point("sphere", rho, angle, ell), 2 * math.sin(angle / 2)
    described = solids.organelle(folder, solids.ball(), solids.spiral(point.count), r, ell, **more)
    return described, exact.mean_time(point), {}


def shell(inner, count, r, pores_on, time, folder, **more):
    """The times are from a separate solution of the boundary integral equation."""
    more |= {"cavity": solids.saved(folder / "in.obj", *solids.ball(inner)), "pores_on": pores_on}
    pores = solids.spiral(count, inner if pores_on == "cavity" else 1)
    return solids.organelle(folder, solids.ball(), pores, r, **more), time, {}


EXACT = {
    "a box": partial(cells_of_a_sheet, [(0, 0)], 0.05, 0.05, 0),
    "an L": partial(cells_of_a_sheet, solids.L_SHAPE, 0.3, 0.1, 0),
    "a U": partial(cells_of_a_sheet, solids.U_SHAPE, 0.05, 0.05, 0),
    "a U with channels": partial(cells_of_a_sheet, solids.U_SHAPE, 0.3, 0.1, 0.3),
    "a box with real pores": partial(
        cells_of_a_sheet,
        [(0, 0)],
        0.3,
        0.1,
        0.3,
        drive=2,
        partition=5,
        hindrance=0.3,
        outside="bath",
    ),
    "a box in a bath": partial(cells_of_a_sheet, [(0, 0)], 0.3, 0.1, 0, outside="bath"),
    "a sphere": partial(sphere, 0.05, 0.05, 0),
    "a sphere with channels": partial(sphere, 0.3, 0.1, 0.3),
    "a shell, pores outside": partial(shell, 0.6, 12, 0.2, "mesh", 0.229961),
    "a shell, pores inside": partial(shell, 0.6, 12, 0.12, "cavity", 0.378633),
    "a thin shell": partial(shell, 0.8, 2, 0.3, "mesh", 1.09491),
}
# Where one pore lies on an L of unit cells and unit height, and the error allowed there.
ONE_PORE = {
    "on a flat wall": ((0.5, 0.5, 1), 0.01),
    "across a reflex edge": ((1, 1, 0.5), 0.02),
    "across a convex edge": ((0.5, 0, 1), 0.02),
    "on a corner": ((0, 0, 0), 0.02),
}


def with_a_channel(folder, place, particles, r=0.2, ell=0.1):
    """τ with the channel; what it should be, τ(0) + Vℓ/(πr²) + ℓ²/2; and the standard error."""
    mesh = solids.prism(solids.L_SHAPE, height=1)
    thin, thick = (
        solids.seconds(solids.organelle(folder, mesh, [place], r, length), particles)
        for length in (0, ell)
    )
    expected = thin.mean() + 3 * ell / (math.pi * r * r) + ell**2 / 2
    return thick.mean(), expected, np.hypot(thin.std(), thick.std()) / math.sqrt(particles)
