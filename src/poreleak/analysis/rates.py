"""Escape rates from a stream of times, in constant memory."""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from poreleak.analysis.tables import Columns
from poreleak.parameters import values

# The leading bits of a float are a logarithmic bin number, with 256 bins to each factor of two.
_SHIFT = 44
_SHORTEST, _LONGEST = 2.0**-70, 2.0**60
_FIRST_BIN, _LAST_BIN = np.array([_SHORTEST, _LONGEST]).view(np.int64) >> _SHIFT
_BINS = int(_LAST_BIN - _FIRST_BIN + 1)


@dataclass(frozen=True)
class Fit:
    """Rates in units of D/R². What cannot be known is None.

    kappa: escapes divided by the total time observed.
    kappa_low, kappa_high: its 95% interval, which does not assume exponential times.
    kappa_fit: the least-squares fit of 1 − exp(−κt) to the cumulative distribution.
    """

    particles: int
    escaped: int
    mean_time: float | None
    mean_time_se: float | None
    kappa: float
    kappa_low: float
    kappa_high: float
    kappa_fit: float | None


@dataclass(frozen=True, repr=False)
class FitInSeconds(Fit):
    """With times in seconds too, if the table says what R²/D is."""

    mean_time_s: float | None = None
    half_life_s: float | None = None

    def __repr__(self) -> str:
        times = {"half-life": self.half_life_s, "mean time": self.mean_time_s}
        parts = [f"{name} {values.time_shown(time)}" for name, time in times.items() if time]
        kappa = values.with_interval(self.kappa, "D/R²", (self.kappa_low, self.kappa_high))
        parts += [f"kappa {kappa}", f"{self.escaped:,} of {self.particles:,} escaped"]
        return f"<Fit: {', '.join(parts)}>"


class Tally:
    """Sums and a fine histogram: all that the fits need."""

    def __init__(self, chunks: Iterable[Columns] = (), pores: int = 0) -> None:
        """With a number of pores, it also counts the escapes through each."""
        self.by_pore = np.zeros(pores, np.int64)
        self.particles, self.time, self.time2 = 0, 0.0, 0.0
        self.bin_counts, self.bin_times = np.zeros(_BINS, np.int64), np.zeros(_BINS)
        for chunk in chunks:
            self.add(chunk)

    def add(self, chunk: Columns) -> None:
        times = chunk["escape_time"]
        self.particles += len(times)
        self.time += float(times.sum())
        self.time2 += float(np.square(times).sum())
        escapes = times[chunk["escaped"]]
        bins = (escapes.clip(_SHORTEST, _LONGEST).view(np.int64) >> _SHIFT) - _FIRST_BIN
        self.bin_counts += np.bincount(bins, minlength=_BINS)
        self.bin_times += np.bincount(bins, escapes, minlength=_BINS)
        if len(self.by_pore):
            exits = chunk["pore"][chunk["escaped"]]
            self.by_pore += np.bincount(exits, minlength=len(self.by_pore))

    def fit(self) -> Fit:
        n, escaped = self.particles, int(self.bin_counts.sum())
        kappa, mean, error = escaped / self.time, None, None
        if escaped == n:
            mean = self.time / n
            error = math.sqrt(max(self.time2 / n - mean**2, 0) / (n - 1)) if n > 1 else None
        fitted = self._least_squares(kappa) if escaped else None
        return Fit(n, escaped, mean, error, kappa, *self.interval(0.05), fitted)

    def fit_in(self, seconds: float | None) -> FitInSeconds:
        """The fit with its times in seconds too, given the seconds in R²/D."""
        fit = self.fit()
        times = [
            time * seconds if time and seconds else None for time in (fit.mean_time, self.median())
        ]
        return FitInSeconds(**asdict(fit), mean_time_s=times[0], half_life_s=times[1])

    def interval(self, miss: float) -> tuple[float, float]:
        """An interval for κ that misses with this chance.

        κ = Σe/Σt is a ratio, so its relative variance is Σ(e − κt)²/(Σe)², whatever the times'
        law. We take the gamma law of that variance, which is also right for a handful of escapes.
        """
        n, escaped = self.particles, int(self.bin_counts.sum())
        if escaped == 0:
            return 0.0, -math.log(miss / 2) / self.time
        kappa = escaped / self.time
        squares = escaped - 2 * kappa * self.bin_times.sum() + kappa**2 * self.time2
        events = escaped**2 / max(squares * n / max(n - 1, 1), 1e-12)
        if escaped < 30:  # too few to show that the times vary less than exponential ones
            events = min(events, escaped)
        low = special.gammaincinv(events, miss / 2)
        high = special.gammaincinv(events + 1 - escaped / n, 1 - miss / 2)
        return float(kappa * low / events), float(kappa * high / events)

    def _least_squares(self, guess: float) -> float:
        """The rate that best fits the escaped particles, each at the middle of its step."""
        used = self.bin_counts > 0
        counts = self.bin_counts[used]
        times = self.bin_times[used] / counts
        risen = (counts.cumsum() - counts / 2) / self.particles

        def misfit(log_ratio: float) -> float:
            return counts @ (risen + np.expm1(-guess * math.exp(log_ratio) * times)) ** 2

        return guess * math.exp(optimize.minimize_scalar(misfit, bracket=(0, 0.1)).x)

    def escaped_within(self, lifetime: float) -> float | None:
        """The mean of exp(−T/lifetime), unless those still inside could add to it."""
        used, waiting = self.bin_counts > 0, self.particles - self.bin_counts.sum()
        counts = self.bin_counts[used]
        share = float(counts @ np.exp(-self.bin_times[used] / counts / lifetime) / self.particles)
        watched = (self.time - self.bin_times.sum()) / max(waiting, 1)
        is_open = waiting / self.particles * math.exp(-watched / lifetime) > 1e-3 * share
        return None if is_open else share

    def median(self) -> float | None:
        return self._time_until(0.5)

    def median_interval(self) -> tuple[float, ...]:
        """The median's 95% interval, from the binomial spread of those that have left."""
        spread = 0.98 / math.sqrt(self.particles)
        ends = [self._time_until(0.5 + sign * spread) for sign in (-1, 1)] if spread < 0.5 else []
        return tuple(filter(None, ends)) if all(ends) else ()

    def _time_until(self, share: float) -> float | None:
        """The time by which this share has left, if it has, interpolated in its bin."""
        left, wanted = self.bin_counts.cumsum(), share * self.particles
        if left[-1] < wanted:
            return None
        at = int(np.searchsorted(left, wanted))
        start, end = ((np.array([at, at + 1]) + _FIRST_BIN) << _SHIFT).view(np.float64)
        return float(end - (end - start) * (left[at] - wanted) / self.bin_counts[at])

    def survival_curve(
        self, points: int = 120, spacing: Callable[..., Any] = np.linspace
    ) -> tuple[list[float], list[float]]:
        """The fraction still inside, at bin edges spread in time up to the last escapes."""
        used = np.flatnonzero(self.bin_counts)
        edges = np.append(0, ((used + 1 + _FIRST_BIN) << _SHIFT).view(np.float64))
        inside = 1 - np.append(0, self.bin_counts[used].cumsum()) / self.particles
        last = edges[inside >= 1e-3][-1]
        wanted = spacing(1e-5 * last, last, points) if last else []
        chosen = np.unique([0, *np.searchsorted(edges, wanted).clip(max=len(edges) - 1)])
        return edges[chosen].tolist(), inside[chosen].tolist()
