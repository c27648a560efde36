"""A pore as the molecule finds it: from the lab's quantities to r̂, ℓ̂, the channel's keys and D."""

import math
from typing import Any

from poreleak.errors import UserError
from poreleak.geometry.walls import Wall
from poreleak.parameters import keys, values
from poreleak.parameters.units import Nanometres
from poreleak.problem import channel

BOLTZMANN = 1.380649e-23  # J/K
ELEMENTARY_CHARGE = 1.602176634e-19  # C
ROOM_TEMPERATURE = 298.15  # K
# Dechadilok and Deen, Ind. Eng. Chem. Res. 45, 6953 (2006): H less its logarithm, in powers of λ.
_HINDRANCE = (1, -1.56034, 0.528155, 1.91521, -2.81903, 0.270788, 1.10115, -0.435933)


class Pore:
    def __init__(self, given: dict[str, Any], wall: Wall, radius_nm: float | None) -> None:
        self._given, self._wall, self._radius_nm = given, wall, radius_nm
        self.temperature = given.get("temperature", ROOM_TEMPERATURE)
        if not 200 <= self.temperature <= 400:
            raise UserError(
                f"temperature: {self.temperature:g} K is out of range; use 200K to 400K"
            )
        if (whole := self._over_radius("r_hat", "pore_radius")) is None:
            raise UserError("r_hat: is missing; give it, or pore_radius with a unit")
        self.whole_r_hat = wall.checked_radius(whole)  # before the molecule's size narrows it
        self.keys = {key: given.get(key, usual) for key, usual in channel.DEFAULTS.items()}
        self.keys |= {
            "r_hat": whole,
            "ell_hat": self._over_radius("ell_hat", "channel_length") or 0,
        }
        if given.get("molecule_radius"):
            self._narrow(given["molecule_radius"])
        if "voltage" in given:
            self._drive(given["voltage"])
        self.diffusivity = self._stokes() if "viscosity" in given else given.get("diffusivity")

    def in_radii(self, key: str, value: float) -> float:
        """To six figures, so that a point's name stays short and exact."""
        if not isinstance(value, Nanometres) or value == 0:
            return float(value)
        if self._radius_nm is None:
            raise UserError(f"{key}: has a unit, so radius is needed too, such as 50nm")
        return values.significant(value / self._radius_nm, 6)

    def _derived(self, key: str, value: float, cause: str) -> float:
        read = self._wall.checked_radius if key == "r_hat" else keys.KEYS[key].read
        try:
            return read(values.significant(value, 6))
        except UserError as error:
            raise UserError(f"{cause} is {error}") from None

    def _over_radius(self, key: str, lab_key: str) -> float | None:
        if lab_key not in self._given:
            return self._given.get(key)
        if key in self._given:
            raise UserError(f"{lab_key}: give either it or {key}, not both")
        return self._derived(
            key, self.in_radii(lab_key, self._given[lab_key]), f"{lab_key} over radius"
        )

    def _narrow(self, molecule_nm: float) -> None:
        """The molecule's centre has a pore of radius r − a, and is slowed along it."""
        if "hindrance" in self._given:
            raise UserError("hindrance: follows from molecule_radius; give one of them")
        self.in_radii("molecule_radius", molecule_nm)
        pore_nm = self._given.get("pore_radius") or self.whole_r_hat * (self._radius_nm or 0)
        if (fit := molecule_nm / pore_nm) >= 1:
            raise UserError(
                f"molecule_radius: {molecule_nm:g} nm is no smaller than the pore's radius of "
                f"{pore_nm:g} nm, so the molecule cannot get out"
            )
        cause = f"molecule_radius: at {fit:.1%} of the pore's radius, what follows"
        self.keys["r_hat"] = self._derived("r_hat", self.whole_r_hat * (1 - fit), cause)
        if self.keys["ell_hat"]:
            self.keys["hindrance"] = self._derived("hindrance", hindrance(fit), cause)

    def _drive(self, millivolts: float) -> None:
        """v = zeV/kT."""
        if "drive" in self._given:
            raise UserError("drive: follows from voltage; give one of them")
        if "charge" not in self._given:
            raise UserError("voltage: needs the molecule's charge too, such as 2 for calcium")
        if not self.keys["ell_hat"]:
            raise UserError("voltage: needs a channel to fall across; give channel_length too")
        energy = self._given["charge"] * ELEMENTARY_CHARGE * millivolts / 1000
        drive = energy / (BOLTZMANN * self.temperature)
        self.keys["drive"] = self._derived(
            "drive", drive, f"voltage: at {millivolts:g} mV, what follows"
        )

    def _stokes(self) -> float:
        """D = kT/(6πηa), in µm²/s."""
        if "diffusivity" in self._given:
            raise UserError("viscosity: is not used, since diffusivity is given; give one of them")
        if not self._given.get("molecule_radius"):
            raise UserError("viscosity: is used only with a molecule_radius above zero")
        drag = 6 * math.pi * self._given["viscosity"] * 1e-3 * self._given["molecule_radius"] * 1e-9
        return BOLTZMANN * self.temperature / drag * 1e12


def hindrance(fit: float) -> float:
    """d = H(λ)/(1 − λ)², for a sphere whose radius is λ times the channel's."""
    if fit > 0.95:
        return 0.984 * ((1 - fit) / fit) ** 2.5
    series = sum(term * fit**power for power, term in enumerate(_HINDRANCE))
    return (series + 9 / 8 * fit * math.log(fit)) / (1 - fit) ** 2
