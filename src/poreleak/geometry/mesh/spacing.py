"""Pushes overlapping pores apart, along the wall that they lie on."""

import math

import numpy as np

from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.patches import overlapping_pairs
from poreleak.geometry.mesh.surface import Surface
from poreleak.geometry.mesh.swatches import Swatch
from poreleak.geometry.mesh.triangles import lengths, unit

CLEARANCE = 1.1  # of a diameter; a pair is pushed further than it must go, or it only nears that
APART = 1e3  # spacings between separate bodies, in the search for a pore's foot
MOST_ROUNDS = 100  # pores that cover half of a folded membrane are clear in about 20
PATIENCE = 30  # rounds that leave no fewer overlaps, after which the pores are taken to be jammed
STUCK = 4  # such rounds, after which a pore is taken out of its crease and put in a gap
TRIED_GAPS = 10  # random points for each pore, among which the widest gaps are sought
TRIED_PIECES = 6  # of the wall, for the foot of a pore that was pushed off it


def pushed_apart(
    surface: Surface, porous: Swatch, sites: tuple[np.ndarray, np.ndarray], r: float
) -> tuple[np.ndarray, np.ndarray]:
    """The centres and faces of the same pores, moved within `porous` until none overlap.

    A pore that never overlaps another stays where it is. If they jam, some still overlap.
    """
    pairs = overlapping_pairs(surface, *sites, r)
    if not len(pairs):
        return sites
    centres, faces = sites[0].copy(), sites[1].copy()
    floor = _Floor(surface, porous, spacing=math.sqrt(porous.areas.sum() / len(centres)))
    fewest, best_round = len(pairs), 0
    random = np.random.Generator(np.random.PCG64(0))
    for this_round in range(MOST_ROUNDS):
        moved = np.unique(pairs)
        pushed = centres[moved] + _pushes(centres, pairs, 2 * r * CLEARANCE)[moved]
        centres[moved], faces[moved] = floor.feet_of(pushed, faces[moved])
        pairs = overlapping_pairs(surface, centres, faces, r)
        if len(pairs) < fewest:
            fewest, best_round = len(pairs), this_round
        idle_rounds = this_round - best_round
        if idle_rounds % STUCK == STUCK - 1:
            _move_to_gaps(surface, porous, centres, faces, np.unique(pairs[:, 1]), random)
            pairs = overlapping_pairs(surface, centres, faces, r)
        if not len(pairs) or idle_rounds >= PATIENCE:
            break
    return centres, faces


def _pushes(centres: np.ndarray, pairs: np.ndarray, wanted: float) -> np.ndarray:
    """Each pore of a pair goes half of the way that would put the two `wanted` apart."""
    first, second = pairs.T
    between = centres[second] - centres[first]
    halves = unit(between) * (wanted - lengths(between))[:, None] / 2
    pushes = np.zeros_like(centres)
    np.add.at(pushes, second, halves)
    np.subtract.at(pushes, first, halves)
    return pushes


def _move_to_gaps(
    surface: Surface,
    porous: Swatch,
    centres: np.ndarray,
    faces: np.ndarray,
    stuck: np.ndarray,
    random: np.random.Generator,
) -> None:
    """Each stuck pore goes to the emptiest of its own few trials, on the body that it is on."""
    trials, trial_faces = porous.scattered(TRIED_GAPS * len(centres), random)
    room = triangles.tree_of(centres).query(trials)[0]
    for pore, own in zip(stuck, np.array_split(np.arange(len(trials)), len(stuck)), strict=True):
        own = own[surface.piece[trial_faces[own]] == surface.piece[faces[pore]]]
        if len(own):
            emptiest = own[room[own].argmax()]
            centres[pore], faces[pore] = trials[emptiest], trial_faces[emptiest]


class _Floor:
    """The wall on which pores may stand, cut into pieces no longer than their spacing."""

    def __init__(self, surface: Surface, porous: Swatch, spacing: float) -> None:
        self._surface, self._spacing = surface, spacing
        porous = porous.only(porous.areas > 0)
        self._corners, parents = triangles.split(porous.corners, spacing)
        self._faces = porous.face[parents]
        self._tree = triangles.tree_of(self._places(self._corners.mean(axis=1), self._faces))

    def _places(self, points: np.ndarray, faces: np.ndarray) -> np.ndarray:
        """Coordinates in which the two sides of a fold, and separate bodies, are far apart."""
        sides = self._spacing / 2 * self._surface.normals(faces)
        bodies = APART * self._spacing * self._surface.piece[faces]
        return np.column_stack([points, sides, bodies])

    def feet_of(self, points: np.ndarray, last_faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest point to each, on the side of the wall that it came from, and its face."""
        count = min(TRIED_PIECES, len(self._faces))
        near = self._tree.query(self._places(points, last_faces), count)[1].reshape(-1, count)
        feet = triangles.in_batches(
            triangles.nearest_points, self._corners[near.ravel()], points.repeat(count, axis=0)
        ).reshape(-1, count, 3)
        bodies = self._surface.piece
        is_own_body = bodies[self._faces[near]] == bodies[last_faces, None]
        misses = np.where(is_own_body, lengths(feet - points[:, None]), np.inf)
        best = np.arange(len(points)), misses.argmin(axis=1)
        return feet[best], self._faces[near[best]]
