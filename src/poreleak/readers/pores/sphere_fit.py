"""The sphere through measured points, and whether they really determine one."""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, spatial, special

from poreleak.errors import UserError
from poreleak.parameters.values import listed

POOR_FIT = 0.1  # scatter over radius
SHELL = 0.27  # a scatter below this is hollow; points that fill a ball have about this much
SAMPLE = 3000  # points that are enough to judge a shape
NEGLIGIBLE = 1e-6  # of a size: no thickness, or no distance from the centre
FEWEST = 4  # points that determine a sphere
FEWEST_FOR_A_SHAPE = 8  # and that can show whether it is hollow

# Rules of thumb that choose which cause a poor fit is blamed on. None changes the fit.
SMALL_CAP = 2  # the radius over the points' spread, beyond which they cover little of the sphere
UNEXPLAINED = 0.4  # the misses over the cap's own depth, beyond which its curve explains nothing
PERFECT_FIT = 0.01  # a scatter too small for two separate bodies
HOLLOW_RADIUS = 2.2  # over the spread along one axis; a whole sphere's is √3
ALONG_AN_AXIS = 0.9  # a cosine
OVAL, SQUASHED, HOPELESS = 1.6, 6, 8  # the longest spread over the shortest
SOLID = 0.05  # the shortest spread over the longest, for a body that is no flat patch
FAR_APART = 2  # two bodies' distance, over the sum of their spreads
SIDE_BY_SIDE = 0.9  # two spheres' distance, over the sum of their radii
WHOLE_SPHERES = 1.5  # the most that their radii are over their spreads

# For a bare part of the sphere: the least share that is worth a warning, and the greatest chance.
BARE_POLE, POLE_CHANCE = 0.15, 0.01
BARE_CAP, CAP_CHANCE = 0.2, 0.05
SAME_PLACE = 0.05  # of the radius
_Z_UNIT = "z is in other units than x and y (give scale, as in 40nm,40nm,125nm)"


class SphereFit(NamedTuple):
    """The sphere that is nearest to some points."""

    centre: np.ndarray
    radius: float
    scatter: float  # over the radius


def fit(positions: np.ndarray) -> SphereFit:
    """The sphere with the least sum of squared distances to the points."""
    middle, size = positions.mean(axis=0), positions.std(axis=0).max()
    points = (positions - middle) / size

    def misses(centre: np.ndarray) -> np.ndarray:
        distances = np.linalg.norm(points - centre, axis=1)
        return distances - distances.mean()

    def slopes(centre: np.ndarray) -> np.ndarray:
        towards = (centre - points) / np.linalg.norm(points - centre, axis=1).clip(1e-300)[:, None]
        return towards - towards.mean(axis=0)

    # |x|² = 2x·c + constant is linear in the centre, and gives the start.
    squares = np.square(points).sum(axis=1)
    start = np.linalg.lstsq(2 * points, squares - squares.mean())[0]
    centre = optimize.least_squares(misses, start, slopes, xtol=1e-12, ftol=1e-12, max_nfev=100).x
    distances = np.linalg.norm(points - centre, axis=1)
    radius = distances.mean()
    return SphereFit(middle + size * centre, float(size * radius), float(distances.std() / radius))


def checked_fit(
    positions: np.ndarray, rows: np.ndarray, groups: list[str]
) -> tuple[SphereFit, str | None]:
    """The sphere, and a warning if it is doubtful. Raises UserError if it would be nonsense."""
    if len(positions) < FEWEST:
        raise UserError(
            f"has too few points (rows {listed(rows)}); a sphere needs {FEWEST} or more"
        )
    sample = positions
    if len(positions) > SAMPLE:
        sample = positions[np.random.default_rng(1).choice(len(positions), SAMPLE, replace=False)]
    spreads = _principal(sample)[0]
    if spreads[2] < NEGLIGIBLE * spreads[0]:
        raise UserError("has all its points in one plane, so no sphere can be fitted; use a sheet")
    doubt = _doubt(sample, fit(sample), groups)
    sphere = fit(positions)
    central = np.linalg.norm(positions - sphere.centre, axis=1) < NEGLIGIBLE * sphere.radius
    if central.any():
        raise UserError(f"rows {listed(rows[central])} lie at the sphere's centre; remove them")
    return sphere, doubt


