"""Chooses the kind and the length of each particle's next hop. Lengths are in cells.

Most particles take the hop that their cell has stored. A few must measure to the pores, exits or
sharp edges near them, and are queued for each, so that there are few branches to guess.
"""

import numpy as np

from poreleak.compiled.inline import inline, prefetch
from poreleak.compiled.lanes import LANES, Lanes, enqueue, get
from poreleak.geometry.mesh.hop_limits import (
    AT_MOUTH,
    NEAR_EDGES,
    NEAR_PORES,
    HopLimits,
    hop_within,
)
from poreleak.geometry.mesh.rays import RayGrid
from poreleak.simulation.mesh.pores import MeshPores, room_at

FIELDS = [
    *((name, "u4", LANES) for name in ("unmeasured", "measuring")),  # queues of lanes
    ("floor", "f8", LANES),  # the billiard hop that the wall allows
]


@inline
def choose_hops(
    grid: RayGrid, pores: MeshPores, limits: HopLimits, lanes: Lanes, landed: int
) -> None:
    """Sets `kind` and `b` in each queued lane, and `pore` where the particle has reached one."""
    for i in lanes.queue[:landed]:
        hop = pores.hops[lanes.cell[i]]
        lanes.kind[i], lanes.b[i] = hop.kind, hop.b
    unmeasured = 0
    for i in lanes.queue[:landed]:
        is_near = (lanes.kind[i] == NEAR_PORES) | (lanes.kind[i] == NEAR_EDGES)
        unmeasured = enqueue(lanes.unmeasured, unmeasured, i, is_near)
    for i in lanes.unmeasured[:unmeasured]:
        prefetch(pores.nearby, np.int64(lanes.cell[i]))
        prefetch(limits.of_cells, np.int64(lanes.cell[i]))
    _measure_to_pores(grid, pores, lanes, unmeasured)
    _measure_to_sharp_edges(limits, lanes, unmeasured)
    for i in lanes.unmeasured[:unmeasured]:
        convex, at_mouth = limits.of_cells[lanes.cell[i]].convex, lanes.kind[i] == AT_MOUTH
        kind, b = hop_within(convex, lanes.floor[i], lanes.b[i])
        lanes.kind[i] = AT_MOUTH if at_mouth else kind
        lanes.b[i] = lanes.b[i] if at_mouth else b


@inline
def _measure_to_pores(grid: RayGrid, pores: MeshPores, lanes: Lanes, unmeasured: int) -> None:
    """Makes `b` the room that pores and exits leave, or the fixed hop at a channel's mouth."""
    near = 0
    for i in lanes.unmeasured[:unmeasured]:
        near = enqueue(lanes.measuring, near, i, lanes.kind[i] == NEAR_PORES)
    for i in lanes.measuring[:near]:
        x = get(lanes.position, i)
        lanes.b[i], lanes.pore[i], at_mouth = room_at(grid, pores, lanes.cell[i], x, lanes.b[i])
        lanes.kind[i] = AT_MOUTH if at_mouth else NEAR_PORES


@inline
def _measure_to_sharp_edges(limits: HopLimits, lanes: Lanes, unmeasured: int) -> None:
    """Makes `floor` that of the cell, or less beside a sharp edge."""
    near = 0
    for i in lanes.unmeasured[:unmeasured]:
        limit = limits.of_cells[lanes.cell[i]]
        lanes.floor[i] = limit.floor
        prefetch(limits.sharp_edges.listed, np.int64(limit.first))
        is_near = (limit.is_sharp != 0) & (lanes.kind[i] != AT_MOUTH)
        near = enqueue(lanes.measuring, near, i, is_near)
    for i in lanes.measuring[:near]:
        limit, x = limits.of_cells[lanes.cell[i]], get(lanes.position, i)
        longest = min(lanes.floor[i], lanes.b[i])
        lanes.floor[i] = limits.sharp_edges.hop_at(x, longest, limit.first, limit.count)
