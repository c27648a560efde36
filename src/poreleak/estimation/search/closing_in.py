"""Finds a dear theory's roots in a few trials, by correcting a cheaper one's profile.

The difference between two theories varies slowly, so a line through its known values is a good
guess at it. With no cheaper theory the guess is level, and this becomes the method of secants.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from poreleak.errors import NoPrediction
from poreleak.estimation.search.profile import Profile
from poreleak.estimation.search.trials import Trials
from poreleak.estimation.search.unknown import Unknown

MOST_TRIALS, MORE_FOR_A_ROOT = 45, 3  # enough to cross any range in steps, and then to halve
PATIENCE = 3  # trials on one side of a root, after which its bracket is halved
FIRST_TRIES = 12  # to each side of a likely value, for an organelle that exists
NEAR_MISS = 0.02  # a turn of the guess that comes this near may hide two roots of the theory
LEVER = 8  # a trend is followed this many times as far as it has been seen
# Distances, in strides.
FIRST_STEP = 1 / 8
LONGEST_STEP = 2
SPREAD, MOST_SPREAD = 0.5, 8
SAME_TURN, SAME_PLACE, SAME_TRIAL = 0.1, 0.005, 1e-8


class Guide(Protocol):
    """What is known of one theory's miss, as the next dearer theory uses it."""

    def profile(self) -> Profile:
        """The miss, as far as it is known."""

    def close_in(self, level: float) -> None:
        """Learn where the miss has this level."""

    def look_near(self, level: float) -> None:
        """Learn more around this level, if that is instant."""

    def look_at(self, u: float) -> None:
        """Learn the miss and its slope here, if that is instant."""


