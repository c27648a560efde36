"""A network of tubules as a point's wall."""

import dataclasses
import functools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.network import placing, trapping
from poreleak.geometry.network.route import Route
from poreleak.geometry.walls import Regions, Wall
from poreleak.parameters import regions as written
from poreleak.parameters.given import Json


@dataclass(frozen=True)
class NetworkWall(Wall):
    """The membrane of all the tubules. R is their radius, averaged by length."""

    label: str
    source: dict[str, Json] = field(hash=False)  # all that the graph was made from
    route_record: dict[str, Json] = field(hash=False)  # the regions, as they were written
    route: Route = field(compare=False, repr=False)
    own_radius: float  # R, in the file's unit
    is_leaky: bool = False  # whether its lipid lets molecules through
    name = "network"
    family = "network"
    size_key = "network_scale"
    reaching = "getting to the patch"
    widest_pore = 10  # what counts is the tubule that a pore is in, which its layout checks

    @property
    def nu(self) -> int:
        return 2

    @functools.cached_property
    def area(self) -> float:
        return self.route.graph.area_of(self.route.graph.whole)

    @functools.cached_property
    def volume(self) -> float:
        return self.route.graph.volume_of(self.route.graph.whole)

    @property
    def depth(self) -> float:
        return self.volume / self.area

    @functools.cached_property
    def line_error(self) -> float:
        """About how far off a time is because tubules are taken as lines.

        That counts each junction's volume more than once, so it is R over the length of a branch.
        """
        return 1 / self.route.graph.mean_branch_length

    @functools.cached_property
    def regions(self) -> Regions:
        route, graph = self.route, self.route.graph
        porous_share = graph.area_of(route.porous) / self.area
        # A piece that nothing starts in or can leave adds to no flux, and no outside fills it.
        in_play = graph.whole if self.is_leaky else route.start.either(route.porous)
        is_in_play = (graph.by_piece(in_play.edges, in_play.nodes) > 0) | route.has_an_exit
        texts = {key: text for key, text in self.route_record.items() if isinstance(text, str)}
        return Regions(
            porous_share=porous_share,
            rho_share=porous_share if "pores_in" in texts else 1.0,
            free_share=graph.volume_of(route.free.both(graph.in_pieces(is_in_play))) / self.volume,
            exit_count=route.exit_count,
            has_a_start="start" in texts,
            has_a_bleach=route.is_bleached,
            suffix=written.suffix_for(texts, self.route_record),
        )

    @property
    def revision(self) -> int:
        return 0

    def check_ways_out(self, has_pores: np.ndarray, count: float) -> None:
        """Given which pieces have pores and how many there are in all, with a tight lipid."""
        trapping.check(self.route, has_pores, count, self.own_radius, self.label)

    def pore_area(self, r: float) -> float:
        return math.pi * r * r

    def layout(self, name: str) -> Any:
        if name not in placing.BY_NAME:
            raise UserError("a network takes lattice or random, or a file of pores", key="layout")
        return placing.BY_NAME[name]

    def parameters(self) -> dict[str, Json]:
        return {"network": self.source} | (
            {"regions": self.route_record} if self.route_record else {}
        )

    def labelled(self, label: str) -> "NetworkWall":
        return self if label == self.label else dataclasses.replace(self, label=label)

    def in_own_frame(self, points: np.ndarray) -> np.ndarray:
        return points * self.own_radius


def networked(wall: Wall) -> NetworkWall:
    """The wall with its true type, for code that only a network reaches."""
    assert isinstance(wall, NetworkWall)
    return wall
