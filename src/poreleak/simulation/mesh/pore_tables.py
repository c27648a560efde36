"""Lays a point's pores and exits into its mesh's grid, once, for the walk to look up."""

import math
from typing import cast

import numpy as np
from scipy import spatial

from poreleak.geometry.mesh import hop_limits, regions, triangles
from poreleak.geometry.mesh.cells import Cells
from poreleak.geometry.mesh.hop_limits import FAR
from poreleak.geometry.mesh.placing import OnMesh
from poreleak.geometry.mesh.wall import meshed
from poreleak.problem.point import Point
from poreleak.simulation.mesh import mouths
from poreleak.simulation.mesh.pores import HOP, NEARBY, PORE, MeshPores

ROUNDED_DOWN = 1 - 1e-6  # so that a lower bound is still one in single precision


def pores_of(point: Point) -> MeshPores:
    """The tables of a point's pores, their channels and its exits, in the units of its grid."""
    wall = meshed(point.wall)
    cells, layout = wall.surface.cells, cast(OnMesh, point.pores)
    centres, r = (layout.sites[0] - cells.corner) / cells.side, point.r_hat / cells.side
    each, tables = np.zeros(len(centres), PORE), np.zeros(1)
    each["x"], each["y"], each["z"] = centres.T
    pore, faces = layout.patches[:2] if point.count else np.empty((2, 0), np.int64)
    bounds = np.searchsorted(pore, np.arange(len(centres) + 1))
    each["first"], each["last"] = bounds[:-1], bounds[1:]
    if point.channel.resistance:
        tables = mouths.fit(each, point, layout.patches, cells.side)

    corners = cells.mesh.vertices[cells.mesh.faces[faces]]
    middles = corners.mean(axis=1)
    reaches = triangles.lengths(corners - middles[:, None]).max(axis=1)
    proposed = np.minimum(triangles.lengths(triangles.area_vectors(corners)), math.pi * r * r)
    parts = np.column_stack([corners.reshape(-1, 9), middles, reaches, proposed.cumsum()])
    nearby, listed = _nearby(cells, centres, r + 2 * each["step"].max(initial=0))
    exits = regions.tables_of(
        wall.route.absorbing.terms if wall.route else [], cells.corner, cells.side
    )
    _add_exits(nearby[1:], cells, exits)
    return MeshPores(
        r, each, _hops(cells.limits, nearby), nearby, listed, faces, parts, tables, exits
    )


def _hops(limits: np.ndarray, nearby: np.ndarray) -> np.ndarray:
    """The hop that suits all of each cell, or what must be measured to find one."""
    hops = np.empty(len(nearby), HOP)
    hops["kind"], hops["b"] = hop_limits.hop_within(
        limits["convex"], limits["floor"], nearby["others"]
    )
    hops["kind"][limits["is_sharp"] > 0] = hop_limits.NEAR_EDGES
    is_near = (nearby["last"] > nearby["first"]) | (nearby["at_exit"] > 0)
    hops["kind"][is_near] = hop_limits.NEAR_PORES
    return hops


def _add_exits(nearby: np.ndarray, cells: Cells, exits: regions.Tables) -> None:
    """Marks the cells that are near an exit. From afar, one bound serves a whole cell."""
    if len(exits.parts):
        places, reaches = cells.centres()
        gaps = regions.gaps(exits, places)
        nearby["at_exit"] = is_near = gaps < 2 * reaches
        nearby["others"] = np.minimum(
            nearby["others"], np.where(is_near, FAR, (gaps - reaches) * ROUNDED_DOWN)
        )


def _nearby(cells: Cells, centres: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """Gives each cell its NEARBY record, and lists the pores that those point to.

    A cell lists the pores within the margin and half a cell more, so that its bound on the others
    never makes a hop short.
    """
    places, reaches = cells.centres()
    tree, limits = spatial.KDTree(centres), margin + reaches + 0.5
    others = tree.query(places, workers=-1)[0].clip(max=FAR)
    close = np.flatnonzero(others < limits)
    found = tree.query_ball_point(places[close], limits[close])
    counts = np.zeros(len(places) + 1, np.int64)
    counts[close + 1] = list(map(len, found))
    others[close] = limits[close]
    lone = close[counts[close + 1] == 1]
    others[lone] = np.minimum(tree.query(places[lone], 2)[0][:, 1], FAR)
    nearby = np.zeros(len(counts), NEARBY)
    nearby["first"], nearby["last"] = counts.cumsum() - counts, counts.cumsum()
    nearby["others"][1:] = (others - reaches - margin) * ROUNDED_DOWN
    return nearby, np.concatenate([np.empty(0), *found]).astype(np.int64)
