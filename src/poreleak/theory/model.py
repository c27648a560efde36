"""The model of Yang and Koslover, for ν = 1, 2 or 3 confined dimensions, in units of R and R²/D.

A particle finds the wall (J_u), and there enters a pore with chance ρ. Otherwise it starts again
from depth σ = πr/4 (J_b). In a channel it reaches the far end (J₊) or comes back to depth σ (J₋).
The closed forms take numbers or arrays; the transforms take complex s off the negative axis.
`ell` is the length of a plain channel, or any Channel.
"""

from typing import Any

import numpy as np
from scipy import special

from poreleak.problem.channel import Channel
from poreleak.theory.law import Law


def sigma(r: Any) -> Any:
    """The depth from which a particle that missed a pore starts again."""
    return np.pi * r / 4


def channel_terms(ell: Any) -> tuple[Any, Any]:
    """A channel's resistance L and delay t_c, which for a plain one are ℓ and ℓ²/2."""
    return (ell.resistance, ell.delay) if isinstance(ell, Channel) else (ell, ell * ell / 2)


def mean_time(nu: int, rho: Any, r: Any, ell: Any) -> Any:
    """The model's mean time to escape.

    τ = 1/(ν(ν+2)) + t_c + Lσ/2 + (2−σ)(L + (1−ρ)σ)/(2νρ)
    """
    s, (length, delay) = sigma(r), channel_terms(ell)
    search = (2 - s) * (length + (1 - rho) * s) / (2 * nu * rho)
    return 1 / (nu * (nu + 2)) + delay + length * s / 2 + search


def law(nu: int, rho: float, r: float, channel: Channel) -> Law:
    time = float(mean_time(nu, rho, r, channel))
    return Law(time, lambda s: transform(nu, rho, r, channel, s), channel.is_steep)


def kappa_max(nu: int, r: Any, ell: Any) -> Any:
    """The rate at ρ = 1."""
    return 1 / mean_time(nu, 1, r, ell)


def kappa_hat(nu: int, rho: Any, r: Any, ell: Any) -> Any:
    return mean_time(nu, 1, r, ell) / mean_time(nu, rho, r, ell)


def slope(nu: int, r: Any, ell: Any) -> Any:
    """The slope m, which is the limit of κ̂/ρ as ρ → 0."""
    return 2 * nu * mean_time(nu, 1, r, ell) / ((2 - sigma(r)) * (channel_terms(ell)[0] + sigma(r)))


def j_uniform(nu: int, s: Any) -> Any:
    """The transform of the time to reach the wall from anywhere.

    Ĵ_u = ν I_{ν/2}(k)/(k I_{ν/2−1}(k)), with k = √s
    """
    k = _root(s)
    return nu * scaled_bessel(nu / 2, k) / (k * scaled_bessel(nu / 2 - 1, k))


def j_bounce(nu: int, r: float, s: Any) -> Any:
    """The transform of the time to reach the wall again from the depth σ.

    Ĵ_b = p^(1−ν/2) I_{ν/2−1}(pk)/I_{ν/2−1}(k), with p = 1 − σ
    """
    k, p = _root(s), 1 - sigma(r)
    ratio = scaled_bessel(nu / 2 - 1, p * k) / scaled_bessel(nu / 2 - 1, k)
    return p ** ((1 - nu) / 2) * np.exp(-sigma(r) * k) * ratio


def j_channel(r: float, ell: Any, s: Any) -> tuple[Any, Any]:
    """The transforms for going through a channel, and for not coming back out of it.

    Ĵ₊ = Φ/(1 + Lk coth σk), and 1 − Ĵ₋ = (1 + Lk tanh(σk/2))/(1 + Lk coth σk)

    For a plain channel, Ĵ₊ = sinh(σk)/sinh((ℓ+σ)k) and Ĵ₋ = sinh(ℓk)/sinh((ℓ+σ)k).
    """
    resistance, passed = (ell if isinstance(ell, Channel) else Channel(ell)).response(s)
    k = _root(s)
    tries = 1 + resistance * k / np.tanh(sigma(r) * k)
    return passed / tries, (1 + resistance * k * np.tanh(sigma(r) * k / 2)) / tries


def transform(nu: int, rho: float, r: float, ell: Any, s: Any) -> Any:
    """The transform of the whole time to escape.

    Ĵ = E[exp(−sT)] = ρĴ_uĴ₊/(1 − (1−ρ)Ĵ_b − ρĴ_bĴ₋)
    """
    through, not_back = j_channel(r, ell, s)
    leak = rho * j_bounce(nu, r, s) * not_back
    return rho * j_uniform(nu, s) * through / (_one_minus_bounce(nu, r, s) + leak)


def behind_resistance(nu: int, channel: Channel, resistance: Any, s: Any) -> Any:
    """The transform for a wall that resists by WZ, its channels included.

    E[exp(−sT)] = νΦ/(s(Λ₀ + WZ))
    """
    return nu * channel.response(s)[1] / (nu / j_uniform(nu, s) + s * resistance)


def _one_minus_bounce(nu: int, r: float, s: Any) -> Any:
    """1 − Ĵ_b, by its power series at small s, where the difference would lose its digits."""
    small, j = np.abs(s) < 1, np.arange(12)
    terms = (np.where(small, s, 0)[..., None] / 4) ** j / (
        special.factorial(j) * special.poch(nu / 2, j)
    )
    series = terms @ -np.expm1(2 * j * np.log1p(-sigma(r))) / terms.sum(axis=-1)
    return np.where(small, series, 1 - j_bounce(nu, r, s))


def _root(s: Any) -> Any:
    return np.sqrt(np.asarray(s) + 1e-100)  # so that s = 0 gives the limit


def scaled_bessel(order: float, k: Any) -> Any:
    """I(k)·√(2πk)·exp(−k), which tends to one."""
    huge = np.abs(k) > 1e8  # scipy gives up soon after
    z = np.where(huge, 1, k)
    scaled = special.ive(order, z) * np.sqrt(2 * np.pi * z) * np.exp(z.real - z)
    return np.where(huge, 1 - (4 * order**2 - 1) / (8 * k), scaled)
