"""A mesh as a point's wall."""

import dataclasses
import functools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.mesh import placing
from poreleak.geometry.mesh.route import Route
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.swatches import Swatch
from poreleak.geometry.walls import Regions, Wall
from poreleak.parameters.given import Json


@dataclass(frozen=True)
class MeshWall(Wall):
    """A closed surface of triangles, from a file or built from a few sizes."""

    name: str
    label: str
    source: dict[str, Json] = field(hash=False)  # all that the surface was made from
    surface: Surface = field(compare=False, repr=False)
    reader_revision: int = 0  # raised where a release misread the file, so its tables are stale
    route: Route | None = field(default=None, compare=False, repr=False)
    route_as_text: str = ""  # so that walls with other regions differ
    family = "mesh"
    size_key = "mesh_scale"
    widest_pore = 10  # its R can be small beside its parts

    @property
    def nu(self) -> int:
        return 3

    @functools.cached_property
    def area(self) -> float:
        return float(self.surface.areas[self.surface.cap < 0].sum())

    @property
    def volume(self) -> float:
        return self.area / self.nu

    @functools.cached_property
    def regions(self) -> Regions:
        """What its start, exits and porous part come to, as any wall reports them."""
        route = self.route
        if not route:
            return Regions(float(self.surface.areas @ self.surface.is_porous) / self.area)
        porous_share = float(route.porous.areas.sum()) / self.area
        return Regions(
            porous_share=porous_share,
            rho_share=porous_share if "pores_in" in route.record else 1.0,
            free_share=route.free_share,
            exit_count=len(route.exits),
            has_a_start="start" in route.record,
            suffix=route.suffix,
            has_a_bleach=route.spot is not None,
        )

    @property
    def revision(self) -> int:
        return max(self.reader_revision, int(self.surface.cells.has_sharp_edges))

    @property
    def porous(self) -> Swatch:
        """The part of the wall where pores may be."""
        if self.route:
            return self.route.porous
        whole = self.surface.whole
        return whole._replace(areas=whole.areas * self.surface.is_porous)

    @property
    def needing_a_pore(self) -> np.ndarray:
        """For each piece, whether molecules would be trapped in it if it had no pore."""
        pieces = self.surface.piece.max() + 1
        return self.route.needing_a_pore(pieces) if self.route else np.ones(pieces, bool)

    def pore_area(self, r: float) -> float:
        return math.pi * r * r

    def layout(self, name: str) -> Any:
        """The class that places pores on a mesh in the layout of this name."""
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

    def labelled(self, label: str) -> "MeshWall":
        return dataclasses.replace(self, label=label)

    def in_own_frame(self, points: np.ndarray) -> np.ndarray:
        return self.surface.in_own_frame(points)


def meshed(wall: Wall) -> MeshWall:
    """The wall with its true type, for code that only a mesh reaches."""
    assert isinstance(wall, MeshWall)
    return wall
