"""Finds the fitted constants of the solver on a grid again, from exact values."""

import math
import tempfile
from pathlib import Path

import numpy as np

import poreleak
from benchmarks.report import at_most, row, table
from poreleak.theory import sphere_solver
from poreleak.theory.grid import absorbers, refining, shape, sinks, smeared
from poreleak.theory.grid.ways_out import WaysOut
from tests.simulation.mesh import cases

ON_A_SPHERE = 700  # pores


def main():
    table("The grid's fitted constants", "constant", "in use", "found", "standard error", "must")
    with tempfile.TemporaryDirectory() as folder:
        _report("RIM", absorbers.RIM, _rims(Path(folder)))
        _report("BLUR", sinks.BLUR, _blurs(Path(folder)))
    _report("LLOYD", smeared.LLOYD, _lloyds())
    _report("PACKING", smeared.PACKING, _packings())


def _report(name, in_use, values):
    """One constant serves for a range of cases, so it must lie within their scatter."""
    values = np.array(list(values))
    miss = abs(in_use - values.mean()) / values.std()
    row(name, in_use, values.mean(), values.std() / math.sqrt(len(values)), at_most(name, miss, 1))


def _missed_resistances(folder, rho, r, cells_in_r):
    """For a box cut from a sheet: each h, and what its two pores' R lacks on that grid."""
    described, time, _ = cases.cells_of_a_sheet([(0, 0)], rho, r, 0, folder)
    point = described.point
    problem = refining.Problem(shape.Shape(point.wall), WaysOut(point))
    for h in point.r_hat / cells_in_r:
        missed = time / described.seconds - problem.observed(h).mean_time
        yield point.r_hat, h, missed * point.count / problem.shape.volume


def _rims(folder):
    for r, h, missed in _missed_resistances(folder, 0.02, 0.2, np.linspace(1.25, 3, 16)):
        yield absorbers.RIM + missed * 4 * r * r / h


def _blurs(folder):
    for _, h, missed in _missed_resistances(folder, 5e-4, 0.02, np.linspace(0.2, 0.5, 16)):
        yield sinks.BLUR + missed / sinks.between(0, sinks.WIDTH * h)


def _crowding(layout, rho, behind, **more):
    """ψ of a layout that was made on a ball of triangles, and moved onto the sphere."""
    r = math.sqrt(4 * rho / ON_A_SPHERE)
    keys = {"pore_count": ON_A_SPHERE, "pore_radius": f"{r}um", "layout": layout} | more
    centres = poreleak.Organelle("ellipsoid", semi_axes="1um,1um,1um", **keys).point.pores.sites[0]
    centres = centres / np.linalg.norm(centres, axis=1)[:, None]
    solver = sphere_solver.SphereSolver(centres, r, sphere_solver.steady_kernel)
    own = ON_A_SPHERE * solver.resistances(4, behind / (4 * r))[1] - behind / (4 * r)
    return own / (1 / (4 * r) - math.log(rho) / (8 * math.pi))


def _lloyds():
    for rho, behind in ((0.002, 0), (0.02, 40), (0.1, 0), (0.2, 40), (0.35, 0)):
        missed = _crowding("lattice", rho, behind) - smeared.even_crowding(rho, behind)
        yield smeared.LLOYD - missed / math.sqrt(rho)


def _packings():
    for seed, (rho, behind) in enumerate(((0.25, 0), (0.25, 40), (0.35, 1), (0.4, 40), (0.45, 0))):
        found = _crowding("random", rho, behind, layout_seed=seed + 1)
        missed = math.log(found / smeared.random_crowding(rho, behind))
        yield smeared.PACKING - missed / (smeared.EXCLUSION * rho * rho)
