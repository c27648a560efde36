"""A network as a circuit: lines that carry molecules, and outlets through which they leave.

An outlet is a resistance R inside, in series with channels whose mouths have the area A:

    conductance = 1/(R + L(s)/A)

A pore that stands alone is an outlet at a node. Smeared pores are one for each unit of volume.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from poreleak.geometry.network.graph import Graph, Subset
from poreleak.geometry.network.placing import OnNetwork
from poreleak.geometry.network.route import Route
from poreleak.geometry.network.sites import Sites
from poreleak.geometry.network.wall import networked
from poreleak.problem import wall_resistance
from poreleak.problem.channel import Channel
from poreleak.problem.point import Point

# Of one pore's resistance in a long tubule, fitted to the exact solver's for rings far apart.
LONE_PORE_OFFSET = 0.189
ONE_COLUMN = 8 * np.pi / 9  # from this many radii apart, a cylinder's lattice is a single file
TUBULE, BALL = 2, 3  # their ν
# (ρ, r̂) -> the mean time to escape from a cylinder of unit radius, through thin pores
TubuleTime = Callable[[float, np.ndarray], np.ndarray]


class Outlets(NamedTuple):
    """Ways out through pores. Each is 0 in both where there is none."""

    inner: np.ndarray  # 1/R
    mouths: np.ndarray  # A

    def conductances(self, channel_resistance: Any) -> np.ndarray:
        """Given L(s), which is a length."""
        area = np.where(self.mouths > 0, self.mouths, 1)
        return self.inner / (1 + self.inner * channel_resistance / area)

    def behind(self, resistance: float) -> "Outlets":
        """With this much more length of channel."""
        return Outlets(self.conductances(resistance), self.mouths)

    def times(self, factor: Any) -> "Outlets":
        """This many of each, side by side."""
        return Outlets(self.inner * factor, self.mouths * factor)


@dataclass(frozen=True, eq=False, repr=False)
class Circuit:
    """A route whose graph has a node for each pore that stands alone, and all its outlets."""

    route: Route
    channel: Channel
    in_edges: Outlets  # smeared, for each unit of an edge's volume
    in_balls: Outlets  # smeared, for each node as a whole
    pores: Outlets  # those that stand alone
    pore_nodes: np.ndarray

    @property
    def graph(self) -> Graph:
        return self.route.graph

    @property
    def at_nodes(self) -> Outlets:
        """All of each node's outlets together. Those that share a node are alike."""
        count = self.graph.node_count
        inner, mouths = (np.bincount(self.pore_nodes, each, count) for each in self.pores)
        return Outlets(self.in_balls.inner + inner, self.in_balls.mouths + mouths)

    @property
    def first_exit(self) -> int:
        """Ways out are numbered: each lone pore, then all smeared pores as one, then the exits."""
        is_smeared = self.in_edges.inner.any() or self.in_balls.inner.any()
        return len(self.pore_nodes) + int(is_smeared)

    def with_outlets(self, changed: Callable[[Outlets], Outlets]) -> "Circuit":
        """The same, with one change made to all its outlets."""
        in_edges, in_balls, pores = map(changed, (self.in_edges, self.in_balls, self.pores))
        return dataclasses.replace(self, in_edges=in_edges, in_balls=in_balls, pores=pores)


def lone_resistance(r_hat: Any) -> Any:
    """From the well-mixed section of a tubule of unit radius, out through one thin pore.

    R = 1/(4r̂) + ln(1/r̂)/(8π) − 0.189
    """
    return 1 / (4 * r_hat) - np.log(r_hat) / (8 * np.pi) - LONE_PORE_OFFSET


def lattice_time(nu: int, rho: float, r_hat: np.ndarray) -> np.ndarray:
    """The mean time to escape from a round shape of unit radius: τ = 1/(ν(ν+2)) + G/ν."""
    return 1 / (nu * (nu + 2)) + wall_resistance.of_lattice(nu, rho, r_hat).clip(0) / nu


def tubule_time(rho: float, r_hat: np.ndarray) -> np.ndarray:
    """The same for a cylinder, in closed form. For a single file of pores that are d apart:

    τ = 1/8 + πdR + d²/12
    """
    apart = r_hat**2 / (2 * rho)
    in_file = 1 / 8 + np.pi * apart * lone_resistance(r_hat) + apart**2 / 12
    return np.where(apart > ONE_COLUMN, in_file, lattice_time(TUBULE, rho, r_hat))


def circuit_of(
    route: Route, sites: Sites, r: float, channel: Channel, in_tubule: TubuleTime = tubule_time
) -> Circuit:
    """For pores of the radius r. A caller may know a tubule's time better than the closed form."""
    smeared, pore_nodes, mouth = sites.smeared, np.empty(0, int), np.pi * r * r
    radii = route.graph.radii[sites.spots.edges]
    if len(radii):
        cut = route.graph.cut_at(sites.spots)
        route, smeared, pore_nodes = route.after(cut), cut.carried(smeared), cut.nodes
    pores = Outlets(radii / lone_resistance(r / radii), np.full(len(radii), mouth))
    pores = pores.times(sites.strength * route.free.nodes[pore_nodes])
    in_edges, in_balls = _smeared(route.graph, smeared, sites.density * mouth, r, in_tubule)
    return Circuit(route, channel, in_edges, in_balls, pores, pore_nodes)


def of_point(point: Point, in_tubule: TubuleTime = tubule_time) -> Circuit:
    """That of a point whose wall is a network."""
    assert isinstance(point.pores, OnNetwork)
    route = networked(point.wall).route
    return circuit_of(route, point.pores.placed, point.r_hat, point.channel, in_tubule)


def _smeared(
    graph: Graph, part: Subset, rho: float, r: float, in_tubule: TubuleTime
) -> tuple[Outlets, Outlets]:
    """A unit of volume loses molecules as a whole tubule or ball with such pores would."""
    in_edges, in_balls = np.zeros((2, graph.edge_count)), np.zeros((2, graph.node_count))
    if len(a := graph.radii[part.edges]):
        in_edges[:, part.edges] = 1 / (a * a * in_tubule(rho, r / a)), TUBULE * rho / a
    if len(a := graph.balls[part.nodes]):
        in_balls[:, part.nodes] = 1 / (a * a * lattice_time(BALL, rho, r / a)), BALL * rho / a
    return Outlets(*in_edges), Outlets(*in_balls).times(graph.ball_volumes)
