"""Puts particles into the lanes of a mesh's walk, checks on them, and takes them out."""

import numpy as np

from poreleak.compiled.arithmetic import Vector, dot, moved
from poreleak.compiled.inline import inline
from poreleak.compiled.lanes import Lanes, get, put
from poreleak.geometry.mesh.hop_limits import FAR
from poreleak.geometry.mesh.rays import BRICK, NO_FACE, OUTSIDE, RayGrid, cast
from poreleak.simulation.batch import LOST, STILL_INSIDE, Batch
from poreleak.simulation.sampling import streams


@inline
def launch(
    grid: RayGrid, boxes: np.ndarray, batch: Batch, lanes: Lanes, i: int, particle: int
) -> None:
    """Puts a particle in lane i, at its own start or else at a uniform position in the domain."""
    stream = streams.stream_of(batch.key, batch.first + particle)
    x = 0.0, 0.0, 0.0
    if len(batch.starts):
        x = batch.starts[particle, 0], batch.starts[particle, 1], batch.starts[particle, 2]
    while not len(batch.starts):
        stream, share = streams.uniform(stream)
        stream, u = streams.uniform(stream)
        stream, v = streams.uniform(stream)
        stream, w = streams.uniform(stream)
        box = np.int64(share * len(boxes))
        x = moved((boxes[box, 0], boxes[box, 1], boxes[box, 2]), (u, v, w), float(BRICK))
        if not (_seems_outside(grid, x, 0) or _seems_outside(grid, x, 1)):
            break
    put(lanes.position, i, x)
    lanes.stream[i], lanes.particle[i], lanes.pore[i] = stream, particle, STILL_INSIDE
    lanes.time[i], lanes.left[i], lanes.face[i] = 0.0, 0.0, NO_FACE


@inline
def audit(grid: RayGrid, lanes: Lanes, busy: int) -> None:
    """Marks as lost any particle that is outside the domain.

    On the wall, or at a pore, a ray could not tell the side.
    """
    for i in range(busy):
        x, is_afloat = get(lanes.position, i), lanes.face[i] == NO_FACE
        if is_afloat and lanes.pore[i] == STILL_INSIDE and _is_outside(grid, x):
            lanes.pore[i] = LOST


@inline
def _is_outside(grid: RayGrid, x: Vector) -> bool:
    """Whether two rays agree that x is outside, since one may graze an edge."""
    return _seems_outside(grid, x, 0) and _seems_outside(grid, x, 1)


@inline
def _seems_outside(grid: RayGrid, x: Vector, ray: int) -> bool:
    """Whether this fixed ray fails to meet a face's inner side first, as it would from inside."""
    heading = streams.direction_of(streams.stream_of(np.uint64(1), ray))
    _, face = cast(grid, x, heading, FAR, True)
    return face == NO_FACE or dot(grid.normal(face), heading) < 0


@inline
def retire(batch: Batch, time_unit: float, lanes: Lanes, busy: int) -> int:
    """Record those that are out, or out of time. Returns how many lanes stay busy."""
    ended = 0
    for i in range(busy):  # most rounds end none, and this loop says so quickly
        ended += _has_ended(batch, time_unit, lanes, i)
    for i in range(busy - 1 if ended else -1, -1, -1):
        if _has_ended(batch, time_unit, lanes, i):
            pore = LOST if lanes.cell[i] == OUTSIDE else lanes.pore[i]
            batch.record(lanes.particle[i], lanes.time[i] * time_unit, pore)
            busy -= 1
            _take_over(lanes, i, busy)
    return busy


@inline
def _has_ended(batch: Batch, time_unit: float, lanes: Lanes, i: int) -> bool:
    """Whether the particle has escaped, is lost, or is out of time."""
    is_out = (lanes.pore[i] != STILL_INSIDE) | (lanes.cell[i] == OUTSIDE)
    return is_out | (lanes.time[i] * time_unit >= batch.max_time)


@inline
def _take_over(lanes: Lanes, i: int, last: int) -> None:
    """Move the last particle, in the middle of its hop, into a free lane."""
    for vector in (lanes.position, lanes.heading):
        put(vector, i, get(vector, last))
    for real in (lanes.time, lanes.b, lanes.left, lanes.duration):
        real[i] = real[last]
    for whole in (lanes.particle, lanes.pore, lanes.face):
        whole[i] = whole[last]
    for of_hop in (lanes.kind, lanes.bounces, lanes.quantile):
        of_hop[i] = of_hop[last]
    lanes.stream[i], lanes.left[last] = lanes.stream[last], 0.0
