"""The ways in which molecules leave the grid. Each adds a symmetric term G to the equations.

G u is what flows out at each node, where the concentration is u.
"""

import enum
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import sparse

from poreleak.problem.channel import Channel
from poreleak.theory.grid.absorbers import Lining

# G(s) between a few vectors: from an array of s, a small matrix for each.
Projected = Callable[[np.ndarray], np.ndarray]


class Way(enum.Enum):
    """What the shares of the molecules that leave are counted by."""

    PORE = enum.auto()
    MEMBRANE = enum.auto()
    EXIT = enum.auto()


class Drain(ABC):
    """One term of the equations, through which molecules leave."""

    way: Way
    channel = Channel()  # that they must then pass

    @abstractmethod
    def outflow(self, u: np.ndarray) -> np.ndarray:
        """G u, in the steady state."""

    @abstractmethod
    def projected(self, vectors: np.ndarray) -> Projected:
        """V G(s) Vᵀ as a function of s, where these vectors are the rows of V."""

    @abstractmethod
    def likeness(self) -> sparse.csr_array:
        """A sparse matrix that acts much as G does, for the multigrid.

        It may have unknowns of its own, after the nodes.
        """

    @property
    def kind(self) -> object:
        """A multigrid may serve again for drains of the same kinds, if they are about as strong."""
        return type(self), self.way

    def flaw(self) -> str | None:
        """What the grid does not resolve of it, so that no bound holds."""
        return None

    def squared_flows(self, u: np.ndarray) -> float:
        """Σ q² over its pores: how fast uᵀGu falls as a resistance is put behind each."""
        return 0.0

    def uncertainty(self, u: np.ndarray, v: Callable[[], np.ndarray]) -> float:
        """How far vᵀGu may be wrong on any grid. `v` is a function, since it may cost a solve."""
        return 0.0


class LeakySurface(Drain):
    """A surface that lets P u through each unit of its area: G = P ∫φᵢφⱼ over it.

    An exit is one whose P is infinite.
    """

    def __init__(self, way: Way, permeability: float, lining: Lining) -> None:
        self.way, self._lining = way, lining
        self._matrix = lining.overlaps / (1 / permeability + lining.resistance)

    def outflow(self, u: np.ndarray) -> np.ndarray:
        return self._matrix @ u

    def projected(self, vectors: np.ndarray) -> Projected:
        small = vectors @ (self._matrix @ vectors.T)
        return lambda s: np.broadcast_to(small, (len(s), *small.shape))

    def likeness(self) -> sparse.csr_array:
        return self._matrix

    def flaw(self) -> str | None:
        if not self._lining.is_unresolved:
            return None
        name = "an exit" if self.way is Way.EXIT else "the membrane"
        return f"{name} is smaller than the grid resolves"
