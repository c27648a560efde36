"""A synthetic mitochondrion: the inner membrane of a capsule, with cristae that fold in from
alternate sides. `make drawings` saves it as config/synthetic_mitochondrion.ply, in nm."""

from pathlib import Path

import numpy as np
import trimesh
from scipy import ndimage
from skimage import measure

FILE = Path(__file__).parents[1] / "config/synthetic_mitochondrion.ply"
RADIUS, HALF_LENGTH, CRISTA, PITCH, CRISTAE = 80, 190, 20, 52, 8


def smooth_max(a, b, width=8):
    return np.logaddexp(a / width * 2, b / width * 2) * width / 2


def signed_distance(x, y, z):
    """Roughly, and negative in the matrix."""
    distance = np.sqrt(np.maximum(abs(x) - HALF_LENGTH, 0) ** 2 + y**2 + z**2) - RADIUS
    for number in range(CRISTAE):
        side, middle = (-1) ** number, PITCH * (number - (CRISTAE - 1) / 2)
        across = x - middle - 5 * np.sin(y / 30 + number) - 0.08 * side * z
        crista = np.hypot(across, np.maximum(side * y - 0.3 * RADIUS, 0)) - CRISTA / 2
        distance = smooth_max(distance, -crista)
    return distance


def surface(step=8.0, roughness=0.0):
    """With triangles about `step` nm across, and bumps of their width, `roughness` nm high."""
    halves = np.array([HALF_LENGTH + RADIUS, RADIUS, RADIUS]) + 2.3 * step
    field = signed_distance(*np.ix_(*(np.arange(-half, half, step) for half in halves)))
    bumps = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=field.shape), 1)
    field += roughness * bumps / bumps.std()
    vertices, faces, _, _ = measure.marching_cubes(field, 0, spacing=[step] * 3)
    return trimesh.Trimesh(vertices - halves, faces, process=False)


if __name__ == "__main__":
    surface().export(FILE)
