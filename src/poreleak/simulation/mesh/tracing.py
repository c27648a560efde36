"""Flies the ray in each lane across one cell, or to the wall if that comes first.

A ray must pass three tests to meet a face, each dearer than the last:

1. One plane for the whole cell clears most rays.
2. The planes of the cell's faces, rounded to bytes, are all tried at once.
3. The few faces that are left are tried exactly.

The first two only save work, and never change where a ray ends. Which rays pass is a toss-up that
a processor would often guess wrong, so they are queued, with no branch.
"""

import numpy as np

from poreleak.compiled.arithmetic import dot, moved, narrowed
from poreleak.compiled.inline import inline, prefetch
from poreleak.compiled.lanes import LANES, Lanes, enqueue, get, put, queue_marked
from poreleak.geometry.mesh.rays import (
    NO_FACE,
    SLACK,
    RayGrid,
    from_centre,
    may_cross,
    plane_of,
    to_side,
)

SHORT = 1e-8  # a particle stops this far before the wall, so that rounding leaves it inside
PAIRS = 1024  # of a ray and a face, that are dealt with together
RUN = 16  # faces whose coarse planes are tried at once; few cells list more

FIELDS = [
    *((name, "f8", (3, LANES)) for name in ("position", "heading")),
    *((name, "f8", LANES) for name in ("left", "stride")),  # of the path; of that, in this cell
    *((name, "u4", LANES) for name in ("brick", "within", "cell", "queue")),
    *((name, "f4", LANES) for name in ("offset", "clear")),  # with `facing`, the cell's own
    *((name, "i4", LANES) for name in ("facing", "face")),  # `face` is where the stride ends
    ("is_marked", "u1", LANES),
    *((name, "f4", (3, LANES)) for name in ("start", "end")),  # of queued strides, in their cells
    *((name, "i8", LANES) for name in ("first_entry", "last_entry")),  # of those cells
    # A pair is a ray and an entry of its cell's list. It becomes a trial if the two may cross.
    *((name, "u4", PAIRS) for name in ("pair_lane", "may_cross", "passed")),
    ("to_entry", "i4", PAIRS),  # from a pair's number; one value serves a run, which is quick
    *((name, "u4", PAIRS) for name in ("trial_lane", "trial_face", "is_hit")),
    ("distance", "f8", PAIRS),
]


def padded(coarse_planes: np.ndarray) -> np.ndarray:
    """The same with room after the last, since they are read a whole run at a time."""
    return np.pad(coarse_planes, (0, RUN))


@inline
def find_cells(grid: RayGrid, lanes: Lanes, width: int) -> None:
    """Looks up the cell that each particle is in, with its plane and its distance from the wall."""
    for i in range(width):
        lanes.brick[i], lanes.within[i] = grid.address_of(get(lanes.position, i))
    for i in range(width):  # a look-up does not vectorise, so each has a loop to itself
        lanes.cell[i] = grid.cell_in(lanes.brick[i], lanes.within[i])
        prefetch(grid.cells, np.int64(lanes.cell[i]))
    for i in range(width):
        cell = grid.cells[lanes.cell[i]]
        lanes.facing[i], lanes.offset[i], lanes.clear[i] = cell.facing, cell.offset, cell.clear


@inline
def cross_cells(grid: RayGrid, coarse_planes: np.ndarray, lanes: Lanes, width: int) -> int:
    """Moves every particle by one stride. Returns how many met the wall, and queues their lanes."""
    _plan_strides(lanes, width)
    marked = queue_marked(lanes, width)
    _stop_at_faces(grid, coarse_planes, lanes, marked)
    hits = 0
    for i in lanes.queue[:marked]:
        hits = enqueue(lanes.queue, hits, i, lanes.face[i] != NO_FACE)
    for i in lanes.queue[:hits]:
        lanes.stride[i] = max(lanes.stride[i] - SHORT, 0.0)
    for i in range(width):
        x, heading, stride = get(lanes.position, i), get(lanes.heading, i), lanes.stride[i]
        put(lanes.position, i, moved(x, heading, stride))
        lanes.left[i] -= stride
    return hits


