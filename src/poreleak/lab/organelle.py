"""A real organelle, and the quantities of the lab that follow from ρ and κ."""

import math
from dataclasses import dataclass

from poreleak.errors import UserError
from poreleak.geometry import SHAPES
from poreleak.lab.units import Scales
from poreleak.theory import model


@dataclass(frozen=True)
class Organelle:
    """What is not known is None. A sheet's area is that of one of its two faces."""

    geometry: str
    r_hat: float
    ell_hat: float
    radius_nm: float | None = None
    diffusivity_um2_per_s: float | None = None
    length_nm: float | None = None
    area_nm2: float | None = None
    concentration_per_nm3: float | None = None

    def __post_init__(self) -> None:
        if self.length_nm and self.geometry != "cylinder":
            raise UserError("length: is for a cylinder; a sheet takes area, and a sphere neither")
        if self.area_nm2 and self.geometry != "sheet":
            raise UserError("area: is for a sheet; a cylinder takes length, and a sphere neither")

    @property
    def nu(self) -> int:
        return SHAPES[self.geometry].nu()

    @property
    def pore_area(self) -> float:
        return SHAPES[self.geometry].pore_area(self.r_hat)

    @property
    def kappa_max(self) -> float:
        return model.kappa_max(self.nu, self.r_hat, self.ell_hat)

    @property
    def wall(self) -> float | None:
        """The membrane's whole area, in R²."""
        if self.geometry == "sphere":
            return 4 * math.pi
        if self.radius_nm and self.length_nm:
            return math.tau * self.length_nm / self.radius_nm
        return 2 * self.area_nm2 / self.radius_nm**2 if self.radius_nm and self.area_nm2 else None

    @property
    def molecules(self) -> float | None:
        if self.wall and self.radius_nm and self.concentration_per_nm3:
            return self.concentration_per_nm3 * self.wall / self.nu * self.radius_nm**3
        return None

    @property
    def scales(self) -> Scales | None:
        if self.radius_nm and self.diffusivity_um2_per_s:
            return Scales(self.radius_nm, self.diffusivity_um2_per_s)
        return None

    def describe(self, rho: float, kappa: float) -> dict[str, float | None]:
        """The spacing is that of a square lattice, r√(π/ρ); the half-life is ln 2/κ."""
        radius, scales, per_area = self.radius_nm, self.scales, rho / self.pore_area
        rates = scales.rates(self.nu, kappa) if scales else {}
        per_second = rates.get("kappa_per_s")
        return {
            "rho": rho,
            "pore_count": self.wall and round(self.wall * per_area, 6),
            "density_per_um2": radius and per_area / (radius / 1000) ** 2,
            "spacing": per_area**-0.5,
            "spacing_nm": radius and radius * per_area**-0.5,
            "kappa": kappa,
            "kappa_hat": kappa / self.kappa_max,
            "mean_time": 1 / kappa,
            "kappa_per_s": per_second,
            "half_life_s": per_second and math.log(2) / per_second,
            "flux_per_s": per_second and self.molecules and per_second * self.molecules,
            "permeability_um_per_s": rates.get("permeability_um_per_s"),
        }
