"""One value of the unknown for many rows, by least squares on the logarithm of each measurement.

Its interval has two parts. The rows' scatter gives one, by Student's t. A ± that belongs to one
row alone is a cause of that scatter, so it is not added again: it only keeps a scatter that is
small by chance from being believed. A ± that rows share cannot show as scatter, and is added.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from poreleak.errors import NoPrediction, UserError, collecting
from poreleak.many import intervals, trends
from poreleak.many.cases import Case
from poreleak.many.intervals import STEP, Z_95, Ends, Intervals
from poreleak.parameters import keys
from poreleak.parameters.given import Given
from poreleak.parameters.inexact import Spread

# ln(predicted/measured) for each row's keys, at one value of the unknown. It raises UserError
# where any of them cannot exist.
Misses = Callable[[Sequence[Given], float], Sequence[float]]

VALUE = "value"  # the name of the result, in its Intervals
SCATTER = "the rows' scatter"
MOST_STEPS = 40
SETTLED = 1e-3  # a step, in the search's coordinate, that is small enough to take on trust
SLOPE_STEP = 0.02  # in that coordinate. It is wide, so that a grid's noise does not decide a slope.
LONGEST_STEP = 1.0
LEAST_SLOPE = 1e-7  # below which the measurements say nothing of the unknown


@dataclass(frozen=True)
class Sought:
    """The unknown. It is sought in its logarithm, unless it may be zero or negative."""

    key: str
    start: float
    unit: float | None = None  # a change that matters, for one that is not sought in its logarithm

    def value_at(self, place: float) -> float:
        return self.start + place * self.unit if self.unit else self.start * math.exp(place)


@dataclass(frozen=True)
class JointFit:
    """The value that suits all the rows best, and how well it suits each."""

    value: float
    intervals: Intervals
    misfits: list[float]  # predicted over measured, less 1
    trends: list[str]  # a warning for each key that they run with

    @property
    def warnings(self) -> list[str]:
        return [*self.intervals.warnings, *self.trends]

    @property
    def ends(self) -> Ends:
        return self.intervals.ends[VALUE]


def fit(misses: Misses, cases: Sequence[Case], sought: Sought) -> JointFit:
    """Find the one value, with its 95% interval from the scatter and from any ±."""
    if len(cases) < 2:
        raise UserError("needs two or more rows that have a measurement", key="together")
    squares = _LeastSquares(misses, [case.given for case in cases], sought)
    best = squares.minimum(0.0)
    uses = Counter(spread for case in cases for spread in case.spreads)
    shared = [spread for spread, count in uses.items() if count > 1]
    own_margin = _margin_from_own_spreads(misses, cases, uses, sought.value_at(best.place), best)
    margin = max(best.margin_from_scatter(), own_margin)

    def with_ends(place: float) -> dict[str, float]:
        ends = {"": place, "_low": place - margin, "_high": place + margin}
        return {VALUE + suffix: sought.value_at(end) for suffix, end in ends.items()}

    def refitted(steps: Sequence[float]) -> dict[str, float]:
        step_of = dict(zip(shared, steps, strict=True))
        rows = [
            intervals.moved(case.given, case.spreads, (step_of.get(s, 0) for s in case.spreads))
            for case in cases
        ]
        return with_ends(_LeastSquares(misses, rows, sought).minimum(best.place).place)

    names = [intervals.name_of(spread) for spread in shared]
    own_name = SCATTER if margin > own_margin else "the rows' own ±"
    found = intervals.propagated(refitted, names, with_ends(best.place), [VALUE], own_name)
    misfits, runs = np.expm1(best.misses).tolist(), list(trends.warnings(cases, best.misses))
    return JointFit(sought.value_at(best.place), found, misfits, runs)


@dataclass(frozen=True)
class _Minimum:
    """Where the sum of squares is least, with each row's miss and its slope there."""

    place: float
    misses: np.ndarray
    slopes: np.ndarray

    def margin_from_scatter(self) -> float:
        """Half of the 95% interval: t s/√Σslope², where s² = Σmiss²/(n − 1)."""
        freedom = len(self.misses) - 1
        variance = self.misses @ self.misses / freedom / (self.slopes @ self.slopes)
        return float(special.stdtrit(freedom, 0.975) * math.sqrt(variance))


class _LeastSquares:
    """Gauss and Newton's method in one unknown. It steps back from values that cannot exist."""

    def __init__(self, misses: Misses, rows: Sequence[Given], sought: Sought) -> None:
        self._misses, self._rows, self._sought = misses, rows, sought

    def _at(self, place: float) -> np.ndarray:
        with collecting():
            return np.array(self._misses(self._rows, self._sought.value_at(place)))

    def _possible(self, place: float) -> np.ndarray | None:
        try:
            return self._at(place)
        except UserError:
            return None

    def _slopes(self, place: float, misses: np.ndarray) -> np.ndarray:
        below, above = (self._possible(place + side * SLOPE_STEP) for side in (-1, 1))
        span = SLOPE_STEP * ((below is not None) + (above is not None))
        rise = (misses if above is None else above) - (misses if below is None else below)
        if not span or np.abs(rise).max() < LEAST_SLOPE * span:
            raise NoPrediction(f"the rows do not decide {self._sought.key}", key="together")
        slopes: np.ndarray = rise / span
        return slopes

    def _downhill(
        self, place: float, wanted: float, misses: np.ndarray
    ) -> tuple[float, np.ndarray | None]:
        """As much of the step as does better, and the misses there, or None at a barrier."""
        step, there = math.copysign(min(abs(wanted), LONGEST_STEP), wanted), None
        while abs(step) >= SETTLED:
            there = self._possible(place + step)
            if there is not None and there @ there < misses @ misses:
                return step, there
            step /= 2
        return 0.0, there

    def minimum(self, place: float) -> _Minimum:
        """Search from this place. Slopes cost two solutions a row, so they serve while near."""
        misses, slopes, sloped_at = self._at(place), np.empty(0), math.inf
        for _ in range(MOST_STEPS):
            if abs(place - sloped_at) > SLOPE_STEP:
                slopes, sloped_at = self._slopes(place, misses), place
            wanted = float(-(slopes @ misses) / (slopes @ slopes))
            if abs(wanted) < SETTLED:
                return _Minimum(place + wanted, misses + wanted * slopes, slopes)
            step, there = self._downhill(place, wanted, misses)
            if there is None:
                break
            if not step:  # only a grid's noise is left
                return _Minimum(place, misses, slopes)
            place, misses = place + step, there
        raise NoPrediction(
            f"no one {self._sought.key} suits the rows: they ask for a value beyond "
            f"{keys.KEYS[self._sought.key].shown(self._sought.value_at(place))}",
            key="together",
        )


def _margin_from_own_spreads(
    misses: Misses, cases: Sequence[Case], uses: Counter[Spread], value: float, best: _Minimum
) -> float:
    """Half of the 95% interval that the ± of single rows would give, to first order."""
    variance = 0.0
    for case, slope, centre in zip(cases, best.slopes, best.misses, strict=True):
        for spread in (spread for spread in case.spreads if uses[spread] == 1):
            changes = []
            for step in (-STEP, STEP):
                with collecting(), suppress(UserError):
                    (miss,) = misses([spread.applied_to(case.given, step)], value)
                    changes.append((miss - centre) / step)
            variance += (slope * np.mean(changes)) ** 2 if changes else 0
    return Z_95 * math.sqrt(variance) / float(best.slopes @ best.slopes)
