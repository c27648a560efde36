"""The 95% interval of an answer whose inputs are not exact, from a few more solutions.

In units of each input's standard deviation, the gradient g of ln(answer) comes from steps of ±½.
The ends are the answers at ±1.96 g/|g|. That is exact wherever the answer is any steady function
of one sum of its inputs, such as a power law: it is the first-order reliability method of Hasofer
and Lind, stopped after one step. An input's share of the doubt is its (gᵢ/|g|)².
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.errors import UserError, collecting
from poreleak.parameters import keys
from poreleak.parameters.given import Given
from poreleak.parameters.inexact import Spread

Z_95 = 1.959964  # standard deviations either side of a normal's mean
STEP = 0.5  # in standard deviations
# A result that moves by less than this for a standard deviation is taken to move in a line.
SLIGHT = 1e-3
SAME_DIRECTION = 0.9995  # a cosine. Ends that are shared at this angle are 0.05% of a width short.
# The ratio of an interval's two sides that deserves a warning. Against sampling, as a molecule
# comes to fill its pore, the far end is within 3% below it, and from there up to 11% short or more.
LOPSIDED = 1.2
LOPSIDED_ALONE = 1.5  # the same where one input gives all the doubt, and the ends are still exact
ALL_THE_DOUBT = 0.99
_LEVELS_OFF = "released_fraction"  # so it is lopsided near 1, however exact its ends
OWN = "the decay"  # the name of a result's own interval, among the sources of doubt
_NAMES = {"pore_count": "number of pores", "half_life": "half-life", "released": "released share"}

Results = Mapping[str, Any]  # by column. One with an interval of its own has _low and _high too.
Ends = tuple[float | None, float | None]  # None is an end that is left open


@dataclass(frozen=True)
class Intervals:
    """The ends of each result, and what the first result's interval rests on."""

    ends: dict[str, Ends]
    shares: dict[str, float] = field(default_factory=dict)  # of the doubt, the largest first
    warnings: tuple[str, ...] = ()

    def columns(self) -> dict[str, float | None]:
        return {
            name + suffix: end
            for name, ends in self.ends.items()
            for suffix, end in zip(("_low", "_high"), ends, strict=True)
        }


def name_of(spread: Spread) -> str:
    """What a sentence calls this source of doubt."""
    return _NAMES.get(spread.key) or keys.KEYS[spread.key].words


def moved(given: Given, spreads: Iterable[Spread], steps: Iterable[float]) -> Given:
    """The keys with each number moved by so many of its standard deviations."""
    for spread, step in zip(spreads, steps, strict=True):
        given = spread.applied_to(given, step) if step else given
    return given


def of_question(
    solve: Callable[[Given], Results],
    given: Given,
    spreads: Sequence[Spread],
    centre: Results,
    columns: Sequence[str],
) -> Intervals:
    """The intervals of these columns, of which the first is the answer.

    `centre` is what `solve` gives for the central values. It raises UserError if it has no answer.
    """
    names = [name_of(spread) for spread in spreads]
    return propagated(lambda steps: solve(moved(given, spreads, steps)), names, centre, columns)


def propagated(
    solve: Callable[[Sequence[float]], Results],
    names: Sequence[str],
    centre: Results,
    columns: Sequence[str],
    own_name: str = OWN,
) -> Intervals:
    """As `of_question`, for any function of the steps that the named inputs have taken."""
    trials = _Trials(solve, len(names), centre)
    results = {c: _Result(trials, c) for c in columns if centre.get(c) is not None}
    ends = {column: result.ends for column, result in results.items()}
    if not (answer := results.get(columns[0])):
        return Intervals(ends)

    shares: dict[str, float] = {}
    for name, share in zip([*names, own_name], answer.direction**2, strict=True):
        shares[name] = shares.get(name, 0.0) + float(share)
    largest_first = sorted(shares.items(), key=lambda item: -item[1])
    judge = next((result for name, result in results.items() if name != _LEVELS_OFF), answer)
    warnings = (*answer.warnings, *judge.lopsidedness())
    return Intervals(ends, {name: share for name, share in largest_first if share > 0}, warnings)


class _Trials:
    """The solutions away from the centre, each of which is found once for all the results."""

    def __init__(
        self, solve: Callable[[Sequence[float]], Results], count: int, centre: Results
    ) -> None:
        self._solve, self.count, self.centre = solve, count, centre
        self._found: dict[tuple[float, ...], Results | UserError] = {(0.0,) * count: centre}
        self._far: list[np.ndarray] = []

    def at(self, steps: np.ndarray) -> Results | UserError:
        """The results there, or why there are none. What they would warn of is not the answer's."""
        place = tuple(steps.tolist())
        if place not in self._found:
            try:
                with collecting():
                    self._found[place] = self._solve(place)
            except UserError as error:
                self._found[place] = error
        return self._found[place]

    def at_or_near(self, steps: np.ndarray) -> Results | UserError:
        """A rate and its half-life share their ends, though rounding parts their directions."""
        length = np.linalg.norm(steps)
        for other in self._far:
            is_as_far = math.isclose(np.linalg.norm(other), length, rel_tol=1 - SAME_DIRECTION)
            if is_as_far and other @ steps >= SAME_DIRECTION * np.linalg.norm(other) * length:
                return self.at(other)
        self._far.append(steps)
        return self.at(steps)


