"""Finds the unknown by the solver on a grid: coarsely first, and then by a few steps in earnest."""

import math
from collections.abc import Callable

import numpy as np

from poreleak.errors import NoPrediction, UserError
from poreleak.estimation.answer import Answer
from poreleak.estimation.inverse import Unknown, beyond_reach
from poreleak.estimation.measurements import Measurement, Underspecified

Miss = Callable[[float], float]  # of a coordinate: the logarithm of predicted over measured


class GridSearch:
    """It remembers its last root, so that the ends of an interval cost little."""

    def __init__(self, unknown: Unknown, tolerance: float) -> None:
        self._unknown, self._tolerance = unknown, tolerance
        self._root: tuple[float, float] | None = None  # a coordinate, and the value measured there
        self.slope = 1.0

    def solved(self, measured: Measurement, guess: float | None) -> tuple[float, Answer]:
        if self._root:
            u = self._root[0] + math.log(measured.value / self._root[1]) / self.slope
        else:
            u = self._coarsely(measured, self._unknown.likely() if guess is None else guess)
        tried: dict[float, tuple[float, Answer]] = {}
        last: tuple[float, float] | None = None
        while len(tried) < 6:
            if not self._unknown.bounds[0] <= u <= self._unknown.bounds[1]:
                raise NoPrediction(f"no {self._unknown.key} gives it", key=measured.key)
            if (u := self._unknown.nearest_possible(u)) in tried:
                break
            answer = Answer.by_grid(self._unknown.organelle(u), self._tolerance)
            miss = math.log(measured.predicted(answer) / measured.value)
            tried[u] = abs(miss), answer
            if abs(miss) < self._tolerance / (4 if self._unknown.is_count else 20):
                break
            if last and 0.5 < (secant := (miss - last[1]) / (u - last[0])) / self.slope < 2:
                self.slope = secant
            last, u = (u, miss), u - miss / self.slope
        best = min(tried, key=lambda at: tried[at][0])
        self._root = self._root or (best, measured.predicted(tried[best][1]))
        return best, tried[best][1]

    def _coarsely(self, measured: Measurement, u: float) -> float:
        """By secants, with steps that are cut short wherever no such organelle can exist."""
        unknown, (low, high) = self._unknown, self._unknown.bounds

        def miss(at: float) -> float:
            return math.log(measured.predicted(unknown.coarsely(at)) / measured.value)

        u, here = _first_that_exists(miss, u, unknown.stride, (low, high))
        step = unknown.stride / 8 * (1 if u < (low + high) / 2 else -1)
        is_first = True
        for _ in range(40):
            ahead = float(np.clip(u + step, low, high))
            if abs(ahead - u) < 1e-4 and not is_first:
                break
            try:
                there = miss(ahead)
            except Underspecified:
                raise
            except UserError:
                step = -step / 2 if is_first else step / 2
                low, high = (low, ahead) if ahead > u else (ahead, high)
                continue
            if abs(there - here) < 1e-7:
                if is_first:
                    raise NoPrediction(
                        f"the {measured.key} does not depend on {unknown.key}", key="solve_for"
                    )
                break
            self.slope = (there - here) / (ahead - u)
            if is_first or abs(there) < abs(here) or there * here < 0:
                u, here, step = ahead, there, -there / self.slope
            else:
                step = -here / self.slope / 2
            is_first, step = False, float(np.clip(step, -unknown.stride, unknown.stride))
            if abs(here) < 5e-3 and abs(step) < unknown.stride / 10:
                return u + step
        if abs(here) < 5e-3:
            return u
        raise beyond_reach(unknown, measured, u, here)


def _first_that_exists(
    miss: Miss, u: float, stride: float, bounds: tuple[float, float]
) -> tuple[float, float]:
    refusal = UserError("there is no such organelle")
    for steps in sorted(range(-12, 13), key=abs):
        try:
            at = float(np.clip(u + steps * stride / 2, *bounds))
            return at, miss(at)
        except Underspecified:
            raise
        except UserError as error:
            refusal = refusal if steps else error
    raise refusal
