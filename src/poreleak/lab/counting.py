"""How many pores there are: from ρ, a count, a density or a file, to a whole number on a wall."""

import functools
import math

from poreleak.errors import ImpossiblePoint, UserError, warn
from poreleak.lab.body import Body, size_keys
from poreleak.lab.precision import Precision
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given

TOLERANCE = 0.02  # of a count that must be whole
AS_A_MEAN = "; for a mean over many vesicles, estimate takes occupancy poisson"


def amount_in(given: Given) -> str | None:
    """The one key that says how many pores there are, if any does."""
    amounts = list(given.only(keys.AMOUNTS))
    if len(amounts) > 1:
        how = "follows from the pore file" if "pores" in given else f"{amounts[1]} says it too"
        raise UserError(f"{how}; give only one of {', '.join(amounts)}", key=amounts[0])
    return amounts[0] if amounts else None


class Counting:
    """How many pores one description has."""

    def __init__(self, given: Given, body: Body, pore_area: float, precision: Precision) -> None:
        self.given, self.amount = given, amount_in(given)
        self.wall, self.radius_nm, self.area, self.measured = body
        self.pore_area, self._precision = pore_area, precision
        self.open_probability = given.get("open_probability", 1.0)

    @functools.cached_property
    def rho(self) -> float:
        """The fraction of the wall that pores cover, open or not."""
        if self.measured:
            wall = self.wall.area or math.prod(self.measured.box)
            return len(self.measured.rows) * self.pore_area / wall
        rho = self.rho_asked()
        if not (self.wall.area and self._precision.has_whole_pores) or rho == 1:
            return rho
        asked = rho * self.wall.area / self.pore_area
        if (count := self._whole(asked)) == 0 and self.amount != "rho":
            raise ImpossiblePoint(
                f"comes to {asked:.2g} pores, which rounds to none{AS_A_MEAN}", key=self.amount
            )
        return count * self.pore_area / self.wall.area

    @property
    def before_rounding(self) -> float | None:
        """The pores, or clusters, that a ρ or a density comes to, where they are made whole."""
        is_rounded = self.wall.area and self._precision.has_whole_pores
        if not (is_rounded and self.amount in ("rho", "density") and self.pore_area):
            return None
        pores = self.rho_asked() * (self.wall.area or 0) / self.pore_area
        return pores / self.given.get("cluster_size", 1)

    def rho_asked(self) -> float:
        """The fraction of the wall that the keys ask for, before pores are made whole."""
        if self.amount is None:
            raise UserError(
                "is missing; give it, or pore_count, density or a file of pores", key="rho"
            )
        if not self.wall.regions.porous_share:
            raise UserError("the exits leave no membrane for pores", key=self.amount)
        if self.amount == "rho":
            return self.given["rho"] * self.wall.regions.rho_share
        if self.amount == "pore_count" and self.area:
            rho = self.given["pore_count"] * self.pore_area / self.area
        elif self.amount == "density" and self.radius_nm:
            per_area = self.given["density"] * (self.radius_nm / 1000) ** 2
            rho = per_area * self.pore_area * self.wall.regions.porous_share
        else:
            wanted = size_keys(self.wall) if self.amount == "pore_count" else "radius"
            raise UserError(f"needs {wanted} too", key=self.amount)
        if rho > 1:
            raise ImpossiblePoint(
                f"would cover {values.apart(rho, 1)} times the whole membrane", key=self.amount
            )
        return rho

    def _whole(self, pores: float) -> int:
        """The nearest number that a closed wall can have."""
        step = self.given.get("cluster_size", 1)
        return step * math.floor(pores / step + 0.5)

    def check_count_is_kept(self) -> None:
        """Say so if a closed wall cannot have the very count that was given."""
        if self.amount != "pore_count" or not (self.wall.area and self._precision.has_whole_pores):
            return
        asked = self.given["pore_count"]
        if (whole := self._whole(asked)) != asked:
            if "cluster_size" in self.given:
                raise ImpossiblePoint(f"{asked:g} is no whole number of clusters", key="pore_count")
            rounded = f"a {self.wall.name} has whole pores, so {asked:g} is taken as {whole}"
            warn(f"pore_count: {rounded}{AS_A_MEAN}")

    def open_pores(self) -> tuple[float, int]:
        """How many pores should be open, and how many can be, on a closed wall or in a file."""
        every = self.rho * (self.wall.area or 0) / self.pore_area
        count = len(self.measured.rows) if self.measured else round(every)
        wanted = count * self.open_probability
        return wanted, self._whole(wanted) or (self.given.get("cluster_size", 1) if wanted else 0)

    def rounding_caution(self) -> str | None:
        """A warning if whole pores are far from the density that was given."""
        if self.amount != "density" or not (self.wall.area and self._precision.has_whole_pores):
            return None
        asked = self.rho_asked() * self.wall.area / self.pore_area
        if abs((whole := self._whole(asked)) / asked - 1) <= TOLERANCE:
            return None
        return (
            f"that density comes to {asked:.3g} pores, and one {self.wall.name} has a whole "
            f"number, so this is for {whole}"
        )

    def gating_caution(self) -> str | None:
        """A warning if a simulation's whole open pores are far from the share that is open."""
        if self.open_probability == 1 or not (self.measured or self.wall.area):
            return None
        wanted, opened = self.open_pores()
        if abs(opened / wanted - 1) <= TOLERANCE:
            return None
        return (
            f"open_probability: asks for {wanted:.4g} open pores, and the simulation opens "
            f"{opened}, {opened / wanted - 1:+.0%} off; estimate answers for the fraction"
        )
