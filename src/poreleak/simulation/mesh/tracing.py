"""Flies the ray in each lane across one cell, or to the wall if that comes first.

One plane in each cell clears most rays, and only the rest are tried on its faces. Which they are
is a toss-up that a processor would often guess wrong, so they are queued, with no branch.
"""

import numpy as np

from poreleak.compiled.arithmetic import dot, moved
from poreleak.compiled.inline import inline, prefetch
from poreleak.compiled.lanes import LANES, Lanes, enqueue, get, put, queue_marked
from poreleak.geometry.mesh.rays import NO_FACE, SLACK, RayGrid, plane_of, to_side

SHORT = 1e-8  # a particle stops this far before the wall, so that rounding leaves it inside
TRIALS = 136  # pairs of a ray and a face that are tried together; their faces fit the cache
RUN = 16  # more faces than most cells list

FIELDS = [
    *((name, "f8", (3, LANES)) for name in ("position", "heading")),
    *((name, "f8", LANES) for name in ("left", "stride")),  # of the path; of that, in this cell
    *((name, "u4", LANES) for name in ("brick", "within", "cell", "queue")),
    *((name, "f4", LANES) for name in ("offset", "clear")),  # with `facing`, the cell's own
    *((name, "i4", LANES) for name in ("facing", "face")),  # `face` is where the stride ends
    ("is_marked", "u1", LANES),
    *((name, "f8", TRIALS) for name in ("depth", "speed", "reach", "distance")),
    *((name, "u4", TRIALS) for name in ("trial_lane", "trial_face", "passed")),
]


@inline
def find_cells(grid: RayGrid, lanes: Lanes, width: int) -> None:
    for i in range(width):
        lanes.brick[i], lanes.within[i] = grid.address_of(get(lanes.position, i))
    for i in range(width):  # a look-up does not vectorise, so each has a loop to itself
        lanes.cell[i] = grid.cell_in(lanes.brick[i], lanes.within[i])
        prefetch(grid.cells, np.int64(lanes.cell[i]))
    for i in range(width):
        cell = grid.cells[lanes.cell[i]]
        lanes.facing[i], lanes.offset[i], lanes.clear[i] = cell.facing, cell.offset, cell.clear


@inline
def cross_cells(grid: RayGrid, lanes: Lanes, width: int) -> int:
    """Returns how many rays met the wall. Their lanes are left in `queue`."""
    _plan_strides(lanes, width)
    marked = queue_marked(lanes, width)
    _pair_with_faces(grid, lanes, marked)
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
    """Past the side of the cell, or to the end of the path. Marks the rays that may meet a face."""
    for i in range(width):
        free = to_side(get(lanes.position, i), get(lanes.heading, i)) + lanes.clear[i]
        lanes.stride[i], lanes.face[i] = min(free, lanes.left[i]), NO_FACE
    for i in range(width):
        (normal, spread), stride = plane_of(lanes.facing[i]), lanes.stride[i]
        rise = dot(normal, get(lanes.heading, i))
        highest = dot(normal, get(lanes.position, i)) + max(rise, 0.0) * stride
        lanes.is_marked[i] = (highest >= lanes.offset[i]) & (rise > -2 * spread) & (stride > 0)


@inline
def _pair_with_faces(grid: RayGrid, lanes: Lanes, marked: int) -> None:
    trials = 0
    for i in lanes.queue[:marked]:
        first, last = grid.entries_of(lanes.cell[i])
        prefetch(grid.listed, first)
        for start in range(first, last, RUN):
            for k in range(RUN):  # writing too many is quicker than stopping at the right one
                n = np.uint64(trials + k)
                lanes.trial_lane[n], lanes.trial_face[n] = i, start + k
            trials += min(last - start, RUN)
            if trials > TRIALS - RUN:
                _try_pairs(grid, lanes, trials)
                trials = 0
    _try_pairs(grid, lanes, trials)


@inline
def _try_pairs(grid: RayGrid, lanes: Lanes, trials: int) -> None:
    """Cut each stride short at the first face that it leaves the domain through.

    No other face counts, so a particle on the wall cannot hit it again.
    """
    for n in range(trials):  # from the entry in `listed` to its face
        lanes.trial_face[n] = grid.listed[lanes.trial_face[n]]
        prefetch(grid.planes, 16 * np.int64(lanes.trial_face[n]))
    for n in range(trials):
        i, face = lanes.trial_lane[n], lanes.trial_face[n]
        lanes.speed[n] = dot(grid.normal(face), get(lanes.heading, i))
        lanes.depth[n] = -grid.beyond(face, 0, get(lanes.position, i))
        lanes.reach[n] = lanes.stride[i]
    for n in range(trials):
        speed, depth = lanes.speed[n], lanes.depth[n]
        lanes.distance[n] = distance = max(depth, 0.0) / max(speed, 1e-100)
        lanes.passed[n] = (speed > 0) & (depth >= -SLACK) & (distance <= lanes.reach[n])
    in_plane, in_face = 0, 0
    for n in range(trials):
        in_plane = enqueue(lanes.passed, in_plane, n, lanes.passed[n])
    for n in lanes.passed[:in_plane]:
        prefetch(grid.planes, 16 * np.int64(lanes.trial_face[n]) + 15)
    for n in lanes.passed[:in_plane]:
        i = lanes.trial_lane[n]
        x = moved(get(lanes.position, i), get(lanes.heading, i), lanes.distance[n])
        in_face = enqueue(lanes.passed, in_face, n, grid.is_over(lanes.trial_face[n], x))
    for n in lanes.passed[:in_face]:
        i, distance = lanes.trial_lane[n], lanes.distance[n]
        if distance <= lanes.stride[i]:
            lanes.stride[i], lanes.face[i] = distance, lanes.trial_face[n]
