"""Finds the value of one key at which a theory gives what was measured."""

import math
import warnings
from collections.abc import Callable

import numpy as np
from scipy import optimize

from poreleak.errors import NoPrediction, UserError
from poreleak.estimation.answer import Answer
from poreleak.estimation.measurements import Measurement, Underspecified
from poreleak.lab.organelle import Organelle
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given
from poreleak.parameters.units import LENGTH, Nanometres

_TWINS = [{*keys.AMOUNTS}, {"pore_radius", "r_hat"}, {"channel_length", "ell_hat"}]
_TWINS += [{"drive", "voltage"}, {"diffusivity", "viscosity"}]
TRIALS = 81


def twins_of(key: str) -> set[str]:
    """With the keys that say the same in other words."""
    return next((names for names in _TWINS if key in names), {key})


class Unknown:
    """It is sought along a coordinate u: its logarithm, unless it can be negative."""

    def __init__(self, key: str, given: Given) -> None:
        self.key, self._given = values.choice("solve_for", key, keys.SOLVABLE), given
        if known := sorted(twins_of(self.key) & set(given)):
            raise UserError(
                f"is given, so the measurement cannot also decide {self.key}; "
                "leave it out, or name another unknown with solve_for",
                key=known[0],
            )
        self.is_count = self.key in keys.COUNTS
        low, high = keys.KEYS[self.key].search or (1e-30, 1)
        self._is_log = low > 0
        self.bounds = self._coordinate(low), self._coordinate(high)
        self.stride = 2.0 if self._is_log else (high - low) / 30  # the longest step worth taking
        if self.is_count:
            self._base = Organelle.of(given)
            if not self._base.has_pores:
                raise UserError(
                    "is missing; give it, or name another unknown with solve_for", key="pore_radius"
                )

    def _coordinate(self, value: float) -> float:
        return math.log(value) if self._is_log else value

    def value_at(self, u: float) -> float:
        return math.exp(u) if self._is_log else u

    def organelle(self, u: float) -> Organelle:
        key, value = "rho" if self.is_count else self.key, self.value_at(min(u, self.bounds[1]))
        if self.is_count:
            value = min(value / self._base.wall.rho_share, 1)
        is_length = getattr(keys.KEYS[key].kind, "dimension", None) == LENGTH
        return Organelle.of(self._given | {key: Nanometres(value) if is_length else value})

    def likely(self) -> float:
        """A coordinate to start from, where no formula gives one."""
        if self.is_count:
            return math.log(10 * self._one_pore)
        return self._coordinate(keys.read(self.key, keys.KEYS[self.key].example))

    @property
    def _one_pore(self) -> float:
        """Its ρ, on a closed wall."""
        return self._base.pore_area / (self._base.wall.area or 1)

    def nearest_possible(self, u: float) -> float:
        """For a count on a closed wall, that of whole pores."""
        if not self.is_count:
            return u
        if (count := round(math.exp(u) / self._one_pore)) == 0:
            raise NoPrediction("it would take less than one pore")
        return math.log(count * self._one_pore)

    def coarsely(self, u: float) -> Answer:
        """A fraction of a pore is reached by scaling each one's conductance."""
        whole = self.nearest_possible(max(u, math.log(self._one_pore))) if self.is_count else u
        return Answer.by_grid(self.organelle(whole), None, math.exp(u - whole))

    def by_formula(self, theory: str, u: float) -> Answer:
        if self.is_count:
            return Answer.by_formula(theory, self._base, self.value_at(u))
        answer = Answer.by_formula(theory, self.organelle(u))
        if not 0 < answer.rho <= 0.6 and "rho" not in self._given:
            raise UserError("the pores would not fit")
        return answer


