"""A pore as the molecule finds it: from the lab's quantities to r̂, ℓ̂, the channel's keys and D."""

import math
from dataclasses import dataclass

from poreleak.errors import ImpossiblePoint, OutOfRange, UserError
from poreleak.lab import measured_pore
from poreleak.lab.body import Body
from poreleak.lab.precision import Precision
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given
from poreleak.parameters.units import Nanometres
from poreleak.problem.channel import Channel

BOLTZMANN = 1.380649e-23  # J/K
ELEMENTARY_CHARGE = 1.602176634e-19  # C
ROOM_TEMPERATURE = 298.15  # K
COLDEST, HOTTEST = 200, 400  # K
TIGHT = 0.8  # a molecule's radius over its pore's
WIDEST_STAND_IN = 0.05  # an r̂ past which a pore's size changes the rate by several percent
DIFFUSIVITY = "diffusivity (or viscosity, with molecule_radius)"  # as a message asks for it
# Dechadilok and Deen, Ind. Eng. Chem. Res. 45, 6953 (2006): H less its logarithm, in powers of λ.
_HINDRANCE = (1, -1.56034, 0.528155, 1.91521, -2.81903, 0.270788, 1.10115, -0.435933)


class TooLarge(ImpossiblePoint, OutOfRange):
    """The molecule cannot get through its pore, or only too slowly to be worked out."""


@dataclass(frozen=True)
class PoreKeys:
    """The keys of a pore and its molecule, with lengths in nm. None is a key that was left out."""

    pore_radius: float | None = None
    r_hat: float | None = None
    pore_permeability: float | None = None  # µm³/s
    conductance: float | None = None  # nS
    conductivity: float | None = None  # S/m
    channel_length: float | None = None
    ell_hat: float | None = None
    drive: float | None = None
    partition: float = 1.0
    hindrance: float | None = None
    outside: str | None = None
    diffusivity: float | None = None
    molecule_radius: float = 0.0
    charge: float | None = None
    voltage: float | None = None
    temperature: float = ROOM_TEMPERATURE
    viscosity: float | None = None


