"""The mean time from each place, sampled from a solution for drawing."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.wall import meshed
from poreleak.problem.point import Point
from poreleak.support import arrays

if TYPE_CHECKING:
    from poreleak.theory.grid.refining import Solution

PIXELS = 280
FACES = 25_000


class TimeMap(NamedTuple):
    """Mean times on the wall's faces, and in a cut through the shape."""

    corners: np.ndarray
    on_faces: np.ndarray
    view: np.ndarray  # the axes across, up, and through the cut
    cut_ends: np.ndarray  # its lowest and highest corner
    in_cut: np.ndarray

    @classmethod
    def load(cls, path: Path) -> "TimeMap":
        return cls(**arrays.load(path))

    def save(self, path: Path) -> None:
        arrays.save(path, self._asdict())


def sampled(point: Point, solution: "Solution") -> TimeMap:
    """Take a solution's times on a coarse copy of the wall, and in a cut through its neck."""
    wall = meshed(point.wall)
    surface, exits = wall.surface, wall.route.absorbing.bulk if wall.route else None

    def times_at(points: np.ndarray, inward: np.ndarray | float = 0.0) -> np.ndarray:
        times = point.binding.mean_time(solution.times_at(points, inward))
        return np.where(exits.holds(points), 0, times) if exits else times

    longest = 3 * np.sqrt(surface.areas.sum() / FACES)
    corners = triangles.split(triangles.coarser(surface.mesh, FACES).corners, longest)[0]
    on_faces = times_at(corners.mean(axis=1), -triangles.unit(triangles.area_vectors(corners)))
    ends = np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))])
    ends += 0.03 * np.ptp(ends, axis=0).max() * np.array([[-1], [1]])
    through = int(np.ptp(ends, axis=0).argmin())
    view = np.array([*(axis for axis in range(3) if axis != through), through])
    ends[:, through] = _level_of_the_bottleneck(corners, on_faces, through)
    counts = np.ceil(PIXELS * np.ptp(ends, axis=0) / np.ptp(ends, axis=0).max()).astype(int).clip(1)
    lines = (
        low + (high - low) * (np.arange(n) + 0.5) / n
        for low, high, n in zip(*ends, counts, strict=True)
    )
    pixels = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)
    in_cut, is_inside = np.full(len(pixels), np.nan), surface.pieces_at(pixels) >= 0
    in_cut[is_inside] = times_at(pixels[is_inside])
    return TimeMap(
        corners.astype(np.float32), on_faces, view, ends, in_cut.reshape(counts[view[:2]])
    )


def _level_of_the_bottleneck(corners: np.ndarray, times: np.ndarray, axis: int) -> float:
    """Where to cut: at a neck, if times are halfway only in a small part, or in the middle."""
    low, high = np.nanmin(times), np.nanmax(times)
    is_halfway = np.abs(times - (low + high) / 2) < 0.2 * (high - low)
    is_neck = is_halfway.any() and low < 0.1 * high and np.nanmean(is_halfway) < 0.2
    return float(np.median(corners[is_halfway if is_neck else slice(None), :, axis])) + 1e-6
