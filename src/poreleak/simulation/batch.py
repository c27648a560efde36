"""What a kernel is asked to do, and where it puts the answers."""

from typing import NamedTuple

import numpy as np

from poreleak.compiled.inline import inline

STILL_INSIDE = -1
LOST = -2  # found outside the domain, which must never happen


class Batch(NamedTuple):
    """Some consecutive particles of a run, and the arrays that their results go into."""

    key: np.uint64
    first: int  # the index of the first particle in the whole run
    max_time: float
    times: np.ndarray
    exits: np.ndarray  # the pore that each left by, or STILL_INSIDE
    stop: np.ndarray  # one byte, set from outside to abandon the batch
    starts: np.ndarray  # in a mesh: for each particle, or none if they are uniform
    from_centre: bool  # of a round shape

    @inline
    def record(self, particle: int, time: float, pore: int) -> None:
        """Notes a particle's end. One that left after `max_time` counts as still inside."""
        self.times[particle] = min(time, self.max_time)
        self.exits[particle] = pore if time < self.max_time else STILL_INSIDE
