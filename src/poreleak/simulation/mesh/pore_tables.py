"""Lays a point's pores into its mesh's grid, once, for the walk to look up."""

import math
from typing import Any

import numpy as np
from scipy import spatial

from poreleak.geometry.mesh import hop_limits, triangles
from poreleak.geometry.mesh.cells import Cells
from poreleak.problem.point import Point
from poreleak.simulation.mesh import mouths
from poreleak.simulation.mesh.pores import HOP, NEARBY, PORE, Pores


def pores_of(point: Point) -> Pores:
    layout: Any = point.pores
    cells, patches = layout.wall.surface.cells, layout.patches
    centres, r = (layout.sites[0] - cells.corner) / cells.side, point.r_hat / cells.side
    each = np.zeros(len(centres), PORE)
    each["x"], each["y"], each["z"] = centres.T
    bounds = np.searchsorted(patches.pore, np.arange(len(centres) + 1))
    each["first"], each["last"] = bounds[:-1], bounds[1:]
    tables = (
        mouths.fit(each, point, patches, cells.side) if point.channel.resistance else np.zeros(1)
    )

    corners = cells.mesh.vertices[cells.mesh.faces[patches.face]]
    middles = corners.mean(axis=1)
    reaches = triangles.lengths(corners - middles[:, None]).max(axis=1)
    proposed = np.minimum(triangles.lengths(triangles.area_vectors(corners)), math.pi * r * r)
    parts = np.column_stack([corners.reshape(-1, 9), middles, reaches, proposed.cumsum()])
    nearby, listed = _nearby(cells, centres, r + 2 * each["step"].max())
    hops, limits = np.empty(len(nearby), HOP), cells.limits
    hops["kind"], hops["b"] = hop_limits.hop_within(
        limits["convex"], limits["floor"], nearby["others"]
    )
    hops["kind"][nearby["last"] > nearby["first"]] = hop_limits.NEAR_PORE
    return Pores(r, each, hops, nearby, listed, patches.face, parts, tables)


def _nearby(cells: Cells, centres: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """A cell lists the pores within the margin and half a cell more. No hop is then ever short."""
    places, reaches = cells.centres()
    tree, limits = spatial.KDTree(centres), margin + reaches + 0.5
    others = tree.query(places, workers=-1)[0]
    close = np.flatnonzero(others < limits)
    found = tree.query_ball_point(places[close], limits[close])
    counts = np.zeros(len(places) + 1, np.int64)
    counts[close + 1] = list(map(len, found))
    others[close] = limits[close]
    lone = close[counts[close + 1] == 1]
    others[lone] = np.minimum(tree.query(places[lone], 2)[0][:, 1], 1e9)
    nearby = np.zeros(len(counts), NEARBY)
    nearby["first"], nearby["last"] = counts.cumsum() - counts, counts.cumsum()
    nearby["others"][1:] = (others - reaches - margin) * (1 - 1e-6)
    return nearby, np.concatenate([np.empty(0), *found]).astype(np.int64)
