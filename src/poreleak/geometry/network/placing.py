"""Layouts of pores on a network."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from poreleak.errors import ImpossiblePoint, UserError
from poreleak.geometry import layouts
from poreleak.geometry.network import sites
from poreleak.geometry.network.graph import Graph
from poreleak.geometry.network.sites import Sites
from poreleak.geometry.round.interfaces import Box
from poreleak.parameters import values

WIDEST_PORE = 0.5  # of its tubule's radius, as on a round wall
ROUNDING = 0.01  # by which whole pores may cover more than all of their patch


class OnNetwork(layouts.Layout):
    """Pores along tubules. Those that are close together are smeared, and the rest stand alone."""

    @functools.cached_property
    def placed(self) -> Sites:
        return sites.laid_out(self.wall.route, self.count, self._spacing())

    def _spacing(self) -> sites.Spacing:
        return sites.evenly

    @property
    def graph(self) -> Graph:
        return self.wall.route.graph

    @property
    def count(self) -> int:
        return math.floor(self.rho * self.wall.area / self.wall.pore_area(self.r) + 0.5)

    @property
    def outlets(self) -> int:
        """Each lone pore, and then all the smeared ones as one."""
        smeared = self.placed.smeared
        return len(self.placed.spots.edges) + int(smeared.edges.any() or smeared.nodes.any())

    @property
    def has_shares(self) -> bool:  # type: ignore[override]
        return self.has_a_share_map or bool(self.wall.regions.exit_count)

    @property
    def has_a_share_map(self) -> bool:
        """Only lone pores have places to colour."""
        return bool(len(self.placed.spots.edges))

    def centres(self) -> tuple[np.ndarray, Box]:
        """Those of the lone pores, on their tubules' axes."""
        return self.graph.places_of(self.placed.spots), (0.0, 0.0)

    def check(self) -> None:
        self._check_has_any()
        self._check_has_room()

    def check_limits(self, refusal: type[UserError] = UserError) -> None:
        """Smeared pores cost nothing, and `check` has counted the others."""

    def _check_has_room(self) -> None:
        route = self.wall.route
        if (covered := self.rho / self.wall.regions.porous_share) > 1 + ROUNDING:
            times = values.figures(covered)
            raise ImpossiblePoint(f"pores would cover their patch {times} times over", key="rho")
        self._check_fits_in(self.graph.radii[route.porous.edges])
        lone_area = self.graph.area_of(route.porous.less(sites.smeared_part(route, self.count)))
        if (lone := self.count * lone_area / self.graph.area_of(route.porous)) > self.most:
            raise ImpossiblePoint(
                f"{lone:,.0f} pores that are far apart is past the limit of {self.most:,}",
                key="rho",
            )

    def _check_fits_in(self, radii: np.ndarray) -> None:
        if len(radii) and (ratio := self.r / radii.min()) > WIDEST_PORE:
            raise ImpossiblePoint(
                f"a pore's radius would be {values.figures(ratio)} times that of the thinnest "
                f"tubule that has pores, and may be {WIDEST_PORE:g} times at most; make it "
                "smaller, or choose tubules with pores_in"
            )

    def check_ways_out(self) -> None:
        self.wall.check_ways_out(self.placed.by_piece(self.graph), self.count)


class NoPores(OnNetwork):
    """Molecules leave by other ways alone."""

    @functools.cached_property
    def placed(self) -> Sites:
        return sites.none_on(self.graph)

    @property
    def count(self) -> int:
        return 0

    def check(self) -> None:
        self.check_ways_out()


@dataclass(frozen=True)
class Random(OnNetwork):
    """Each lone pore is anywhere along the tubules of its piece. Smeared pores have no places."""

    seed: int

    def _spacing(self) -> sites.Spacing:
        return np.random.Generator(np.random.PCG64(self.seed)).random

    @property
    def suffix(self) -> str:
        return f"_random{self.seed}"


class Measured(layouts.Measured, OnNetwork):
    """Each pore of a file stands alone, at the nearest place on the network."""

    @functools.cached_property
    def placed(self) -> Sites:
        spots = sites.nearest_to(self.graph, self.positions.centres)
        return sites.none_on(self.graph)._replace(spots=spots)

    def centres(self) -> tuple[np.ndarray, Box]:
        return OnNetwork.centres(self)

    def check(self) -> None:
        from scipy.spatial import KDTree

        self._check_fits_in(self.graph.radii[self.placed.spots.edges])
        distances, others = KDTree(self.positions.centres).query(self.positions.centres, 2)
        if len(close := np.flatnonzero(distances[:, 1] < 2 * self.r)):
            nearest = np.where(others[close, 0] == close, others[close, 1], others[close, 0])
            raise self.positions.overlap(self.r, close, nearest, distances[:, 1].min())


BY_NAME = {"none": NoPores, "lattice": OnNetwork, "random": Random, "measured": Measured}
