"""Inference for a linear fit whose noise is correlated from one reading to the next.

The noise is taken as AR(1), eᵢ = ρ eᵢ₋₁ + white. Each answer is averaged over ρ, weighted by its
restricted likelihood (Patterson and Thompson, Biometrika 58, 545, 1971):

    log L = ½ log(1 − ρ²) − ½ log |XᵀQX| − ½ (n − p) log RSS(ρ),

where Q is the inverse of the noise's covariance, for white noise of variance 1.
"""

import functools

import numpy as np
import scipy

_ANGLES = np.linspace(np.arcsin(-0.5), np.arcsin(0.999), 100)  # finest where ρ is best known
CORRELATIONS = np.sin(_ANGLES)
_LONGEST_LAG = 8000  # readings, over which even the strongest correlation has died away
TAIL = 0.025  # on each side of a 95% interval
_NEGLIGIBLE_WEIGHT = 1e-7
_ROUNDING = 1e-26  # of the signal's sum of squares: the misfit of a record with no noise
_TINY = 1e-300  # stands in for 0, where that would be divided by
_WIDEST_REACH = 20  # standard errors; Student's t with one degree of freedom needs 12.7


class Noise:
    """What the columns of a basis leave of a signal, for each correlation that it may have."""

    def __init__(self, basis: np.ndarray, signal: np.ndarray) -> None:
        self._columns = np.linalg.qr(basis)[0]
        along = self._columns.T @ signal
        left = signal - self._columns @ along
        self._along, self.freedom = along, len(signal) - basis.shape[1]
        gram = _whitened_gram(np.column_stack([self._columns, left]))
        self._gram, cross = gram[:, :-1, :-1], gram[:, :-1, -1]
        self._shift = np.linalg.solve(self._gram, cross[..., None])[..., 0]
        least = _ROUNDING * (signal @ signal) + _TINY
        misfit = np.maximum(gram[:, -1, -1] - (cross * self._shift).sum(1), least)
        self._variance = misfit / self.freedom
        log_weights = np.log1p(-(CORRELATIONS**2)) - np.linalg.slogdet(self._gram)[1]
        log_weights = (log_weights - self.freedom * np.log(misfit)) / 2
        weights = np.exp(log_weights - log_weights.max()) * np.cos(_ANGLES)
        self._weights = weights / weights.sum()

    def reach(self, contrast: np.ndarray) -> float:
        """The half-width of a 95% interval for contrast · signal, from a mixture of Student's t."""
        spectrum = np.fft.rfft(contrast, 2 * len(contrast))
        lagged = np.fft.irfft(np.abs(spectrum) ** 2)[: min(len(contrast), _LONGEST_LAG)]
        lagged[1:] *= 2
        spread = _powers()[:, : len(lagged)] @ lagged / (1 - CORRELATIONS**2)
        counts = self._weights > _NEGLIGIBLE_WEIGHT
        errors = np.sqrt(self._variance * spread.clip(_TINY))[counts].clip(_TINY)

        def excess(reach: float) -> float:
            return self._weights[counts] @ scipy.special.stdtr(self.freedom, -reach / errors) - TAIL

        widest = _WIDEST_REACH * errors.max()
        return scipy.optimize.brentq(excess, errors.min(), widest, xtol=_TINY, rtol=1e-4)

    def chance_without(self, count: int) -> float:
        """The chance that noise alone would make the basis's last columns help as much (F test)."""
        sizes = (self._along + self._shift)[:, -count:, None]
        covariance = np.linalg.inv(self._gram)[:, -count:, -count:]
        gain = (sizes * np.linalg.solve(covariance, sizes)).sum((1, 2)).clip(0)
        ratio = gain / count / self._variance
        return float(self._weights @ scipy.special.fdtrc(count, self.freedom, ratio))


def _whitened_gram(columns: np.ndarray) -> np.ndarray:
    """ZᵀQZ for each ρ. Q is tridiagonal, so three products serve for all."""
    inner, lagged = columns[1:-1].T @ columns[1:-1], columns[1:].T @ columns[:-1]
    rho = CORRELATIONS[:, None, None]
    return columns.T @ columns - rho * (lagged + lagged.T) + rho**2 * inner


@functools.cache
def _powers() -> np.ndarray:
    """Each ρ to the power of each lag, from 0."""
    powers = np.cumprod(np.repeat(CORRELATIONS[:, None], _LONGEST_LAG - 1, axis=1), axis=1)
    powers[np.abs(powers) < 1e-30] = 0  # denormal numbers are slow
    return np.column_stack([np.ones(len(powers)), powers])
