"""One parameter point, in units of R and D: a wall, its pores, their channel, and any binding."""

import functools
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from poreleak.errors import UserError
from poreleak.geometry.layouts import Layout
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.walls import RoundWall, Wall
from poreleak.parameters import keys, values
from poreleak.parameters.given import Json
from poreleak.problem import channel
from poreleak.problem.binding import Binding
from poreleak.problem.channel import Channel

OPTIONS_OF = {"random": ("layout_seed",), "clustered": ("cluster_size", "cluster_gap")}
NO_BINDING = Binding()
_ALWAYS = ("geometry", "rho", "r_hat", "ell_hat")


@dataclass(frozen=True)
class Point:
    """An organelle and its pores, with lengths in units of its radius (or half thickness) R.

    geometry: "sheet", "cylinder" or "sphere". Other shapes come from an Organelle.
    rho: the fraction of the wall that is open.
    r_hat: the radius of a pore.
    ell_hat: the length of the channel behind each pore.
    layout: "lattice", "random" (takes layout_seed, 1 by default) or "clustered" (takes
        cluster_size, and cluster_gap between rims, r_hat by default).
    drive: the energy, in kT, that a particle loses along the channel on its way out.
    partition: the concentration just inside the channel over that just beyond either end.
    hindrance: the diffusivity in the channel over that in the organelle.
    outside: "sink", or "bath" if a particle must still diffuse away and may come back.

    Raises ValueError if a value is out of range or the pores cannot be arranged.
    """

    geometry: str
    rho: float
    r_hat: float
    ell_hat: float = 0.0
    _: KW_ONLY
    layout: str = "lattice"
    layout_seed: int | None = None
    cluster_size: int | None = None
    cluster_gap: float | None = None
    drive: float = 0.0
    partition: float = 1.0
    hindrance: float = 1.0
    outside: str = "sink"
    # From an Organelle. The rest of the package sees these as `wall`, `pores` and `binding`.
    _wall: Wall | None = field(default=None, repr=False)
    _measured: MeasuredPores | None = field(default=None, repr=False)
    _binding: Binding = field(default=NO_BINDING, repr=False)
    _membrane_permeability: float = field(default=0.0, repr=False)
    # Whether r̂ only stands for a pore's permeability. It and ρ may then be far under their limits.
    _is_a_stand_in: bool = field(default=False, repr=False, compare=False)

    @classmethod
    def on(
        cls,
        wall: Wall,
        measured: MeasuredPores | None = None,
        binding: Binding = NO_BINDING,
        **given: Any,
    ) -> "Point":
        """A point whose wall, or whose pores, may have come from files."""
        is_plain = wall.name in keys.ROUND and wall == RoundWall(wall.name)
        return cls(
            wall.name,
            **given,
            _wall=None if is_plain else wall,
            _measured=measured,
            _binding=binding,
        )

    def __post_init__(self) -> None:
        settle = functools.partial(object.__setattr__, self)
        if self._membrane_permeability and self.layout == "none":
            return None  # every piece has a way out
        if self._wall and not self._wall.regions.needs_pores and self.layout == "none":
            return self.pores.check()
        for key in (*_ALWAYS, *channel.DEFAULTS):
            if not (self._is_a_stand_in and key in ("rho", "r_hat")):
                settle(key, keys.read(key, getattr(self, key)))
        settle("layout", "measured" if self._measured else keys.read("layout", self.layout))
        for key, value in layout_options(vars(self)).items():
            settle(key, value)
        if self.wall.name != self.geometry:
            raise UserError(f"this point's wall is a {self.wall.name}", key="geometry")
        if not self._is_a_stand_in:
            self.wall.checked_radius(self.r_hat)
        _ = self.channel
        if not self.is_open:
            self.pores.check()
            if not self._membrane_permeability:
                self.pores.check_ways_out()

    @functools.cached_property
    def wall(self) -> Wall:
        return self._wall or RoundWall(self.geometry)

    @functools.cached_property
    def pores(self) -> Layout:
        options = [getattr(self, key) for key in OPTIONS_OF.get(self.layout, ())]
        given = [self._measured] if self._measured else options
        return self.wall.layout(self.layout)(self.wall, self.rho, self.r_hat, *given)

    @functools.cached_property
    def channel(self) -> Channel:
        given = {key: getattr(self, key) for key in channel.DEFAULTS}
        return Channel.behind(self.r_hat, self.wall.pore_area(self.r_hat), self.ell_hat, **given)

    @property
    def binding(self) -> Binding:
        return self._binding

    @property
    def membrane_permeability(self) -> float:
        """P̂ = PR/D, of the lipid between any pores. Only a theory takes one."""
        return self._membrane_permeability

    @property
    def name(self) -> str:
        suffix = self.wall.regions.suffix + self.binding.suffix
        if not self.has_pores:
            return self.wall.label + suffix
        return name_of(self.wall.label, vars(self), self.pores.suffix) + suffix

    @property
    def has_pores(self) -> bool:
        return self.layout != "none"

    @property
    def ways_out(self) -> int:
        """How many a table tells apart: those through pores, and then the exits."""
        return self.pores.outlets + self.wall.regions.exit_count

    @property
    def rho_actual(self) -> float:
        """The fraction really open. It differs from rho where pores come in whole numbers."""
        return self.rho if self.is_open else self.pores.rho_actual

    @property
    def is_open(self) -> bool:
        """Whether the whole wall absorbs."""
        is_plain = self.layout == "lattice" and self.geometry in keys.ROUND
        return self.rho == 1 and is_plain and self.channel.resistance == 0

    @property
    def count(self) -> int:
        """How many pores a closed wall has, or one wall of the periodic box."""
        return 1 if self.is_open else self.pores.count

    def parameters(self) -> dict[str, Json]:
        """The point as plain data. What does not apply is left out, so new options add no keys."""
        given: dict[str, Json] = {"geometry": self.geometry}
        if self.membrane_permeability:
            given["membrane_permeability"] = self.membrane_permeability
        if not self.has_pores:
            return given | self.wall.parameters() | self.binding.parameters()
        names = (*_ALWAYS, "layout", *OPTIONS_OF.get(self.layout, ()))
        given |= {key: getattr(self, key) for key in names}
        for part in (self.channel, self.wall, self.pores, self.binding):
            given |= part.parameters()
        return given


def layout_options(given: Mapping[str, Any]) -> dict[str, float]:
    """The options of the chosen layout, checked and with their defaults."""
    defaults, options = {"layout_seed": 1, "cluster_gap": given["r_hat"]}, {}
    for layout, names in OPTIONS_OF.items():
        for key in names:
            value = given.get(key)
            if layout != given.get("layout"):
                if value is not None:
                    raise UserError(f"applies only to the {layout} layout", key=key)
            elif (value := defaults.get(key) if value is None else value) is None:
                raise UserError(f"the {layout} layout needs it", key=key)
            elif key == "cluster_gap":
                options[key] = values.number(key, value, 0, 10)
            else:
                options[key] = keys.read(key, value)
    return options


def name_of(wall: str, given: Mapping[str, Any], layout_suffix: str) -> str:
    """The name for these values, whether or not such a point can exist."""
    rho, r, ell = (values.shortest(given[key]) for key in ("rho", "r_hat", "ell_hat"))
    return f"{wall}_rho{rho}_r{r}_ell{ell}{channel.suffix_of(given)}{layout_suffix}"
