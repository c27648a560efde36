"""Layouts of pores on a mesh."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import spatial

from poreleak.errors import ImpossiblePoint, UserError
from poreleak.geometry import layouts, packing
from poreleak.geometry.mesh import spacing, triangles
from poreleak.geometry.mesh.patches import Patches, patches_of
from poreleak.geometry.mesh.swatches import Swatch
from poreleak.geometry.round.interfaces import Box

MOST_PORES = 100_000  # that are ever placed
# A theory may smear even or random pores once they are this many, and close enough together. From
# there to the next factor it passes from one method to the other, so that no count makes a jump.
FEWEST_SMEARED, SMEARED_WHOLLY = 1500, 1.5
Sites = tuple[np.ndarray, np.ndarray]  # points of the wall, and their faces


class OnMesh(layouts.Layout):
    """Pores on a mesh. They are placed only when something asks where they are."""

    has_shares = True
    most = MOST_PORES
    widest_smeared = 0.0  # the spacing, in R, up to which they act as one leaky surface
    most_unsmeared = MOST_PORES  # past which they are smeared however far apart they are

    @property
    def smeared_share(self) -> float:
        """How far a theory treats them as one leaky surface, from 0 to 1."""
        if not self.widest_smeared:
            return 0.0
        close_enough = self.wall.area * self.wall.regions.porous_share / self.widest_smeared**2
        fewest = np.clip(close_enough, FEWEST_SMEARED, self.most_unsmeared / SMEARED_WHOLLY)
        return float(np.interp(self.count, [fewest, SMEARED_WHOLLY * fewest], [0, 1]))

    @functools.cached_property
    def sites(self) -> Sites:  # type: ignore[override]
        porous = self.wall.porous
        piece = self.wall.surface.piece[porous.face]
        parts = [
            self._place(porous._replace(areas=porous.areas * (piece == i)), count)
            for i, count in enumerate(self._counts_by_piece())
            if count
        ]
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])

    def _counts_by_piece(self) -> np.ndarray:
        """Each separate piece gets its share by area, and at least one if it needs a way out."""
        porous, needs = self.wall.porous, self.wall.needing_a_pore
        areas = np.bincount(self.wall.surface.piece[porous.face], porous.areas, len(needs))
        if self.count < needs.sum():
            raise self._trapped(int(np.flatnonzero(needs)[self.count]))
        if len(bare := np.flatnonzero(needs & (areas == 0))):
            raise self._trapped(int(bare[0]))
        counts = np.floor(self.count * areas / areas.sum() + 0.5).astype(int).clip(needs)
        while excess := counts.sum() - self.count:
            spare = np.where((counts > needs) if excess > 0 else (areas > 0), counts, -1)
            counts[spare.argmax()] -= np.sign(excess)
        return counts

    def _place(self, swatch: Swatch, count: int) -> Sites:
        raise NotImplementedError

    @functools.cached_property
    def patches(self) -> Patches:
        return patches_of(self.wall.surface, *self.sites, self.r)

    @property
    def count(self) -> int:
        return math.floor(self.rho * self.wall.area / self.wall.pore_area(self.r) + 0.5)

    def centres(self) -> tuple[np.ndarray, Box]:
        return self.sites[0], (0.0, 0.0)

    def check(self) -> None:
        self._check_has_any()
        most = packing.DENSEST_RANDOM * self.wall.regions.porous_share
        if self.rho > most and not math.isclose(self.rho, most):
            self._check_clear(0, "on a mesh they can cover half of the wall at most")
        self._counts_by_piece()
        if self.smeared_share < 1:
            self._check_apart()

    def check_limits(self, refusal: type[UserError] = UserError) -> None:
        """Pores that a theory would smear are first placed here, and so first checked."""
        super().check_limits(refusal)
        if self.smeared_share == 1:
            self._check_apart()

    def _check_apart(self) -> None:
        if self.patches.overlapping.size:
            self._check_clear(0)

    def _trapped(self, piece: int) -> UserError:
        surface = self.wall.surface
        corners = surface.mesh.corners
        volumes = np.bincount(surface.piece, triangles.volumes(corners))
        middle = surface.in_own_frame(corners[surface.piece == piece].mean(axis=(0, 1)))
        return UserError(
            f"piece {piece + 1} of {len(volumes)}, with "
            f"{volumes[piece] / volumes.sum():.1%} of the volume around "
            f"({', '.join(f'{x:.4g}' for x in middle)}), has no way out, and would trap its "
            "particles for ever; give it a pore or an exit, or keep one with piece",
            key=self.wall.label,
        )


class NoPores(OnMesh):
    """Molecules leave by exits alone."""

    @functools.cached_property
    def sites(self) -> Sites:  # type: ignore[override]
        return np.empty((0, 3)), np.empty(0, np.int64)

    @property
    def count(self) -> int:
        return 0

    def check(self) -> None:
        if (needs := self.wall.needing_a_pore).any():
            raise self._trapped(int(needs.argmax()))


class Even(OnMesh):
    """Pores are spread as evenly as the wall allows."""

    widest_smeared = 0.7  # about a slab's thickness, across which a lattice is no longer felt

    @functools.cached_property
    def sites(self) -> Sites:  # type: ignore[override]
        """Relaxation leaves a few much closer than the rest, so wide pores must be pushed apart."""
        return spacing.pushed_apart(self.wall.surface, self.wall.porous, self._relaxed(), self.r)

    def _relaxed(self) -> Sites:
        """They depend on the count alone, so a sweep of sizes or channels places them once."""
        known = (self.wall.route or self.wall.surface).even_sites
        if self.count not in known:
            known[self.count] = super().sites
        return known[self.count]

    def _place(self, swatch: Swatch, count: int) -> Sites:
        """Lloyd's relaxation: each pore moves to the middle of the wall that is nearest to it.

        The normal counts as three more coordinates, so that the two sides of a fold are far apart.
        """
        surface, random = self.wall.surface, np.random.Generator(np.random.PCG64(0))
        points, faces = swatch.scattered(max(20_000, 30 * count), random)
        normals = surface.cells.grid.planes[faces, :3]
        places = np.hstack([points, 0.3 * math.sqrt(swatch.areas.sum() / count) * normals])
        middles = np.array([part.mean(axis=0) for part in _halved(places, count)])
        for _ in range(12):
            owner = spatial.KDTree(middles).query(places, workers=-1)[1]
            sizes = np.bincount(owner, minlength=count)[:, None]
            sums = np.column_stack([np.bincount(owner, x, count) for x in places.T])
            middles = np.where(sizes, sums / sizes.clip(1), middles)
        chosen = spatial.KDTree(places).query(middles)[1]
        return points[chosen], faces[chosen]


def _halved(places: np.ndarray, count: int) -> list[np.ndarray]:
    """So many parts of one size, by cutting across the longest direction again and again."""
    if count == 1:
        return [places]
    order, few = np.argsort(places[:, places.var(axis=0).argmax()]), count // 2
    first, second = np.split(places[order], [len(places) * few // count])
    return _halved(first, few) + _halved(second, count - few)


@dataclass(frozen=True)
class Random(OnMesh):
    """Pores fall by chance."""

    seed: int

    widest_smeared = 0.35  # at which the gaps that chance leaves could slow an escape by 1.5%
    most_unsmeared = 7500  # more are slow to solve for, and the bound covers those gaps

    def _place(self, swatch: Swatch, count: int) -> Sites:
        """Each falls uniformly where it is clear of the earlier ones."""
        random = np.random.Generator(np.random.PCG64(self.seed))
        points, faces = np.empty((0, 3)), np.empty(0, np.int64)
        for _ in range(200):
            trials = swatch.scattered(max(count, 100), random)
            points, faces = np.concatenate([points, trials[0]]), np.append(faces, trials[1])
            kept = packing.first_of_clashes(spatial.KDTree(points), 2 * self.r)
            points, faces = points[kept], faces[kept]
            if len(points) >= count:
                return points[:count], faces[:count]
        raise ImpossiblePoint(
            f"{count} random pores of r_hat {self.r:g} do not fit; lower rho", key="rho"
        )

    @property
    def suffix(self) -> str:
        return f"_random{self.seed}"


class Measured(layouts.Measured, OnMesh):
    @functools.cached_property
    def sites(self) -> Sites:  # type: ignore[override]
        return self.wall.surface.nearest(self.positions.centres, self.wall.surface.is_porous)

    def check(self) -> None:
        self._check_has_any()
        piece = self.wall.surface.piece
        if len(
            bare := np.setdiff1d(np.flatnonzero(self.wall.needing_a_pore), piece[self.sites[1]])
        ):
            raise self._trapped(int(bare[0]))
        if (pairs := self.patches.overlapping).size:
            closest = triangles.lengths(np.subtract(*self.sites[0][pairs.T])).min()
            raise self.positions.overlap(self.r, pairs[:, 0], pairs[:, 1], closest)


def on_mesh(layout: layouts.Layout) -> OnMesh:
    """For code that only a mesh reaches."""
    assert isinstance(layout, OnMesh)
    return layout


BY_NAME = {"lattice": Even, "random": Random, "measured": Measured}
