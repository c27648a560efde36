"""Charts of a round wall: each maps a foot to coordinates (s, t) on a square grid, and back."""

from typing import NamedTuple

import numpy as np

from poreleak.compiled.arithmetic import Vector, dot, folded, moved
from poreleak.compiled.inline import inline
from poreleak.geometry.round.interfaces import Box

_INSIDE = 1 - 1e-12  # keeps the far edge of a chart in its last cell


class BoxChart(NamedTuple):
    """A periodic box, centred on the origin."""

    box: Box
    columns: int
    rows: int

    def feet(self, s: np.ndarray, t: np.ndarray, middle: np.ndarray) -> np.ndarray:
        """The feet at these coordinates. `middle` is only for a chart that has seams."""
        u, v = (s / self.columns - 0.5) * self.box[0], (t / self.rows - 0.5) * self.box[1]
        return np.column_stack([u, v, np.zeros(len(s))])

    @inline
    def coordinates(self, foot: Vector) -> tuple[float, float]:
        """Where a foot lies on the grid, once it is folded into the box."""
        u, v = folded(foot[0], self.box[0]), folded(foot[1], self.box[1])
        return (
            (u * (_INSIDE / self.box[0]) + 0.5) * self.columns,
            (v * (_INSIDE / self.box[1]) + 0.5) * self.rows,
        )

    @inline
    def separation2(self, a: Vector, b: Vector) -> float:
        du, dv = folded(a[0] - b[0], self.box[0]), folded(a[1] - b[1], self.box[1])
        return du * du + dv * dv


class CubeChart(NamedTuple):
    """The sphere, projected onto the six faces of a cube, which are laid side by side."""

    columns: int
    rows: int

    def feet(self, s: np.ndarray, t: np.ndarray, middle: np.ndarray) -> np.ndarray:
        """The feet at these coordinates, on the cube's face that holds the s of `middle`."""
        face = (middle // self.rows).astype(int)  # an edge belongs to the face of its cell
        local = np.column_stack(
            [1 - 2 * (face % 2), 2 * (s / self.rows - face) - 1, 2 * t / self.rows - 1]
        )
        feet = np.take_along_axis(local, (np.arange(3) - face[:, None] // 2) % 3, axis=1)
        return feet / np.linalg.norm(feet, axis=1, keepdims=True)

    @inline
    def coordinates(self, foot: Vector) -> tuple[float, float]:
        """Where a foot lies on the grid, on the face that its largest component points to."""
        x, y, z = foot
        largest = max(max(abs(x), abs(y)), max(abs(z), 1e-300))
        on_x, on_y = abs(x) == largest, abs(y) == largest
        normal = x if on_x else y if on_y else z
        u = y if on_x else z if on_y else x
        v = z if on_x else x if on_y else y
        face = (0.0 if on_x else 2.0 if on_y else 4.0) + (1.0 if normal < 0 else 0.0)
        scale = 0.5 * _INSIDE / largest
        return (face + 0.5 + u * scale) * self.rows, (0.5 + v * scale) * self.rows

    @inline
    def separation2(self, a: Vector, b: Vector) -> float:
        difference = moved(a, b, -1.0)
        return dot(difference, difference)
