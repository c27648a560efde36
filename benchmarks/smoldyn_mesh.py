"""The synthetic mitochondrion in Smoldyn, as triangle panels.

Smoldyn needs each pore to be panels of its own, so the triangles under a rim are cut up.
"""

import math

import numpy as np

from benchmarks import alternatives, mitochondrion, smoldyn
from benchmarks.report import row, table
from poreleak import Organelle
from poreleak.geometry.mesh import triangles
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine

PORES, PORE_NM = 40, 10
STEPS = {1 / 2: 20_000, 1 / 4: 10_000, 1 / 8: 6000}  # for each h/r, the particles that it runs
MODEL = """\
{boundaries}
boxsize 0.15
start_surface wall
action A both reflect
{wall}
end_surface
start_surface pores
action A both absorb
{pores}
end_surface
"""


def panels(point):
    """The corners of the wall's panels, and of the pores'."""
    corners, patches = point.wall.surface.mesh.corners, point.pores.patches
    parts, pore = corners[patches.face], patches.pore
    wall, pores = [np.delete(corners, patches.face, axis=0)], []
    for level in range(5):
        centres = point.pores.sites[0][pore]
        nearest = triangles.lengths(triangles.nearest_points(parts, centres) - centres)
        furthest = triangles.lengths(parts - centres[:, None]).max(axis=1)
        is_cut = (nearest < point.r_hat) & (furthest > point.r_hat) & (level < 4)
        is_pore = triangles.lengths(parts.mean(axis=1) - centres) < point.r_hat
        wall.append(parts[~is_cut & ~is_pore])
        pores.append(parts[~is_cut & is_pore])
        a, b, c = parts[is_cut].transpose(1, 0, 2)
        d, e, f = (a + b) / 2, (b + c) / 2, (c + a) / 2
        parts = np.concatenate(
            [np.stack(t, 1) for t in ((a, d, f), (d, b, e), (f, e, c), (d, e, f))]
        )
        pore = np.tile(pore[is_cut], 4)
    assert len(np.unique(patches.face)) == len(patches.face), "two pores share a triangle"
    return np.concatenate(wall), np.concatenate(pores)


def starts(point, count):
    """By the formula that the mesh was made from, and clear of its wall by the mesh's own error."""
    surface, random = point.wall.surface, np.random.default_rng(1)
    corners = surface.mesh.corners
    trials = random.uniform(corners.min(axis=(0, 1)), corners.max(axis=(0, 1)), (8 * count, 3))
    depth = -mitochondrion.signed_distance(*surface.in_own_frame(trials).T)
    near = np.flatnonzero(abs(depth) < 3)
    feet, faces = surface.nearest(trials[near])
    depth[near] = triangles.dots(feet - trials[near], triangles.area_vectors(corners[faces]))
    return trials[depth > 0][:count]


def escape_times(point, particles, dt, expected):
    wall, pores = panels(point)

    def listed(corners):
        return "\n".join(
            "panel tri " + " ".join(map(repr, t)) for t in corners.reshape(-1, 9).tolist()
        )

    ends = zip("xyz", wall.min(axis=(0, 1)) - 0.1, wall.max(axis=(0, 1)) + 0.1, strict=True)
    model = MODEL.format(
        boundaries="\n".join(f"boundaries {axis} {low} {high}" for axis, low, high in ends),
        wall=listed(wall),
        pores=listed(pores),
    )
    return smoldyn.escape_times(model, starts(point, particles), dt, expected)


def main():
    if not smoldyn.PYTHON.exists():
        return print("\nSmoldyn on a mesh is left out. `make install-smoldyn` adds it.")
    sizes = {"pore_count": PORES, "pore_radius": f"{PORE_NM}nm"}
    point = Organelle(mesh=mitochondrion.FILE, mesh_scale="1nm", **sizes).point
    ours = Engine(Run(point)).chunk(0, 200_000)
    expected, variance = ours.times.mean(), ours.times.var() / ours.times.mean() ** 2
    table("Smoldyn on the mitochondrion", "step/r", "particles", "CPU s", "excess over our τ (%)")
    trials = []
    for step, particles in STEPS.items():
        times, seconds = escape_times(point, particles, (step * point.r_hat) ** 2 / 2, expected)
        trials.append(t := alternatives.trial(step, times, seconds, expected))
        row(*t[:3], f"{100 * t.excess:.1f} ± {100 * t.error:.1f}")
    excess, error = alternatives.line_through(trials)
    row("0, by a line", "", "", f"{100 * excess:.1f} ± {100 * error:.1f}")

    table("CPU seconds for τ, bias included", "method", "within 5%", "within 1%", "found by")
    wanted, bias = np.array([0.05, 0.01]), 0.005  # ours is granted this much bias
    each = ours.seconds / len(ours.times)
    row(
        "poreleak",
        *(each * math.ceil(variance / (w * w - bias**2)) for w in wanted),
        "its cost a particle",
    )
    row(
        "Smoldyn, two coarse steps",
        *alternatives.seconds_from_two_steps(trials, wanted),
        "extrapolation",
    )
    best = alternatives.seconds_at_best_step(trials, 2, variance, wanted)
    row("Smoldyn, best single step", *best, "extrapolation")
