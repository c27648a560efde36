"""What a mesh costs. For one of your own:

python -m benchmarks.meshes MESH [PORE_FILE] [MESH_SCALE]
"""

import math
import sys
import tempfile
from collections import deque
from pathlib import Path
from unittest import mock

import numpy as np
import trimesh

from benchmarks import mitochondrion, report
from benchmarks.report import at_least, at_most, row, table
from benchmarks.scale import seconds_and_megabytes
from benchmarks.timing import best_of, costs, yardstick
from poreleak import Organelle, Point
from poreleak.geometry.mesh import hop_limits
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
from tests import solids

PREPARE = """
import sys, poreleak
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
Engine(Run(poreleak.Organelle(mesh=sys.argv[1], r_hat=0.05, pore_count=100).point)).chunk(0, 0)
"""


def main(mesh=mitochondrion.FILE, pores=None, scale=None):
    given = {"mesh_scale": scale or ("1nm" if mesh == mitochondrion.FILE else "1um")}
    given |= {"pore_radius": "2nm"} | ({"pores": pores} if pores else {"pore_count": 100})
    with tempfile.TemporaryDirectory() as name:
        particles(Path(name), mesh, given)
        rough(Path(name))
        preparing(Path(name))
        flawed(Path(name))
        exits(Path(name))


def particles(folder, mesh, given):
    trimesh.load(mesh, process=False).subdivide().export(folder / "finer.obj", digits=12)
    thin, channels, finer = (
        Run(Organelle(mesh=file, channel_length=length, **given).point, 40_000)
        for file, length in ((mesh, 0), (mesh, "6nm"), (folder / "finer.obj", 0))
    )
    hybrid = Run(Point("cylinder", 0.01, 0.01), method="hybrid")
    paper, *found = costs([hybrid, thin, channels, finer], rounds=8)
    table(f"A particle in {Path(mesh).name}", "case", "hops", "ns a hop", "ratio", "must", "aim")
    for case, cost, unit, must, aim in (
        ("thin pores, over P", found[0], paper, 0.11, 0.04),
        ("6 nm channels, over P", found[1], paper, 0.7, 0.25),
        ("four times the triangles, over thin pores", found[2], found[0], 1.5, 1.1),
    ):
        row(case, *cost, cost.us / unit.us, at_most(case, cost.us / unit.us, must), aim)
    engine = Engine(thin)
    one, two = best_of(5, *(lambda n=n: deque(engine.chunks(n), 0) for n in (1, 2)))
    row(
        "one thread over two",
        "",
        "",
        one / two,
        at_least("two threads on a mesh", one / two, 1.8),
        "",
    )


def rough(folder):
    """What the care for sharp edges costs, on a wall with as many as an imaged mitochondrion."""
    mesh = mitochondrion.surface(roughness=1.5)

    def engine(name):
        mesh.export(folder / name)
        given = {"mesh_scale": "1nm", "pore_radius": "2nm", "pore_count": 100}
        return Engine(Run(Organelle(mesh=folder / name, **given).point))

    careful = engine("rough.ply")
    with mock.patch.object(hop_limits, "SHARP", math.inf):
        careless = engine("rough.stl")  # in another format, so that it is prepared anew
    if careless.run.point.wall.surface.cells.has_sharp_edges:
        raise RuntimeError("the wall that was to have no sharp edges came from a cache")
    hybrid = Run(Point("cylinder", 0.01, 0.01), method="hybrid")
    paper, cost, plain = costs([hybrid, careful, careless], rounds=8)
    table("A particle in a rough mitochondrion", "over", "hops", "ns a hop", "ratio", "must")
    for case, unit, must in (("P", paper, 0.06), ("one that takes no edge as sharp", plain, 1.35)):
        ratio = cost.us / unit.us
        row(case, *cost, ratio, at_most(f"a rough wall, over {case}", ratio, must))


