"""How many pores there are: from ρ, a count, a density or a file, to a whole number on a wall."""

import functools
import math

from poreleak.errors import ImpossiblePoint, UserError, warn
from poreleak.lab.body import Body
from poreleak.parameters.given import Given

TOLERANCE = 0.02  # of a count that must be whole


class Counting:
    def __init__(
        self, given: Given, body: Body, amount: str | None, pore_area: float, size_keys: str
    ) -> None:
        """`amount` is the key that says how many, and `size_keys` those that give the area."""
        self.given, self.amount = given, amount
        self.wall, self.radius_nm, self.area, self.measured = body
        self.pore_area, self.size_keys = pore_area, size_keys
        self.open_probability = given.get("open_probability", 1.0)

    @functools.cached_property
    def rho(self) -> float:
        """The fraction of the wall that pores cover, open or not."""
        if self.measured:
            wall = self.wall.area or math.prod(self.measured.box)
            return len(self.measured.rows) * self.pore_area / wall
        rho = self.rho_asked()
        if not self.wall.area or rho == 1:
            return rho
        asked = rho * self.wall.area / self.pore_area
        if (count := self._whole(asked)) == 0 and self.amount != "rho":
            raise ImpossiblePoint(
                f"comes to {asked:.2g} pores, which rounds to none", key=self.amount
            )
        return count * self.pore_area / self.wall.area

    def rho_asked(self) -> float:
        if self.amount is None:
            raise UserError(
                "is missing; give it, or pore_count, density or a file of pores", key="rho"
            )
        if not self.wall.porous_share:
            raise UserError("the exits leave no membrane for pores", key=self.amount)
        if self.amount == "rho":
            return self.given["rho"] * self.wall.rho_share
        if self.amount == "pore_count" and self.area:
            rho = self.given["pore_count"] * self.pore_area / self.area
        elif self.amount == "density" and self.radius_nm:
            per_area = self.given["density"] * (self.radius_nm / 1000) ** 2
            rho = per_area * self.pore_area * self.wall.porous_share
        else:
            wanted = self.size_keys if self.amount == "pore_count" else "radius"
            raise UserError(f"needs {wanted} too", key=self.amount)
        if rho > 1:
            raise ImpossiblePoint(
                f"would cover {rho:.3g} times the whole membrane", key=self.amount
            )
        return rho

    def _whole(self, pores: float) -> int:
        """The nearest number that a closed wall can have."""
        step = self.given.get("cluster_size", 1)
        return step * math.floor(pores / step + 0.5)

    def check_count_is_kept(self) -> None:
        if self.amount != "pore_count" or not self.wall.area:
            return
        asked = self.given["pore_count"]
        if (whole := self._whole(asked)) != asked:
            if "cluster_size" in self.given:
                raise ImpossiblePoint(f"{asked:g} is no whole number of clusters", key="pore_count")
            warn(
                f"pore_count: a {self.wall.name} has whole pores, so {asked:g} is taken as {whole}"
            )

    def open_pores(self) -> tuple[float, int]:
        """On a closed wall or in a file: how many should be open, and how many can be."""
        every = self.rho * (self.wall.area or 0) / self.pore_area
        count = len(self.measured.rows) if self.measured else round(every)
        wanted = count * self.open_probability
        return wanted, self._whole(wanted) or (self.given.get("cluster_size", 1) if wanted else 0)

    def rounding_caution(self) -> str | None:
        if self.amount != "density" or not self.wall.area:
            return None
        asked = self.rho_asked() * self.wall.area / self.pore_area
        if abs((whole := self._whole(asked)) / asked - 1) <= TOLERANCE:
            return None
        return (
            f"that density comes to {asked:.3g} pores, and one {self.wall.name} has a whole "
            f"number, so this is for {whole}"
        )

    def gating_caution(self) -> str | None:
        if self.open_probability == 1 or not (self.measured or self.wall.area):
            return None
        wanted, opened = self.open_pores()
        if abs(opened / wanted - 1) <= TOLERANCE:
            return None
        return (
            f"open_probability: asks for {wanted:.4g} open pores, and the simulation opens "
            f"{opened}, {opened / wanted - 1:+.0%} off; estimate answers for the fraction"
        )
