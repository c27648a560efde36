"""The search's verdict for one theory: the value that fits, or why there is no one such value."""

import functools
import math
from typing import NamedTuple

from poreleak.errors import NoPrediction, collecting
from poreleak.estimation.answer import Answer
from poreleak.estimation.measurements import Measurement
from poreleak.estimation.search.closing_in import ClosingIn, Guide
from poreleak.estimation.search.profile import Profile
from poreleak.estimation.search.survey import FLANK, Survey
from poreleak.estimation.search.trials import BlindTrials, Trial, Trials
from poreleak.estimation.search.unknown import Unknown
from poreleak.geometry.walls import Wall
from poreleak.lab.description import Description
from poreleak.theory.base import Theory
from poreleak.theory.formulas import Model

STILL_FITS = 1e-3  # a miss that is let pass, where a lattice jumps from one arrangement to the next
NOISE = 10  # or this many times the theory's tolerance
SAME_VALUE = 1e-3  # in strides: roots that are nearer than this would be printed alike
NEIGHBOURS = 0.075  # in strides: roots this near are one answer, but for a pore more or fewer
MOST_NAMED = 30
SLOPE_NOISE = 0.01  # a slope is taken over a step that leaves it no more noise than this


class NoSingleValue(NoPrediction):
    """The theory has looked everywhere, and what was measured does not decide the unknown."""


class BeyondReach(NoSingleValue):
    """No value gives what was measured."""

    nearest: Answer


class Fit(NamedTuple):
    """A value of the unknown that gives what was measured."""

    u: float
    answer: Answer
    slope: float  # of the logarithm of the measurement, along u
    neighbours: list[float]  # values that fit as well, with a pore more or fewer


class Search:
    """The search for one unknown against one measurement, by any theory.

    It keeps every trial, so that other theories and the ends of an interval cost little.
    """

    def __init__(self, unknown: Unknown, measured: Measurement) -> None:
        self.unknown, self.measured = unknown, measured
        self._surveys: dict[Theory, Survey] = {}
        self._closers: dict[Theory, ClosingIn] = {}

    @functools.cached_property
    def wall(self) -> Wall:
        """The organelle's wall, or one of its kind if its size is sought."""
        return self.unknown.wall or self.any_organelle().wall

    def any_organelle(self) -> Description:
        """One that can exist, at some value of the unknown."""
        trials = self._blind_survey.trials
        with collecting():
            return trials.description(trials.nearest(self.unknown.likely()).u)

    @functools.cached_property
    def _blind_survey(self) -> Survey:
        return Survey(self.unknown, BlindTrials(Model(), self.unknown.sketch, self.measured))

    def _guide_by(self, theory: Theory | None) -> Guide:
        """What this theory can tell a dearer one. One that refuses tells only what can exist."""
        if theory is None or theory.refusal(self.wall):
            return self._blind_survey
        if not theory.is_a_formula:
            return self._closer_for(theory)
        if theory not in self._surveys:
            trials = Trials(theory, self.unknown.sketch, self.measured)
            self._surveys[theory] = Survey(self.unknown, trials)
        return self._surveys[theory]

    def _closer_for(self, theory: Theory) -> ClosingIn:
        if theory not in self._closers:
            describe = functools.partial(
                self.unknown.description, has_whole_pores=theory.needs_whole_pores
            )
            guide = self._guide_by(theory if theory.is_a_formula else theory.guess)
            trials = Trials(theory, describe, self.measured)
            self._closers[theory] = ClosingIn(self.unknown, trials, guide)
        return self._closers[theory]

    def fit_by(self, theory: Theory, value: float | None = None) -> Fit:
        """Where the theory gives the measured value, or this other one.

        Raises NoSingleValue if there is no one such place, and another UserError if it cannot tell.
        """
        if reason := theory.refusal(self.wall):
            raise NoPrediction(reason)
        level = 0.0 if value is None else math.log(value / self.measured.value)
        closer = self._closer_for(theory)
        closer.close_in(level)
        profile = closer.profile()
        if profile.is_flat:
            reason = f"the {self.measured.name} does not depend on {self.unknown.key}"
            raise NoSingleValue(reason, key="solve_for")
        fitting = self._fitting(closer, profile, level)
        chosen, *others = self._as_one_answer(fitting)
        slope = profile.slope_at(
            chosen.u, max(FLANK * self.unknown.stride, theory.tolerance / SLOPE_NOISE)
        )
        neighbours = [self.unknown.value_at(trial.u) for trial in others]
        return Fit(chosen.u, closer.trials.answer(chosen.u), slope, neighbours)

    def _fitting(self, closer: ClosingIn, profile: Profile, level: float) -> list[Trial]:
        """A trial for each value that fits, in order. There is at least one."""
        trials, roots = closer.trials, profile.roots(level)
        best = min(trials.found.values(), key=lambda trial: abs(trial.miss - level))
        open_roots = [root for root in roots if closer.is_open_to(root)]
        if not open_roots and abs(best.miss - level) < trials.theory.tolerance:
            return [best]  # it only touches, as at an end of its range
        if not open_roots:
            raise self._why_none(closer, profile, level)
        if self.unknown.is_count:  # whole pores seldom fit quite, and `counts` says how nearly
            return [best]
        fitting = sorted({trials.nearest(root) for root in open_roots})
        allowed = max(STILL_FITS, NOISE * trials.theory.tolerance)
        if not (kept := [trial for trial in fitting if abs(trial.miss - level) < allowed]):
            place = self.unknown.place(fitting[0].u)
            raise NoPrediction(f"its answer jumps past what was measured {place}")
        return kept

    def _as_one_answer(self, fitting: list[Trial]) -> list[Trial]:
        """The middle value and then its neighbours, if they differ by whole pores alone."""
        stride, distinct = self.unknown.stride, fitting[:1]
        for trial in fitting[1:]:
            if trial.u - distinct[-1].u > SAME_VALUE * stride:
                distinct.append(trial)
        counts = {trial.whole_pores for trial in distinct}
        is_close = distinct[-1].u - distinct[0].u < NEIGHBOURS * stride
        if len(distinct) > 1 and not (is_close and len(counts) == len(distinct)):
            named = [self.unknown.in_words(self.unknown.value_at(trial.u)) for trial in distinct]
            listed = ", ".join(named[:MOST_NAMED]) + " and more" * (len(named) > MOST_NAMED)
            reason = f"several values of {self.unknown.key} fit ({listed})"
            raise NoSingleValue(f"{reason}; measure something else to choose", key="solve_for")
        return [distinct.pop(len(distinct) // 2), *distinct]

    def _why_none(self, closer: ClosingIn, profile: Profile, level: float) -> Exception:
        """That no value fits, with the nearest that is possible; or that the theory cannot tell."""
        trials, measured = closer.trials, self.measured
        u = closer.nearest_approach(profile, level)
        is_at_the_fewest = u < profile.u[-1] and not trials.refused
        if self.unknown.is_count and not trials.theory.is_a_formula and is_at_the_fewest:
            return NoPrediction("it would take less than one pore", key=measured.key)
        miss = float(profile.at(u))
        wanted, nearest = (measured.shown(measured.value * math.exp(x)) for x in (level, miss))
        error = BeyondReach(
            f"no {self.unknown.key} gives {wanted}; the {'most' if miss < level else 'least'} "
            f"that is possible is {nearest}, {self.unknown.place(u)}",
            key=measured.key,
        )
        error.nearest = trials.answer(trials.nearest(u).u)
        return error
