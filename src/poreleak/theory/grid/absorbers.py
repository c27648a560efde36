"""Surfaces on which u is held by a penalty, (30/h)∫uv: exits, and pores that the grid resolves.

The penalty adds a resistance of h/30. Moving its points a depth δ inward takes 2δ away: the way is
shorter by δ, and a cell's one slope also spends itself on the layer that is left outside. So its
points lie h/60 in.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from poreleak.geometry.mesh import regions, triangles
from poreleak.geometry.mesh.placing import OnMesh
from poreleak.geometry.mesh.regions import Part, Region, Term
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.swatches import Swatch
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.geometry.round.spiral import Spiral
from poreleak.theory.grid.grid import Grid

PENALTY = 30  # much more would stiffen every cell that the surface cuts
DEPTH = 0.5 / PENALTY  # cells
PIECE = 0.55  # the longest side of the triangle that a point stands for, in cells
WALL_PIECE = 1.2  # the same for a whole wall, over which u varies more slowly
POINTS_ACROSS = 5  # a cell, on a plane or a ball
MOST_ON_A_BALL = 10**6  # points; a larger one is mostly outside the shape
SMALLEST = 2  # faces of a cell: a surface with less area is not resolved
RIM = 0.17  # cells, by which the grid makes a pore seem wider; fitted to a sheet's exact times


class Points(NamedTuple):
    """Points that stand for a surface, each for an area."""

    places: np.ndarray
    inward: np.ndarray
    areas: np.ndarray

    def only(self, kept: np.ndarray) -> "Points":
        return Points(self.places[kept], self.inward[kept], self.areas[kept])


def points_on(corners: np.ndarray, longest: float) -> tuple[Points, np.ndarray]:
    """Points for triangles that face out of the domain, and the triangle that each is of."""
    pieces, parents = triangles.split(corners, longest)
    vectors = triangles.area_vectors(pieces)
    return Points(
        pieces.mean(axis=1), -triangles.unit(vectors), triangles.lengths(vectors)
    ), parents


class Lining:
    """A surface on one grid, for a drain that acts all over it."""

    def __init__(self, grid: Grid, parts: list[Points]) -> None:
        points = _joined(parts)
        self.areas, self.area = points.areas, float(points.areas.sum())
        self.resistance = grid.h / PENALTY  # which a drain must add, as its points lie inside
        self.rows = rows_of(grid, points)
        self.overlaps = overlaps(self.rows, points.areas)
        self.is_unresolved = any(0 < one.areas.sum() < SMALLEST * grid.h**2 for one in parts)
        is_missed = self.rows @ ~grid.is_crumb < 0.5
        self.missed_share = float(points.areas @ is_missed) / max(self.area, 1e-300)


class WallLining(Lining):
    """One that is a part of the wall itself."""

    def __init__(self, grid: Grid, swatch: Swatch) -> None:
        swatch = swatch.only(swatch.areas > 0)
        points, parents = points_on(swatch.corners, WALL_PIECE * grid.h)
        super().__init__(grid, [points])
        self.faces = swatch.face[parents]


def _joined(parts: list[Points]) -> Points:
    return Points(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def of_exits(wall: MeshWall, h: float) -> list[Points]:
    """For each exit, where it can be reached from."""
    if not wall.route:
        return []
    found, everything = [], wall.route.absorbing
    for one, term in zip(wall.route.exits, everything.terms, strict=True):
        if one.volume:
            points = _around(term, wall.surface, h)
        else:
            points = points_on(one.swatch.corners, PIECE * h)[0]
        before = points.places + 1e-5 * points.inward
        is_open = ~everything.bulk.holds(before)
        if one.volume:
            is_open[is_open] = wall.surface.pieces_at(before[is_open]) >= 0
        found.append(points.only(is_open))
    return found


def _around(term: Term, surface: Surface, h: float) -> Points:
    """The surface of each part, where that is within all the others."""
    parts = [_surface_of(part, surface, h) for part in term]
    return (points := _joined(parts)).only(Region([term]).holds(points.places))


def _surface_of(part: Part, surface: Surface, h: float) -> Points:
    """Points for the surface of a solid, a ball or a half space."""
    if part.kind == regions.SOLID:  # wound either way, so each point is tried facing both
        points = points_on(part.corners, PIECE * h)[0]
        return _joined([points, points._replace(inward=-points.inward)])
    step = (h if part.kind == regions.HALF_SPACE else min(h, part.size)) / POINTS_ACROSS
    count = round(4 * math.pi * (part.size / step) ** 2)
    if part.kind == regions.BALL and count < MOST_ON_A_BALL:
        outward = Spiral(count).centres()
        areas = np.full(count, 4 * math.pi * part.size**2 / count)
        return Points(part.vector + part.size * outward, outward, areas)
    return _within_bricks(part, surface, step)


def _within_bricks(part: Part, surface: Surface, step: float) -> Points:
    """A plane or a huge ball, where it meets the shape's own boxes: by points in a thin layer."""

    def height(points: np.ndarray) -> np.ndarray:
        if part.kind == regions.BALL:
            return triangles.lengths(points - part.vector) - part.size
        return points @ part.vector - part.size

    cells, eighths = surface.cells, np.array(list(itertools.product((-1, 1), repeat=3)))
    middles, side = (cells.boxes() + 2) * cells.side + cells.corner, 4 * cells.side
    while side > 1.4 * step:
        middles = middles[np.abs(height(middles)) < 1.5 * side]
        middles, side = (middles[:, None] + eighths * side / 4).reshape(-1, 3), side / 2
    middles = middles[np.abs(height(middles)) < side]
    above = height(middles)
    outward = (
        triangles.unit(middles - part.vector)
        if part.kind == regions.BALL
        else np.tile(part.vector, (len(middles), 1))
    )
    return Points(middles - above[:, None] * outward, outward, side**2 * (1 - np.abs(above) / side))


def of_pores(layout: OnMesh, h: float) -> tuple[Points, np.ndarray]:
    """Points for the pores, and the pore that each is of."""
    surface, centres = layout.wall.surface, layout.sites[0]
    corners, pore = surface.whole.corners[layout.patches.face], layout.patches.pore
    for longest in (4 * layout.r, layout.r, PIECE * h):  # a face may be far larger than a pore
        corners, parents = triangles.split(corners, longest)
        distances = triangles.lengths(corners.mean(axis=1) - centres[pore[parents]])
        corners, pore = (
            corners[distances < layout.r + longest],
            pore[parents][distances < layout.r + longest],
        )
    areas = triangles.areas_in_balls(corners, centres[pore], r := layout.r - RIM * h)
    offsets = corners.mean(axis=1) - centres[pore]
    places = (
        centres[pore]
        + offsets * np.minimum(1, r / triangles.lengths(offsets).clip(1e-300))[:, None]
    )
    inward, is_in = -triangles.unit(triangles.area_vectors(corners)), areas > 1e-6 * h * h
    return Points(places, inward, areas).only(is_in), pore[is_in]


def rows_of(grid: Grid, points: Points) -> sparse.csr_array:
    """The rows that take a function's value just inside each point."""
    return grid.values_at(points.places + points.inward * DEPTH * grid.h, points.inward)


def overlaps(rows: sparse.csr_array, areas: np.ndarray) -> sparse.csr_array:
    """∫φᵢφⱼ over a surface, from the rows of its points and the areas that they stand for."""
    return sparse.csr_array(rows.T @ (sparse.diags_array(areas) @ rows))
