"""The keys that make a question one about many vesicles, and what cannot go with them."""

from dataclasses import dataclass

from poreleak.errors import UserError
from poreleak.lab.body import Body, size_keys
from poreleak.parameters import keys
from poreleak.parameters.given import Given

# What a well-mixed vesicle that loses its molecules for good has no place for, and the remedy.
_NOT_BESIDE_IT = {
    "unbinding_rate": "leave it out for fast binding",
    "lifetime": "leave it out",
    "outside_volume": "leave it out, as for a dilute suspension",
    "start": "leave it out, so that molecules start everywhere",
    "exit": "leave it out",
    "bleach": "leave it out",
}


@dataclass(frozen=True)
class PopulationKeys:
    """How vesicles differ from one another, and over time. By default they do not."""

    occupancy: str = "equal"
    radius_spread: float = 0.0
    open_time: float | None = None  # s
    formation_rate: float | None = None  # per s

    @property
    def is_by_chance(self) -> bool:
        return self.occupancy == "poisson"

    @property
    def named(self) -> str | None:
        """A key that makes this a population, or None if all organelles are alike."""
        differs = {"formation_rate": self.formation_rate, "occupancy": self.is_by_chance}
        differs |= {"open_time": self.open_time, "radius_spread": self.radius_spread}
        return next((key for key, value in differs.items() if value), None)

    def goes_by_area(self, counted_by: str | None) -> bool:
        """Whether a larger vesicle has more pores, given the key that counts them."""
        return bool(self.radius_spread) and counted_by in ("density", "rho")

    def counts_a_mean(self, counted_by: str | None) -> bool:
        """Whether the count is a mean over vesicles, which need not be whole."""
        return self.is_by_chance or self.goes_by_area(counted_by)

    def check(self, given: Given, body: Body, counted_by: str | None) -> None:
        """Refuse what this population lacks, or cannot go with."""
        if not (named := self.named):
            return
        for key in given.only(_NOT_BESIDE_IT):
            remedy = f"{_NOT_BESIDE_IT[key]}, or leave out {named} to ask about one organelle"
            raise UserError(f"cannot go with {named}; {remedy}", key=key)
        if body.wall.regions.exit_count:
            raise UserError(
                f"open makes exits, which cannot go with {named}; use seal", key="holes"
            )
        if not body.area:
            raise UserError(f"needs a finite volume, so {size_keys(body.wall)} too", key=named)
        if self.formation_rate:
            _check_no_pores_at_first(given, counted_by)
        elif self.open_time and given.get("open_probability", 1) == 1:
            raise UserError(
                "needs an open_probability under 1, or a formation_rate", key="open_time"
            )
        if self.formation_rate or self.is_by_chance:
            _check_pores_come_one_by_one(given, named)


def _check_no_pores_at_first(given: Given, counted_by: str | None) -> None:
    if counted_by and not given.only(keys.AMOUNTS):
        raise UserError(
            f"leaves no {counted_by} to find, since there are no pores at first; "
            "name another unknown with solve_for, or leave it out and solve for it",
            key="formation_rate",
        )
    for key in given.only((*keys.AMOUNTS, "occupancy", "open_probability")):
        raise UserError(
            "cannot go with formation_rate, by which there are no pores at first and each lasts "
            "for open_time; give one of them",
            key=counted_by if key in keys.AMOUNTS else key,
        )


def _check_pores_come_one_by_one(given: Given, named: str) -> None:
    if "pores" in given:
        raise UserError(
            f"are those of one organelle, so they cannot go with {named}; give a mean pore_count",
            key="pores",
        )
    if given.get("layout") == "clustered":
        raise UserError(
            f"clustered cannot go with {named}, by which pores come one by one; "
            "give a whole cluster as one pore, by its pore_permeability",
            key="layout",
        )
