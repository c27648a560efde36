"""How much a round wall with a lattice of thin pores resists, in closed form."""

from typing import Any

import numpy as np

EWALD = 1.40087  # the square lattice's constant
# Fitted to the exact solver's values on the sheet (the terms of ψ) and the cylinder (that of χ).
THIRD_ORDER, FIFTH_ORDER, CELL_DIVISOR = 0.34, 0.06, 9


def of_lattice(nu: int, rho: Any, r: Any) -> Any:
    """G = πr(ψ + χ)/(4ρ), in which ψ stands for the neighbours and χ for the wall's curvature.

    ψ = 1 − 1.40087 ρ^½ + 0.34 ρ^(3/2) + 0.06 ρ^(5/2)
    χ = (ν−1) r (a²/9 − ψ ln ρ)/(4π),  a² = πr²/ρ
    """
    psi = 1 - EWALD * rho**0.5 + THIRD_ORDER * rho**1.5 + FIFTH_ORDER * rho**2.5
    chi = (nu - 1) * r / (4 * np.pi) * (np.pi * r * r / rho / CELL_DIVISOR - psi * np.log(rho))
    return np.pi * r * (psi + chi) / (4 * rho)