class ClosingIn:
    """One theory's trials, and the guide that chooses them."""

    def __init__(self, unknown: Unknown, trials: Trials, guide: Guide) -> None:
        self._unknown, self.trials, self._guide = unknown, trials, guide
        self._theory, self._stride = trials.theory, unknown.stride

    def profile(self) -> Profile:
        """The guide's profile, corrected to pass through this theory's trials."""
        guess, trials = self._guide.profile(), self.trials.in_order()
        if not self._theory.is_a_formula:
            guess = guess.starting_at(self._unknown.lowest_for_a_solver)
        if not trials:
            return guess
        u = np.array([trial.u for trial in trials])
        defects = np.array([trial.miss for trial in trials]) - guess.at(u)
        if len(trials) > 1:
            low, high = self._trend(u[:2], defects[:2]), self._trend(u[:-3:-1], defects[:-3:-1])
            u, defects = np.r_[low[0], u, high[0]], np.r_[low[1], defects, high[1]]
        return guess.plus(u, defects)

    def _trend(self, u: np.ndarray, defects: np.ndarray) -> tuple[float, float]:
        """A knot beyond the outermost trial, on the line through it and the next."""
        lever = min(LEVER, LONGEST_STEP * self._stride / abs(u[0] - u[1]))
        return u[0] + lever * (u[0] - u[1]), defects[0] + lever * (defects[0] - defects[1])

    def _defect_near(self, level: float) -> float:
        """How far this theory is above its guide, at the trial that came nearest the level."""
        if not self.trials.found:
            return 0.0
        best = min(self.trials.found.values(), key=lambda trial: abs(trial.miss - level))
        return best.miss - float(self._guide.profile().at(best.u))

    def look_near(self, level: float) -> None:
        self._guide.look_near(level - self._defect_near(level))

    def look_at(self, u: float) -> None:
        self._guide.look_at(u)

    def close_in(self, level: float) -> None:
        """Try wherever the profile may reach this level, until each such place is settled."""
        if not self.trials.found or self._theory.is_a_formula:
            self._guide.close_in(level)
        for made in itertools.count():
            self.look_near(level)
            profile = self.profile()
            roots = profile.roots(level)
            u = next(self._worth_trying(profile, level), None)
            if u is None:
                break
            if made >= MOST_TRIALS + MORE_FOR_A_ROOT * len(roots):
                raise NoPrediction(f"the search for {self._unknown.key} does not settle")
            if self.trials.at(u):
                self.look_at(u)
        if not self.trials.found:
            raise next(iter(self.trials.refused.values()))

    def _worth_trying(self, profile: Profile, level: float) -> Iterator[float]:
        """The places that could still change the verdict, the most telling first."""
        # Two trials that agree may only lie on a plateau, as where all has left by the time given.
        is_on_a_plateau = profile.is_flat and len(self.trials.found) > 1
        if (self._unknown.may_turn or is_on_a_plateau) and self._guide.profile().is_flat:
            yield from self._spread_over(profile)
        if profile.is_flat:
            yield from self._first_steps(profile)
            return
        roots = profile.roots(level)
        for root in roots:
            if not self._is_settled(root, level):
                yield from self._across(root, level)
        for dip in profile.dips(level):
            if abs(profile.miss[dip] - level) < NEAR_MISS:
                yield from self._toward(float(profile.u[dip]), SAME_TURN)
                yield from self._beside_a_turn(float(profile.u[dip]))
        if not any(map(self.is_open_to, roots)):
            nearest = self.nearest_approach(profile, level)
            yield from self._toward(nearest, SAME_PLACE)
            yield from self._beside_a_turn(nearest)

    def _across(self, root: float, level: float) -> Iterator[float]:
        """The root or, where secants keep falling on one side of it, the middle of its bracket."""
        below = max((u for u in self.trials.found if u < root), default=None)
        above = min((u for u in self.trials.found if u > root), default=None)
        if below is not None and above is not None:
            if above - below < self._theory.tolerance * self._stride / 2:  # it holds a jump
                return
            latest = list(self.trials.found.values())[-PATIENCE:]
            is_stalled = len(latest) == PATIENCE and len({t.miss > level for t in latest}) == 1
            middle = self._possible((below + above) / 2)
            if is_stalled and self._is_untried(middle) and self.is_open_to(middle):
                yield middle
        yield from self._toward(root, SAME_TRIAL)

    def _spread_over(self, profile: Profile) -> Iterator[float]:
        """A few trials over the whole range, where no cheaper theory can show its turns."""
        span = profile.u[-1] - profile.u[0]
        count = min(math.ceil(span / (SPREAD * self._stride)), MOST_SPREAD)
        # The smallest sizes are the thinnest shapes, which are the dearest to solve.
        places = profile.u[0] + span * np.linspace(0.5 / count, 0.99, count)
        yield from (u for u in places.tolist() if self._is_untried(u))

    def _beside_a_turn(self, u: float) -> Iterator[float]:
        """The middle of the wider gap beside a trial at which the profile turns.

        Straight lines always turn at a trial, but the theory may turn anywhere near it.
        """
        tried = sorted(self.trials.found)
        if u in tried[1:-1]:
            place = tried.index(u)
            further = max(tried[place - 1], tried[place + 1], key=lambda other: abs(other - u))
            middle = self._possible((u + further) / 2)
            if abs(further - u) > SAME_TURN * self._stride and self._is_untried(middle):
                yield middle

    def _is_untried(self, u: float) -> bool:
        return u not in self.trials.found and u not in self.trials.refused

    def _first_steps(self, profile: Profile) -> Iterator[float]:
        """Two trials that give a first slope, where nothing tells of one."""
        if len(self.trials.found) > 1:
            return
        found = list(self.trials.found)
        start, step = (found[0], FIRST_STEP) if found else (self._unknown.likely(), 0.5)
        for steps in sorted(range(-FIRST_TRIES, FIRST_TRIES + 1), key=abs):
            u = np.clip(start - steps * step * self._stride, profile.u[0], profile.u[-1])
            u = self._possible(float(u))
            if self._is_untried(u):
                yield u

    def _possible(self, u: float) -> float:
        return self._unknown.nearest_possible(u) if self._theory.needs_whole_pores else u

    def _is_settled(self, root: float, level: float) -> bool:
        """Whether a trial beside this root already matches."""
        if not self.trials.found:
            return False
        trial = self.trials.nearest(root)
        is_beside = abs(trial.u - root) < SAME_TURN * self._stride
        is_its_own = min(self.profile().roots(level), key=lambda u: abs(u - trial.u)) == root
        return is_beside and is_its_own and abs(trial.miss - level) < self._theory.tolerance

    def _toward(self, u: float, strides: float) -> Iterator[float]:
        """The place itself, unless a trial is that near, or else halfway to what bars the way."""
        u = self._possible(u)
        if not self.trials.found:
            if u not in self.trials.refused:
                yield u
            return
        start, bar = self.trials.nearest(u).u, self._bar_before(u)
        if bar is not None:
            u, strides = self._possible((start + bar) / 2), SAME_PLACE
        if abs(u - start) > strides * self._stride and u not in self.trials.refused:
            yield u

    def _bar_before(self, u: float) -> float | None:
        """The first place with no organelle on the way here from the nearest trial, if any."""
        start, end = self.trials.nearest(u).u, self._possible(u)
        low, high = sorted((start, end))
        margin = SAME_TRIAL * self._stride
        bars = [bar for bar in self.trials.refused if low - margin <= bar <= high + margin]
        return min(bars, key=lambda bar: abs(bar - start), default=None)

    def is_open_to(self, u: float) -> bool:
        """Whether an organelle can exist there, as far as the trials tell."""
        return not self.trials.found or self._bar_before(u) is None

    def nearest_approach(self, profile: Profile, level: float) -> float:
        """Where the profile comes nearest the level. Along a plateau, that is its near end."""
        off = np.abs(profile.miss - level)
        if self.trials.refused:
            off[[not self.is_open_to(u) for u in profile.u]] = np.inf
        best = profile.u[off == off.min()]
        if not self.trials.found:
            return float(best[0])
        return float(min(best, key=lambda u: abs(u - self.trials.nearest(u).u)))