class _Result:
    """How one column moves with the inputs. It is in its logarithm where it keeps its sign."""

    def __init__(self, trials: _Trials, column: str) -> None:
        self._trials, self._column = trials, column
        self._centre: float = trials.centre[column]
        self.warnings: list[str] = []
        self._beside = [
            [self._value_in(trials.at(side * STEP * unit)) for side in (-1, 1)]
            for unit in np.eye(trials.count)
        ]
        own = [trials.centre.get(column + suffix) for suffix in ("_low", "_high")]
        self._has_own = column + "_low" in trials.centre
        known = [x for pair in (*self._beside, own) for x in pair if x is not None]
        self._is_logarithmic = all(value * self._centre > 0 for value in (self._centre, *known))
        slopes = [self._slope(below, above, STEP) for below, above in self._beside]
        self._gradient = np.array(
            [*slopes, self._slope(own[0], own[1], Z_95) if self._has_own else 0.0]
        )
        self.ends = self._ends()

    @functools.cached_property
    def direction(self) -> np.ndarray:
        """The unit gradient, whose last part is that of the result's own interval."""
        gradient = np.nan_to_num(self._gradient)
        return gradient / (np.linalg.norm(gradient) or 1)

    def _value_in(self, results: Results | UserError, suffix: str = "") -> float | None:
        return None if isinstance(results, UserError) else results.get(self._column + suffix)

    def _scaled(self, value: float) -> float:
        """On a scale that rises with the value, and on which the interval is nearly even."""
        if not self._is_logarithmic:
            return value
        return math.copysign(1, self._centre) * math.log(max(value / self._centre, 1e-300))

    def _unscaled(self, place: float) -> float:
        if not self._is_logarithmic:
            return place
        return self._centre * math.exp(math.copysign(1, self._centre) * place)

    def _slope(self, below: float | None, above: float | None, step: float) -> float:
        """From both sides, or from the one that exists. NaN if neither does."""
        if below is None and above is None:
            return math.nan
        first, last = (self._centre if value is None else value for value in (below, above))
        span = step * ((below is not None) + (above is not None))
        return (self._scaled(last) - self._scaled(first)) / span

    def _ends(self) -> Ends:
        if np.isnan(self._gradient).any():
            self.warnings.append(
                "the values near those given have no answer, so there is no interval"
            )
            return None, None
        middle, length = self._scaled(self._centre), float(np.linalg.norm(self._gradient))
        if self._is_logarithmic and length < SLIGHT:
            self._check_is_no_turning_point()
            return self._unscaled(middle - Z_95 * length), self._unscaled(middle + Z_95 * length)
        low, high = self._end(-1), self._end(1)
        if low is not None and high is not None and not low <= self._centre <= high:
            ends = low, high, self._centre  # the answer turns back within the interval
            return min(ends), max(ends)
        return low, high

    def lopsidedness(self) -> Iterator[str]:
        """A warning if one side is much the longer, both as it stands and in its logarithm."""
        low, high = self.ends
        if low is None or high is None or high - low <= SLIGHT * abs(self._centre):
            return
        middle = self._scaled(self._centre)
        plain = self._centre - low, high - self._centre
        scaled = middle - self._scaled(low), self._scaled(high) - middle
        is_exact = (self.direction**2).max() > ALL_THE_DOUBT
        ratio = LOPSIDED_ALONE if is_exact else LOPSIDED
        if all(max(sides) > ratio * min(sides) for sides in (plain, scaled)):
            rough = "" if is_exact else ", so its ends are only rough"
            yield (
                "the interval is lopsided, since the answer is far from a power of what is "
                f"uncertain{rough}; a list of values shows how it bends"
            )

    def _check_is_no_turning_point(self) -> None:
        """At a peak the gradient is nothing, though the answer does move."""
        middle = self._scaled(self._centre)
        beside = (value for pair in self._beside for value in pair if value is not None)
        if any(abs(self._scaled(value) - middle) > 10 * SLIGHT for value in beside):
            self.warnings.append(
                "the answer turns at the values given, so its interval is too short; "
                "give a list of values to see how it bends"
            )

    def _end(self, side: int) -> float | None:
        """The lower end for a side of −1, and the upper for 1."""
        results = self._trials.at_or_near(side * Z_95 * self.direction[:-1] + 0.0)
        value = self._value_in(results)
        own_end = (
            self._value_in(results, "_low" if side < 0 else "_high") if self._has_own else value
        )
        if value is None or own_end is None:
            reason = f" ({results})" if isinstance(results, UserError) else ""
            self.warnings.append(
                f"the interval's {'lower' if side < 0 else 'upper'} end is left open, "
                f"since it reaches past what is possible{reason}"
            )
            return None
        if not self._has_own:
            return value
        place = self._scaled(value)
        return self._unscaled(place + self.direction[-1] * (self._scaled(own_end) - place))
