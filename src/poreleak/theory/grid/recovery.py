"""The recovery of a bleached spot: how the share of its molecules that is still in it falls.

The half-life is what each grid is asked for, and it needs only a few solves at its own rate. The
curve's tail needs slower ones, which wait until the whole curve is asked for.
"""

import functools
import math

import numpy as np

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.theory.grid.drains import Way
from poreleak.theory.grid.escape import FOR_A_MEAN, FOR_A_WEIGHT
from poreleak.theory.grid.observed import Observed
from poreleak.theory.grid.spot import Decaying, Modes, Spot
from poreleak.theory.grid.system import System
from poreleak.theory.law import Law

BALL_HALF_LIFE = 0.1  # of a ball that is far from any wall, over its radius squared
FEWEST_CELLS = 3  # in the radius of a ball with the same half-life, for that to be trusted
TOO_SMALL = (
    f"the bleached region is under {FEWEST_CELLS} cells of the finest grid in radius; "
    "a smaller shape around it has finer cells"
)
RECORD = 10  # half-lives, for which a recovery is watched
VOLUME_MISS = 0.02  # of a piece: what sampling alone may lose

# How vectors are added. The counts were found by trial, on balls and on boxes.
FIRST_VECTORS, MOST_VECTORS = 2, 12
SETTLED = 1e-3  # the change in the half-life that one more vector may make
SAME_RATE = 4  # solves at s serve for half-lives within this factor of 1/s
VECTORS_ON_A_RUNG, MOST_RUNGS = 2, 8  # of the ladder of ever lower s that gives the tail
BELOW_ALL = 2  # an s this many times under the slowest rate would have shown any slower one
# An error δG moves the half-life by at most about this times s·uᵀδG u over t·|dW/dt|. For one
# exponential the factor is (1 + ln 2)²/2.
BY_A_DRAIN = 1.5


class Recovery(Observed):
    """The molecules that start evenly in the shape's bleached region, while they are in it."""

    def __init__(self, system: System, wall: MeshWall) -> None:
        assert wall.route and wall.route.spot
        self.system, self.shares = system, {}
        self._spot = Spot(system, system.grid.mass_in(wall.route.spot))
        self.lost = _wrongly_held(self._spot, wall.surface)
        self._subspace = Decaying(self._spot)
        self._half_life, self._is_settled = self._settled(_likely_half_life(self._spot))
        self.steady_time = RECORD * self._half_life

    @property
    def bounded_time(self) -> float:
        return self._half_life

    def _modes(self) -> Modes:
        return Modes(self._spot, self._subspace.vectors)

    def _settled(self, likely: float) -> tuple[float, bool]:
        """Adds vectors until the half-life no longer moves. Gives it, and whether that happened."""
        s, before = 1 / likely, math.inf
        for count in range(1, MOST_VECTORS + 1):
            self._subspace.extend(s)
            if count < FIRST_VECTORS:
                continue
            half_life = self._modes().law().half_life
            if not 1 / SAME_RATE < s * half_life < SAME_RATE:
                s, before = 1 / half_life, math.inf
            elif abs(before / half_life - 1) < SETTLED:
                return half_life, True
            else:
                before = half_life
        return half_life, False

    @functools.cached_property
    def _with_its_tail(self) -> Modes:
        """The modes after solves at ever lower s, down to below the slowest rate that they show."""
        s, modes = 1 / self._half_life, self._modes()
        for _ in range(MOST_RUNGS):
            if BELOW_ALL * s < modes.rates[0]:
                break
            s = modes.rates[0] / BELOW_ALL**2
            for _ in range(VECTORS_ON_A_RUNG):
                self._subspace.extend(s)
            modes = self._modes()
        # The other solves are rough. This one makes the mean time right, to its accuracy squared.
        self._subspace.add(self.system.solved(self._spot.load, FOR_A_MEAN, s))
        return self._modes()

    @functools.cached_property
    def mean_time(self) -> float:  # type: ignore[override]
        return self._with_its_tail.mean_time

    def law(self, stretch: float) -> Law:
        return self._with_its_tail.law(stretch)

    def doubt_of_the_curve(self) -> str | None:
        if self._half_life < BALL_HALF_LIFE * (FEWEST_CELLS * self.system.grid.h) ** 2:
            return TOO_SMALL
        return None if self._is_settled else "the half-time of recovery does not settle"

    def needs_a_finer_curve(self) -> bool:
        return self.doubt_of_the_curve() is not None

    def time_per_resistance(self) -> float:
        return 0.0  # only an escape's time is divided into shares

    def unseen_error(self) -> float:
        """That of the drains' own models, as far as it bears on the half-life."""
        s, spot = 1 / self._half_life, self._spot
        if all(drain.way is not Way.PORE for drain in self.system.drains):
            return 0.0
        u = self.system.solved(spot.load, FOR_A_WEIGHT, s)
        error = sum(drain.uncertainty(u, lambda: u) for drain in self.system.drains)
        modes = self._modes()
        scaled = modes.rates * self._half_life
        fall = modes.ever_leaves * (modes.shares @ (scaled * np.exp(-scaled)))  # t·|dW/dt|
        return float(BY_A_DRAIN * s * error / spot.volume / fall)


def _likely_half_life(spot: Spot) -> float:
    """From the area S of the spot's edge, as if the early loss of S√(t/π) went on until half.

    A sharp edge on a grid has an energy of about S/h, since it falls over one cell.
    """
    grid = spot.system.grid
    edge = grid.h * (within := spot.load / grid.mass) @ spot.system.product(within)
    leaving = spot.volume * spot.ever_leaves
    return float((leaving / edge) ** 2 / 4)


def _wrongly_held(spot: Spot, surface: Surface) -> float:
    """The share that stays in the spot only because the grid has cut a neck.

    A closed part of the grid should be a whole piece of the mesh. It is taken to be of the smallest
    that could hold it.
    """
    pieces = np.sort(np.bincount(surface.piece, triangles.volumes(surface.mesh.corners)))
    smallest = np.searchsorted(pieces, (1 - VOLUME_MISS) * spot.part_volumes).clip(
        max=len(pieces) - 1
    )
    missing = 1 - spot.part_volumes / pieces[smallest]
    return float(spot.staying @ np.where(missing > VOLUME_MISS, missing, 0))
