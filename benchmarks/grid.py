"""What the solver on a grid costs. With `make install-tetrahedra`, beside finite elements too."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import trimesh

import poreleak
from benchmarks import mitochondrion, report
from benchmarks.report import at_least, at_most, row, table
from benchmarks.scale import seconds_and_megabytes
from benchmarks.timing import best_of, yardstick
from poreleak.theory.grid import refining, shape
from poreleak.theory.grid.ways_out import WaysOut

ROOT = Path(__file__).parents[1]
PYTHON = ROOT / ".venv-tetrahedra/bin/python"
SPINE = {"mesh": ROOT / "config/synthetic_spine_40nm.ply", "mesh_scale": "1nm", "exit": "z < -1100"}
MITOCHONDRION = {"mesh": mitochondrion.FILE, "mesh_scale": "1nm", "pore_count": 100}
THIN = MITOCHONDRION | {"pore_radius": "2nm"}
COMMAND = """
import sys, poreleak
assert poreleak.estimate(diffusivity="300um^2/s", **{}).trusted["grid"]
"""


def main():
    commands()
    growth()
    if PYTHON.exists():
        against_tetrahedra()


def commands():
    table(
        "Estimates on a grid, in a new process", "question", "seconds", "in B", "must", "MB", "must"
    )
    for name, given, most in (
        ("a spine", SPINE | {"start": "z > 0"}, 8),
        ("a mitochondrion", THIN, 8),
        (
            "the same with channels, on 160,000 nodes",
            THIN | {"channel_length": "6nm", "grid_tolerance": 0.003},
            12,
        ),
        (
            "its pores' radius",
            MITOCHONDRION | {"half_life": "30us", "solve_for": "pore_radius"},
            15,
        ),
    ):
        code = COMMAND.format(given | {"mesh": str(given["mesh"])})
        seconds, megabytes = min(seconds_and_megabytes("-c", code) for _ in range(2))
        ratio = seconds / yardstick()
        row(
            name,
            seconds,
            ratio,
            at_most(name, ratio, most),
            megabytes,
            at_most(name, megabytes, 1000),
        )


def growth():
    point = poreleak.Organelle(**THIN).point
    whole, nodes = shape.Shape(point.wall), []

    def solve(h):
        nodes.append(
            refining.Problem(shape.Shape(point.wall), WaysOut(point)).observed(h).system.grid.size
        )

    few, many = best_of(
        3, *(lambda h=h: solve(h) for h in (2.3 * whole.sides[-1], whole.sides[-1]))
    )
    table("More nodes", "from", "to", "time, for ten times as many", "must")
    ratio = many / few * 10 * nodes[0] / nodes[1]
    row(*nodes[:2], ratio, at_most("ten times the nodes", ratio, 15))


def against_tetrahedra():
    table("Seconds to 1%, meshing included", "shape", "grid", "tetrahedra", "ratio", "must")
    for name, given in (("spine", SPINE), ("mitochondrion", THIN)):
        described = poreleak.Organelle(**given)
        point, unit = described.point, described.radius_nm**2
        truth = refining.solve(point, 1.0, 1e-3).mean_time
        ours = _first_within(_by_grid(point), truth)
        mesh = trimesh.load(given["mesh"])
        pores = point.wall.in_own_frame(point.pores.centres()[0])
        with tempfile.NamedTemporaryFile(suffix=".npz") as file:
            np.savez(file, vertices=mesh.vertices, faces=mesh.faces, pores=pores, r=2, level=-1099)
            file.flush()
            with subprocess.Popen(
                [PYTHON, "-P", ROOT / "benchmarks/tetrahedra.py", file.name], stdout=subprocess.PIPE
            ) as other:
                theirs = _first_within(
                    (map(float, x.split()[1:]) for x in other.stdout if x.startswith(b"result")),
                    truth * unit,
                )
                other.kill()
        row(
            name,
            ours,
            theirs,
            theirs / ours,
            at_least(f"{name}, against tetrahedra", theirs / ours, 3),
        )


def _by_grid(point):
    """Each grid by itself, as each mesh of tetrahedra is timed."""
    whole = shape.Shape(point.wall)
    for h in whole.sides:
        start = time.perf_counter()
        tau = refining.Problem(whole, WaysOut(point)).observed(h).mean_time
        yield time.perf_counter() - start, tau


def _first_within(results, truth):
    """The seconds that it took, or those after which it gave up."""
    return next((seconds for seconds, tau in results if abs(tau / truth - 1) < 0.01), 120.0)


if __name__ == "__main__":
    main()
    report.finish()
