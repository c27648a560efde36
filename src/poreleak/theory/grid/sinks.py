"""A pore that is smaller than a cell drains a Gaussian average of u over the wall, with σ = 1.1h.

Resistances make up what the Gaussians lack of the true pores. The flow through one pore lowers u at
another, so they form a matrix. For pores in one stretch of wall that are d < Δ = 9σ apart,

    Rᵢᵢ = 1/(4r) − U(0) + H ln(1.5σ/r)/(4π)
    Rᵢⱼ = (1 + r²/3d²)/(2πd) − U(d) + H E₁(d²/4σ²)/(8π) − (σ² − r²/3) · 12t²(1 − t)/(πΔ³)

In each, the first term is the true discs', and U is what the grid already holds of it. H is the
wall's mean curvature. The pores beyond Δ would add −n(σ² − r²/3)/Δ, if there were n to each unit of
area. The last term, with t = d²/Δ², takes n from those just within Δ: so a lone cluster is not
charged for pores that are not there, and R does not jump as a ring of them crosses Δ.

Where close neighbours give u a slope E across a disc, it takes in more on one side, which lowers
the energy by (8/3)r³E². So R also has −(8/3)r³TᵀT, where T gives the slopes from the flows.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse, spatial, special

from poreleak.errors import NoPrediction
from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.placing import Sites
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.triangles import dots, lengths
from poreleak.theory.grid import absorbers
from poreleak.theory.grid.around import Faces, Surroundings
from poreleak.theory.grid.grid import Grid

WIDTH = 1.1  # σ, in cells: the least that trilinear functions follow well
PIECE = 1.2  # cells: the longest side of the triangle that a point of a Gaussian stands for
NEIGHBOURHOOD = 9  # Δ, in σ
MOST_PAIRS = 6_000_000  # of neighbours, which take about 1 GB
# Two Gaussians' mean of ln d is that at d = 2σ·exp(−γ/2) = 1.5σ, and a disc's is about that at r.
LOG_WIDTH = 1.5
BLUR = 1.01  # fitted, on a box: trilinear functions answer as to a Gaussian this much wider
LEAST_OWN = 0.08  # of 1/(4r), where a sharp reflex edge would take all of Rᵢᵢ
# Two pores share a stretch of wall if their normals are within 60° of each other, and the line
# between them is within 30° of the wall. Otherwise they may be on two folds.
FACING_ALIKE, ALONG_THE_WALL = 0.5, 0.5
POLARISABILITY = 8 / 3  # of half a conducting disc, in r³
CLOSE = 12  # r, within which pores tilt the flow into each other

IMAGES = 1.2  # ζ(3), from the sum over a pore's images in a slab
FACING_PORES = 2  # a pore straight across the slab doubles that

CREASE = 0.7  # radians; beside an edge that bends more, R is uncertain
CREASES_TRIED = 6  # by their middles, for the nearest
# These are fitted, to pores beside the edges of a box and of an L.
NEAREST_CREASE = 0.4  # r: a pore that is nearer lies across it, and is no more uncertain
UNSEEN_CONVEX, UNSEEN_REFLEX = 0.7, 0.3  # the share of the image that H does not hold


class Pairs(NamedTuple):
    """Neighbouring pores, each pair once."""

    first: np.ndarray
    second: np.ndarray
    d: np.ndarray


class Sinks:
    """Some pores on one grid. All that is slow here serves for any radius."""

    def __init__(self, surface: Surface, faces: Faces, grid: Grid, sites: Sites) -> None:
        self._surface, self._centres = surface, sites[0]
        self.h, self._sigma = grid.h, WIDTH * grid.h
        self._normals = surface.normals(sites[1])
        self._pairs = self._neighbours(self._normals)
        self._around = Surroundings(faces, sites, self._sigma)
        self.averages = self._averages(grid)
        self.missed_share = float(np.mean(self.averages @ ~grid.is_crumb < 0.5))
        self._by_radius: dict[float, Resistances] = {}

    def _averages(self, grid: Grid) -> sparse.csr_array:
        """The row w of each pore. It is empty if the grid has missed the wall there."""
        is_used = np.bincount(self._around.near.items, minlength=len(self._surface.areas)) > 0
        used = self._surface.whole.only(is_used)
        points, parents = absorbers.points_on(used.corners, PIECE * grid.h)
        gaussians = self._around.gaussians(points.places, used.face[parents])
        is_needed = np.bincount(gaussians.indices, minlength=len(parents)) > 0
        needed = points.only(is_needed)
        values = grid.values_at(needed.places, needed.inward)
        gaussians.data *= points.areas[gaussians.indices]
        return _within_one_part(gaussians[:, is_needed] @ values, grid.component)

    def _neighbours(self, normals: np.ndarray) -> Pairs:
        tree, reach = spatial.KDTree(self._centres), NEIGHBOURHOOD * self._sigma
        if tree.n**2 / 2 > MOST_PAIRS and tree.count_neighbors(tree, reach) / 2 > MOST_PAIRS:
            raise NoPrediction(f"{tree.n:,} pores are too many to solve for one by one")
        first, second = tree.query_pairs(reach, output_type="ndarray").astype(np.int32).T

        def across(values: np.ndarray, sign: int) -> np.ndarray:
            return values.take(first, axis=0) + sign * values.take(second, axis=0)

        between, both = across(self._centres, -1), across(normals, 1)
        d, size = lengths(between), lengths(both)
        is_kept = size**2 / 2 - 1 > FACING_ALIKE
        is_kept &= np.abs(dots(between, both)) < ALONG_THE_WALL * d * size
        return Pairs(first[is_kept], second[is_kept], d[is_kept])

    def curvatures(self, r: float) -> np.ndarray:
        """H, over the distances at which a disc feels the wall and a Gaussian does not."""
        return self._around.curvatures((r, LOG_WIDTH * self._sigma))

    def resistances(self, r: float) -> "Resistances":
        """The matrix R, for pores of this radius. The last is kept."""
        if r not in self._by_radius:
            self._by_radius = {r: self._resistances(r)}
        return self._by_radius[r]

    def _resistances(self, r: float) -> "Resistances":
        sigma, curvatures = BLUR * self._sigma, self.curvatures(r)
        first, second, d = self._pairs
        curved = curvatures * math.log(LOG_WIDTH * sigma / r) / (4 * math.pi)
        own = 1 / (4 * r) - between(0.0, sigma) + curved
        mutual = _mutual(d, r, sigma, (curvatures[first] + curvatures[second]) / 2)
        upper = sparse.csr_array((mutual, (first, second)), (len(own), len(own)))
        tilts = self._tilts(r)
        tilting = POLARISABILITY * r**3 * (tilts.T @ tilts)
        return Resistances(np.maximum(own, LEAST_OWN / (4 * r)), upper + upper.T - tilting, tilting)

    def _tilts(self, r: float) -> sparse.csr_array:
        """The matrix T, from the flows to the slope of u that neighbours make at each pore."""
        first, second, d = (column[self._pairs.d < CLOSE * r] for column in self._pairs)
        slopes = (self._centres[first] - self._centres[second]).T / (2 * math.pi * d**3)
        shape = (len(self._centres),) * 2
        uppers = (sparse.csr_array((along, (first, second)), shape) for along in slopes)
        return sparse.vstack([upper - upper.T for upper in uppers], "csr")

    def uncertainties(self, r: float) -> np.ndarray:
        """That of each Rᵢᵢ, with a sign. At a from a crease, the pore's image adds bend/(2π²a).

        The grid holds that from about 2σ on, and H has some of the rest.
        """
        a, bend = self._nearest_creases
        unseen = (1 / np.maximum(a, NEAREST_CREASE * r) - 1 / (2 * self._sigma)).clip(0)
        return bend / (2 * np.pi**2) * unseen * np.where(bend > 0, UNSEEN_CONVEX, UNSEEN_REFLEX)

    @functools.cached_property
    def unseen_in_thin_parts(self) -> np.ndarray:
        """What each Rᵢᵢ lacks in a slab thinner than σ, beyond what extrapolation will restore.

        With a wall at the depth t, a Gaussian misses about ln(1 + 1.2σ²/t²)/(4πt) of its images.
        That falls more slowly than at first order while σ > t.
        """
        t = self._surface.depths(self._centres, -self._normals, self._sigma)[0].clip(1e-9)
        here, coarser = (
            np.log1p(IMAGES * factor * (self._sigma / t) ** 2) / (4 * np.pi * t)
            for factor in (1, 2)
        )
        return FACING_PORES * (here - (coarser - here) / (math.sqrt(2) - 1)).clip(0)

    @functools.cached_property
    def _nearest_creases(self) -> tuple[np.ndarray, np.ndarray]:
        """For each pore, the distance to one, and its bend."""
        centres, (starts, along, bends) = self._centres, self._surface.creases(CREASE)
        if not len(bends):
            return np.full(len(centres), np.inf), np.zeros(len(centres))
        middles = triangles.tree_of(starts + along / 2)
        tried = middles.query(centres, min(CREASES_TRIED, len(bends)))[1].reshape(len(centres), -1)
        feet = triangles.nearest_on_segments(starts[tried], along[tried], centres[:, None])
        distances = lengths(feet - centres[:, None])
        best = np.arange(len(centres)), distances.argmin(axis=1)
        return distances[best], bends[tried[best]]


class Resistances(NamedTuple):
    """The matrix R, as what each pore would have alone, and what the others make of it."""

    own: np.ndarray
    mutual: sparse.csr_array
    tilting: sparse.csr_array  # the part of that which is the least sure


def between(d: np.ndarray | float, sigma: float) -> np.ndarray:
    """U(d): the mean of 1/(2π·distance) between two Gaussians that are d apart on a flat wall.

    U(d) = exp(−x) I₀(x)/(4σ√π), with x = d²/(8σ²).
    """
    return special.i0e(d * d / (8 * sigma**2)) / (4 * sigma * math.sqrt(math.pi))


def _mutual(d: np.ndarray, r: float, sigma: float, curvatures: np.ndarray) -> np.ndarray:
    """Rᵢⱼ, for pairs this far apart."""
    reach = NEIGHBOURHOOD * sigma
    discs = (1 + r * r / (3 * d * d)) / (2 * np.pi * d)
    # E₁ is slow and there may be millions of pairs, so its smooth part is read from a table.
    x, knots = (d / (2 * sigma)) ** 2, np.linspace(1e-6, NEIGHBOURHOOD / 2, 1000) ** 2
    integral = np.interp(x, knots, special.exp1(knots) + np.log(knots)) - np.log(x)
    t = (d / reach) ** 2
    beyond = (sigma**2 - r * r / 3) * 12 * t * t * (1 - t) / (np.pi * reach**3)
    return discs - between(d, sigma) + curvatures * integral / (8 * np.pi) - beyond


def _within_one_part(rows: sparse.csr_array, component: np.ndarray) -> sparse.csr_array:
    """Each row within the connected part of the grid that has most of it, and scaled to a sum of 1.

    A crumb under a Gaussian's tail could otherwise take any value, and so shut the pore.
    """
    pore, part = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr)), component[rows.indices]
    by_part = sparse.csr_array((rows.data, (pore, part)), (rows.shape[0], component.max() + 1))
    rows.data *= part == by_part.argmax(axis=1)[pore]
    rows.data /= rows.sum(axis=1).clip(1e-300)[pore]
    return rows