@inline
def _plan_strides(lanes: Lanes, width: int) -> None:
    """Ends each stride just past its cell, or with its path. Marks those that may meet a face."""
    for i in range(width):
        x, heading = get(lanes.position, i), get(lanes.heading, i)
        stride = min(to_side(x, heading) + lanes.clear[i], lanes.left[i])
        lanes.stride[i], lanes.face[i] = stride, NO_FACE
    for i in range(width):
        (normal, spread), stride = plane_of(lanes.facing[i]), lanes.stride[i]
        rise = dot(normal, get(lanes.heading, i))
        highest = dot(normal, get(lanes.position, i)) + max(rise, 0.0) * stride
        lanes.is_marked[i] = (highest >= lanes.offset[i]) & (rise > -2 * spread) & (stride > 0)


@inline
def _stop_at_faces(grid: RayGrid, coarse_planes: np.ndarray, lanes: Lanes, marked: int) -> None:
    """Cuts each queued stride short at the first face that it leaves the domain through."""
    _find_lists(grid, coarse_planes, lanes, marked)
    pairs = 0
    for slot, i in enumerate(lanes.queue[:marked]):
        start, end = get(lanes.start, slot), get(lanes.end, slot)
        run, last = lanes.first_entry[slot], lanes.last_entry[slot]
        while run < last:
            for k in range(RUN):  # doing too many is quicker than stopping at the right one
                pair = np.uint64(pairs + k)
                lanes.pair_lane[pair], lanes.to_entry[pair] = i, run - pairs
                lanes.may_cross[pair] = may_cross(coarse_planes[np.uint64(run + k)], start, end)
            pairs, run = pairs + min(last - run, RUN), run + RUN
            if pairs > PAIRS - RUN:
                _try_faces(grid, lanes, _list_trials(grid, lanes, pairs))
                pairs = 0
    _try_faces(grid, lanes, _list_trials(grid, lanes, pairs))


@inline
def _find_lists(grid: RayGrid, coarse_planes: np.ndarray, lanes: Lanes, marked: int) -> None:
    """Starts to load the list of each queued ray's cell, and places its stride in that cell."""
    for slot, i in enumerate(lanes.queue[:marked]):
        first, last = grid.entries_of(lanes.cell[i])
        lanes.first_entry[slot], lanes.last_entry[slot] = first, last
        prefetch(coarse_planes, first)
        prefetch(coarse_planes, first + RUN - 1)
        prefetch(grid.listed, first)
        start = from_centre(get(lanes.position, i))
        put(lanes.start, slot, narrowed(start))
        put(lanes.end, slot, narrowed(moved(start, get(lanes.heading, i), lanes.stride[i])))


@inline
def _list_trials(grid: RayGrid, lanes: Lanes, pairs: int) -> int:
    """Keeps the pairs that may cross, and looks up their faces. Returns how many there are."""
    trials = 0
    for pair in range(pairs):
        trials = enqueue(lanes.passed, trials, pair, lanes.may_cross[pair])
    for trial, pair in enumerate(lanes.passed[:trials]):
        face = grid.listed[np.uint32(pair + lanes.to_entry[pair])]
        lanes.trial_lane[trial], lanes.trial_face[trial] = lanes.pair_lane[pair], face
        grid.prefetch_planes(face)
    return trials


@inline
def _try_faces(grid: RayGrid, lanes: Lanes, trials: int) -> None:
    """A face counts only from inside, so a particle on the wall cannot hit it again."""
    for trial in range(trials):
        i, face = lanes.trial_lane[trial], lanes.trial_face[trial]
        x, heading = get(lanes.position, i), get(lanes.heading, i)
        speed, depth = dot(grid.normal(face), heading), -grid.beyond(face, 0, x)
        lanes.distance[trial] = distance = max(depth, 0.0) / max(speed, 1e-100)
        is_ahead = (speed > 0) & (depth >= -SLACK) & (distance <= lanes.stride[i])
        lanes.is_hit[trial] = is_ahead & grid.is_over(face, moved(x, heading, distance))
    hits = 0
    for trial in range(trials):
        hits = enqueue(lanes.passed, hits, trial, lanes.is_hit[trial])
    for trial in lanes.passed[:hits]:
        i, distance = lanes.trial_lane[trial], lanes.distance[trial]
        if distance <= lanes.stride[i]:
            lanes.stride[i], lanes.face[i] = distance, lanes.trial_face[trial]
