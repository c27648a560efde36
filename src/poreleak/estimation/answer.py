"""What one theory says of one organelle."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from poreleak.lab import columns
from poreleak.lab.organelle import Organelle
from poreleak.theory import exact, model, on_the_way
from poreleak.theory.law import Law, Symbols
from poreleak.theory.prediction import closed_form, fastest_rate, free_law_of, is_rough, on_a_grid

if TYPE_CHECKING:
    from poreleak.theory.grid.refining import Solution

SHARES = ("share_wall", "share_search", "share_channel", "share_outside")


@dataclass(frozen=True)
class Answer:
    theory: str
    organelle: Organelle
    rho: float  # of all the pores, open or not
    free: Law  # of molecules that never bind
    solution: "Solution | None" = None  # on a grid

    @classmethod
    def by_formula(cls, theory: str, organelle: Organelle, rho: float | None = None) -> "Answer":
        """For any ρ, whether or not it is that of whole pores that fit."""
        rho = organelle.rho if rho is None else rho
        law = closed_form(theory, organelle.wall, _symbols(organelle, rho))
        return cls(theory, organelle, rho, law)

    @classmethod
    def by_solver(cls, organelle: Organelle, pore_limit: int) -> "Answer":
        law = free_law_of(organelle.ungated_point, "exact", organelle.open_fraction, pore_limit)
        return cls("exact", organelle, organelle.rho, law)

    @classmethod
    def by_grid(
        cls, organelle: Organelle, tolerance: float | None, fraction: float = 1.0
    ) -> "Answer":
        solution = on_a_grid(organelle.ungated_point, fraction * organelle.open_fraction, tolerance)
        return cls("grid", organelle, organelle.rho, solution.law, solution)

    @functools.cached_property
    def law(self) -> Law:
        """Of a first escape."""
        return on_the_way.with_binding(self.free, self.organelle.binding)

    @functools.cached_property
    def observed(self) -> Law:
        """What a half-life or a decay measures."""
        if phi := self.organelle.phi:
            return on_the_way.toward_equilibrium(self.free, self.organelle.binding, phi)
        return self.law

    @property
    def escaped_fraction(self) -> float | None:
        if lifetime := self.organelle.lifetime:
            return float(np.clip(np.real(self.law.transform(np.array([1 / lifetime]))[0]), 0, 1))
        return None

    @property
    def symbols(self) -> Symbols:
        return _symbols(self.organelle, self.rho)

    @property
    def is_the_papers(self) -> bool:
        return self.theory == "model" and not is_rough(self.organelle.wall)

    @property
    def kappa_hat(self) -> float | None:
        if not self.organelle.has_pores:
            return None
        nu, _, r, channel = self.symbols
        return 1 / (self.law.mean_time * fastest_rate(nu, r, channel, self.organelle.binding))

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
        return self.organelle.seconds and self.organelle.seconds * self.observed.half_life

    @property
    def half_life_accuracy(self) -> str | None:
        """Where that is not the accuracy of the mean. docs/validation.md has the evidence."""
        if self.theory == "exact":
            return None if exact.has_exact_curve(self.organelle.ungated_point) else "0.1%"
        return "1%" if self.theory == "refined" else None

    def time_behind(self, resistance: float) -> float:
        """What τ gains from a resistance in each pore."""
        if self.solution:
            return self.solution.time_behind(resistance)
        nu, rho, r, _ = self.symbols
        if self.is_the_papers:
            sigma = model.sigma(r)
            return resistance * (sigma / 2 + (2 - sigma) / (2 * nu * rho))
        return resistance / (nu * rho)

    def shares(self) -> dict[str, float]:
        """Of τ. The outside's is all that a bath adds, and the search has what is left."""
        channel, time = self.organelle.channel, self.free.mean_time
        wall = self.organelle.wall.time_to_reach
        by_pores = self.solution.finest.share_by_pores if self.solution else 1
        outside = self.time_behind(channel.bath_resistance) + by_pores * channel.bath_delay
        inside = self.time_behind(channel.resistance) + by_pores * channel.delay - outside
        parts = wall, time - wall - inside - outside, inside, outside
        whole = sum(max(part, 0) for part in parts) if self.solution else time
        free = time / self.law.mean_time
        shares = {
            name: free * max(part, 0) / whole for name, part in zip(SHARES, parts, strict=True)
        }
        return shares | {"share_bound": 1 - free}

    def described(self) -> dict[str, Any]:
        """The spacing is the side of the square of wall that each pore has."""
        organelle, (nu, _, r, channel) = self.organelle, self.symbols
        lab = columns.described(organelle, self.rho)
        spacing = (organelle.pore_area / self.rho) ** 0.5 if organelle.has_pores else 0.0
        row = {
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
            "escaped_fraction": self.escaped_fraction,
        }
        if self.solution:
            row |= {"share_exit": self.solution.share_exit, "error": self.solution.error}
        return row if organelle.has_pores else columns.without_pores(row)


def _symbols(organelle: Organelle, rho: float) -> Symbols:
    r = organelle.pore.r_hat
    return Symbols(organelle.wall.nu, rho * organelle.usable, r, organelle.channel)
