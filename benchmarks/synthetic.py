"""The made-up inputs of the worked questions. `make drawings` saves them in config/."""

from pathlib import Path

import numpy as np
import tifffile
import trimesh
from scipy import spatial

from tests import recoveries

FOLDER = Path(__file__).parents[1] / "config"


def membrane():
    """A vesicle of inner radius 40 nm in a tomogram: a bilayer of 5 nm, missing at both poles."""
    z, y, x = 2.0 * (np.indices((52, 52, 52)) - 25.5)
    radius = np.sqrt(x**2 + y**2 + z**2)
    voxels = (radius > 40) & (radius < 45) & (np.hypot(x, y) > 8)
    header = {"axes": "ZYX", "unit": "nm", "spacing": 2}
    options = {"imagej": True, "resolution": (0.5, 0.5), "metadata": header, "compression": "zlib"}
    tifffile.imwrite(FOLDER / "synthetic_membrane.tif", voxels.astype(np.uint8), **options)


def spine(neck):
    """A head of radius 300 nm on a neck of this radius, which goes down from z = 0."""
    angles = np.linspace(np.arcsin(neck / 300), np.pi, 17)
    head = 300 * np.column_stack([np.sin(angles), np.cos(angles[0]) - np.cos(angles)])
    stalk = [(0, -1100), *((neck, z) for z in range(-1100, 0, 100))]
    mesh = trimesh.creation.revolve(np.vstack([stalk, head.round(9)]), sections=32)
    mesh.export(FOLDER / f"synthetic_spine_{neck}nm.ply")


def plate():
    """Dye leaks from vesicles once a toxin is added at 5 min, and a detergent frees the rest at 50.

    Each column has half the toxin of the one before, and the last has none.
    """
    random, minutes, wells = np.random.default_rng(1), np.arange(0, 60, 0.5), {}
    for letter, potency in zip("BCDE", (1, 1, 0.5, 0.5), strict=True):
        for column, rate in enumerate(potency * np.r_[0.016 / 2 ** np.arange(6), 0], 2):
            freed = -0.8 * np.expm1(-rate * 60 * (minutes - 5).clip(0))
            signal = 2000 + 18_000 * np.where(minutes < 50, freed, 1)
            wells[f"{letter}{column}"] = signal + random.normal(0, 120, len(minutes))
    header = "Made-up readings of a leak\n\nTime (min)," + ",".join(wells)
    table = np.column_stack([minutes, *np.round(list(wells.values()))])
    np.savetxt(FOLDER / "synthetic_plate.csv", table, "%g", ",", header=header, comments="")


def reticulum():
    """A flat cell's tubules, in µm: the borders between random cells, in a ring round the nucleus.

    The nodes on the nucleus are named.
    """
    random, seeds = np.random.default_rng(1), np.empty((0, 2))
    for seed in random.uniform(-18, 18, (5000, 2)):  # meshes are wider toward the cell's edge
        if np.all(np.linalg.norm(seeds - seed, axis=1) > 0.6 + 0.03 * np.hypot(*seed)):
            seeds = np.vstack([seeds, seed])
    borders = spatial.Voronoi(seeds)
    places, ends = borders.vertices, np.array(borders.ridge_vertices)
    radii, turns = np.hypot(*places.T), np.arctan2(*places.T)
    is_inside = (radii > 4) & (radii < 14 + 1.2 * np.sin(3 * turns))
    ends = ends[(ends >= 0).all(axis=1)]
    is_named = np.isin(np.arange(len(places)), ends[(radii[ends] <= 4).any(axis=1)])
    kept, ends = np.unique(ends[is_inside[ends].all(axis=1)], return_inverse=True)
    lines = ["# A made-up endoplasmic reticulum, in micrometres"]
    for number, node in enumerate(kept, 1):
        name = " nucleus" if is_named[node] else ""
        lines.append(f"NODE {number} {places[node, 0]:.4f} {places[node, 1]:.4f}{name}")
    lines += [f"EDGE {n} {a} {b}" for n, (a, b) in enumerate(ends.reshape(-1, 2) + 1, 1)]
    (FOLDER / "synthetic_reticulum.net").write_text("\n".join(lines) + "\n")


def recovery():
    """A spot of radius 2.5 µm is bleached in a round nucleus of 5 µm, by that shape's series.

    The diffusivity is 0.8 µm²/s, and a fifth of the molecules cannot move.
    """
    series, random = recoveries.middle_of_a_ball(2.5, 5), np.random.default_rng(1)
    record = recoveries.record(series, 0.8, 0.1, 130, random, noise=5, mobile=0.8, lag=0.02)
    header = "Made-up readings of a bleached spot\n\nTime (s),Spot"
    file = FOLDER / "synthetic_recovery.csv"
    np.savetxt(file, np.column_stack(record), "%.1f", ",", header=header, comments="")


if __name__ == "__main__":
    for radius in (40, 80):
        spine(radius)
    membrane()
    plate()
    reticulum()
    recovery()