def branched(triangles):
    """A thin tree with about this many triangles: a trunk, and bent tubes that leave it."""
    from skimage import measure

    pitch = 48
    count = max(2, round(triangles / (110 * 330)))
    columns = int(np.ceil(np.sqrt(count)))
    side = 330
    x, y, z = np.ix_(*(np.arange(n, dtype="f4") for n in (pitch * columns, pitch * columns, side)))
    u, v = x % pitch - pitch / 2 - 9 * np.sin(z / 17), y % pitch - pitch / 2 - 9 * np.cos(z / 23)
    has_tube = x // pitch * columns + y // pitch < count
    tubes = np.where(has_tube, np.hypot(np.hypot(u, v), np.maximum(abs(z - side / 2) - 155, 0)), 99)
    ends = np.maximum(np.maximum(abs(x - x.mean()), abs(y - y.mean())) - x.mean() + 9, 0)
    rails = np.minimum(abs(y % pitch - pitch / 2 - 9 * np.cos(20 / 23)), abs(x - 14))
    field = np.minimum(tubes, np.hypot(np.hypot(rails, z - 20), ends)) - 5.3
    return trimesh.Trimesh(*measure.marching_cubes(field, 0)[:2], process=False)


def preparing(folder):
    table("Reading and preparing, in a new process", "triangles", "seconds", "in B", "MB", "must")
    path, each = folder / "mesh.ply", []
    for mesh, most_b in (
        (mitochondrion.surface(5.4), 5),
        (branched(250_000), 0),
        (branched(10**6), 0),
    ):
        mesh.export(path)
        seconds, megabytes = seconds_and_megabytes("-c", PREPARE, path)
        ratio = seconds / yardstick()
        verdict = (
            at_most("preparing", ratio, most_b) if most_b else at_most("memory", megabytes, 2000)
        )
        row(f"{len(mesh.faces):,}", seconds, ratio, megabytes, verdict)
        each.append(seconds / len(mesh.faces))
    row(
        "time a triangle, last over second",
        "",
        each[2] / each[1],
        "",
        at_most("growth", each[2] / each[1], 1.2),
    )


def exits(folder):
    """A drum that is open at one end, which is cut into few faces or many."""
    runs, coarse = [], trimesh.creation.cylinder(1, 2, 10)
    drum = coarse.subdivide().subdivide().subdivide().subdivide().subdivide()
    end = drum.triangles_center[:, 2] > 0.999
    for name, mesh in (("few", coarse), ("many", drum)):
        groups = {"end": lambda corners: corners[:, 2].min() > 0.999}
        (folder / name).mkdir()
        described = solids.with_exits(
            folder / name, (mesh.vertices, mesh.faces), groups, exit="end"
        )
        runs.append(Run(described.point))
    few, many = costs(runs, rounds=8)
    table("An exit's faces", "ns a hop with 10", f"with {end.sum():,}", "ratio", "must")
    row(few.ns, many.ns, many.ns / few.ns, at_most("an exit's faces", many.ns / few.ns, 2))


def flawed(folder):
    table("Flawed files, in a new process", "file", "seconds", "in B", "must", "MB", "must")
    mesh, path = mitochondrion.surface(4.85), folder / "crossed.ply"
    mesh.vertices[mesh.vertices[:, 0].argmax()] -= [120, 0, 0]  # a spike, through a crista
    mesh.export(path)
    (huge := folder / "huge.obj").write_text("v 0 0 0\n" * 3 * 10**6 + "f 1 2 3\n" * 6 * 10**6)
    refusing = (
        f"import pytest, poreleak; pytest.raises(ValueError, poreleak.Organelle, mesh='{huge}')"
    )
    for case, code in (
        (f"{len(mesh.faces):,} triangles that cross, sampled and prepared", PREPARE),
        ("an OBJ of 6,000,000 triangles, refused", refusing),
    ):
        seconds, megabytes = seconds_and_megabytes("-c", code, path)
        ratio = seconds / yardstick()
        row(
            case,
            seconds,
            ratio,
            at_most(case, ratio, 10),
            megabytes,
            at_most(case, megabytes, 1000),
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
    report.finish()
