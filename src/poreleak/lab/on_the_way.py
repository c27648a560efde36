"""Binding, a lifetime and a finite outside, from the lab's units to those of R and D."""

import math
from dataclasses import dataclass

from poreleak.errors import UserError
from poreleak.lab.pore import DIFFUSIVITY
from poreleak.lab.precision import Precision
from poreleak.problem.binding import Binding


@dataclass(frozen=True)
class WayKeys:
    """The keys for what may happen to a molecule between its start and its escape."""

    bound_fraction: float | None = None
    unbinding_rate: float | None = None  # per s
    lifetime: float | None = None  # s
    outside_volume: float | None = None  # µm³

    def check(self, seconds: float | None, size_key: str) -> None:
        """Refuse a key that lacks what it needs. `seconds` is R²/D, if that is known."""
        if self.unbinding_rate and self.bound_fraction is None:
            raise UserError("needs bound_fraction too, such as 0.8", key="unbinding_rate")
        for key in ("unbinding_rate", "lifetime"):
            if getattr(self, key) and not seconds:
                raise UserError(
                    f"is in seconds, so it needs {size_key} and {DIFFUSIVITY} too", key=key
                )

    def binding(self, seconds: float | None, precision: Precision) -> Binding:
        if not self.bound_fraction:
            return Binding()
        if not (self.unbinding_rate and seconds):
            return Binding(self.bound_fraction)
        return Binding(self.bound_fraction, precision.rounded(self.unbinding_rate * seconds))

    def phi(self, volume_um3: float, drive: float) -> float:
        """The amount inside at equilibrium, over that outside: φ = V e⁻ᵛ/((1 − f)V_o)."""
        assert self.outside_volume
        return (
            volume_um3 * math.exp(-drive) / (1 - (self.bound_fraction or 0)) / self.outside_volume
        )
