"""A pore that is smaller than a cell drains a Gaussian average of u, through a resistance

    R = 1/(4r) − U(0) + H ln(1.5σ/r)/(4π) + Σ [1/(2πd) − U(d) − s²(1 − d²/D²)/(πD³)]

that makes up what the Gaussian lacks. σ = 1.1h and s = √2·σ. H is the wall's mean curvature, and
the sum is over the other pores within D = 9σ that face the same way. Its last term stands for
those beyond, and fades so that R does not jump as a ring of pores crosses D.
"""

import math

import numpy as np
from scipy import sparse, spatial, special

from poreleak.geometry.mesh import patches, triangles
from poreleak.geometry.mesh.placing import Sites
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.triangles import dots, lengths
from poreleak.theory.grid import absorbers
from poreleak.theory.grid.grid import Grid

WIDTH = 1.1  # σ, in cells
CRUMB = 1e-4  # of the largest part's volume: a pore on a smaller part drains nothing
CREASE = 0.7  # radians; beside an edge that bends more, R is uncertain


class Sinks:
    """All that does not depend on the pores' radius."""

    def __init__(self, surface: Surface, grid: Grid, sites: Sites) -> None:
        self._surface, self._sigma, (self._centres, self._faces) = surface, WIDTH * grid.h, sites
        self._pore, self._face = patches.faces_within(surface, *sites, 3 * self._sigma)
        self._tree = spatial.KDTree(self._centres)
        self.h, self.averages = grid.h, self._averages(grid)
        volumes = np.bincount(grid.component, grid.mass)[grid.component]
        self.missed_share = float(np.mean(self.averages @ (volumes >= CRUMB * volumes.max()) < 0.5))
        self._shared = self._crowding() - between(np.zeros(1), self._sigma)

    def _averages(self, grid: Grid) -> sparse.csr_array:
        """A row for each pore. It is empty if the grid has missed the wall there."""
        used, total = np.unique(self._face), len(self._surface.areas)
        points, parents = absorbers.points_on(self._surface.whole.corners[used], 1.2 * grid.h)
        tree = triangles.tree_of(points.places)
        near = self._tree.sparse_distance_matrix(tree, 3 * self._sigma, output_type="ndarray")
        near = near[
            np.isin(near["i"] * total + used[parents[near["j"]]], self._pore * total + self._face)
        ]
        weights = points.areas[near["j"]] * np.exp(-0.5 * (near["v"] / self._sigma) ** 2)
        needed, column = np.unique(near["j"], return_inverse=True)
        spread = sparse.csr_array((weights, (near["i"], column)), (len(self._centres), len(needed)))
        rows = spread @ grid.values_at(points.places[needed], points.inward[needed])
        return sparse.csr_array(sparse.diags_array(1 / rows.sum(axis=1).clip(1e-300)) @ rows)

    def _crowding(self) -> np.ndarray:
        sigma, normals = self._sigma, self._surface.normals(self._faces)
        pairs = self._tree.query_pairs(reach := 9 * sigma, output_type="ndarray")
        pairs = pairs[dots(normals[pairs[:, 0]], normals[pairs[:, 1]]) > 0.5]
        d = lengths(self._centres[pairs[:, 0]] - self._centres[pairs[:, 1]])
        beyond = 2 * sigma**2 * (1 - (d / reach) ** 2) / (np.pi * reach**3)
        terms = 1 / (2 * np.pi * d) - between(d, sigma) - beyond
        return np.bincount(pairs.ravel(), terms.repeat(2), len(normals))

    def resistances(self, r: float) -> np.ndarray:
        curved = self.curvatures(r) * math.log(1.5 * self._sigma / r) / (4 * math.pi)
        return np.maximum(1 / (4 * r) + self._shared + curved, 0.02 / r)

    def curvatures(self, r: float) -> np.ndarray:
        """H = ∫(x − c)·n/d⁴ dA over r/2 < d < 3σ, divided by π ln(6σ/r)."""
        pore, corners = self._pore, self._surface.whole.corners[self._face]
        offsets, sums = corners - self._centres[pore, None], np.zeros(len(self._centres))
        heights = dots(offsets[:, 0], self._surface.normals(self._face))
        areas, is_left = self._surface.areas[self._face], np.abs(heights) > 1e-9 * r
        while is_left.any():  # a triangle is cut in four while it is large beside its distance
            pore, offsets, heights, areas = (x[is_left] for x in (pore, offsets, heights, areas))
            middles = offsets.mean(axis=1)
            d, reaches = lengths(middles), lengths(offsets - middles[:, None]).max(axis=1)
            is_left = (reaches > 0.5 * np.maximum(d, r / 2)) & (d - reaches < 3 * self._sigma)
            counts = ~is_left & (d > r / 2) & (d < 3 * self._sigma)
            sums += np.bincount(pore[counts], (heights * areas)[counts] / d[counts] ** 4, len(sums))
            offsets = triangles.quartered(offsets[is_left])
            pore, heights, areas = (x[is_left].repeat(4) for x in (pore, heights, areas / 4))
            is_left = np.ones(len(pore), bool)
        return sums / (math.pi * math.log(6 * self._sigma / r))

    def uncertainties(self, r: float) -> np.ndarray:
        """In R, with a sign. At a from a crease, the pore's image adds about bend/(2π²a).

        H has some of that, and a reflex crease takes less away than a convex one adds.
        """
        found, (starts, along, bends) = np.zeros(len(self._centres)), self._surface.creases(CREASE)
        if len(bends):
            nearest = triangles.tree_of(starts + along / 2).query(
                self._centres, min(6, len(bends))
            )[1]
            nearest = nearest.reshape(len(found), -1)
            feet = triangles.nearest_on_segments(
                starts[nearest], along[nearest], self._centres[:, None]
            )
            distances = lengths(feet - self._centres[:, None])
            a, bend = (
                distances.min(axis=1),
                bends[nearest[np.arange(len(found)), distances.argmin(axis=1)]],
            )
            unseen = (1 / np.maximum(a, 0.4 * r) - 1 / (2 * self._sigma)).clip(0)
            found = bend / (2 * np.pi**2) * unseen * np.where(bend > 0, 0.7, 0.3)
        return found


def between(d: np.ndarray, sigma: float) -> np.ndarray:
    """U(d) = exp(−x) I₀(x)/(s√(8π)), x = d²/(4s²): two Gaussians, d apart on a flat wall."""
    return special.i0e(d * d / (8 * sigma**2)) / (4 * sigma * math.sqrt(math.pi))
