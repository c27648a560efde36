"""Questions for the solver on a grid, drawn at random, each with a judge that is not the grid.

Lengths are in µm and D is 1 µm²/s. Each family takes a random generator and a folder.
"""

import contextlib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import trimesh

import poreleak
from benchmarks import mitochondrion
from poreleak import Point
from poreleak.errors import UserError
from poreleak.theory import exact
from tests import solids
from tests.simulation.mesh import cases
from tests.simulation.mesh.test_regions import from_target

FACETS = 1e-3  # by which a ball of 20,480 triangles may differ from a sphere
WALK_PRECISION = 3  # the bound over the walk's standard error
STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))


class Verdict(NamedTuple):
    """The judge's mean time, and how far off that may itself be."""

    seconds: float
    error: float


class Trial(NamedTuple):
    """An organelle, and its judge, which is told the bound that it must test."""

    organelle: poreleak.Organelle
    judge: Callable[[float], Verdict]


def known(organelle, seconds, error=1e-4):
    return Trial(organelle, lambda bound: Verdict(seconds, error))


def walked(organelle, random):
    """Its error is two standard errors."""
    seed = int(random.integers(1, 10**6))

    def times(particles):
        table = poreleak.simulate(organelle, particles, seed=seed)
        return table.escape_time.to_numpy() * table.attrs["time_unit_s"]

    def judge(bound):
        first = times(2000)
        needed = (WALK_PRECISION * first.std() / first.mean() / bound) ** 2
        sample = times(math.ceil(1.2 * needed))
        return Verdict(sample.mean(), 2 * sample.std() / sample.mean() / math.sqrt(len(sample)))

    return Trial(organelle, judge)


def between(random, low, high):
    """Evenly in the logarithm, to three figures."""
    return float(f"{low * (high / low) ** random.random():.3g}")


def drawn(family, random, folder):
    """The family's next question, passing over pores that cannot be arranged."""
    for _ in range(20):
        with contextlib.suppress(UserError):
            trial = family(random, folder)
            assert trial.organelle.point
            return trial
    return family(random, folder)


def _winding_path(random, length):
    """Squares in a row that turns at random, and never comes beside itself."""
    cells = [(0, 0)]
    for _ in range(20 * length):
        x, y = np.add(cells[-1], STEPS[random.integers(4)]).tolist()
        is_clear = all(max(abs(x - a), abs(y - b)) > 1 for a, b in cells[:-2])
        if is_clear and (x, y) not in cells and len(cells) < length:
            cells.append((x, y))
    return cells


def _channel(random, r):
    """No channel, a plain one, or one with every key of a real pore."""
    real = {"drive": round(random.uniform(-2, 3), 2), "partition": between(random, 0.5, 5)}
    real |= {"hindrance": between(random, 0.2, 1), "outside": "bath"}
    ell = between(random, 0.3 * r, 3 * r)
    return [(0, {}), (0, {}), (ell, {}), (ell, real)][random.integers(4)]


def _cut_from_a_sheet(random, folder, length, side, rho):
    r = float(f"{side * math.sqrt(rho / math.pi):.3g}")
    ell, more = _channel(random, r)
    cells = _winding_path(random, length)
    return known(*cases.cells_of_a_sheet(cells, rho, r, ell, folder, **more)[:2])


def folded_sheets(random, folder):
    """Tall and narrow, so that the side walls are thin folds."""
    side, rho = between(random, 0.15, 1), between(random, 0.002, 0.2)
    return _cut_from_a_sheet(random, folder, random.integers(5, 25), side, rho)


def thin_sheets(random, folder):
    """With pores that are further apart than the slab is thick."""
    side, rho = between(random, 3, 100), between(random, 1e-8, 1e-3)
    return _cut_from_a_sheet(random, folder, random.integers(3, 15), side, rho)


def _on_a_ball(random, folder, rho, angle, **layout):
    """From anywhere, or from a ball of radius b about the centre, which adds (1 − b²)/10."""
    ell, more = _channel(random, angle)
    point = Point("sphere", rho, angle, ell, **layout, **more)
    time, start = exact.mean_time(point), None
    if random.random() < 0.3:
        b = between(random, 0.2, 0.9)
        time, start = time + (1 - b * b) / 10, f"within {b}um of 0,0,0"
    ball, centres, chord = solids.ball(1, 5), point.pores.centres()[0], 2 * math.sin(angle / 2)
    organelle = solids.organelle(folder, ball, centres, chord, ell, start=start, **more)
    return known(organelle, time, FACETS)


def clusters(random, folder):
    size, count, r = random.integers(3, 30), random.integers(1, 8), between(random, 0.005, 0.06)
    layout = {"cluster_size": int(size), "cluster_gap": between(random, 0.4 * r, 4 * r)}
    return _on_a_ball(random, folder, size * count * r * r / 4, r, layout="clustered", **layout)


def crowds(random, folder):
    count, rho = between(random, 100, 700), between(random, 0.01, 0.3)
    layout = {"layout": "random", "layout_seed": int(random.integers(1, 1000))}
    r = math.sqrt(4 * rho / count)
    return _on_a_ball(random, folder, rho, r, **(layout if random.random() < 0.6 else {}))


def pores_of_a_few_cells(random, folder):
    """One to three cells in radius, on the grids of 20,000 and 60,000 nodes."""
    r, count = between(random, 0.05, 0.15), random.integers(2, 40)
    layout = {"layout": "random", "layout_seed": int(random.integers(1, 1000))}
    return _on_a_ball(random, folder, count * r * r / 4, r, **layout)