def _principal(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points' spreads, largest first, and their directions as rows."""
    _, sizes, directions = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return sizes / math.sqrt(len(points)), directions


def _doubt(points: np.ndarray, sphere: SphereFit, groups: list[str]) -> str | None:
    """A warning that names the likely cause of a poor fit, or an error if the fit is hopeless."""
    spreads, directions = _principal(points)
    bare = bare_fraction(
        (points - sphere.centre) / np.linalg.norm(points - sphere.centre, axis=1)[:, None]
    )
    # The fit has run away if the points are on a small cap whose curve does not explain them.
    is_small = sphere.radius > SMALL_CAP * np.linalg.norm(spreads)
    has_run_away = is_small and sphere.scatter * sphere.radius > UNEXPLAINED * spreads[2]
    if not (bare or is_small or sphere.scatter > POOR_FIT):
        return None
    if (has_run_away or sphere.scatter > PERFECT_FIT) and _are_apart(points, directions[0]):
        option = (
            f"where, as in {groups[0]}=…"
            if groups
            else "where, given a column that tells them apart"
        )
        raise UserError(
            "has two or more separate groups of points, like two nuclei, and no one sphere fits "
            f"them; keep one with {option}, or use split_by in a config"
        )
    whitened = (points - points.mean(axis=0)) @ directions.T / spreads
    rounded, ratio = fit(whitened), spreads[0] / spreads[2]
    is_hollow = (
        len(points) >= FEWEST_FOR_A_SHAPE
        and rounded.scatter < SHELL
        and rounded.radius < HOLLOW_RADIUS
    )
    along_z = max(abs(directions[2, 2]), abs(directions[0, 2])) > ALONG_AN_AXIS
    if is_hollow and ratio > OVAL and (has_run_away or sphere.scatter > POOR_FIT):
        cause = _why_not_round(ratio, along_z)
    elif has_run_away:
        cause = "its points are a nearly flat patch, which needs geometry sheet and a box"
        cause += f"; or else {_Z_UNIT}" if along_z else ""
    elif bare or is_small:
        return (
            f"its pores leave {max(bare, 0.5 * is_small):.0%} or more of the sphere bare, as when "
            "a stack covers only half the nucleus. The rate is for these pores alone; for a whole "
            "nucleus like the part seen, give radius and density in place of the file"
        )
    else:
        return (
            f"a sphere fits poorly (scatter {sphere.scatter:.0%} of its radius): the positions are "
            "noisy, the shape is not round (try geometry ellipsoid), or the scale is wrong"
        )
    if has_run_away or ratio > HOPELESS:
        raise UserError(f"does not determine a sphere: {cause}")
    return f"a sphere fits poorly (scatter {sphere.scatter:.0%} of its radius): {cause}"


def _why_not_round(ratio: float, along_z: bool) -> str:
    """The likely causes of points that spread this much further one way than another."""
    flattened = "the organelle is flattened or elongated (use geometry ellipsoid)"
    causes = [_Z_UNIT, flattened] if ratio > SQUASHED else [flattened, _Z_UNIT]
    likely = ", or ".join(causes) if along_z else flattened
    return f"its points spread {ratio:.2g} times as far one way as another, so {likely}"


def _are_apart(points: np.ndarray, direction: np.ndarray) -> bool:
    """Whether a gap across the longest direction leaves solid bodies on both sides."""
    ordered = points[np.argsort(points @ direction)]
    if len(gaps := np.diff(ordered @ direction)[3:-3]) == 0:
        return False
    cuts = {int(gaps.argmax()) + 4, *(len(points) * k // 8 for k in (3, 4, 5) if len(points) >= 24)}
    for cut in cuts:
        halves = np.split(ordered, [cut])
        spreads = [_principal(half)[0] for half in halves]
        if all(spread[2] > SOLID * spread[0] for spread in spreads):
            first, second = map(fit, halves)
            distance = np.linalg.norm(halves[0].mean(axis=0) - halves[1].mean(axis=0))
            size = sum(map(np.linalg.norm, spreads))
            is_far = distance > FAR_APART * size and gaps[cut - 4] > size
            are_balls = (
                min(map(len, halves)) >= FEWEST_FOR_A_SHAPE
                and max(first.scatter, second.scatter) < POOR_FIT
            )
            reach = np.linalg.norm(first.centre - second.centre) / (first.radius + second.radius)
            if is_far or (
                are_balls
                and reach > SIDE_BY_SIDE
                and first.radius + second.radius < WHOLE_SPHERES * size
            ):
                return True
    return False


def bare_fraction(feet: np.ndarray) -> float:
    """The share of the largest cap with no pore, or 0 if chance could leave one so large."""
    crowded = spatial.KDTree(feet).query_pairs(SAME_PLACE, output_type="ndarray")[:, 1]
    feet = np.delete(feet, crowded, axis=0)  # repeats and clusters are no new chances
    count = len(feet)
    polar = (1 - min(feet[:, 2].max(), -feet[:, 2].min())) / 2  # a stack ends in z
    if polar > BARE_POLE and 2 * (1 - polar) ** count < POLE_CHANCE:
        return float(polar)
    try:
        largest = (1 + spatial.ConvexHull(feet).equations[:, 3].max()) / 2
    except spatial.QhullError:
        return 0.0
    # Each of the 2N − 4 facets cuts off an empty cap, whose share has the law Beta(2, N − 2).
    expected = (2 * count - 4) * special.betainc(count - 2, 2, 1 - largest)
    return float(largest) if largest > BARE_CAP and expected < CAP_CHANCE else 0.0
