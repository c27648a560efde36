"""What the solver on a grid costs. With `make install-tetrahedra`, beside finite elements too.

`python -m benchmarks.grid OPTIONS` times one `poreleak estimate` of your own.
"""

import subprocess
import sys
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
from poreleak.theory.grid import refining
from poreleak.theory.grid.shape import Shape
from poreleak.theory.grid.ways_out import WaysOut

ROOT = Path(__file__).parents[1]
PYTHON = ROOT / ".venv-tetrahedra/bin/python"
SPINE = {"mesh": ROOT / "config/synthetic_spine_40nm.ply", "mesh_scale": "1nm", "exit": "z < -1100"}
MITOCHONDRION = {"mesh": mitochondrion.FILE, "mesh_scale": "1nm"}
THIN = MITOCHONDRION | {"pore_count": 100, "pore_radius": "2nm"}
BALL = {"geometry": "ellipsoid", "semi_axes": "1um,1um,1um"}
# The command itself, which fails unless the grid's answer is the one to trust.
COMMAND = """
import contextlib, io, json, sys
from poreleak.cli.main import main
with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
    main(["estimate", "--json", *sys.argv[1:]], standalone_mode=False)
assert json.loads(out.getvalue())["grid"]["trusted"]
"""
WITHIN = 0.01  # of the truth, for the race with finite elements
GIVING_UP = 30  # seconds


def main():
    with tempfile.TemporaryDirectory() as folder:
        commands(Path(folder))
    growth()
    if PYTHON.exists():
        against_tetrahedra()


def _questions(folder):
    """Each with its keys, and its most in B and in MB."""
    mitochondrion.surface(step=5.6, roughness=1).export(folder / "rough.ply")
    rough = {"mesh": folder / "rough.ply", "mesh_scale": "1nm"}
    channels = rough | {"pore_radius": "3nm", "channel_length": "30nm", "pore_count": 127}
    counting = rough | {"pore_radius": "3nm", "channel_length": "300nm", "half_life": "2ms"}
    sizing = rough | {"pore_count": 127, "half_life": "30us", "solve_for": "pore_radius"}
    even = MITOCHONDRION | {"pore_radius": "0.4nm", "pore_count": 20_000}
    random = BALL | {"pore_radius": "0.4nm", "pore_count": 100_000, "layout": "random"}
    return {
        "a spine, from its head": (SPINE | {"start": "z > 0"}, 2.5, 1000),
        "a mitochondrion with 100 thin pores": (THIN, 10, 1000),
        "a rough one with 127 channels": (channels, 10, 1000),
        "its count of pores": (counting, 20, 1000),
        "its pores' radius": (sizing, 20, 1000),
        "20,000 pores on a mitochondrion": (even, 15, 1500),
        "100,000 on a ball": (random, 15, 1500),
    }


def commands(folder):
    columns = "question", "seconds", "in B", "must", "MB", "must"
    table("Estimates on a grid, in a new process", *columns)
    unit = yardstick()
    for name, (given, most, most_megabytes) in _questions(folder).items():
        seconds, megabytes = _cost(_options(given))
        times = seconds, seconds / unit, at_most(name, seconds / unit, most)
        row(name, *times, megabytes, at_most(name, megabytes, most_megabytes))


def _options(given):
    given = given | {"diffusivity": "300um^2/s"}
    return [f"--{key.replace('_', '-')}={value}" for key, value in given.items()]


def _cost(options):
    """The seconds and megabytes of a whole command. The first of two may have to compile."""
    return min(seconds_and_megabytes("-c", COMMAND, *options) for _ in range(2))


def _on_one_grid(point, h):
    """With nothing kept from any other."""
    return refining.Problem(Shape(point.wall), WaysOut(point)).observed(h)


def growth():
    point, nodes = poreleak.Organelle(**THIN).point, {}

    def solve(h):
        nodes[h] = _on_one_grid(point, h).system.grid.size

    *_, coarse, _, fine = Shape(point.wall).sides
    few, many = best_of(2, lambda: solve(coarse), lambda: solve(fine))
    table("More nodes", "from", "to", "time, for ten times as many", "must")
    ratio = many / few * 10 * nodes[coarse] / nodes[fine]
    row(nodes[coarse], nodes[fine], ratio, at_most("ten times the nodes", ratio, 15))


def against_tetrahedra():
    """A whole command of ours must also bound its error. Theirs is told which mesh will do."""
    columns = "grid", "tetrahedra", "ratio", "must", "our whole command", "theirs", "ratio"
    table("Seconds to 1%, meshing included", "shape", *columns)
    for name, given in (("spine", SPINE), ("mitochondrion", THIN)):
        described = poreleak.Organelle(**given)
        point = described.point
        truth = refining.solve(point, 1.0, WITHIN / 3).mean_time
        ours = _first_within(_by_grid(point), truth)
        start_up, theirs = _by_tetrahedra(given["mesh"], point, truth * described.radius_nm**2)
        verdict = at_least(f"{name}, against tetrahedra", theirs / ours, 3)
        whole = _cost(_options(given))[0], start_up + theirs
        row(name, ours, theirs, theirs / ours, verdict, *whole, whole[1] / whole[0])


def _by_grid(point):
    """Each grid by itself, as each mesh of tetrahedra is timed."""
    for h in Shape(point.wall).sides:
        start = time.perf_counter()
        tau = _on_one_grid(point, h).mean_time
        yield time.perf_counter() - start, tau


def _by_tetrahedra(path, point, truth):
    """The seconds that their process takes to start, and those of its first mesh within 1%."""
    mesh, pores = trimesh.load(path), point.wall.in_own_frame(point.pores.centres()[0])
    with tempfile.NamedTemporaryFile(suffix=".npz") as file:
        np.savez(file, vertices=mesh.vertices, faces=mesh.faces, pores=pores, r=2, level=-1099)
        file.flush()
        command = [PYTHON, "-P", ROOT / "benchmarks/tetrahedra.py", file.name, str(GIVING_UP)]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as other:
            next(line for line in other.stdout if line.startswith("ready"))
            start_up = time.perf_counter() - start
            results = (line.split()[1:] for line in other.stdout if line.startswith("result"))
            seconds = _first_within((map(float, result) for result in results), truth)
            other.kill()
    return start_up, seconds


def _first_within(results, truth):
    """The seconds that it took, or those after which it gave up."""
    return next((seconds for seconds, tau in results if abs(tau / truth - 1) < WITHIN), GIVING_UP)


def one_of_your_own(options):
    seconds, megabytes = _cost(options)
    table("An estimate on a grid, in a new process", "seconds", "in B", "MB")
    row(seconds, seconds / yardstick(), megabytes)


if __name__ == "__main__":
    if sys.argv[1:]:
        one_of_your_own(sys.argv[1:])
    else:
        main()
    report.finish()
