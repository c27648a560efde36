"""A mesh as a point's wall."""

import dataclasses
import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.mesh import placing
from poreleak.geometry.mesh.route import Route
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.swatches import Swatch
from poreleak.geometry.walls import Wall
from poreleak.parameters.given import Json


@dataclass(frozen=True)
class MeshWall(Wall):
    name: str
    label: str
    source: dict[str, Json] = field(hash=False)  # all that the surface was made from
    surface: Surface = field(compare=False, repr=False)
    is_corrected: bool = False  # an earlier release misread its file
    route: Route | None = field(default=None, compare=False, repr=False)
    regions: str = ""  # those of the route, so that walls with other regions differ
    theories = ("model", "grid")
    methods = ("stars",)
    size_key = "mesh_scale"
    widest_pore = 10  # its R can be small beside its parts
    is_round = False

    @property
    def kernel(self) -> str:
        return "mesh"

    @property
    def revision(self) -> int:
        return int(self.is_corrected or self.surface.cells.has_sharp_edges)

    def labelled(self, label: str) -> "MeshWall":
        return dataclasses.replace(self, label=label)

    @functools.cached_property
    def area(self) -> float:
        return float(self.surface.areas[self.surface.cap < 0].sum())

    @functools.cached_property
    def porous_share(self) -> float:
        if self.route:
            return float(self.porous.areas.sum()) / self.area
        return float(self.surface.areas @ self.surface.is_porous) / self.area

    @property
    def porous(self) -> Swatch:
        """Where pores may be."""
        whole = self.surface.whole
        return (
            self.route.porous
            if self.route
            else whole._replace(areas=whole.areas * self.surface.is_porous)
        )

    @property
    def needing_a_pore(self) -> np.ndarray:
        """For each piece."""
        pieces = self.surface.piece.max() + 1
        return self.route.needing_a_pore(pieces) if self.route else np.ones(pieces, bool)

    @property
    def free_share(self) -> float:
        return self.route.free_share if self.route else 1.0

    @property
    def exit_count(self) -> int:
        return len(self.route.exits) if self.route else 0

    @property
    def has_a_start(self) -> bool:
        return bool(self.route and "start" in self.route.record)

    @property
    def rho_share(self) -> float:
        return self.porous_share if self.route and "pores_in" in self.route.record else 1.0

    @property
    def suffix(self) -> str:
        return self.route.suffix if self.route else ""

    @property
    def hops_in_unit_time(self) -> float:
        return self.surface.cells.hops_in_unit_time

    @property
    def megabytes(self) -> int:
        return (50 * len(self.surface.cells.grid.cells) + 300 * len(self.surface.areas)) // 10**6

    def in_own_frame(self, points: np.ndarray) -> np.ndarray:
        return self.surface.in_own_frame(points)

    def layout(self, name: str) -> Any:
        if name == "none":
            return placing.NoPores
        if name not in placing.BY_NAME:
            raise UserError(
                f"a {self.name} takes lattice or random, or a file of pores", key="layout"
            )
        return placing.BY_NAME[name]

    def parameters(self) -> dict[str, Json]:
        regions = self.route and self.route.record
        return {"mesh": self.source} | ({"regions": regions} if regions else {})


def meshed(wall: Wall) -> MeshWall:
    """For code that only a mesh reaches."""
    assert isinstance(wall, MeshWall)
    return wall
