"""How pores are arranged on a round wall. Each layout counts, places, checks and names itself."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from poreleak.errors import ImpossiblePoint, UserError
from poreleak.geometry import packing
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.round import surface
from poreleak.geometry.round.interfaces import Box, Lattice
from poreleak.parameters import values
from poreleak.parameters.given import Json

LONGEST_PERIOD = 1000.0
MOST_ON_A_SPHERE = 10**7
MOST_LISTED = 2 * 10**6


@dataclass(frozen=True)
class Layout:
    """Pores of radius r that cover a share ρ of a wall. Each subclass arranges them its own way."""

    wall: Any  # a walls.Wall
    rho: float
    r: float

    is_listed = True  # as opposed to found by arithmetic
    has_shares = False  # whether each pore's share of the escapes is reported
    most = MOST_LISTED

    @property
    def count(self) -> int:
        """How many pores there are on a closed wall, or on one wall of the periodic box."""
        raise NotImplementedError

    @property
    def outlets(self) -> int:
        """How many ways out through pores a table tells apart."""
        return self.count

    @property
    def has_a_share_map(self) -> bool:
        """Whether those shares are worth a picture too."""
        return self.has_shares

    def centres(self) -> tuple[np.ndarray, Box]:
        """Every pore's centre, and the periodic box that they lie in."""
        raise NotImplementedError

    def check(self) -> None:
        """Raise ImpossiblePoint if there is no such arrangement."""

    def check_ways_out(self) -> None:
        """Raises UserError if molecules would be trapped, given that the lipid is tight."""

    @property
    def sites(self) -> Lattice:
        """The even arrangement of as many pores, on a round wall."""
        return packing.cluster_sites(self.wall.shape, self.rho, self.r, 1)

    @property
    def suffix(self) -> str:
        """The layout's part in the name of a point."""
        return ""

    @property
    def file(self) -> MeasuredPores | None:
        """The file that the positions came from, if they were measured."""
        return None

    def parameters(self) -> dict[str, Json]:
        """What a table must record, beyond the point's own keys."""
        return {"pores": self.file.parameters()} if self.file else {}

    @property
    def rho_actual(self) -> float:
        """The share of the wall that a whole number of pores really covers."""
        area = self.wall.area
        return self.count * self.wall.pore_area(self.r) / area if area else self.rho

    @property
    def _here(self) -> str:
        """Where an error arose, in words that suit whichever key gave the count."""
        return f"where pores of radius {self.r:.3g} R cover {100 * self.rho:.3g}% of the wall"

    def _check_has_any(self, unit: str = "pore") -> None:
        """Refuse a layout whose count rounds to none."""
        if self.count == 0:
            raise ImpossiblePoint(
                f"the {self.wall.name} has no {unit} {self._here}; use more or smaller ones",
                key="rho",
            )

    def check_limits(self, refusal: type[UserError] = UserError) -> None:
        """Refuse more pores than a method can hold that places each one. A formula has no limit."""
        if self.count > self.most:
            raise refusal(
                f"{self.count:,} pores is past the limit of {self.most:,}; "
                "use fewer, or ask `poreleak estimate`",
                key="rho",
            )
        if self.period * surface.TOUCHING > LONGEST_PERIOD:
            raise refusal(
                f"pores are {self.period:,.0f} R apart, past the limit of {LONGEST_PERIOD:g} R, "
                f"{self._here}; use more or smaller ones",
                key="rho",
            )

    @property
    def period(self) -> float:
        """The longest period of evenly spread pores, or 0 unless the wall goes on for ever."""
        return 0.0 if self.wall.area or self.file else self.sites.spacings()[1]

    def _check_clear(self, closest: float, remedy: str = "use fewer") -> None:
        """Refuse pores whose nearest centres are this far apart, if they would overlap."""
        if closest < 2 * self.r * surface.TOUCHING:
            raise ImpossiblePoint(
                f"pores overlap on the {self.wall.name} {self._here}; {remedy}", key="rho"
            )


class Even(Layout):
    """Pores on the wall's own lattice."""

    is_listed = False
    most = MOST_ON_A_SPHERE

    @property
    def count(self) -> int:
        return self.sites.size()

    def centres(self) -> tuple[np.ndarray, Box]:
        return self.sites.centres(), self.sites.box()

    def check(self) -> None:
        self._check_has_any()
        self._check_clear(self.sites.spacings()[0])


@dataclass(frozen=True)
class Random(Layout):
    """Pores that fall one by one, each uniformly where it overlaps no other."""

    seed: int

    @property
    def count(self) -> int:
        return packing.random_count(self.wall.shape, self.rho, self.r)

    def centres(self) -> tuple[np.ndarray, Box]:
        return packing.random(self.wall.shape, self.rho, self.r, self.seed)

    def check(self) -> None:
        self._check_has_any()
        if self.rho > packing.DENSEST_RANDOM:
            raise ImpossiblePoint(
                f"random pores cannot reach {100 * self.rho:.3g}% of the wall; "
                f"they cover up to {packing.DENSEST_RANDOM:.0%}",
                key="rho",
            )

    @property
    def suffix(self) -> str:
        return f"_random{self.seed}"


@dataclass(frozen=True)
class Clustered(Layout):
    """Hexagonal patches of `size` pores with their rims `gap` apart, on a coarser lattice."""

    size: int
    gap: float

    @property
    def sites(self) -> Lattice:
        """The lattice of the clusters' centres."""
        return packing.cluster_sites(self.wall.shape, self.rho, self.r, self.size)

    @property
    def count(self) -> int:
        return self.sites.size() * self.size

    def centres(self) -> tuple[np.ndarray, Box]:
        return packing.clustered(self.wall.shape, self.rho, self.r, self.size, self.gap)

    def check(self) -> None:
        """Refuse clusters that overlap. Their pores are placed only if they may."""
        self._check_has_any("cluster")
        closest, pitch = self.sites.spacings()[0], 2 * self.r + self.gap
        may_touch = closest < pitch * (2 * math.sqrt(self.size) + 1) or closest > 1
        if may_touch and self.count <= self.most:
            closest = surface.neighbours(*self.centres())[0].min()
        self._check_clear(closest, "use fewer, or lower cluster_gap")

    @property
    def suffix(self) -> str:
        return f"_clustered{self.size}_gap{values.shortest(self.gap)}"


@dataclass(frozen=True)
class Measured(Layout):
    """Pores at the positions that a file gives."""

    positions: MeasuredPores

    has_shares = True

    @property
    def count(self) -> int:
        return len(self.positions.centres)

    def centres(self) -> tuple[np.ndarray, Box]:
        return self.positions.centres, self.positions.box

    def check(self) -> None:
        self.positions.check_clear(self.r)

    @property
    def suffix(self) -> str:
        return f"_measured-{self.positions.label}"

    @property
    def file(self) -> MeasuredPores:
        return self.positions

    @property
    def rho_actual(self) -> float:
        area = self.wall.area or math.prod(self.positions.box)
        return self.count * self.wall.pore_area(self.r) / area


class Bare(Layout):
    """There are no pores, and molecules leave through the lipid alone."""

    @property
    def count(self) -> int:
        return 0


BY_NAME = {"lattice": Even, "random": Random, "clustered": Clustered, "measured": Measured}
BY_NAME["none"] = Bare
