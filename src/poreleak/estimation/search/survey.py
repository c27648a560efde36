"""A formula's miss over the unknown's whole range, closely enough that no root can hide."""

import itertools
import math
from contextlib import suppress

import numpy as np
import scipy  # which loads its slow parts only when they are used

from poreleak.errors import ImpossiblePoint, OutOfRange, UserError
from poreleak.estimation.measurements import Underspecified
from poreleak.estimation.search.profile import Profile
from poreleak.estimation.search.trials import Trial, Trials
from poreleak.estimation.search.unknown import Unknown

EVEN_TRIALS = 81
EDGE_HALVINGS = 18  # which finds the end of what can exist to a millionth
FLANK = 0.01  # of a stride: how far beside a root its slope is taken
JUMP_MARGIN = 0.002  # of a pore: how near to a jump a trial is put, on each side
MOST_BESIDE_JUMPS = 600  # trials, past which there are more values than could be named


class Survey:
    """It is made once, and looks closer wherever a measured level asks for that."""

    def __init__(self, unknown: Unknown, trials: Trials) -> None:
        self._unknown, self.trials = unknown, trials
        places = np.linspace(*unknown.bounds, 2 if unknown.is_monotonic else EVEN_TRIALS).tolist()
        exists = [trials.at(u) is not None for u in places]
        if not any(exists):
            raise _why_none_exists(list(trials.refused.values()))
        for i in np.flatnonzero(np.diff(exists)):
            inside, outside = (i, i + 1) if exists[i] else (i + 1, i)
            self._find_edge(places[inside], places[outside])
        self._even = self._profile_of([trials.found[u] for u in places if u in trials.found])

    def profile(self) -> Profile:
        return self._profile_of(self.trials.in_order())

    def close_in(self, level: float) -> None:
        """Find every place at which the miss has this level, and where it comes nearest."""
        self._find_turns(level)
        self._find_jumps(level)
        profile = self.profile()
        for i in profile.crossings(level):
            with suppress(ImpossiblePoint):
                ends = profile.u[i], profile.u[i + 1]
                scipy.optimize.brentq(lambda u: self._miss(u) - level, *ends, xtol=1e-12)
        self.look_near(level)

    def look_near(self, level: float) -> None:
        """Make the profile a good guess around this level, for a theory that is off by that."""
        self._find_jumps(level)
        for root in self.profile().roots(level):
            self.look_at(root)

    def look_at(self, u: float) -> None:
        """Put a trial close on either side, so that straight lines are true here."""
        flank, (low, high) = FLANK * self._unknown.stride, self._unknown.bounds
        for beside in (u - flank, u + flank):
            if low < beside < high and abs(self.trials.nearest(beside).u - beside) > flank / 2:
                self.trials.at(beside)

    def _miss(self, u: float) -> float:
        if not (trial := self.trials.at(float(u))):
            raise ImpossiblePoint("there is a gap in what can exist")
        return trial.miss

    def _find_edge(self, inside: float, outside: float) -> None:
        for _ in range(EDGE_HALVINGS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self.trials.at(middle) else (inside, middle)

    def _find_turns(self, level: float) -> None:
        """Follow each turn to its very top, since two roots may lie between two trials."""
        even = self._even
        for i in even.dips(level):
            side = math.copysign(1, even.miss[i] - level)
            with suppress(ImpossiblePoint):
                scipy.optimize.minimize_scalar(
                    lambda u, side=side: side * self._miss(u),
                    bounds=(even.u[i - 1], even.u[i + 1]),
                    options={"xatol": 1e-4 * self._unknown.stride},
                )

    def _find_jumps(self, level: float) -> None:
        """Put a trial on each side of every jump by one pore that could reach the level.

        At a fixed ρ or density the count changes with a size, so the miss is a saw and not a line.
        """
        most = len(self.trials.found) + MOST_BESIDE_JUMPS
        while len(self.trials.found) < most:
            trials = self.trials.in_order()
            signs = {trial.miss > level for trial in trials}
            nearest = min(abs(trial.miss - level) for trial in trials) if len(signs) == 1 else 0
            pairs = (p for p in itertools.pairwise(trials) if _may_hide_a_root(*p, level, nearest))
            places = (_beside_a_jump(*pair) for pair in pairs)
            if not (untried := [u for u in places if u not in self.trials.refused]):
                return
            for u in untried:
                self.trials.at(u)

    def _profile_of(self, trials: list[Trial]) -> Profile:
        u = np.array([trial.u for trial in trials])
        refused_before = np.searchsorted(sorted(self.trials.refused), u)
        is_smooth = np.array([not _is_a_jump(*pair) for pair in itertools.pairwise(trials)], bool)
        is_joined = is_smooth & (np.diff(refused_before) == 0)
        return Profile(u, np.array([trial.miss for trial in trials]), is_joined)


def _is_a_jump(before: Trial, after: Trial) -> bool:
    """Whether two trials lie just on either side of a change in the count."""
    if before.pores is None or after.pores is None or before.whole_pores == after.whole_pores:
        return False
    return abs(after.pores - before.pores) < 3 * JUMP_MARGIN


def _may_hide_a_root(before: Trial, after: Trial, level: float, nearest: float) -> bool:
    """Whether jumps between two trials could take the miss to the level, or nearer than any."""
    if before.whole_pores == after.whole_pores or _is_a_jump(before, after):
        return False
    fewest = max(min(before.whole_pores or 1, after.whole_pores or 1), 1)
    one_pore = 1 / fewest  # the most that one more can change the miss
    if one_pore < 1e-5:
        return False
    misses = before.miss - level, after.miss - level
    return misses[0] * misses[1] <= 0 or min(map(abs, misses)) < nearest + one_pore


def _beside_a_jump(before: Trial, after: Trial) -> float:
    """A place just beside the middle one of the jumps between two trials.

    The count goes very nearly as a power of any size, so its logarithm is a line in u.
    """
    assert before.pores and after.pores and before.whole_pores and after.whole_pores
    jump = (before.whole_pores + after.whole_pores - 1) // 2 + 0.5
    furthest = max(before.pores, after.pores, key=lambda pores: abs(pores - jump))
    wanted = jump + math.copysign(JUMP_MARGIN, furthest - jump)
    along = math.log(wanted / before.pores) / math.log(after.pores / before.pores)
    return before.u + along * (after.u - before.u)


def _why_none_exists(refusals: list[UserError]) -> Underspecified:
    """The reason that holds for every value, and not that which is only about an extreme one."""
    general = [error for error in refusals if not isinstance(error, OutOfRange)] or refusals
    typical = general[len(general) // 2]
    return Underspecified(typical.reason, typical.key)