def rings(random, folder):
    """A ring that is cut by a narrow gap, and open on one side of that."""
    inner, angle = 1 - between(random, 0.04, 0.6), 2 * math.pi - between(random, 0.03, 0.5)
    turns = np.linspace(0, angle, 241)
    flat, faces = solids.blocks(
        [inner, 1], turns, [0, between(random, 0.05, 1)], lambda x, *_: x > 0
    )
    radius, turn, z = flat.T
    mesh = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), z]), faces
    groups = {"end": lambda corners: np.all((corners[:, 1] == 0) & (corners[:, 0] > 0))}
    organelle = solids.with_exits(folder, mesh, groups, exit="end")
    return known(organelle, _time_in_a_ring(inner, angle), 2e-4)


def _time_in_a_ring(a, angle):
    """u = Σ f(r) sin λθ, where f = c(r² + A r^λ + B (a/r)^λ)/(λ² − 4) has no slope at a or 1."""
    total = 0.0
    for order in (np.arange(400) + 0.5) * math.pi / angle:
        q = a**order
        first, second = np.linalg.solve([[1, -q], [q, -1]], [-2 / order, -2 * a * a / order])
        moment = (1 - a**4) / 4 + first * (1 - q * a * a) / (order + 2)
        moment += second * (q - a * a) / (2 - order)
        total += 2 / (angle * order**2) * moment / (order**2 - 4)
    return total / (angle * (1 - a * a) / 2)


def targets(random, folder):
    """A ball at the centre of a ball, from anywhere or from a point."""
    a = between(random, 0.08, 0.7)
    time, start = from_target(a), None
    if random.random() < 0.5:
        place = trimesh.unitize(random.normal(size=3)) * random.uniform(a + 0.15, 0.98)
        d, start = np.linalg.norm(place), ",".join(map(repr, place.tolist()))
        time = (1 / a - 1 / d) / 3 + (a * a - d * d) / 6
    target = f"within {a}um of 0,0,0"
    return known(
        solids.with_exits(folder, solids.ball(1, 5), exit=target, start=start), time, FACETS
    )


def tubes(random, folder):
    """Of a winding section, between two planes that absorb, from the layer below some height."""
    side, high = between(random, 0.05, 0.5), round(random.uniform(1, 1.9), 2)
    mesh = solids.prism(_winding_path(random, random.integers(1, 12)), side)
    length = high - 0.1
    layer = round(length * random.uniform(0.3, 1), 2)
    regions = {"exit": f"z < 0.1 or z > {high}", "start": f"z < {0.1 + layer}"}
    return known(solids.with_exits(folder, mesh, **regions), length * layer / 4 - layer**2 / 6)


def _convex(random):
    """The keys of a shape in which the walk has no bias, and its half length along z."""
    long, thin = between(random, 1.2, 4), between(random, 0.15, 0.5)
    return [
        ({"geometry": "ellipsoid", "semi_axes": f"1um,{2 * thin}um,{long}um"}, long),
        ({"geometry": "capsule", "radius": f"{thin}um", "length": f"{2 * long}um"}, long),
        ({"geometry": "disc", "radius": f"{long}um", "thickness": f"{2 * thin}um"}, thin),
    ][random.integers(3)]


def _with_pores(random, count, rho, **keys):
    """So many even or random pores, which cover that share of their part of the wall."""
    keys |= {"pore_count": round(count), "diffusivity": "1um^2/s"}
    keys["layout"] = str(random.choice(["lattice", "random"]))
    tiny = poreleak.Organelle(**keys, r_hat=1e-5).point
    r_hat = 1e-5 * math.sqrt(rho * tiny.wall.regions.porous_share / tiny.rho)
    return walked(poreleak.Organelle(**keys, r_hat=float(f"{r_hat:.3g}")), random)


def _regions(random, half):
    """Some of an exit at the bottom, a start at the top, and pores at the top alone."""
    low, high, middle = (round(half * share, 3) for share in random.uniform(0.3, 0.8, 3))
    regions = {"exit": f"z < {-low}um", "start": f"z > {high}um", "pores_in": f"z > {middle / 2}um"}
    return {key: text for key, text in regions.items() if random.random() < 0.5}


def pores_beside_exits(random, folder):
    keys, half = _convex(random)
    keys |= _regions(random, half) | {"exit": f"z < {-0.6 * half:.3f}um"}
    return _with_pores(random, between(random, 10, 500), between(random, 0.005, 0.1), **keys)


def smeared_pores(random, folder):
    keys, half = _convex(random)
    keys |= _regions(random, half)
    return _with_pores(random, between(random, 1800, 12_000), between(random, 0.005, 0.3), **keys)


def mitochondria(random, folder):
    """The synthetic one, with its cristae, and with pores that are placed or smeared."""
    keys = {"mesh": mitochondrion.FILE, "mesh_scale": "1nm"}
    return _with_pores(random, between(random, 300, 12_000), between(random, 0.02, 0.2), **keys)


FAMILIES = (
    folded_sheets,
    thin_sheets,
    clusters,
    crowds,
    pores_of_a_few_cells,
    rings,
    targets,
    tubes,
    pores_beside_exits,
    smeared_pores,
    mitochondria,
)
