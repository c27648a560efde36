"""A closed surface, measured and put in its grid."""

import functools

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.mesh import rays, triangles
from poreleak.geometry.mesh.cells import Cells
from poreleak.geometry.mesh.solid import Solid
from poreleak.geometry.mesh.swatches import Swatch
from poreleak.geometry.mesh.triangles import Mesh, lengths, unit

_HEADINGS = unit(np.array([[0.53, 0.31, 0.79], [-0.71, 0.62, -0.33]]))


class Surface:
    """A solid about its middle, in units of R = 3V/A, with A the area of its membrane."""

    def __init__(
        self, solid: Solid, middle: np.ndarray, cap: np.ndarray, pores_on: str, tolerance: float
    ) -> None:
        """The solid's coordinates are those of its own frame, less the middle.

        `cap` gives the hole or cut that each face closes, or −1 where it is membrane.
        """
        if cap.min() >= 0:
            raise UserError("has no membrane: the object fills the whole stack")
        corners = solid.mesh.corners
        areas = lengths(triangles.area_vectors(corners))
        self.radius, self.middle = (
            float(3 * triangles.volumes(corners).sum() / areas[cap < 0].sum()),
            middle,
        )
        if not self.radius > 1e-7 * np.ptp(corners, axis=(0, 1)).max():
            raise UserError("encloses no volume")
        self.mesh = Mesh(solid.mesh.vertices / self.radius, solid.mesh.faces)
        self.areas, self.piece = areas / self.radius**2, solid.piece
        self.is_porous = (solid.is_cavity == (pores_on == "cavity")) | (pores_on == "both")
        self.is_porous &= cap < 0
        self.even_sites: dict[int, tuple[np.ndarray, np.ndarray]] = {}  # by their count
        self.cap, self.tolerance = cap, tolerance
        self.cells = Cells(self.mesh, tolerance)

    def in_own_frame(self, points: np.ndarray) -> np.ndarray:
        return points * self.radius + self.middle

    @functools.cached_property
    def whole(self) -> Swatch:
        return Swatch(self.mesh.corners, np.arange(len(self.areas)), self.areas)

    def normals(self, faces: np.ndarray) -> np.ndarray:
        """Out of the domain."""
        return self.cells.grid.planes[faces, :3]

    @functools.cached_property
    def _bends(self) -> np.ndarray:
        edges = self.cells.edges
        m, n = self.normals(edges.first // 3), self.normals(edges.second // 3)
        along = (
            self.mesh.vertices[edges.ends[edges.first]]
            - self.mesh.vertices[edges.starts[edges.first]]
        )
        return np.arctan2(triangles.dots(np.cross(m, n), unit(along)), triangles.dots(m, n))

    @functools.cached_property
    def mean_curvatures(self) -> np.ndarray:
        """Each face's, positive inside a ball. An edge holds ∫H dA = ½ length × bend."""
        edges, vertices = self.cells.edges, self.mesh.vertices
        spans = lengths(vertices[edges.ends[edges.first]] - vertices[edges.starts[edges.first]])
        faces = np.append(edges.first, edges.second) // 3
        halves = np.bincount(faces, np.tile(spans * self._bends / 4, 2), len(self.areas))
        return np.divide(halves, self.areas, out=np.zeros(len(halves)), where=self.areas > 0)

    def creases(self, least: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The edges that bend by more: their starts, their spans, and their bends, + if convex."""
        edges, is_creased = self.cells.edges, np.abs(self._bends) > least
        start, end = (
            self.mesh.vertices[at[edges.first[is_creased]]] for at in (edges.starts, edges.ends)
        )
        return start, end - start, self._bends[is_creased]

    def depths(
        self, points: np.ndarray, headings: np.ndarray, reach: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """From points of the wall to the next wall, or `reach` if that is less; and its face."""
        starts = (points - self.cells.corner) / self.cells.side + 1e-6 * headings
        depths, faces = rays.first_faces(self.cells.grid, starts, headings, reach / self.cells.side)
        return self.cells.side * depths, faces

    def pieces_at(self, points: np.ndarray) -> np.ndarray:
        """The piece that holds each, or −1. One ray may graze, so two must agree."""
        starts, found = (points - self.cells.corner) / self.cells.side, np.full(len(points), -1)
        left = np.arange(len(points))
        for heading in _HEADINGS:
            faces = rays.first_faces(self.cells.grid, starts[left], heading, 1e9)[1]
            is_inside = (faces != rays.NO_FACE) & (self.normals(faces) @ heading > 0)
            left, faces = left[is_inside], faces[is_inside]
        found[left] = self.piece[faces]
        return found

    def nearest(self, points: np.ndarray, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest point of the faces that `among` marks, and its face."""
        from scipy import spatial

        cells = self.cells
        porous = np.flatnonzero(among[cells.parents] & (self.areas[cells.parents] > 0))
        is_all = len(porous) == len(cells.parents)
        tree = cells.tree if is_all else spatial.KDTree(cells.tree.data[porous])
        count, feet, faces = min(32, len(porous)), [], []
        for part in np.array_split(points, len(points) // 4096 + 1):
            found = tree.query((part - cells.corner) / cells.side, count, eps=0.05)[1]
            near = cells.parents[porous[found.reshape(len(part), -1)]]
            corners = self.mesh.vertices[self.mesh.faces[near.ravel()]]
            trials = triangles.nearest_points(corners, part.repeat(count, axis=0)).reshape(
                -1, count, 3
            )
            best = np.arange(len(part)), lengths(trials - part[:, None]).argmin(axis=1)
            feet.append(trials[best])
            faces.append(near[best])
        return np.concatenate(feet), np.concatenate(faces)
