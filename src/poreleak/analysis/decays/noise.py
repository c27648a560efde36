"""Inference for a linear fit whose noise is correlated from one reading to the next.

The noise is taken as AR(1), eᵢ = ρ eᵢ₋₁ + white. Each answer is averaged over ρ, weighted by its
restricted likelihood (Patterson and Thompson, Biometrika 58, 545, 1971):

    log L = ½ log(1 − ρ²) − ½ log |XᵀQX| − ½ (n − p) log RSS(ρ),

where Q is the inverse of the noise's covariance, for white noise of variance 1.
"""

import functools

import numpy as np
from scipy import optimize, special

_ANGLES = np.linspace(np.arcsin(-0.5), np.arcsin(0.999), 100)  # finest where ρ is best known
CORRELATIONS = np.sin(_ANGLES)
_LONGEST_LAG = 8000


class Noise:
    def __init__(self, basis: np.ndarray, signal: np.ndarray) -> None:
        """What is left of the signal by the columns of the basis."""
        self._columns = np.linalg.qr(basis)[0]
        along = self._columns.T @ signal
        left = signal - self._columns @ along
        self._along, self.freedom = along, len(signal) - basis.shape[1]
        gram = _whitened_gram(np.column_stack([self._columns, left]))
        self._gram, cross = gram[:, :-1, :-1], gram[:, :-1, -1]
        self._shift = np.linalg.solve(self._gram, cross[..., None])[..., 0]
        least = 1e-26 * (signal @ signal) + 1e-300  # for a record with no noise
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
        counts = self._weights > 1e-7
        errors = np.sqrt(self._variance * spread.clip(1e-300))[counts].clip(1e-300)

        def excess(reach: float) -> float:
            return self._weights[counts] @ special.stdtr(self.freedom, -reach / errors) - 0.025

        return optimize.brentq(excess, errors.min(), 20 * errors.max(), xtol=1e-300, rtol=1e-4)

    def chance_without(self, count: int) -> float:
        """That noise alone would make the last columns of the basis help as much: an F test."""
        sizes = (self._along + self._shift)[:, -count:, None]
        covariance = np.linalg.inv(self._gram)[:, -count:, -count:]
        gain = (sizes * np.linalg.solve(covariance, sizes)).sum((1, 2)).clip(0)
        ratio = gain / count / self._variance
        return float(self._weights @ special.fdtrc(count, self.freedom, ratio))


def _whitened_gram(columns: np.ndarray) -> np.ndarray:
    """ZᵀQZ for each ρ. Q is tridiagonal, so three products serve for all."""
    inner, lagged = columns[1:-1].T @ columns[1:-1], columns[1:].T @ columns[:-1]
    rho = CORRELATIONS[:, None, None]
    return columns.T @ columns - rho * (lagged + lagged.T) + rho**2 * inner


@functools.cache
def _powers() -> np.ndarray:
    powers = np.cumprod(np.repeat(CORRELATIONS[:, None], _LONGEST_LAG - 1, axis=1), axis=1)
    powers[np.abs(powers) < 1e-30] = 0  # denormal numbers are slow
    return np.column_stack([np.ones(len(powers)), powers])
