"""The membrane that a point's pores are in."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from poreleak.errors import UserError
from poreleak.geometry import layouts
from poreleak.geometry.round.shapes import SHAPES
from poreleak.parameters import values
from poreleak.parameters.given import Json


class Wall:
    """Lengths are in units of R = ν·volume/area."""

    name: str
    label: str  # stands for the wall in a point's name
    theories: ClassVar[tuple[str, ...]]  # that have an answer for it, the best last
    methods: ClassVar[tuple[str, ...]]  # that can walk in it
    size_key: ClassVar[str]  # which gives it a size in nm
    widest_pore: ClassVar[float]  # r̂
    is_round: ClassVar[bool]  # a sheet, cylinder or sphere: one of the paper's shapes

    @property
    def kernel(self) -> str:
        """Walls that give the same word share their compiled walk."""
        return self.name

    @property
    def revision(self) -> int:
        """How many fixes have changed the times in this very wall, so that its tables are stale."""
        return 0

    @property
    def time_to_reach(self) -> float:
        """From the start, where a formula knows it."""
        return 0.0

    @property
    def nu(self) -> int:
        """The number of confined dimensions."""
        return 3

    @property
    def area(self) -> float | None:
        """None if the wall goes on for ever."""
        raise NotImplementedError

    @property
    def porous_share(self) -> float:
        """How much of the area may have pores."""
        return 1.0

    @property
    def rho_share(self) -> float:
        """How much of the area the user's ρ is a fraction of."""
        return 1.0

    @property
    def free_share(self) -> float:
        """How much of the volume is outside the exits."""
        return 1.0

    @property
    def exit_count(self) -> int:
        return 0

    @property
    def has_a_start(self) -> bool:
        """Other than everywhere."""
        return False

    @property
    def suffix(self) -> str:
        """For a point's name: its regions."""
        return ""

    @property
    def hops_in_unit_time(self) -> float:
        """Those that the wall's own folds force on a walk."""
        return 0.0

    @property
    def megabytes(self) -> int:
        return 0

    def checked_radius(self, r_hat: Any) -> float:
        return values.number("r_hat", r_hat, 1e-6, self.widest_pore)

    def in_own_frame(self, points: Any) -> Any:
        """As the user knows them, if the wall came from a file."""
        return points

    def origin(self) -> dict[str, Json]:
        """What its label stands for."""
        return {key: value for key, value in self.parameters().items() if key != "regions"}

    def labelled(self, label: str) -> "Wall":
        """The same under another label, if its label came from a file's name."""
        return self

    def pore_area(self, r: float) -> float:
        return math.pi * r * r

    def layout(self, name: str) -> Any:
        """The type of `Layout` that puts pores on this wall in the named way."""
        raise NotImplementedError

    def parameters(self) -> dict[str, Json]:
        """What a table must record, beyond the name of the geometry."""
        return {}


@dataclass(frozen=True)
class RoundWall(Wall):
    name: str
    from_centre: bool = False
    theories = ("model", "refined", "exact")
    methods = ("stars", "hybrid")
    size_key = "radius"
    widest_pore = 0.5
    is_round = True

    def __post_init__(self) -> None:
        if self.name not in SHAPES:
            raise UserError(f"{self.name} needs its size; use poreleak.Organelle", key="geometry")
        object.__setattr__(self, "label", self.name)

    @property
    def shape(self) -> Any:
        return SHAPES[self.name]

    @property
    def nu(self) -> int:
        return self.shape.nu()

    @property
    def time_to_reach(self) -> float:
        return 1 / (2 * self.nu) if self.from_centre else 1 / (self.nu * (self.nu + 2))

    @property
    def has_a_start(self) -> bool:
        return self.from_centre

    @property
    def suffix(self) -> str:
        return "_centre" if self.from_centre else ""

    def parameters(self) -> dict[str, Json]:
        return {"regions": {"start": "centre"}} if self.from_centre else {}

    @property
    def area(self) -> float | None:
        return 4 * math.pi if self.name == "sphere" else None

    def pore_area(self, r: float) -> float:
        return self.shape.pore_area(r)

    def layout(self, name: str) -> Any:
        return layouts.BY_NAME[name]
