"""An organelle in the lab's units. This is the only code that turns them into a Point."""

import functools
import math
from collections.abc import Collection
from typing import Any

from poreleak.errors import UserError, warn
from poreleak.geometry.measured import MeasuredPores
from poreleak.lab import checks
from poreleak.lab.body import Body, body_of, with_geometry
from poreleak.lab.counting import Counting
from poreleak.lab.on_the_way import WayKeys
from poreleak.lab.pore import DIFFUSIVITY, Pore, PoreKeys
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given
from poreleak.problem.channel import Channel
from poreleak.problem.point import OPTIONS_OF, Point
from poreleak.readers import in_memory

_ARRANGEMENT = ("layout", *OPTIONS_OF["random"], *OPTIONS_OF["clustered"])


class Organelle:
    """An organelle, its pores and the molecule, described by the keys of a config.

    A quantity is a text with a unit, or a pint quantity:

        Organelle("sphere", radius="5um", pore_radius="1nm", pore_count=40, diffusivity="400um^2/s")

    `pores` may be an array or a DataFrame, and `mesh` a pair (vertices, faces) or a stack's array.
    `point` is the Point behind it. Raises ValueError if the keys do not describe one.
    """

    def __init__(self, geometry: str | None = None, **given: Any) -> None:
        self._describe(
            keys.read_all(in_memory.as_files(given) | {"geometry": geometry}, keys.ORGANELLE)
        )
        self.name_unused()
        _ = self.point

    @classmethod
    def of(cls, given: Given) -> "Organelle":
        """From values that `keys` has read. The number of pores may be left to be found."""
        organelle = cls.__new__(cls)
        organelle._describe(given)
        return organelle

    def _describe(self, given: Given) -> None:
        self.given = given = with_geometry(given)
        amounts = [key for key in keys.AMOUNTS if key in given]
        if len(amounts) > 1:
            how = "follows from the pore file" if "pores" in given else f"{amounts[1]} says it too"
            raise UserError(f"{how}; give only one of {', '.join(amounts)}", key=amounts[0])
        self.amount = amounts[0] if amounts else None
        self.wall, self.radius_nm, self.area, self.measured = body_of(given)
        if self.radius_nm is None and (self.measured or "mesh" in given):
            checks.needs_no_unit(given)
        needs_pores = bool(self.amount or not self.wall.exit_count)
        if not (needs_pores or given.only(("pore_radius", "r_hat"))):
            checks.says_nothing_of_pores(given)
        self.pore = Pore(given.group(PoreKeys), self.wall, self.radius_nm, needs_pores)
        self.has_pores = self.pore.r_hat > 0
        self.open_probability = given.get("open_probability", 1.0)
        self.way = given.group(WayKeys)
        self.way.check(self.seconds, self.wall.size_key)
        self.binding = self.way.binding(self.seconds)

    def name_unused(self, lenient: Collection[str] = ()) -> None:
        """An error, or a warning for what an earlier release took without a word."""
        flux_needs = None if self.area and self.seconds else f"{DIFFUSIVITY} and {self.size_keys}"
        for key, reason in checks.unused(self.given, self.wall, self.radius_nm, flux_needs).items():
            if key not in (*lenient, "radius", "concentration"):
                raise UserError(f"is not used: {reason}", key=key)
            warn(f"{key}: is not used: {reason}")

    def __repr__(self) -> str:
        shown = (f"{key}={keys.KEYS[key].shown(value)!r}" for key, value in self.given.items())
        return f"Organelle({', '.join(shown)})"

    @property
    def files(self) -> list[str]:
        return list(self.given.only(("pores", "mesh", "cavity")).values())

    @property
    def size_keys(self) -> str:
        sizes = {"sheet": "radius and area", "cylinder": "radius and length", "mesh": "mesh_scale"}
        return sizes.get(self.wall.name, "radius")

    @property
    def seconds(self) -> float | None:
        """R²/D."""
        if self.radius_nm and self.pore.diffusivity:
            return (self.radius_nm / 1000) ** 2 / self.pore.diffusivity
        return None

    @property
    def missing_for_seconds(self) -> str:
        wanted = {self.wall.size_key: self.radius_nm, DIFFUSIVITY: self.pore.diffusivity}
        return " and ".join(key for key, value in wanted.items() if not value)

    @property
    def lifetime(self) -> float | None:
        """In R²/D."""
        return self.way.lifetime / self.seconds if self.way.lifetime and self.seconds else None

    @property
    def free_volume_um3(self) -> float | None:
        """Outside any exit."""
        if not (self.area and self.radius_nm):
            return None
        return self.wall.free_share * self.area / self.wall.nu * (self.radius_nm / 1000) ** 3

    @property
    def phi(self) -> float:
        """How much the outside's filling speeds the way to equilibrium; 0 if it never fills."""
        if not self.way.outside_volume:
            return 0.0
        if not self.free_volume_um3:
            raise UserError(
                f"needs the organelle's volume, so {self.size_keys} too", key="outside_volume"
            )
        if self.pore.drive and self.wall.exit_count:
            raise UserError(
                "a drive in the pores, and none at exits, allows no equilibrium",
                key="outside_volume",
            )
        return self.way.phi(self.free_volume_um3, self.pore.drive)

    @property
    def channel(self) -> Channel:
        return self.pore.channel

    @property
    def pore_area(self) -> float:
        return self.wall.pore_area(self.pore.whole_r_hat)

    @property
    def usable(self) -> float:
        """How much of the pores' area is open, and open to the molecule's centre."""
        if not self.has_pores:
            return 1.0
        return self.open_probability * self.wall.pore_area(self.pore.r_hat) / self.pore_area

    @functools.cached_property
    def counting(self) -> Counting:
        body = Body(self.wall, self.radius_nm, self.area, self.measured)
        return Counting(self.given, body, self.amount, self.pore_area, self.size_keys)

    @property
    def rho(self) -> float:
        """The fraction of the wall that pores cover, open or not."""
        return self.counting.rho if self.has_pores else 0.0

    def point_keys(self, gated: bool = True) -> Given:
        """Those of its Point, but for the wall and any measured pores."""
        given = self.pore.point_keys() | self.given.only(_ARRANGEMENT)
        if "cluster_gap" in given:
            given |= {"cluster_gap": self.pore.in_radii("cluster_gap", given["cluster_gap"])}
        if self.measured:
            return self._with_file(given, self._open_ones(gated))
        if not self.has_pores:
            return given | {"rho": 0.0, "layout": "none"}
        is_as_given = self.usable == self.wall.rho_share == 1
        if self.amount == "rho" and (is_as_given or self.rho == 0):
            return given | {"rho": self.counting.rho_asked()}
        if not self.wall.area:
            return given | {"rho": values.significant(self.rho * self.usable, 6)}
        count = self.counting.open_pores()[1]
        rho = count * self.wall.pore_area(given["r_hat"]) / self.wall.area
        return given | {"rho": values.significant(rho, max(6, len(str(count)) + 2))}

    def _open_ones(self, gated: bool) -> MeasuredPores:
        assert self.measured
        count = self.counting.open_pores()[1]
        if gated and count < len(self.measured.rows):
            return self.measured.opened(count, self.given.get("layout_seed", 1))
        return self.measured

    def _with_file(self, given: Given, measured: MeasuredPores) -> Given:
        if "open_probability" in self.given:
            given = given.without("layout_seed")  # it chose which are open
        if arranged := [key for key in _ARRANGEMENT if key in given]:
            raise UserError("follows from the pore file; leave it out", key=arranged[0])
        wall = self.wall.area or math.prod(measured.box)
        rho = len(measured.rows) * self.wall.pore_area(given["r_hat"]) / wall
        return given | {"rho": min(values.significant(rho, 4), 1)}

    def _point_with(self, gated: bool = True, **changes: float) -> Point:
        measured = self._open_ones(gated) if self.measured else None
        return Point.on(self.wall, measured, self.binding, **self.point_keys(gated) | changes)

    @functools.cached_property
    def point(self) -> Point:
        """The same in units of R and D, with only the open pores, as the molecule finds them."""
        self.counting.check_count_is_kept()
        given = self.point_keys()
        if self.usable < 1 and self.wall.is_round:  # the whole pores must have room too
            r_hat, rho = self.pore.whole_r_hat, min(self.rho or given["rho"], 1)
            if self.measured:
                self.measured.check_clear(r_hat)
            elif self.rho > 0.4:
                self._point_with(True, r_hat=r_hat, rho=rho)
        try:
            return self._point_with()
        except UserError as error:
            if self.amount in ("pore_count", "density") and str(error).startswith("rho: "):
                raise type(error)(f"{self.amount}: gives {error}") from None
            raise

    @functools.cached_property
    def ungated_point(self) -> Point:
        """For theory, which needs no choice of which measured pores are open."""
        is_gated = self.point and self.measured and self.open_probability < 1
        return self._point_with(gated=False) if is_gated else self.point

    @property
    def open_fraction(self) -> float:
        """Of the time, for each pore of `ungated_point`: it makes up what whole pores cannot."""
        return self.rho * self.usable / self.ungated_point.rho_actual if self.has_pores else 1.0

    def caution(self) -> str | None:
        """A warning for a simulation."""
        return (
            self.counting.gating_caution() or self.pore.caution or self.counting.rounding_caution()
        )


Organelle.__signature__ = keys.signature_with(keys.ORGANELLE)  # type: ignore[attr-defined]
