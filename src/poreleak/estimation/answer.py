"""What one theory says of one organelle."""

import functools
from dataclasses import dataclass
from typing import Any

from poreleak.lab import columns
from poreleak.lab.organelle import Organelle
from poreleak.theory import exact, model
from poreleak.theory.law import Law, Symbols
from poreleak.theory.prediction import closed_form, is_rough, law_of

SHARES = ("share_wall", "share_search", "share_channel", "share_outside")


@dataclass(frozen=True)
class Answer:
    theory: str
    organelle: Organelle
    rho: float  # of all the pores, open or not
    law: Law

    @classmethod
    def by_formula(cls, theory: str, organelle: Organelle, rho: float | None = None) -> "Answer":
        """For any ρ, whether or not it is that of whole pores that fit."""
        rho = organelle.rho if rho is None else rho
        law = closed_form(theory, organelle.wall, _symbols(organelle, rho))
        return cls(theory, organelle, rho, law)

    @classmethod
    def by_solver(cls, organelle: Organelle, pore_limit: int) -> "Answer":
        law = law_of(organelle.ungated_point, "exact", organelle.open_fraction, pore_limit)
        return cls("exact", organelle, organelle.rho, law)

    @property
    def symbols(self) -> Symbols:
        return _symbols(self.organelle, self.rho)

    @property
    def is_the_papers(self) -> bool:
        return self.theory == "model" and not is_rough(self.organelle.wall)

    @property
    def kappa_hat(self) -> float:
        nu, _, r, channel = self.symbols
        return 1 / (self.law.mean_time * model.kappa_max(nu, r, channel))

    @functools.cached_property
    def rates(self) -> dict[str, Any]:
        """All but the half-life, which takes longer."""
        time = self.law.mean_time
        known = {"kappa": 1 / time, "kappa_hat": self.kappa_hat, "mean_time": time}
        unknown = dict.fromkeys(("kappa_per_s", "permeability_um_per_s"))
        return (
            known
            | unknown
            | columns.in_lab_units(
                self.organelle, 1 / time, time, steady_rate=1 / self.law.steady_time
            )
        )

    @property
    def half_life_s(self) -> float | None:
        return self.organelle.seconds and self.organelle.seconds * self.law.half_life

    @property
    def half_life_accuracy(self) -> str | None:
        """Where that is not the accuracy of the mean. docs/validation.md has the evidence."""
        if self.theory == "exact":
            return None if exact.has_exact_curve(self.organelle.ungated_point) else "0.1%"
        return "1%" if self.theory == "refined" else None

    def time_behind(self, resistance: float) -> float:
        """What τ gains from a resistance in each pore."""
        nu, rho, r, _ = self.symbols
        if self.is_the_papers:
            sigma = model.sigma(r)
            return resistance * (sigma / 2 + (2 - sigma) / (2 * nu * rho))
        return resistance / (nu * rho)

    def shares(self) -> dict[str, float]:
        """Of τ. The outside's is all that a bath adds, and the search has what is left."""
        channel, time = self.organelle.channel, self.law.mean_time
        wall = self.organelle.wall.time_to_reach
        outside = self.time_behind(channel.bath_resistance) + channel.bath_delay
        inside = self.time_behind(channel.resistance) + channel.delay - outside
        parts = wall, time - wall - inside - outside, inside, outside
        return {name: max(part, 0) / time for name, part in zip(SHARES, parts, strict=True)}

    def described(self) -> dict[str, Any]:
        """The spacing is the side of the square of wall that each pore has."""
        organelle, (nu, _, r, channel) = self.organelle, self.symbols
        lab, spacing = (
            columns.described(organelle, self.rho),
            (organelle.pore_area / self.rho) ** 0.5,
        )
        return {
            "rho": self.rho / organelle.wall.rho_share,
            "pore_count": lab["total_pores"],
            "r_hat": organelle.pore.whole_r_hat,
            "ell_hat": channel.length,
            "spacing": spacing,
            "spacing_nm": organelle.radius_nm and organelle.radius_nm * spacing,
            **lab,
            **self.rates,
            "half_life_s": self.half_life_s,
            "slope": model.slope(nu, r, channel) if self.is_the_papers else None,
            **self.shares(),
        }


def _symbols(organelle: Organelle, rho: float) -> Symbols:
    r = organelle.pore.r_hat
    return Symbols(organelle.wall.nu, rho * organelle.usable, r, organelle.channel)
