"""A built shape that is known only by its volume and area.

Meshing one takes a good part of a second, so a search for its size tries outlines first.
"""

import math
from dataclasses import dataclass
from typing import Any

from poreleak.errors import UserError
from poreleak.geometry.mesh import shapes
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.geometry.walls import Regions, Wall
from poreleak.lab.body import Body
from poreleak.parameters.given import Given, Json


@dataclass(frozen=True)
class Outline(Wall):
    """A wall for formulas alone: no pore can be placed on it."""

    name: str
    label: str
    whole_area: float
    has_exits: bool
    has_a_bleach: bool
    family = MeshWall.family
    size_key = "radius"
    widest_pore = MeshWall.widest_pore

    @property
    def nu(self) -> int:
        return 3

    @property
    def area(self) -> float:
        return self.whole_area

    @property
    def volume(self) -> float:
        return self.area / self.nu

    @property
    def regions(self) -> Regions:
        return Regions(exit_count=int(self.has_exits), has_a_bleach=self.has_a_bleach)

    @property
    def revision(self) -> int:
        return 0

    def pore_area(self, r: float) -> float:
        return math.pi * r * r

    def layout(self, name: str) -> Any:
        raise NotImplementedError("an outline has no surface")

    def parameters(self) -> dict[str, Json]:
        return {}

    def labelled(self, label: str) -> "Outline":
        return self

    def in_own_frame(self, points: Any) -> Any:
        return points


def outlined(given: Given) -> Body:
    """The body of a capsule or a disc, without its mesh."""
    geometry = given["geometry"]
    for key in shapes.SIZES[geometry]:
        if key not in given:
            raise UserError(f"the {geometry} needs it", key=key)
    volume, area = shapes.MEASURES[geometry](*(given[key] for key in shapes.SIZES[geometry]))
    radius_nm = 3 * volume / area
    wall = Outline(geometry, geometry, area / radius_nm**2, "exit" in given, "bleach" in given)
    return Body(wall, radius_nm, wall.area, None)
