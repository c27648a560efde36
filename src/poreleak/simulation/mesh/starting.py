"""Each particle's start in a region. It depends on the seed and the particle's index alone."""

import numpy as np

from poreleak.geometry.mesh.wall import meshed
from poreleak.problem.point import Point

BLOCK = 1024  # particles that share a generator


def starts_of(point: Point, key: np.uint64, first: int, count: int) -> np.ndarray:
    """Where these particles start, in cells. It is empty if the walk draws its own starts."""
    wall = meshed(point.wall)
    if not (count and wall.route and wall.route.start):
        return np.empty((0, 3))
    blocks = range(first // BLOCK, (first + count - 1) // BLOCK + 1)
    generators = (np.random.Generator(np.random.PCG64([int(key), block])) for block in blocks)
    points = np.concatenate([wall.route.start.draw(BLOCK, random) for random in generators])
    return (points[first % BLOCK :][:count] - wall.surface.cells.corner) / wall.surface.cells.side
