"""Pores so many that they act as one leaky surface, and need never be placed.

With n of them to each unit of area, G = n/(R + R_c) · ∫φᵢφⱼ over their part of the wall, where

    R = ψ (1/(4r) − H ln ρ/(8π))

ρ is the share of that part that is open, H is its mean curvature, and ψ is what crowding leaves of
a lone pore's resistance.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from poreleak.geometry.mesh import placing
from poreleak.theory.grid.absorbers import WallLining
from poreleak.theory.grid.drains import Drain, Projected, Way
from poreleak.theory.grid.pores import Passage

LLOYD = 1.34  # fitted, to the exact times of relaxed layouts on a sphere
EXCLUSION = 8 / math.pi - 2 / (3 * math.pi)  # of ρ: by points beyond 2r, less by their width
PACKING = 0.8  # fitted, to the exact times of random layouts on a sphere
SCREENING = math.exp(-np.euler_gamma) / 4  # from ∫G·G_κ over the wall beyond 2r
CROWDING_ERROR = 0.04  # of ψ, times √ρ: it covers the misses of either fit
STANDARD_DEVIATIONS = 2.5  # of the difference that chance makes between two layouts
# Stretches with few pores slow the escape more than crowded ones hasten it. By second-order
# perturbation that adds at most 1/(8nR²) to R + R_c in a tube, and less in a slab or a ball.
LEAST_WALL_EXPLORED = 8  # R²


def even_crowding(rho: float, behind: float) -> float:
    """ψ = 1 − 1.34 ρ^½ + 0.34 ρ^(3/2), whatever lies behind the pores.

    It is the refined formula's, with LLOYD in place of a perfect lattice's 1.40.
    """
    return 1 - LLOYD * rho**0.5 + 0.34 * rho**1.5


def random_crowding(rho: float, behind: float) -> float:
    """ψ = m (1 − (2x/π) ln(1 + 0.14/x)), where `behind` is 4r·R_c.

    m is for equal flows, and falls since no neighbour can be nearer than 2r. The rest is of second
    order: a pore that chance has crowded takes less. With κ = n/(R + R_c), x = κr.
    """
    m = math.exp(-EXCLUSION * rho * (1 + PACKING * rho))
    x = 4 * rho / math.pi / (m + behind)
    return m * (1 - 2 * x / math.pi * math.log1p(SCREENING / x))


class Arrangement(NamedTuple):
    """What is left of a layout once its pores are smeared."""

    crowding: Callable[[float, float], float]
    disorder: float  # how much the count in a stretch of wall varies, beside pure chance
    widest: float  # the spacing up to which the bound holds


ARRANGEMENTS = {
    # Lloyd's relaxation has 30 random points to a pore, which alone gives a disorder of 1/√30.
    placing.Even: Arrangement(even_crowding, 0.25, placing.Even.widest_smeared),
    placing.Random: Arrangement(random_crowding, 1.0, math.inf),
}


class SmearedPores(Drain):
    """Even or random pores, as a surface with their permeability."""

    way = Way.PORE

    def __init__(self, lining: WallLining, layout: placing.OnMesh, passage: Passage) -> None:
        self.channel, self._lining, self._passage = passage.channel, lining, passage
        self._arrangement, self._count = ARRANGEMENTS[type(layout)], layout.count
        self._density = layout.count / lining.area
        self._spacing = self._density**-0.5
        self._rho = self._density * math.pi * layout.r**2
        behind = passage.resistance().real
        psi = self._arrangement.crowding(self._rho, 4 * layout.r * behind)
        self._curvatures = layout.wall.surface.mean_curvatures[lining.faces]
        self._curvature = np.average(self._curvatures, weights=lining.areas)
        self._per_curvature = -psi * math.log(self._rho) / (8 * math.pi)
        flat = psi / (4 * layout.r)
        # The expansion in H holds only while it is a small part.
        curved = np.clip(self._curvature * self._per_curvature, -flat / 2, flat / 2)
        self._own = flat + curved + self._density * lining.resistance
        self._conductance = 1 / (self._own + behind)

    def outflow(self, u: np.ndarray) -> np.ndarray:
        return self._density * self._conductance * (self._lining.overlaps @ u)

    def projected(self, vectors: np.ndarray) -> Projected:
        small = self._density * vectors @ (self._lining.overlaps @ vectors.T)
        return lambda s: small / (self._own + self._passage.resistance(s))[:, None, None]

    def likeness(self) -> sparse.csr_array:
        return self._density * self._conductance * self._lining.overlaps

    def squared_flows(self, u: np.ndarray) -> float:
        return float(self._conductance * (u @ self.outflow(u)))

    def flaw(self) -> str | None:
        if self._lining.is_unresolved:
            return "the part of the wall that has the pores is smaller than the grid resolves"
        if self._spacing > self._arrangement.widest:
            return "the pores are too many to place, and too far apart to smear"
        return None

    def uncertainty(self, u: np.ndarray, v: Callable[[], np.ndarray]) -> float:
        """That of R itself, and that of where the pores really are."""
        lining, disorder = self._lining, self._arrangement.disorder
        each = self._conductance * (lining.rows @ u) * (lining.rows @ v())  # a pore's part in vᵀGu
        mean = np.average(each, weights=lining.areas)
        variance = np.average((each - mean) ** 2, weights=lining.areas)
        by_chance = STANDARD_DEVIATIONS * disorder * math.sqrt(self._count * variance)
        whole = abs(self._count * mean)
        by_gaps = whole * disorder**2 / (LEAST_WALL_EXPLORED * self._density)
        by_formula = whole * self._conductance * self._error_in_resistance(each * lining.areas)
        return math.hypot(by_chance, by_gaps + by_formula) + whole * lining.missed_share

    def _error_in_resistance(self, weights: np.ndarray) -> float:
        """That of R. Its term in H is trusted no further than its size where the flow is."""
        at_the_flow = self._curvatures @ weights / max(weights.sum(), 1e-300)
        curved = self._per_curvature * max(abs(self._curvature), abs(at_the_flow))
        crowded = CROWDING_ERROR * math.sqrt(self._rho) / (4 * self._passage.r)
        # Pairs of pores that chance brings together give R a scatter of about 1/√area.
        paired = STANDARD_DEVIATIONS * self._arrangement.disorder**2 / math.sqrt(self._lining.area)
        return math.hypot(crowded, curved, paired)
