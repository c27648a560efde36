"""Random and clustered pores. Each function returns centres and their box."""

import math
from typing import Any

import numpy as np

from poreleak.errors import ImpossiblePoint
from poreleak.geometry.round import surface
from poreleak.geometry.round.interfaces import Box, Lattice, Shape
from poreleak.geometry.round.sphere import tangents

DENSEST_RANDOM = 0.5  # adding disks at random jams at 0.547, and takes for ever to get near it
FEWEST_IN_A_BOX = 1000
FEWEST_SPACINGS = 10
MOST_ATTEMPTS = 100  # from an empty wall, since a few large pores can jam by bad luck
MOST_ROUNDS, FEWEST_TRIALS = 500, 100  # in an attempt, and in a round
MOST_SPREADINGS = 50  # of a cluster on the sphere
_OFF_A_SITE = [0.011, 0.003, 0]  # any small step along no line of symmetry


def random_count(shape: type[Shape], rho: float, r: float) -> int:
    """How many random pores lie on a closed wall, or in a periodic box.

    Such a box is at least FEWEST_SPACINGS long, lest a pore be its own neighbour.
    """
    area = shape.pore_area(r) / rho
    if surface.is_closed(shape.box_of(area)):
        return shape.lattice(area).size()
    shortest_side = min(shape.box_of(FEWEST_IN_A_BOX * area))
    if shape.box_of(FEWEST_IN_A_BOX * area)[1] > shortest_side:
        return FEWEST_IN_A_BOX
    return math.ceil(FEWEST_IN_A_BOX * max(1, FEWEST_SPACINGS * math.sqrt(area) / shortest_side))


def random(shape: type[Shape], rho: float, r: float, seed: int) -> tuple[np.ndarray, Box]:
    """Random sequential addition: each pore falls uniformly where it overlaps no earlier one."""
    count = random_count(shape, rho, r)
    box = shape.box_of(count * shape.pore_area(r) / rho)
    generator = np.random.Generator(np.random.PCG64(seed))
    for _ in range(MOST_ATTEMPTS):
        centres = np.empty((0, 3))
        for _ in range(MOST_ROUNDS):
            trials = surface.uniform_feet(generator, max(count, FEWEST_TRIALS), box)
            centres = _add_those_that_fit(centres, trials, surface.separation_of(2 * r, box), box)
            if len(centres) >= count:
                return _in_strips(centres[:count], 4 * math.sqrt(shape.pore_area(r) / rho)), box
    raise ImpossiblePoint(f"{count} random pores of r_hat {r:g} do not fit; use fewer", key="rho")


def _in_strips(centres: np.ndarray, width: float) -> np.ndarray:
    """Number the pores so that neighbours on the wall are neighbours in memory."""
    return centres[np.lexsort((centres[:, 1], centres[:, 0] // width, centres[:, 2] > 0))]


def _add_those_that_fit(
    centres: np.ndarray, trials: np.ndarray, contact: float, box: Box
) -> np.ndarray:
    """The centres, followed by each trial that is clear of them and of the earlier trials."""
    nearest, _ = surface.tree_of(centres, box).query(trials, distance_upper_bound=contact)
    trials = trials[np.isinf(nearest)]
    return np.concatenate(
        [centres, trials[first_of_clashes(surface.tree_of(trials, box), contact)]]
    )


def first_of_clashes(tree: Any, contact: float) -> np.ndarray:
    """Which of a k-d tree's points stay, if each in turn must be clear of the earlier ones."""
    clashes, kept = tree.query_pairs(contact, output_type="ndarray"), np.ones(tree.n, dtype=bool)
    for earlier, later in clashes[np.argsort(clashes[:, 1])].tolist():
        if kept[earlier]:
            kept[later] = False
    return kept


def cluster_sites(shape: type[Shape], rho: float, r: float, size: int) -> Lattice:
    """The lattice on which clusters of this many pores cover the share ρ."""
    return shape.lattice(size * shape.pore_area(r) / rho)


def clustered(
    shape: type[Shape], rho: float, r: float, size: int, gap: float
) -> tuple[np.ndarray, Box]:
    """A hexagonal patch of pores, their rims `gap` apart, on each site of a coarser lattice."""
    sites, pitch = cluster_sites(shape, rho, r, size), 2 * r + gap
    box, patch = sites.box(), _hexagonal_patch(size)
    if not surface.is_closed(box):
        return (sites.centres()[:, None] + pitch * patch).reshape(-1, 3), box
    frames = np.array([(*tangents(site), site) for site in sites.centres().tolist()])
    return (_on_the_pole(patch, pitch) @ frames).reshape(-1, 3), box


def _hexagonal_patch(size: int) -> np.ndarray:
    """The most compact sites of a unit triangular lattice, centred on the origin."""
    reach = math.isqrt(size) + 1
    i, j = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    sites = np.column_stack([i + j / 2, j * math.sqrt(3) / 2, np.zeros(len(i))])
    # Measuring from just off a site breaks the ties, so that a partial shell stays together.
    patch = sites[np.argsort(np.linalg.norm(sites - _OFF_A_SITE, axis=1))[:size]]
    return patch - patch.mean(axis=0)


def _on_the_pole(patch: np.ndarray, pitch: float) -> np.ndarray:
    """Wrap a patch onto the sphere, spread so that its closest centres stay a pitch apart."""
    reach, scale = np.linalg.norm(patch, axis=1), pitch
    for _ in range(MOST_SPREADINGS):
        arc = scale * reach
        feet = scale * patch * np.sinc(arc / math.pi)[:, None] + np.outer(np.cos(arc), [0, 0, 1])
        closest = surface.neighbours(feet, (0.0, 0.0))[0].min()
        if closest >= pitch * (1 - 1e-10) or len(patch) == 1:
            return feet
        scale *= pitch / max(closest, pitch / 2)
        if scale * reach.max() > math.pi / 2:
            break
    raise ImpossiblePoint(
        "one cluster would spread over half the sphere; lower it or cluster_gap", key="cluster_size"
    )
