"""What a file says of a network, before it is checked and given its radius."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False, repr=False)
class Tracing:
    """In the file's own unit. None stands for what the format does not hold."""

    places: np.ndarray  # x, y and z of each node
    ends: np.ndarray  # the two nodes of each edge, counted from 0
    lines: np.ndarray  # on which each edge stands, or its row from 1
    lengths: np.ndarray | None = None
    radii: np.ndarray | None = None
    labels: np.ndarray | None = None  # of each edge
    balls: np.ndarray | None = None  # the radius of each node's ball, or 0
    names: dict[str, np.ndarray] = field(default_factory=dict)  # the nodes that bear each
    notes: tuple[str, ...] = ()  # how it was read, where that was a choice
    doubts: tuple[str, ...] = ()


def in_space(places: np.ndarray) -> np.ndarray:
    """With z = 0 if there are only x and y."""
    return np.pad(places, ((0, 0), (0, 3 - places.shape[1])))
