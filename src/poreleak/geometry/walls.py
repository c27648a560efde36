"""The membrane that a point's pores are in."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from poreleak.errors import UserError
from poreleak.geometry import layouts
from poreleak.geometry.round.shapes import SHAPES
from poreleak.parameters import values
from poreleak.parameters.given import Json

NARROWEST_PORE = 1e-6  # r̂


@dataclass(frozen=True)
class Regions:
    """What a start, exits and a patch of pores come to on one wall. By default there are none."""

    porous_share: float = 1.0  # of the area, which may have pores
    rho_share: float = 1.0  # of the area, which the user's ρ is a fraction of
    free_share: float = 1.0  # of the volume, which is outside the exits
    exit_count: int = 0
    has_a_start: bool = False  # other than everywhere
    suffix: str = ""  # for a point's name
    has_a_bleach: bool = False  # a region in which molecules start, and are counted

    @property
    def needs_pores(self) -> bool:
        """Whether nothing would be seen to happen without them."""
        return not (self.exit_count or self.has_a_bleach)


class Wall(ABC):
    """A membrane, with its lengths in units of R, which is ν·volume/area unless it says otherwise.

    Theories, walks, costs and pictures each say which `family` of walls they take.
    """

    name: str  # the value of the key `geometry`
    label: str  # stands for the wall in a point's name
    family: ClassVar[str]
    size_key: ClassVar[str]  # which gives it a size in nm
    widest_pore: ClassVar[float]  # r̂
    reaching: ClassVar[str] = (
        "reaching the wall"  # in words: what comes before the search for a pore
    )

    @property
    @abstractmethod
    def nu(self) -> int:
        """The number of dimensions that it confines."""

    @property
    @abstractmethod
    def area(self) -> float | None:
        """That of the whole membrane, or None if it goes on for ever."""

    @property
    @abstractmethod
    def volume(self) -> float | None:
        """What it holds, or None if it goes on for ever."""

    @property
    @abstractmethod
    def regions(self) -> Regions:
        """Where molecules start and leave, and where pores may be."""

    @property
    @abstractmethod
    def revision(self) -> int:
        """How many fixes have changed the times in this very wall, so that its tables are stale."""

    @abstractmethod
    def pore_area(self, r: float) -> float:
        """The area of the wall that one pore of this radius takes."""

    @abstractmethod
    def layout(self, name: str) -> Any:
        """The type of `Layout` that puts pores on this wall in the named way."""

    @abstractmethod
    def parameters(self) -> dict[str, Json]:
        """What a table must record, beyond the name of the geometry."""

    @abstractmethod
    def labelled(self, label: str) -> "Wall":
        """The same wall under another label, if its label came from a file's name."""

    @abstractmethod
    def in_own_frame(self, points: Any) -> Any:
        """These points as the user knows them, if the wall came from a file."""

    @property
    def depth(self) -> float:
        """The volume over the area, by which a rate becomes a permeability."""
        return 1 / self.nu

    def checked_radius(self, r_hat: Any) -> float:
        """A pore's radius, or an error if this wall can have no such pore."""
        return values.number("r_hat", r_hat, NARROWEST_PORE, self.widest_pore)

    def origin(self) -> dict[str, Json]:
        """What its label stands for, which is all but its regions."""
        return {key: value for key, value in self.parameters().items() if key != "regions"}


@dataclass(frozen=True)
class RoundWall(Wall):
    """One of the paper's shapes: a sheet, a cylinder or a sphere."""

    name: str
    from_centre: bool = False
    family = "round"
    size_key = "radius"
    widest_pore = 0.5

    def __post_init__(self) -> None:
        if self.name not in SHAPES:
            raise UserError(f"{self.name} needs its size; use poreleak.Organelle", key="geometry")
        object.__setattr__(self, "label", self.name)

    @property
    def shape(self) -> Any:
        """The type that the walks are compiled for."""
        return SHAPES[self.name]

    @property
    def nu(self) -> int:
        return self.shape.nu()

    @property
    def area(self) -> float | None:
        return 4 * math.pi if self.name == "sphere" else None

    @property
    def volume(self) -> float | None:
        return 4 * math.pi / 3 if self.name == "sphere" else None

    @property
    def regions(self) -> Regions:
        return _FROM_CENTRE if self.from_centre else _FROM_EVERYWHERE

    @property
    def revision(self) -> int:
        return 0

    def pore_area(self, r: float) -> float:
        return self.shape.pore_area(r)

    def layout(self, name: str) -> Any:
        return layouts.BY_NAME[name]

    def parameters(self) -> dict[str, Json]:
        return {"regions": {"start": "centre"}} if self.from_centre else {}

    def labelled(self, label: str) -> "RoundWall":
        return self

    def in_own_frame(self, points: Any) -> Any:
        return points


_FROM_EVERYWHERE = Regions()
_FROM_CENTRE = Regions(has_a_start=True, suffix="_centre")
