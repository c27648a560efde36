"""How a file of pores is to be read."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.parameters.given import Given, Json
from poreleak.parameters.units import Nanometres

_UNROLLED = ("sheet", "cylinder")


def axes_for(geometry: str) -> str:
    """The coordinates that a file needs for this geometry."""
    return "xy" if geometry in _UNROLLED else "xyz"


class PoreRevision(IntEnum):
    """The latest change to the readers that gave a file other pores.

    A table records it, and a campaign simulates again where it differs.
    """

    MARKED_HEADER = 2  # a # before the names is no column
    SPELLINGS = 3  # `where` tells 1.1 from 1.10
    FRAMES = 4  # `merge` joins across a periodic edge, and centred coordinates are placed


@dataclass(frozen=True)
class Reading:
    """The user's choices for reading a file of pores."""

    scale_nm: tuple[float, ...] = ()
    box: tuple[float, ...] = ()  # in the file's unit
    box_nm: tuple[float, ...] = ()
    columns: tuple[str, ...] = ()
    where: str | None = None
    radius_nm: float | None = None  # of a sheet
    merge: float | None = None  # in the file's unit
    merge_nm: float | None = None
    revision: int | None = None  # a PoreRevision, if any applies

    @classmethod
    def of(cls, given: Given) -> "Reading":
        """The reading that these keys ask for."""
        geometry, merge = given.get("geometry", "mesh"), given.get("merge")
        count, sizes = len(axes_for(geometry)), given.get("scale", ())
        if 1 < len(sizes) < count:
            raise UserError("give one length, or 3 as in 40nm,40nm,125nm", key="scale")
        sides = given.get("box", ()) if geometry in _UNROLLED else ()
        in_nm = {isinstance(side, Nanometres) for side in sides}
        if geometry in _UNROLLED and (len(in_nm) != 1 or min(sides) <= 0):
            raise UserError(
                f"a {geometry}'s pore file needs its periodic box, as in 2um,3um", key="box"
            )
        return cls(
            scale_nm=tuple(map(float, (sizes * count)[:count])),
            box=() if True in in_nm else sides,
            box_nm=tuple(map(float, sides)) if True in in_nm else (),
            columns=given.get("columns", ()),
            where=given.get("where"),
            radius_nm=given.get("radius") if geometry == "sheet" else None,
            merge=None if isinstance(merge, Nanometres) else merge,
            merge_nm=merge if isinstance(merge, Nanometres) else None,
        )

    @classmethod
    def recorded(cls, stored: Mapping[str, Any]) -> "Reading":
        """The reading that a table records: the inverse of `parameters`."""
        values = {key: tuple(x) if isinstance(x, list) else x for key, x in stored.items()}
        return Given(values).group(cls)

    def sides(self, to_nm: np.ndarray | None) -> np.ndarray:
        """The periodic box, in the unit of positions that were multiplied by this; or empty."""
        if to_nm is None and (self.box_nm or self.radius_nm):
            raise UserError(
                "does not say its unit; give scale, such as 1nm, or head the columns x [nm]"
            )
        if self.box and to_nm is not None:
            return np.multiply(self.box, to_nm)
        return np.array(self.box_nm or self.box, float)

    def revised(self, revision: PoreRevision) -> "Reading":
        """The same reading, noting that this change to the readers has altered its pores."""
        return dataclasses.replace(self, revision=max(self.revision or 0, int(revision)))

    def parameters(self) -> dict[str, Json]:
        """The choices that were made, as a table records them."""
        used = {key: x for key, x in dataclasses.asdict(self).items() if x not in (None, ())}
        return {key: list(x) if isinstance(x, tuple) else x for key, x in used.items()}