def by_formula(theory: str, unknown: Unknown, measured: Measurement) -> float:
    """The coordinate at which a closed form agrees. NoPrediction unless there is just one."""

    def miss(u: float) -> float:
        return math.log(measured.predicted(unknown.by_formula(theory, u)) / measured.value)

    if unknown.is_count:  # more pores are always faster, so the ends will do
        misses = {u: miss(u) for u in unknown.bounds}
    else:
        misses = _scanned(miss, unknown.bounds)
    places, sizes = list(misses), np.array(list(misses.values()))
    if np.ptp(sizes) < 1e-9:
        raise NoPrediction(f"the {measured.key} does not depend on {unknown.key}", key="solve_for")
    crossings = np.flatnonzero(np.diff(sizes > 0))
    nearest = int(np.argmin(np.abs(sizes)))
    if len(crossings) == 0 and abs(sizes[nearest]) < 1e-12:
        return places[nearest]
    if len(crossings) == 0:
        raise beyond_reach(unknown, measured, places[nearest], sizes[nearest])
    roots = [optimize.brentq(miss, places[i], places[i + 1], xtol=1e-10) for i in crossings]
    if len(roots) > 1:
        found = values.listed(f"{unknown.value_at(root):.3g}" for root in roots)
        raise NoPrediction(f"several values of {unknown.key} fit ({found})", key="solve_for")
    return roots[0]


def beyond_reach(unknown: Unknown, measured: Measurement, u: float, miss: float) -> NoPrediction:
    """Given the coordinate that comes nearest."""
    at = f"at {unknown.value_at(u):.3g} {keys.KEYS[unknown.key].kind.symbol}".strip()
    if unknown.is_count:
        at = "with the whole membrane open" if u >= 0 else f"at rho {unknown.value_at(u):.3g}"
    return NoPrediction(
        f"no {unknown.key} gives {measured.shown(measured.value)}; the "
        f"{'most' if miss < 0 else 'least'} that is possible is "
        f"{measured.shown(measured.value * math.exp(miss))}, {at}",
        key=measured.key,
    )


def _scanned(miss: Callable[[float], float], bounds: tuple[float, float]) -> dict[float, float]:
    """The misses wherever the organelle can exist, up to the very edges of that."""
    misses: dict[float, float] = {}
    refusals: list[UserError] = []

    def exists(u: float) -> bool:
        try:
            misses[u] = miss(u)
        except Underspecified:
            raise
        except UserError as error:
            refusals.append(error)
        return u in misses

    trials = np.linspace(*bounds, TRIALS).tolist()
    found = [exists(u) for u in trials]
    if not misses:
        missing = [error for error in refusals if "out of range" not in str(error)]
        raise Underspecified(str((missing or refusals)[len(missing or refusals) // 2]))
    for i in np.flatnonzero(np.diff(found)):
        good, bad = (trials[i], trials[i + 1]) if found[i] else (trials[i + 1], trials[i])
        for _ in range(12):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if exists(middle) else (good, middle)
    return dict(sorted(misses.items()))


def by_solver(
    unknown: Unknown, measured: Measurement, start: float, pore_limit: int
) -> tuple[float, Answer]:
    """By secants, from the refined formula's answer.

    Pores and columns come in whole numbers, so this is the arrangement that comes nearest.
    """

    def formula(u: float) -> float:
        return math.log(abs(measured.predicted(unknown.by_formula("refined", u))))

    step = 1e-3 if start - 1e-3 > unknown.bounds[0] else -1e-3
    slope, u = (formula(start) - formula(start - step)) / step, start
    tried: dict[str, tuple[float, float, Answer]] = {}
    last: tuple[float, float] | None = None
    for _ in range(12):
        organelle = unknown.organelle(u)
        with warnings.catch_warnings(action="ignore"):
            identity = f"{organelle.point.count} {organelle.rho}" if unknown.is_count else str(u)
        if identity in tried:
            break
        answer = Answer.by_solver(organelle, pore_limit)
        u = math.log(answer.rho) if unknown.is_count else u
        miss = math.log(measured.predicted(answer) / measured.value)
        tried[identity] = abs(miss), u, answer
        if abs(miss) < 2e-6:
            break
        if last and 0.2 < (secant := (miss - last[1]) / (u - last[0])) / slope < 5:
            slope = secant
        last, u = (u, miss), u - miss / slope
    return min(tried.values(), key=lambda trial: trial[0])[1:]
