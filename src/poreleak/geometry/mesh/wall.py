"""A mesh as a point's wall."""

import dataclasses
import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.mesh import placing, triangles
from poreleak.geometry.mesh.cells import Cells
from poreleak.geometry.mesh.solid import Solid
from poreleak.geometry.mesh.triangles import Mesh, lengths
from poreleak.geometry.walls import Wall
from poreleak.parameters.given import Json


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
        self.cap, self.tolerance = cap, tolerance
        self.cells = Cells(self.mesh, tolerance)

    def in_own_frame(self, points: np.ndarray) -> np.ndarray:
        return points * self.radius + self.middle

    def nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest point of the wall that may have pores, and its face."""
        from scipy import spatial

        cells = self.cells
        porous = np.flatnonzero(self.is_porous[cells.parents] & (self.areas[cells.parents] > 0))
        is_all = len(porous) == len(cells.parents)
        tree = cells.tree if is_all else spatial.KDTree(cells.tree.data[porous])
        count, feet, faces = min(32, len(porous)), [], []
        for part in np.array_split(points, len(points) // 4096 + 1):
            found = tree.query((part - cells.corner) / cells.side, count, eps=0.05)[1]
            near = cells.parents[porous[found]]
            corners = self.mesh.vertices[self.mesh.faces[near.ravel()]]
            trials = triangles.nearest_points(corners, part.repeat(count, axis=0)).reshape(
                -1, count, 3
            )
            best = np.arange(len(part)), lengths(trials - part[:, None]).argmin(axis=1)
            feet.append(trials[best])
            faces.append(near[best])
        return np.concatenate(feet), np.concatenate(faces)


@dataclass(frozen=True)
class MeshWall(Wall):
    name: str
    label: str
    source: dict[str, Json] = field(hash=False)  # all that the surface was made from
    surface: Surface = field(compare=False, repr=False)
    is_corrected: bool = False  # an earlier release misread its file
    theories = ("model",)
    methods = ("stars",)
    size_key = "mesh_scale"
    widest_pore = 10  # its R can be small beside its parts
    is_round = False

    @property
    def kernel(self) -> str:
        return "mesh"

    @property
    def revision(self) -> int:
        return int(self.is_corrected)

    def labelled(self, label: str) -> "MeshWall":
        return dataclasses.replace(self, label=label)

    @functools.cached_property
    def area(self) -> float:
        return float(self.surface.areas[self.surface.cap < 0].sum())

    @functools.cached_property
    def porous_share(self) -> float:
        return float(self.surface.areas @ self.surface.is_porous) / self.area

    @property
    def hops_in_unit_time(self) -> float:
        return self.surface.cells.hops_in_unit_time

    @property
    def megabytes(self) -> int:
        return (50 * len(self.surface.cells.grid.cells) + 300 * len(self.surface.areas)) // 10**6

    def in_own_frame(self, points: np.ndarray) -> np.ndarray:
        return self.surface.in_own_frame(points)

    def layout(self, name: str) -> Any:
        if name not in placing.BY_NAME:
            raise UserError(f"layout: a {self.name} takes lattice or random, or a file of pores")
        return placing.BY_NAME[name]

    def parameters(self) -> dict[str, Json]:
        return {"mesh": self.source}


def meshed(wall: Wall) -> MeshWall:
    """For code that only a mesh reaches."""
    assert isinstance(wall, MeshWall)
    return wall
