"""From where to where molecules go in a mesh, besides its pores."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from poreleak.geometry.mesh.regions import Region
from poreleak.geometry.mesh.starts import Start
from poreleak.geometry.mesh.swatches import Swatch
from poreleak.parameters.given import Json


class Exit(NamedTuple):
    """A region that absorbs a molecule where it is first touched."""

    name: str
    swatch: Swatch  # the wall that is in it
    volume: float
    sample: np.ndarray  # points in that volume
    pieces: np.ndarray  # that it is a way out of


@dataclass(frozen=True)
class Route:
    """Where molecules start, where they leave other than by pores, and where pores may be."""

    start: Start | None  # None where the walk's own uniform start will do
    absorbing: Region  # with a term for each exit
    exits: list[Exit]
    free_share: float  # of the volume, outside them
    porous: Swatch
    record: dict[str, Json]  # the regions, as they were written
    suffix: str  # for a point's name
    spot: Region | None = None  # that is bleached; it is then the start too
    even_sites: dict[int, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)

    def needing_a_pore(self, pieces: int) -> np.ndarray:
        """For each piece, whether it holds some of the start and has no exit.

        A bleached spot recovers in a closed piece too, so then none needs a pore.
        """
        if self.spot:
            return np.zeros(pieces, bool)
        needs = (
            np.isin(np.arange(pieces), self.start.pieces) if self.start else np.ones(pieces, bool)
        )
        for one in self.exits:
            needs[one.pieces] = False
        return needs
