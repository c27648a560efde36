"""The time until a molecule leaves the shape.

With A(s) = K + Σ G(s) + sM, the transform ŝ of the chance to be still inside, from each node, is

    A(s) ŝ = M·1 + Σ (1 − Φ(s))/s · G(s)·1

The last term is the time spent in channels. At s = 0, ŝ is the mean time.
"""

import functools
import math
import weakref

import numpy as np

from poreleak.errors import NoPrediction
from poreleak.theory.grid.drains import Way
from poreleak.theory.grid.observed import Observed
from poreleak.theory.grid.reduced import Reduced, Subspace
from poreleak.theory.grid.system import System
from poreleak.theory.law import Law

# The accuracies of solves. A mean over the whole shape errs by only the square of its solve's.
FOR_A_MEAN, FOR_A_PLACE, FOR_A_WEIGHT = 3e-3, 3e-4, 1e-2
ALL_LOST = 0.999
STANDARD_ERRORS = 3  # of a start that random points stand for
MANY_POINTS = 1000  # more than this are a random sample of a start, and not the start itself

# How the curve's vectors are added. The counts were found by trial, on starts in a tube.
FIRST_VECTORS, FIRST_VECTORS_FOR_A_START, FURTHER_VECTORS = 3, 6, 2
MOST_ROUNDS = 5
SETTLED = 2e-3  # the change in the half-life that one more vector may make
EARLY = 0.2  # of the steady time: a half-life under this needs solves at its own rate
SAME_RATE = 3  # solves at s serve for half-lives within this factor of 1/s
AT_ONCE = 1e-9  # of the mean time: a half-life that no grid could resolve
CELLS_CROSSED = 2  # by the half-life, for it to be resolved


class Escape(Observed):
    """The escape from the shape's start, or from everywhere if it has none."""

    def __init__(self, system: System) -> None:
        self.system, self._points = system, system.level.starts
        self.has_a_start = self._points is not None
        self.mass = system.grid.mass * system.is_drained
        self.start, self.lost = self._start()
        self.everywhere = self.mass / self.mass.sum()
        accuracy = FOR_A_PLACE if self.has_a_start else FOR_A_MEAN
        self.searching = system.solved(self.mass, accuracy, role="searching")
        self.chances = self._chances()
        delays = {drain.way: drain.channel.delay for drain in system.drains}
        self.field = self.searching + sum(delays[way] * self.chances[way] for way in delays)
        self.mean_time = float(self.start @ self.field)
        if not self.mean_time > 0:
            raise NoPrediction("the start is nearer to an exit than the grid resolves")
        self.steady_time = float(self.everywhere @ self.field)
        self.shares = {
            way: float(np.clip(self.start @ chance, 0, 1)) for way, chance in self.chances.items()
        }

    def _start(self) -> tuple[np.ndarray, float]:
        """Each node's share of the molecules that can leave, and the share of those that cannot."""
        mass = self.system.grid.mass
        everyone = mass / mass.sum() if self._points is None else self._points.mean(axis=0)
        start = everyone * self.system.is_drained
        if (lost := 1 - start.sum()) > ALL_LOST:
            raise NoPrediction("the grid does not connect the start with any way out")
        return start / start.sum(), float(lost)

    def _chances(self) -> dict[Way, np.ndarray]:
        """The chance to leave in each way, from each node: A⁻¹G·1. The last takes what is left."""
        system, anyhow = self.system, self.system.is_drained.astype(float)
        *ways, last = (way for way in Way if any(drain.way is way for drain in system.drains))
        chances = {}
        for way in ways:
            load = np.sum([one.outflow(anyhow) for one in system.drains if one.way is way], axis=0)
            chances[way] = system.solved(load, FOR_A_PLACE, role=way)
        return chances | {last: anyhow - sum(chances.values())}

    @functools.cached_property
    def _curve(self) -> "EscapeCurve":
        return EscapeCurve(weakref.proxy(self))  # a cycle would keep its vectors for long

    def law(self, stretch: float) -> Law:
        """Only its transform needs more solves, so they wait until that is asked for."""

        def lazily(start: np.ndarray, time: float, steady: Law | None) -> Law:
            whole = functools.cache(lambda: self._curve.law(start, time))
            return Law(time, lambda s: whole().transform(s), self.is_steep, steady)

        steady = lazily(self.everywhere, stretch * self.steady_time, None)
        return lazily(self.start, stretch * self.mean_time, steady) if self.has_a_start else steady

    @property
    def is_steep(self) -> bool:
        return any(drain.channel.is_steep for drain in self.system.drains)

    def doubt_of_the_curve(self) -> str | None:
        if self._curve.half_life < self._shortest_resolved or not self._curve.is_settled:
            return "most leave before they have crossed a few cells, so its half-life is unresolved"
        return None

    def needs_a_finer_curve(self) -> bool:
        """The curve costs solves, so it is looked at only where its half-life may be short."""
        may_be_short = self.has_a_start or EARLY * self.mean_time < self._shortest_resolved
        return may_be_short and self.doubt_of_the_curve() is not None

    @property
    def _shortest_resolved(self) -> float:
        return (CELLS_CROSSED * self.system.grid.h) ** 2

    def time_per_resistance(self) -> float:
        flows = sum(drain.squared_flows(self.searching) for drain in self.system.drains)
        return flows / float(self.mass.sum())

    def dwelling(self) -> np.ndarray:
        """v = A⁻¹·start: how long a molecule spends around each node, for each unit of volume."""
        if self.has_a_start:
            return self.system.solved(self.start, FOR_A_WEIGHT, role="dwelling")
        return self.searching / self.mass.sum()

    def unseen_error(self) -> float:
        """That of the drains' own models, and of the points that stand for a start.

        A change δG moves the mean time by −vᵀ δG u, so a start may lean on one pore alone.
        """
        dwelling = functools.cache(self.dwelling)
        drains = sum(drain.uncertainty(self.searching, dwelling) for drain in self.system.drains)
        return math.hypot(drains, self._sampling_error()) / self.mean_time

    def _sampling_error(self) -> float:
        """That of the mean over the start's points."""
        if self._points is None or (count := self._points.shape[0]) <= MANY_POINTS:
            return 0.0
        return STANDARD_ERRORS * float((self._points @ self.searching).std()) / math.sqrt(count)


