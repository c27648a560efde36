"""What one particle's walk costs in each family of walls.

The counts of hops are fitted to those that `benchmarks/kernel.py` and `benchmarks/meshes.py` print,
and are good to a factor of about two. The times are rounded up from there, for a CPU with AVX2.
"""

import functools
import math
from contextlib import suppress

from poreleak.errors import NoPrediction
from poreleak.geometry.walls import Wall
from poreleak.problem.point import Point
from poreleak.problem.run import Run, returns
from poreleak.theory import refined
from poreleak.theory.law import symbols
from poreleak.theory.on_a_grid import CoarseGrid
from poreleak.theory.posed import Posed

SECONDS_A_HOP = {"lattice": 10e-9, "listed": 25e-9, "hybrid": 50e-9, "mesh": 120e-9}
SECONDS_A_HOP |= {"network": 25e-9}
HOPS_A_VISIT = 2.5  # to a node of a network
BYTES_AN_EDGE = 300
SPREAD_PORES = 30  # with this many all over the wall, a neck hardly matters
SPREAD_SHARE = 0.3  # of the wall, which counts as all over it
UNKNOWN_TIME = 1000.0  # R²/D: a long one, for exits that the grid cannot solve


class WalkCost:
    """The cost of a walk in a round wall, which is the search for a pore and no more."""

    safety = 3  # a job asks for this much more time: nodes differ, and the estimate is rough

    def kernel(self, wall: Wall) -> str:
        """A word that is the same for walls which share their compiled walk."""
        return wall.name

    def seconds_a_hop(self, run: Run) -> float:
        pores = "listed" if run.point.pores.is_listed else "lattice"
        return SECONDS_A_HOP["hybrid" if run.method == "hybrid" else pores]

    def megabytes(self, wall: Wall) -> int:
        """The memory that the wall's own tables take."""
        return 0

    def mean_time(self, point: Point) -> float:
        """Roughly how long a particle walks, in R²/D."""
        return refined.mean_time(*symbols(point)) if point.has_pores else UNKNOWN_TIME

    def hops_in_unit_time(self, wall: Wall) -> float:
        """The hops that the wall's own folds force on a walk."""
        return 0.0

    def hops(self, run: Run) -> float:
        """How many hops or steps a particle takes."""
        point = run.point
        nu, rho, r, channel = symbols(point)
        time, crowding = self.mean_time(point), (point.cluster_size or 1) ** 0.25
        watched = min(1, (run.max_time or math.inf) / time)
        if run.method == "hybrid":  # steps follow the time spent within a step of the wall
            return 100 + 2.5 * nu * nu * time * crowding * watched / math.sqrt(2 * run.dt)
        near_folds = time * self.hops_in_unit_time(point.wall)
        if not point.has_pores:
            return 10 + (100 + near_folds) * watched
        spacing = r * math.sqrt(math.pi / rho)
        search = 30 + 6 * crowding * spacing / r / (1 + spacing) ** 0.3
        along_a_tube = 0.4 * time if nu == 2 and spacing > 2 else 0  # its wall keeps hops short
        bounces = 2 * channel.resistance / min(r, 0.02)  # a shallow spheroid sends most back
        searches = search * (1 + returns(point))
        return 10 + (searches + 20 * bounces + along_a_tube + near_folds) * watched


class MeshCost(WalkCost):
    """The cost of a walk in a mesh, whose folds and necks add to the search."""

    safety = 6  # its hops are less sure

    def kernel(self, wall: Wall) -> str:
        return wall.family

    def seconds_a_hop(self, run: Run) -> float:
        return SECONDS_A_HOP["mesh"]

    def megabytes(self, wall: Wall) -> int:
        from poreleak.geometry.mesh.wall import meshed  # only a mesh pays for this import

        surface = meshed(wall).surface
        return (50 * len(surface.cells.grid.cells) + 300 * len(surface.areas)) // 10**6

    def mean_time(self, point: Point) -> float:
        return _time_through_necks(point) or super().mean_time(point)

    def hops_in_unit_time(self, wall: Wall) -> float:
        from poreleak.geometry.mesh.wall import meshed

        return meshed(wall).surface.cells.hops_in_unit_time


@functools.lru_cache(100_000)
def _time_through_necks(point: Point) -> float | None:
    """The mean time on a coarse grid, where a neck may matter, since no formula knows of one."""
    regions = point.wall.regions
    is_patchy = point.pores.file or regions.exit_count or regions.porous_share < SPREAD_SHARE
    if is_patchy or point.count < SPREAD_PORES:
        with suppress(NoPrediction):
            return CoarseGrid().solve(Posed.of(point)).law.mean_time
    return None


class NetworkCost(WalkCost):
    """The cost of a walk on a network, which is mostly that of passing its nodes."""

    def seconds_a_hop(self, run: Run) -> float:
        return SECONDS_A_HOP["network"]

    def megabytes(self, wall: Wall) -> int:
        from poreleak.geometry.network.wall import networked  # only a network pays for this import

        return BYTES_AN_EDGE * networked(wall).route.graph.edge_count // 10**6

    def mean_time(self, point: Point) -> float:
        return _on_a_network(point)[0]

    def hops(self, run: Run) -> float:
        time, hops_in_unit_time = _on_a_network(run.point)
        watched = min(time, run.max_time or math.inf)
        return 10 + watched * hops_in_unit_time + returns(run.point) * watched / time


@functools.lru_cache(100_000)
def _on_a_network(point: Point) -> tuple[float, float]:
    """The mean time, and the hops in a unit of it."""
    from poreleak.problem.network import circuit
    from poreleak.simulation.network import tables
    from poreleak.theory.network.escape import Escape

    wired = circuit.of_point(point)
    return Escape(wired).mean_time, HOPS_A_VISIT * tables.visits_in_unit_time(wired)


_BY_FAMILY = {"round": WalkCost(), "mesh": MeshCost(), "network": NetworkCost()}


def cost_in(wall: Wall) -> WalkCost:
    return _BY_FAMILY[wall.family]
