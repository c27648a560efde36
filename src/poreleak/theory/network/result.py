"""The solution on a network, as a theory's result."""

import functools

import numpy as np

from poreleak.geometry.network.graph import Subset
from poreleak.geometry.network.wall import networked
from poreleak.parameters import values
from poreleak.problem.network import circuit
from poreleak.theory.base import Result
from poreleak.theory.law import Law
from poreleak.theory.network import time_map, tubules
from poreleak.theory.network.escape import Escape
from poreleak.theory.posed import Posed

# A steep drive upsets a contour only if the time in its channel is over this share of the mean.
NOTICED_DELAY = 1e-6
NUDGE = 1e-3  # of a pore's radius: the length of channel that is added to find what that costs


class NetworkResult(Result):
    """Exact for the graph. Its `error` is that of taking the tubules as lines."""

    def __init__(self, posed: Posed) -> None:
        self._wall, point = networked(posed.wall), posed.point
        wired = circuit.of_point(point, tubules.tubule_time)
        wired = wired.with_outlets(lambda outlets: outlets.times(posed.open_fraction))
        self._escape = escape = Escape(wired)
        delay = point.channel.delay
        is_steep = point.channel.is_steep and delay > NOTICED_DELAY * escape.mean_time
        everywhere = functools.partial(escape.transform, escape.everywhere)
        law = Law(escape.steady_time, everywhere, is_steep)
        if self._wall.regions.has_a_start:
            from_start = functools.partial(escape.transform, wired.route.starting)
            law = Law(escape.mean_time, from_start, is_steep, everywhere=law)
        super().__init__(posed, law, self._wall.line_error)
        self.error = self._wall.line_error

    @functools.cached_property
    def share_exit(self) -> float | None:  # type: ignore[override]
        if not self._wall.regions.exit_count:
            return None
        return float(np.clip(self._escape.shares[self._escape.circuit.first_exit :].sum(), 0, 1))

    @functools.cached_property
    def time_to_reach(self) -> float:  # type: ignore[override]
        return self._escape.time_to_meet(self._patch) if self._patch else 0.0

    @functools.cached_property
    def _patch(self) -> Subset | None:
        """Where the pores are, unless they are all over the network."""
        wired, point = self._escape.circuit, self.posed.point
        graph, porous = wired.graph, wired.route.porous
        if point.pores.file:
            return graph.nothing._replace(nodes=wired.at_nodes.inner > 0)
        if not (point.has_pores and "pores_in" in self._wall.route_record):
            return None
        return graph.with_ends(Subset(porous.edges, porous.nodes & (graph.balls > 0)))

    @property
    def bottleneck(self) -> str | None:
        if not self._patch:
            return None
        share = min(self.time_to_reach / self.law.mean_time, 1)
        time = "a molecule's free time" if self.posed.point.binding.fraction else "the mean time"
        place = "the patch or an exit" if self._wall.regions.exit_count else "the patch"
        limit = "the network limits" if share > 0.5 else "the pores limit"
        return (
            f"Getting to {place} takes {share:.0%} of {time}, and getting out of it "
            f"{1 - share:.0%}, so {limit} release more."
        )

    @property
    def basis(self) -> str:
        error = values.percent(self._wall.line_error)
        return f"The graph was solved exactly. Taking tubules as lines is good to about {error}."

    @property
    def columns(self) -> dict[str, float | None]:
        return {"share_exit": self.share_exit, "error": self.error}

    def time_behind(self, resistance: float) -> float:
        return resistance * self._time_for_a_length if resistance else 0.0

    @functools.cached_property
    def _time_for_a_length(self) -> float:
        """The mean time's slope against the length of channel behind each pore."""
        added = NUDGE * (self.posed.symbols.r + self.posed.symbols.channel.resistance)
        longer = self._escape.circuit.with_outlets(lambda outlets: outlets.behind(added))
        return (Escape(longer).mean_time - self._escape.mean_time) / added

    def time_map(self) -> time_map.NetworkMap:
        times = map(self.posed.point.binding.mean_time, self._escape.mean_times)
        return time_map.sampled(self._escape.circuit, *times)