class EscapeCurve:
    """The whole law of an escape, on a subspace that is grown until the half-life settles."""

    def __init__(self, escape: Escape) -> None:
        self._escape, self._subspace = escape, Subspace(escape.system)
        if Way.PORE in escape.chances:
            self._subspace.add(escape.chances[Way.PORE])
        self._subspace.add(escape.searching)
        self._subspace.add(escape.dwelling())  # a start's first escapes; nothing new without one
        self.is_settled = self._grow()

    def _grow(self) -> bool:
        """Adds vectors round by round, and says whether the half-life has settled."""
        escape, s = self._escape, 0.0
        count = FIRST_VECTORS_FOR_A_START if escape.has_a_start else FIRST_VECTORS
        for _ in range(MOST_ROUNDS):
            change = self._extend(count, s)
            is_early = self.half_life < EARLY * escape.steady_time
            if change < SETTLED and (s > 0 or not is_early):
                return True
            if self.half_life < AT_ONCE * escape.mean_time:
                return False
            if is_early and not 1 / SAME_RATE < s * self.half_life < SAME_RATE:
                s = 1 / self.half_life
                self._subspace.add(escape.system.solved(escape.mass, FOR_A_PLACE, s))
                self._subspace.add(escape.system.solved(escape.start, FOR_A_WEIGHT, s))
            count = FURTHER_VECTORS
        return False

    def _extend(self, count: int, s: float) -> float:
        """Adds so many vectors, and gives the share by which the last one moved the half-life."""
        for _ in range(count - 1):
            self._subspace.extend(s)
        self._project()
        without_the_last = self.half_life
        self._subspace.extend(s)
        self._project()
        return abs(without_the_last / self.half_life - 1)

    def _project(self) -> None:
        self._reduced = Reduced(self._subspace)
        self.half_life = self.law(self._escape.start, self._escape.mean_time).half_life

    def law(self, start: np.ndarray, mean_time: float) -> Law:
        """The law from this start, stretched in time to have this mean."""
        reduced = self._reduced
        seen, mass = reduced.vectors @ start, reduced.vectors @ self._escape.mass

        def inside(s: np.ndarray) -> np.ndarray:
            return reduced.solved(s, mass + reduced.held_in_channels(s)) @ seen

        stretch = mean_time / inside(np.zeros(1, complex))[0].real

        def transform(s: np.ndarray) -> np.ndarray:
            own = stretch * np.ravel(s).astype(complex)
            return (1 - own * inside(own)).reshape(np.shape(s))

        return Law(mean_time, transform, self._escape.is_steep)