class Pore:
    """One pore in units of R, and the diffusivity of the molecule that goes through it."""

    def __init__(
        self, given: PoreKeys, body: Body, precision: Precision, is_needed: bool, is_only_way: bool
    ) -> None:
        """A pore is not needed where molecules have another way out, and none is counted."""
        self._is_only_way = is_only_way
        wall, radius_nm = body.wall, body.radius_nm
        self._given, self._wall, self._radius_nm = given, wall, radius_nm
        self._precision = precision
        self.temperature = given.temperature
        if not COLDEST <= self.temperature <= HOTTEST:
            shown = values.apart(self.temperature, min(max(self.temperature, COLDEST), HOTTEST), 6)
            raise UserError(
                f"{shown} K is out of range; use {COLDEST}K to {HOTTEST}K", key="temperature"
            )
        self.diffusivity = self._stokes(given.viscosity) if given.viscosity else given.diffusivity
        # Whether its radius only stands for a measured permeability, and is no size to be shown.
        self.is_a_stand_in = bool(given.pore_permeability)
        self.outside = given.outside or ("bath" if given.conductance else "sink")
        self.ell_hat = self._over_radius("ell_hat", "channel_length") or 0
        whole = self._whole_radius()
        if not whole and is_needed:
            if radius_nm:
                raise UserError(
                    "is missing; give it, such as 1nm, or else conductance or pore_permeability",
                    key="pore_radius",
                )
            raise UserError("is missing; give it, or pore_radius with a unit", key="r_hat")
        self.caution: str | None = None
        self.whole_r_hat = whole  # before the molecule's size narrows it; 0 if there are no pores
        self.r_hat = whole
        self.drive, self.hindrance = given.drive or 0.0, given.hindrance or 1.0
        if self.is_a_stand_in and whole > WIDEST_STAND_IN:
            self.caution = (
                f"at this diffusivity only a hole of {whole:.0%} of the organelle's radius could "
                "have that pore_permeability, so the answer rests on a size that was not measured; "
                "check the diffusivity, or give pore_radius"
            )
        if given.molecule_radius and whole:
            self._narrow(given.molecule_radius)
        if given.voltage is not None:
            self._drive(given.voltage)

    @property
    def channel(self) -> Channel:
        along = {
            "drive": self.drive,
            "partition": self._given.partition,
            "hindrance": self.hindrance,
        }
        area = self._wall.pore_area(self.r_hat)
        return Channel.behind(self.r_hat, area, self.ell_hat, self.outside, **along)

    @property
    def permeability(self) -> float:
        """Its flux over the concentration, in DR, when it is alone: q = 1/(1/(4r) + L/A)."""
        area = self._wall.pore_area(self.r_hat)
        return 1 / (1 / (4 * self.r_hat) + self.channel.resistance / area)

    def point_keys(self) -> Given:
        return Given({"r_hat": self.r_hat, "ell_hat": self.ell_hat} | self.channel.described())

    def in_radii(self, key: str, value: float) -> float:
        """A length in units of R, unless it is so already."""
        if not isinstance(value, Nanometres) or value == 0:
            return float(value)
        if self._radius_nm is None:
            raise UserError("has a unit, so radius is needed too, such as 50nm", key=key)
        return self._precision.rounded(value / self._radius_nm)

    def _derived(self, key: str, value: float, cause: str, how: str) -> float:
        """The value of a key that follows from the user's key `cause`, which any error names."""
        read = self._wall.checked_radius if key == "r_hat" else keys.KEYS[key].read
        try:
            return read(self._precision.rounded(value))
        except UserError as error:
            error.restate(f"{how} is {error}", cause)
            raise

    def _over_radius(self, key: str, lab_key: str) -> float | None:
        ratio, length = getattr(self._given, key), getattr(self._given, lab_key)
        if length is None:
            return ratio
        if ratio is not None:
            raise UserError(f"give either it or {key}, not both", key=lab_key)
        return self._derived(key, self.in_radii(lab_key, length), lab_key, "over the radius, it")

    def _whole_radius(self) -> float:
        """r̂, from whichever key tells it, or 0 if none does."""
        given = self._given
        if given.pore_permeability:
            return self._stand_in(given.pore_permeability)
        if given.conductance and given.conductivity:
            size = self._size_for("conductance")
            radius = measured_pore.hille_radius(
                given.conductance, given.conductivity, self.ell_hat * size
            )
            how = f"gives a radius of {radius:.3g} nm. Over the organelle's, that"
            return self._derived("r_hat", radius / size, "conductance", how)
        r_hat = self._over_radius("r_hat", "pore_radius")
        return self._wall.checked_radius(r_hat) if r_hat else 0.0

    def _size_for(self, key: str) -> float:
        """R in nm, which this key cannot do without."""
        if not self._radius_nm:
            raise UserError(f"has a unit, so {self._wall.size_key} is needed too", key=key)
        return self._radius_nm

    def _stand_in(self, permeability: float) -> float:
        """The r̂ of a thin pore that has this permeability."""
        size = self._size_for("pore_permeability")
        if not self.diffusivity:
            raise UserError("needs diffusivity too, such as 500um^2/s", key="pore_permeability")
        r_hat = measured_pore.stand_in_radius(permeability, self.diffusivity) / size
        limits = measured_pore.NARROWEST_STAND_IN, self._wall.widest_pore
        if not limits[0] <= self._precision.rounded(r_hat) <= limits[1]:
            least, most = (f"{permeability * limit / r_hat:.3g}" for limit in limits)
            raise OutOfRange(
                f"{permeability:g} µm³/s is out of range; at this size and diffusivity, "
                f"use {least} to {most} µm³/s",
                key="pore_permeability",
            )
        return self._precision.rounded(r_hat)

    def _narrow(self, molecule_nm: float) -> None:
        """The molecule's centre has a pore of radius r − a, and is slowed along it."""
        if self._given.hindrance is not None:
            raise UserError("follows from molecule_radius; give one of them", key="hindrance")
        self.in_radii("molecule_radius", molecule_nm)
        pore_nm = self._given.pore_radius or self.whole_r_hat * (self._radius_nm or 0)
        if (fit := molecule_nm / pore_nm) >= 1:
            other_way = " that way; leave out the pores to ask about its other way out"
            rest = "" if self._is_only_way else other_way
            raise TooLarge(
                f"{molecule_nm:g} nm is no smaller than the pore's radius of "
                f"{pore_nm:g} nm, so the molecule cannot get out{rest}",
                key="molecule_radius",
            )
        cause = "molecule_radius", f"at {fit:.1%} of the pore's radius, what follows"
        try:
            self.r_hat = self._derived("r_hat", self.whole_r_hat * (1 - fit), *cause)
            if self.ell_hat:
                self.hindrance = self._derived("hindrance", hindrance(fit), *cause)
        except OutOfRange as error:
            raise TooLarge(error.reason, error.key) from None
        if fit >= TIGHT:
            self.caution = (
                f"the molecule nearly fills its pore ({fit:.1%} of its radius), so an error of 1% "
                f"in either radius moves the rate by about {self._sensitivity(fit):.0f}%"
            )

    def _sensitivity(self, fit: float) -> float:
        """How steeply the pore's conductance G falls with the fit λ, as −d log G/d log λ.

        G ∝ 1 − λ, or in a channel G ∝ (1 − λ)² d(λ).
        """
        wider = fit * (1 - 1e-6)
        gain = (1 - wider) / (1 - fit)
        if self.ell_hat:
            gain *= gain * hindrance(wider) / hindrance(fit)
        return math.log(gain) / 1e-6

    def _drive(self, millivolts: float) -> None:
        """The energy that a voltage takes from a charge on its way out: v = zeV/kT."""
        if self._given.drive is not None:
            raise UserError("follows from voltage; give one of them", key="drive")
        if self._given.charge is None:
            raise UserError("needs the molecule's charge too, such as 2 for calcium", key="voltage")
        if not self.ell_hat:
            raise UserError(
                "needs a channel to fall across; give channel_length too", key="voltage"
            )
        energy = self._given.charge * ELEMENTARY_CHARGE * millivolts / 1000
        drive = energy / (BOLTZMANN * self.temperature)
        self.drive = self._derived("drive", drive, "voltage", f"at {millivolts:g} mV, what follows")

    def _stokes(self, viscosity: float) -> float:
        """The diffusivity by Stokes and Einstein, in µm²/s: D = kT/(6πηa)."""
        if self._given.diffusivity:
            raise UserError(
                "is not used, since diffusivity is given; give one of them", key="viscosity"
            )
        if not self._given.molecule_radius:
            raise UserError("is used only with a molecule_radius above zero", key="viscosity")
        drag = 6 * math.pi * viscosity * 1e-3 * self._given.molecule_radius * 1e-9
        return BOLTZMANN * self.temperature / drag * 1e12


def hindrance(fit: float) -> float:
    """How much a channel slows a sphere whose radius is λ times its own: d = H(λ)/(1 − λ)²."""
    if fit > 0.95:
        return 0.984 * ((1 - fit) / fit) ** 2.5
    series = sum(term * fit**power for power, term in enumerate(_HINDRANCE))
    return (series + 9 / 8 * fit * math.log(fit)) / (1 - fit) ** 2
