"""The solution on a network, as a theory's result."""

import functools

import numpy as np

from poreleak.geometry.network.graph import Subset
from poreleak.geometry.network.wall import networked
from poreleak.parameters import values
from poreleak.problem.network import circuit
from poreleak.problem.network.circuit import Circuit
from poreleak.problem.point import Point
from poreleak.theory.base import Result
from poreleak.theory.law import Law
from poreleak.theory.network import time_map, tubules
from poreleak.theory.network.escape import Escape
from poreleak.theory.network.recovery import Recovery
from poreleak.theory.posed import Posed

# A steep drive upsets a contour only if the time in its channel is over this share of the mean.
NOTICED_DELAY = 1e-6
NUDGE = 1e-3  # of a pore's radius: the length of channel that is added to find what that costs
# In radii: a bleached region that reaches less far along its tubules is not even across them.
SHORTEST_REACH = 2
STRIP_HALF_LIFE = 0.92  # of a stretch of an endless tubule, over the square of its half length


def _wired(point: Point, open_fraction: float) -> Circuit:
    """The point's circuit, with each pore open for this fraction of the time."""
    every = circuit.of_point(point, tubules.tubule_time)
    return every.with_outlets(lambda outlets: outlets.times(open_fraction))


@functools.lru_cache(1)  # a search for the diffusivity asks for the same point at every trial
def _solved(point: Point, open_fraction: float) -> tuple[Escape, Law]:
    escape = Escape(_wired(point, open_fraction), point.membrane_permeability)
    is_steep = point.channel.is_steep and point.channel.delay > NOTICED_DELAY * escape.mean_time
    law = Law(escape.steady_time, functools.partial(escape.transform, escape.everywhere), is_steep)
    if point.wall.regions.has_a_start:
        from_start = functools.partial(escape.transform, escape.circuit.route.starting)
        law = Law(escape.mean_time, from_start, is_steep, everywhere=law)
    return escape, law


@functools.lru_cache(1)
def _recovered(point: Point, open_fraction: float) -> Law:
    found = Recovery(_wired(point, open_fraction), point.membrane_permeability)
    return Law(found.mean_time, found.transform, False, ever_leaves=1 - found.left_at_last)


class GraphResult(Result):
    """A result that is exact for the graph. Its `error` is that of taking the tubules as lines."""

    def __init__(self, posed: Posed, law: Law) -> None:
        self.wall = networked(posed.wall)
        super().__init__(posed, law, self.wall.line_error)
        self.error = self.wall.line_error

    @property
    def basis(self) -> str:
        error = values.percent(self.wall.line_error)
        return f"The graph was solved exactly. Taking tubules as lines is good to about {error}."

    @property
    def columns(self) -> dict[str, float | None]:
        return {"share_exit": self.share_exit, "error": self.error}


class NetworkResult(GraphResult):
    """The escape from a network, and how its time divides."""

    def __init__(self, posed: Posed) -> None:
        self._escape, law = _solved(posed.point, posed.open_fraction)
        super().__init__(posed, law)

    @functools.cached_property
    def share_lipid(self) -> float | None:  # type: ignore[override]
        if not self.posed.membrane_permeability:
            return None
        return float(np.clip(1 - self._escape.shares.sum(), 0, 1))

    @functools.cached_property
    def share_exit(self) -> float | None:  # type: ignore[override]
        if not self.wall.regions.exit_count:
            return None
        return float(np.clip(self._escape.shares[self._escape.circuit.first_exit :].sum(), 0, 1))

    @functools.cached_property
    def time_to_reach(self) -> float:  # type: ignore[override]
        return self._escape.time_to_meet(self._patch) if self._patch else 0.0

    @functools.cached_property
    def _patch(self) -> Subset | None:
        """Where the pores are, unless they are all over the network."""
        point, route = self.posed.point, self._escape.circuit.route
        graph, porous = route.graph, route.porous
        if point.pores.file:
            return graph.nothing._replace(nodes=self._escape.circuit.at_nodes.inner > 0)
        if not (point.has_pores and "pores_in" in self.wall.route_record):
            return None
        return graph.with_ends(Subset(porous.edges, porous.nodes & (graph.balls > 0)))

    @property
    def bottleneck(self) -> str | None:
        if not self._patch:
            return None
        share = min(self.time_to_reach / self.law.mean_time, 1)
        time = "a molecule's free time" if self.posed.point.binding.fraction else "the mean time"
        getting_out = f"takes {share:.0%} of {time}, and getting out of the patch {1 - share:.0%}"
        if self.wall.regions.exit_count or self.posed.membrane_permeability:
            return f"Getting to the patch or another way out {getting_out}."
        limit = "the network limits" if share > 0.5 else "the pores limit"
        return f"Getting to the patch {getting_out}, so {limit} release more."

    def time_behind(self, resistance: float) -> float:
        return resistance * self._time_for_a_length if resistance else 0.0

    @functools.cached_property
    def _time_for_a_length(self) -> float:
        """The mean time's slope against the length of channel behind each pore."""
        added = NUDGE * (self.posed.symbols.r + self.posed.symbols.channel.resistance)
        longer = self._escape.circuit.with_outlets(lambda outlets: outlets.behind(added))
        slower = Escape(longer, self.posed.membrane_permeability)
        return (slower.mean_time - self._escape.mean_time) / added

    def time_map(self) -> time_map.NetworkMap:
        times = map(self.posed.point.binding.mean_time, self._escape.mean_times)
        return time_map.sampled(self._escape.circuit, *times)


class RecoveryResult(GraphResult):
    """How a bleached region of a network refills."""

    def __init__(self, posed: Posed) -> None:
        super().__init__(posed, _recovered(posed.point, posed.open_fraction))

    @property
    def doubt_of_the_curve(self) -> str | None:
        route = self.wall.route
        radius = route.graph.radii[route.start.edges].max(initial=0)
        if self.law.half_life < STRIP_HALF_LIFE * (SHORTEST_REACH * radius) ** 2:
            return "the bleached region is hardly longer than its tubules are wide"
        return None
