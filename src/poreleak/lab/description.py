"""An organelle in the lab's units. This is the only code that turns them into a Point."""

import functools
import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from poreleak.errors import UserError, warn
from poreleak.geometry.measured import MeasuredPores
from poreleak.lab import checks, measured_pore
from poreleak.lab.body import Body, body_of, size_keys, with_geometry
from poreleak.lab.counting import Counting, amount_in
from poreleak.lab.on_the_way import WayKeys
from poreleak.lab.population import PopulationKeys
from poreleak.lab.pore import DIFFUSIVITY, Pore, PoreKeys
from poreleak.lab.precision import NAMED, Precision
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given
from poreleak.problem.channel import Channel
from poreleak.problem.point import OPTIONS_OF, Point

_ARRANGEMENT = ("layout", *OPTIONS_OF["random"], *OPTIONS_OF["clustered"])
_MAY_TOUCH = 0.4  # a ρ under which evenly spread pores surely have room


class Description:
    """An organelle as its keys describe it. It may lack its count, and its pores may not fit.

    It is cheap to make, since no pore is placed until `to_point`. `Organelle` is a checked one.
    """

    def __init__(
        self, given: Given, precision: Precision = NAMED, body: Body | None = None
    ) -> None:
        """`body` is that of the same keys, if the caller has it already."""
        self.given = given = with_geometry(given)
        self.amount, self.population = amount_in(given), given.group(PopulationKeys)
        # A search tries every count as a ρ, and says by `solve_for` which was asked for.
        self.counted_by: str | None = given.get("solve_for", self.amount)
        self.count_is_a_mean = self.population.counts_a_mean(self.counted_by)
        if self.count_is_a_mean:
            precision = precision._replace(has_whole_pores=False)
        self.precision = precision
        measured_pore.check(given, self.counted_by)
        self.body = body or body_of(given)
        self.wall, self.radius_nm, self.area, self.measured = self.body
        if self.radius_nm is None and (self.measured or given.only(keys.FROM_A_FILE)):
            checks.needs_no_unit(given)
        self.population.check(given, self.body, self.counted_by)
        self.has_another_way_out = not self.wall.regions.needs_pores or self._lipid_leaks()
        needs_pores = bool(self.amount or "formation_rate" in given or not self.has_another_way_out)
        if not (needs_pores or given.only(measured_pore.SIZES)):
            checks.says_nothing_of_pores(given)
        self.pore = Pore(
            given.group(PoreKeys), self.body, precision, needs_pores, not self.has_another_way_out
        )
        self.has_pores = self.pore.r_hat > 0
        self.is_well_mixed = self._needs_no_diffusivity()
        self.membrane_permeability = self._lipid_in_own_units()
        self.open_probability = given.get("open_probability", 1.0)
        self.way = given.group(WayKeys)
        self.way.check(self.seconds, self.wall.size_key)
        self.binding = self.way.binding(self.seconds, precision)
        self.at: float | None = given.get("at") and given["at"] / self.seconds_for("at")  # in R²/D

    def _lipid_leaks(self) -> bool:
        """Whether it does, or a UserError if it was to be the only way out and is tight."""
        permeability = self.given.get("membrane_permeability")
        other_ways = self.given.only((*keys.AMOUNTS, *measured_pore.SIZES))
        if permeability == 0 and not (other_ways or self.wall.regions.exit_count):
            raise UserError(
                "is 0 and there are no pores, so nothing would leave", key="membrane_permeability"
            )
        return bool(permeability)

    def _needs_no_diffusivity(self) -> bool:
        """Whether none is given, and the lipid alone can set the rate of a well-mixed inside."""
        regions = self.wall.regions
        needs_one = self.has_pores or not regions.needs_pores or regions.has_a_start
        return bool(self.radius_nm) and not (needs_one or self.pore.diffusivity)

    def _lipid_in_own_units(self) -> float:
        """P̂ = PR/D."""
        if not (permeability := self.given.get("membrane_permeability")):
            return 0.0
        seconds = self.seconds_for("membrane_permeability")
        return self.precision.rounded(permeability * seconds * 1000 / (self.radius_nm or 0))

    def name_unused(self, lenient: Collection[str] = ()) -> None:
        """Refuse each key that changes nothing, or only warn of it if it is among the lenient."""
        flux_needs = None if self.area and self.seconds else f"{DIFFUSIVITY} and {self.size_keys}"
        if self.population.formation_rate:
            flux_needs = "a steady number of pores"
        for key, reason in checks.unused(self.given, self.wall, self.radius_nm, flux_needs).items():
            if key not in (*lenient, "radius", "concentration"):
                raise UserError(f"is not used: {reason}", key=key)
            warn(f"{key}: is not used: {reason}")

    @property
    def counts_escapes(self) -> bool:
        """Whether molecules count until they leave it, and not only while in a bleached region."""
        return not self.wall.regions.has_a_bleach

    @property
    def files(self) -> list[str]:
        return list(self.given.only(("pores", "cavity", *keys.FROM_A_FILE)).values())

    @property
    def size_keys(self) -> str:
        return size_keys(self.wall)

    @property
    def seconds(self) -> float | None:
        """The unit of time, R²/D, if it is known. A well-mixed inside has no D, and takes 1 s."""
        if self.is_well_mixed:
            return 1.0
        if self.radius_nm and self.pore.diffusivity:
            return (self.radius_nm / 1000) ** 2 / self.pore.diffusivity
        return None

    def seconds_for(self, key: str) -> float:
        """The same, for a key that cannot do without it."""
        if not self.seconds:
            raise UserError(f"is in lab units, so it needs {self.missing_for_seconds} too", key=key)
        return self.seconds

    @property
    def missing_for_seconds(self) -> str:
        """The keys that a time in seconds still needs, as a message asks for them."""
        wanted = {self.wall.size_key: self.radius_nm, DIFFUSIVITY: self.pore.diffusivity}
        return " and ".join(key for key, value in wanted.items() if not value)

    @property
    def lifetime(self) -> float | None:
        """The mean time until a molecule is destroyed, in R²/D."""
        return self.way.lifetime / self.seconds if self.way.lifetime and self.seconds else None

    @property
    def volume_um3(self) -> float | None:
        """The whole volume, if it is known. An endless wall's is that of the user's stretch."""
        if not (self.area and self.radius_nm):
            return None
        return (self.wall.volume or self.area / self.wall.nu) * (self.radius_nm / 1000) ** 3

    @property
    def free_volume_um3(self) -> float | None:
        """The volume that is outside any exit, if it is known."""
        return self.volume_um3 and self.wall.regions.free_share * self.volume_um3

    @property
    def phi(self) -> float:
        """How much the outside's filling speeds the way to equilibrium; 0 if it never fills."""
        if not self.way.outside_volume:
            return 0.0
        if not self.free_volume_um3:
            raise UserError(
                f"needs the organelle's volume, so {self.size_keys} too", key="outside_volume"
            )
        if self.pore.drive and self.wall.regions.exit_count:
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
        return Counting(self.given, self.body, self.pore_area, self.precision)

    @property
    def rho(self) -> float:
        """The fraction of the wall that pores cover, open or not. Any that form come later."""
        has_some_at_first = self.has_pores and not self.population.formation_rate
        return self.counting.rho if has_some_at_first else 0.0

    @property
    def total_pores(self) -> float | None:
        """How many there are, open or not, if the area is known."""
        return self.area and self.area * self.rho / (self.pore_area or 1)

    def point_keys(self, gated: bool = True) -> Given:
        """The keys of its Point, but for the wall and any measured pores."""
        given = self.pore.point_keys() | self.given.only(_ARRANGEMENT)
        if "cluster_gap" in given:
            given |= {"cluster_gap": self.pore.in_radii("cluster_gap", given["cluster_gap"])}
        if self.measured:
            return self._with_file(given, self._open_ones(gated))
        if not self.has_pores:
            return given | {"rho": 0.0, "layout": "none"}
        is_as_given = self.usable == self.wall.regions.rho_share == 1
        if self.amount == "rho" and (is_as_given or self.rho == 0):
            return given | {"rho": self.counting.rho_asked()}
        if not self.wall.area:
            return given | {"rho": self.precision.rounded(self.rho * self.usable)}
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

    def _point_with(self, gated: bool, **changes: float) -> Point:
        measured = self._open_ones(gated) if self.measured else None
        given = self.point_keys(gated) | changes | {"_is_a_stand_in": self.pore.is_a_stand_in}
        given |= {"_membrane_permeability": self.membrane_permeability}
        return Point.on(self.wall, measured, self.binding, **given)

    def to_point(self, gated: bool = True) -> Point:
        """The same in units of R and D, with only the open pores, as the molecule finds them.

        A theory needs no choice of which measured pores are open, so it asks for all, ungated.
        Raises ImpossiblePoint if there is no such arrangement.
        """
        self.counting.check_count_is_kept()
        with self.blaming_its_own_amount():
            if self.usable < 1 and self.wall.name in keys.ROUND:
                self._check_whole_pores_have_room()
            return self._point_with(gated)

    @contextmanager
    def blaming_its_own_amount(self) -> Iterator[None]:
        """A point knows only ρ, so turn its errors about that to the key which the user gave."""
        try:
            yield
        except UserError as error:
            if error.key == "rho" and self.amount:
                error.restate(self._in_its_own_terms(error.reason), self.amount)
            raise

    def _in_its_own_terms(self, reason: str) -> str:
        """Why there can be no such pores, with no word of a radius that only stands in."""
        if not self.pore.is_a_stand_in:
            return reason
        if self.wall.area and (self.total_pores or 0) < 1:
            return f"comes to less than one pore on the {self.wall.name}"
        return f"so many pores of this permeability cannot be placed on the {self.wall.name}"

    def _check_whole_pores_have_room(self) -> None:
        """A point knows only the open pores, and only the part that the molecule can use."""
        r_hat = self.pore.whole_r_hat
        if self.measured:
            self.measured.check_clear(r_hat)
        elif self.rho > _MAY_TOUCH:
            self._point_with(True, r_hat=r_hat, rho=min(self.rho, 1))
