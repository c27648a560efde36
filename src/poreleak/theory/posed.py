"""What a theory is asked to solve."""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass

from poreleak.geometry.walls import Wall
from poreleak.problem.point import Point
from poreleak.theory.law import Symbols, symbols


@dataclass(frozen=True)
class Posed:
    """A wall and its pores, which need not be a whole number, nor open all of the time.

    A formula needs only the symbols. A solver asks for the `point`, and only then are pores placed.
    """

    wall: Wall
    symbols: Symbols  # its ρ is the share of the wall that is open on average
    place: Callable[[], Point]
    membrane_permeability: float = 0.0  # P̂ = PR/D, as the point has it
    is_well_mixed: bool = False  # since no diffusivity is known; the unit of time is then a second

    @classmethod
    def of(cls, point: Point) -> "Posed":
        """The point as it is, with every pore open."""
        return cls(point.wall, symbols(point), lambda: point, point.membrane_permeability)

    @functools.cached_property
    def point(self) -> Point:
        """The nearest arrangement of whole pores."""
        return self.place()

    def placed(self) -> "Posed":
        """The same with its pores placed now, or ImpossiblePoint if there is no room for them."""
        point = self.point
        return dataclasses.replace(self, place=lambda: point)

    @property
    def lipid_rate(self) -> float:
        """PA/V, at which the lipid alone would empty a well-mixed inside."""
        return self.membrane_permeability / self.wall.depth

    @property
    def open_fraction(self) -> float:
        """The factor on each pore's conductance that makes up what whole pores cannot."""
        if not self.point.has_pores:
            return 1.0
        fraction = self.symbols.rho / self.point.rho_actual
        return 1.0 if abs(fraction - 1) < 1e-12 else fraction
