"""The model of Yang and Koslover, for ν = 1, 2 or 3 confined dimensions, in units of R and R²/D.

A particle finds the wall (J_u), and there enters a pore with chance ρ. Otherwise it starts again
from depth σ = πr/4 (J_b). In a channel it reaches the far end (J₊) or comes back to depth σ (J₋).
The closed forms take numbers or arrays; the transforms take complex s off the negative axis.
"""

from typing import Any

import numpy as np
from scipy import special


def sigma(r: Any) -> Any:
    return np.pi * r / 4


def mean_time(nu: int, rho: Any, r: Any, ell: Any) -> Any:
    """τ = 1/(ν(ν+2)) + ℓ(ℓ+σ)/2 + (2−σ)(ℓ + (1−ρ)σ)/(2νρ)."""
    s = sigma(r)
    return (
        1 / (nu * (nu + 2)) + ell * (ell + s) / 2 + (2 - s) * (ell + (1 - rho) * s) / (2 * nu * rho)
    )


def kappa_max(nu: int, r: Any, ell: Any) -> Any:
    """The rate at ρ = 1."""
    return 1 / mean_time(nu, 1, r, ell)


def kappa_hat(nu: int, rho: Any, r: Any, ell: Any) -> Any:
    return mean_time(nu, 1, r, ell) / mean_time(nu, rho, r, ell)


def slope(nu: int, r: Any, ell: Any) -> Any:
    """m, the limit of κ̂/ρ as ρ → 0."""
    return 2 * nu * mean_time(nu, 1, r, ell) / ((2 - sigma(r)) * (ell + sigma(r)))


def rho_for(nu: int, normalised_rate: Any, r: Any, ell: Any) -> Any:
    """The ρ that gives κ̂, from 1/κ̂ − 1 = (1/ρ − 1)/m."""
    return 1 / (1 + slope(nu, r, ell) * (1 / normalised_rate - 1))


def j_uniform(nu: int, s: Any) -> Any:
    """Ĵ_u = ν I_{ν/2}(k)/(k I_{ν/2−1}(k)), with k = √s."""
    k = _root(s)
    return nu * _bessel(nu / 2, k) / (k * _bessel(nu / 2 - 1, k))


def j_bounce(nu: int, r: float, s: Any) -> Any:
    """Ĵ_b = p^(1−ν/2) I_{ν/2−1}(pk)/I_{ν/2−1}(k), with p = 1 − σ."""
    k, p = _root(s), 1 - sigma(r)
    ratio = _bessel(nu / 2 - 1, p * k) / _bessel(nu / 2 - 1, k)
    return p ** ((1 - nu) / 2) * np.exp(-sigma(r) * k) * ratio


def j_through(r: float, ell: float, s: Any) -> Any:
    """Ĵ₊ = sinh(σk)/sinh((ℓ+σ)k)."""
    return _sinh_ratio(sigma(r), ell, _root(s))


def j_back(r: float, ell: float, s: Any) -> Any:
    """Ĵ₋ = sinh(ℓk)/sinh((ℓ+σ)k)."""
    return _sinh_ratio(ell, sigma(r), _root(s))


def transform(nu: int, rho: float, r: float, ell: float, s: Any) -> Any:
    """Ĵ = E[exp(−sT)] = ρĴ_uĴ₊/(1 − (1−ρ)Ĵ_b − ρĴ_bĴ₋)."""
    leak = rho * j_bounce(nu, r, s) * (1 - j_back(r, ell, s))
    return rho * j_uniform(nu, s) * j_through(r, ell, s) / (_one_minus_bounce(nu, r, s) + leak)


def _one_minus_bounce(nu: int, r: float, s: Any) -> Any:
    """By its power series at small s, where the difference would lose its digits."""
    small, j = np.abs(s) < 1, np.arange(12)
    terms = (np.where(small, s, 0)[..., None] / 4) ** j / (
        special.factorial(j) * special.poch(nu / 2, j)
    )
    series = terms @ -np.expm1(2 * j * np.log1p(-sigma(r))) / terms.sum(axis=-1)
    return np.where(small, series, 1 - j_bounce(nu, r, s))


def _root(s: Any) -> Any:
    return np.sqrt(np.asarray(s) + 1e-100)  # so that s = 0 gives the limit


def _sinh_ratio(a: float, b: float, k: Any) -> Any:
    """sinh(ak)/sinh((a+b)k), with no growing exponential."""
    return np.exp(-b * k) * np.expm1(-2 * a * k) / np.expm1(-2 * (a + b) * k)


def _bessel(order: float, k: Any) -> Any:
    """I(k)·√(2πk)·exp(−k), which tends to one."""
    huge = np.abs(k) > 1e8  # scipy gives up soon after
    z = np.where(huge, 1, k)
    scaled = special.ive(order, z) * np.sqrt(2 * np.pi * z) * np.exp(z.real - z)
    return np.where(huge, 1 - (4 * order**2 - 1) / (8 * k), scaled)
