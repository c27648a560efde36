"""What lies behind a pore's mouth: a channel in which a particle moves in one dimension.

Its resistance is given as a length: that of a plain channel with the same mouth and conductance.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.parameters.given import Json

DEFAULTS: dict[str, float | str] = {
    "drive": 0.0,
    "partition": 1.0,
    "hindrance": 1.0,
    "outside": "sink",
}


@dataclass(frozen=True)
class Channel:
    """A pore's channel and the water beyond it, in units of R."""

    length: float = 0.0  # ℓ
    drive: float = 0.0  # v
    partition: float = 1.0  # K
    hindrance: float = 1.0  # d
    bath: float = 0.0  # β = A/(4r), the resistance of the water beyond; 0 for a sink

    def __post_init__(self) -> None:
        for key in self.parameters():
            if key != "outside" and self.length == 0:
                raise UserError("acts along a channel; give channel_length or ell_hat too", key=key)

    @classmethod
    def behind(cls, r: float, area: float, length: float, outside: str, **more: float) -> "Channel":
        """The channel behind a mouth of this radius and area."""
        return cls(length, bath=area / (4 * r) if outside == "bath" else 0.0, **more)

    def described(self) -> dict[str, Any]:
        outside = "bath" if self.bath else "sink"
        along = {"drive": self.drive, "partition": self.partition, "hindrance": self.hindrance}
        return along | {"outside": outside}

    def parameters(self) -> dict[str, Json]:
        """Its keys that differ from the paper's channel."""
        return {key: value for key, value in self.described().items() if value != DEFAULTS[key]}

    @property
    def suffix(self) -> str:
        return suffix_of(self.described())

    @property
    def is_steep(self) -> bool:
        """Whether the drive makes passage times too sharp to invert along a contour."""
        return abs(self.drive) > 8

    @property
    def bath_resistance(self) -> float:
        return self.bath * math.exp(-self.drive)

    @property
    def resistance(self) -> float:
        """What takes the place of ℓ in every mean time.

        L = ℓ(1 − e⁻ᵛ)/(vKd) + βe⁻ᵛ
        """
        along = self.length * _spread(self.drive) / (self.partition * self.hindrance)
        return along + self.bath_resistance

    @property
    def bath_delay(self) -> float:
        return self.partition * self.bath * self.length * _spread(self.drive)

    @property
    def delay(self) -> float:
        """What takes the place of ℓ²/2 in every mean time.

        t_c = ℓ²(v − 1 + e⁻ᵛ)/(v²d) + Kβℓ(1 − e⁻ᵛ)/v
        """
        v = self.drive
        shape = 1 / 2 - v / 6 + v * v / 24 if abs(v) < 1e-3 else (v + math.expm1(-v)) / (v * v)
        return self.length**2 * shape / self.hindrance + self.bath_delay

    def less(self, resistance: float) -> "Channel":
        """The channel without a stretch at its mouth that has this resistance, if that is short."""
        share = resistance * self.partition * self.hindrance / self.length if self.length else 1
        if share * max(1, abs(self.drive)) > 0.25:
            return self
        fall = -math.log1p(-share * self.drive)  # of energy, along that stretch
        length = self.length * (1 - (fall / self.drive if self.drive else share))
        partition, bath = self.partition * math.exp(fall), self.bath * math.exp(-fall)
        return Channel(length, self.drive - fall, partition, self.hindrance, bath)

    def response(self, s: Any) -> tuple[Any, Any]:
        """The resistance L(s), and Φ(s), the flux out over the flux in, for complex s.

        With μ = v/2ℓ, q² = μ² + s/d, γ = Kdβ, E = exp(−2qℓ) and S = (1 − E)/q:

            P = 2E + (q + μ)S + γsS/d
            L = (S + γ(2E + (q − μ)S))/(KdP),    Φ = 2 exp(−(q − μ)ℓ)/P
        """
        ell, conductivity = self.length, self.partition * self.hindrance
        mu, rate = self.drive / (2 * ell) if ell else 0.0, np.asarray(s) / self.hindrance + 1e-100
        q, gamma = np.sqrt(mu * mu + rate), conductivity * self.bath
        larger, smaller = q + abs(mu), rate / (q + abs(mu))  # a difference would lose its digits
        plus, minus = (larger, smaller) if mu >= 0 else (smaller, larger)
        decay, spread = np.exp(-2 * q * ell), -np.expm1(-2 * q * ell) / q
        p = 2 * decay + (plus + gamma * rate) * spread
        resistance = (spread + gamma * (2 * decay + minus * spread)) / (conductivity * p)
        return resistance, 2 * np.exp(-minus * ell) / p


def _spread(v: float) -> float:
    """How much a drive shortens a channel: (1 − e⁻ᵛ)/v."""
    return -math.expm1(-v) / v if v else 1.0


def suffix_of(given: Mapping[str, Any]) -> str:
    """The channel's part of a point's name. The paper's channel adds nothing."""
    letters = {"drive": "v", "partition": "K", "hindrance": "d"}
    changed = [key for key in letters if given.get(key, DEFAULTS[key]) != DEFAULTS[key]]
    parts = "".join(f"_{letters[key]}{values.shortest(given[key])}" for key in changed)
    return parts + "_bath" * (given.get("outside") == "bath")
