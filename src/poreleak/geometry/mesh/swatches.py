"""Parts of a wall, as triangles cut from its faces."""

from typing import NamedTuple

import numpy as np

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.regions import FACES, Region, Term

# How often a triangle on a region's border is quartered, and how many such triangles are enough.
FEWEST_CUTS, MOST_CUTS = 3, 11
MOST_ON_A_BORDER = 8000


class Swatch(NamedTuple):
    """A part of a wall, as triangles that each lie within one of its faces."""

    corners: np.ndarray
    face: np.ndarray  # that each is of
    areas: np.ndarray

    def only(self, kept: np.ndarray) -> "Swatch":
        return Swatch(self.corners[kept], self.face[kept], self.areas[kept])

    def scattered(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """So many points, uniform over its area, and the face that each is on."""
        shares = random.random(count) * self.areas.sum() * (1 - 1e-12)
        chosen, (u, v) = np.searchsorted(self.areas.cumsum(), shares), random.random((2, count))
        weights = np.column_stack([1 - np.sqrt(u), np.sqrt(u) * (1 - v), np.sqrt(u) * v])
        return np.einsum("ij,ijk->ik", weights, self.corners[chosen]), self.face[chosen]


def joined(swatches: list[Swatch]) -> Swatch:
    return Swatch(*(np.concatenate(arrays) for arrays in zip(*swatches, strict=True)))


def divided(swatch: Swatch, region: Region) -> tuple[Swatch, Swatch]:
    """The part of a swatch that is in the region, and the part that is not."""
    inside = [swatch.only(np.zeros(len(swatch.face), bool))]
    for term in region.terms:
        within, swatch = _by_term(swatch, term)
        inside.append(within)
    return joined(inside), swatch


def _by_term(swatch: Swatch, term: Term) -> tuple[Swatch, Swatch]:
    """The parts of a swatch that are in one term of a region, and out of it.

    A triangle on the border is cut in four, again and again, and then goes by its middle.
    """
    is_named = np.ones(len(swatch.face), bool)
    for part in (part for part in term if part.kind == FACES):
        is_named &= part.is_chosen[swatch.face]
    inside, outside, left = [], [swatch.only(~is_named)], swatch.only(is_named)
    if not (bounds := tuple(part for part in term if part.kind != FACES)):
        return left, outside[0]
    region = Region([bounds])
    for level in range(MOST_CUTS + 1):
        middles = left.corners.mean(axis=1)
        reaches = triangles.lengths(left.corners - middles[:, None]).max(axis=1, initial=0)
        is_in = region.holds(middles)
        is_whole = is_in & region.holds(left.corners.reshape(-1, 3)).reshape(-1, 3).all(axis=1)
        is_clear = region.gaps(middles, 1.2 * reaches) >= reaches
        is_last = level == MOST_CUTS or (level >= FEWEST_CUTS and len(middles) > MOST_ON_A_BORDER)
        is_settled = is_whole | is_clear | is_last
        inside.append(left.only(is_settled & is_in))
        outside.append(left.only(is_settled & ~is_in))
        if is_settled.all():
            break
        left = _quartered(left.only(~is_settled))
    return joined(inside), joined(outside)


def _quartered(swatch: Swatch) -> Swatch:
    corners = triangles.quartered(swatch.corners)
    return Swatch(corners, swatch.face.repeat(4), swatch.areas.repeat(4) / 4)
