"""What the walks ask of a shape and of a set of pores. Lengths are in units of R.

A *foot* is a point on the wall: (u, v, 0) on a wall that unrolls, a unit vector on the sphere.
The *separation* of two feet is their Euclidean distance, to the nearest periodic image.
"""

from typing import Protocol

import numpy as np

from poreleak.compiled.arithmetic import Vector
from poreleak.compiled.lanes import Lanes

Box = tuple[float, float]  # the periods of an unrolled wall; zeros for a closed one


class Pores(Protocol):
    """A set of pores, as a walk searches it."""

    def search(self, lanes: Lanes, width: int) -> None:
        """For the foot in each of the first lanes, find the nearest pore.

        It fills in `pore`, and `separation2`: the squared separation from that pore's centre.
        For a particle that is not close to a pore, a lower bound will do.
        """

    def centre(self, pore: int) -> Vector: ...


class Lattice(Pores, Protocol):
    """Evenly spread pores, which need no list."""

    def box(self) -> Box: ...

    def size(self) -> int:
        """How many pores there are in the box, or on a closed wall."""

    def spacings(self) -> tuple[float, float]:
        """The least distance along the wall between centres, and the longest period."""

    def centres(self) -> np.ndarray: ...


class Shape(Protocol):
    """The domain |across(x)| ≤ 1, with pores of one size. Implemented as a NamedTuple."""

    @property
    def pore_radius(self) -> float: ...

    @property
    def box(self) -> Box: ...

    @staticmethod
    def nu() -> int:
        """The number of confined dimensions."""

    @staticmethod
    def pore_area(r: float) -> float: ...

    @staticmethod
    def lattice(area: float) -> Lattice:
        """Evenly spread sites, with about this much wall for each."""

    @staticmethod
    def box_of(area: float) -> Box:
        """The periodic box that has this area."""

    def across(self, vector: Vector) -> Vector:
        """The part of a vector that lies in the confined dimensions."""

    def half_extent(self) -> Vector:
        """Half the sides of a block that holds one period of the domain."""

    def fold(self, position: Vector) -> Vector:
        """Bring the periodic coordinates back into that block."""

    def foot(self, position: Vector, radial: float) -> Vector:
        """The nearest point of the wall, given radial = |across(position)|."""

    def to_rim(self, separation2: float) -> float:
        """The separation g from a pore's rim, given that from its centre; negative inside it.

        Its size may be too small, but never too large.
        """

    def sideways(self, radial: float, gap: float) -> float:
        """b² − (1 − radial)², for a particle whose foot is a separation g ≥ 0 from any pore."""

    def place(self, foot: Vector, du: float, dv: float, depth: float) -> Vector:
        """The position reached by going (du, dv) along the wall and then inward."""
