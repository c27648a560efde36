"""The ellipsoid through measured points."""

from collections.abc import Iterator

import numpy as np
from scipy import optimize

from poreleak.errors import UserError
from poreleak.readers.pores import sphere_fit

FEWEST = 12  # it has nine parameters
ON_THE_WALL = 0.02  # points whose median miss is less are already about the ellipsoid's centre
FLAT = 1e-6  # the least variance over the greatest, for points in one plane
FURTHEST = 1.5  # a semi-axis over the points' extent along it; past this the fit has run away
_UPPER = np.triu_indices(3)


def fitted(
    points: np.ndarray, semi_axes: tuple[float, ...] | None
) -> tuple[np.ndarray, np.ndarray]:
    """An ellipsoid's semi-axes, and the points in its own frame.

    Semi-axes that are given lie along x, y and z. Otherwise it is |M(x − c)| = 1, with the
    symmetric matrix M and the centre c found by least squares.
    """
    if semi_axes:
        sizes = np.array(semi_axes, float)
        is_placed = (
            len(points) < 4
            or np.median(abs(np.linalg.norm(points / sizes, axis=1) - 1)) < ON_THE_WALL
        )
        return sizes, points - (0 if is_placed else sizes * sphere_fit.fit(points / sizes).centre)
    if len(points) < FEWEST:
        raise UserError(
            f"has too few points to fit an ellipsoid, which needs {FEWEST}; give semi_axes"
        )
    middle, size = points.mean(axis=0), np.linalg.norm(points.std(axis=0))
    scaled = (points - middle) / size
    spreads, directions = np.linalg.eigh(np.cov(scaled.T))
    if spreads[0] < FLAT * spreads[2]:
        raise UserError("has all its points in one plane, so no ellipsoid can be fitted")
    start = directions / np.sqrt(3 * spreads) @ directions.T  # takes it to the unit sphere

    def matrix(parameters: np.ndarray) -> np.ndarray:
        """The symmetric matrix whose upper triangle follows the centre among the parameters."""
        upper = np.zeros((3, 3))
        upper[_UPPER] = parameters[3:]
        return upper + np.triu(upper, 1).T

    def misses(parameters: np.ndarray) -> np.ndarray:
        """The points' distances from the surface, to first order."""
        mapped = (scaled[:: len(scaled) // sphere_fit.SAMPLE + 1] - parameters[:3]) @ matrix(
            parameters
        )
        radii = np.linalg.norm(mapped, axis=1)
        return (radii - 1) * radii / np.linalg.norm(mapped @ matrix(parameters), axis=1)

    best = optimize.least_squares(misses, np.append(np.zeros(3), start[_UPPER]), max_nfev=200).x
    shrinks, axes = np.linalg.eigh(matrix(best))
    order = np.argsort(abs(shrinks))
    sizes, own = size / abs(shrinks[order]), (points - middle - size * best[:3]) @ axes[:, order]
    radii = np.linalg.norm(own / sizes, axis=1)
    if np.any(sizes > FURTHEST * np.ptp(own, axis=0)) or radii.std() > sphere_fit.SHELL:
        raise UserError(
            "does not determine an ellipsoid: its points are a patch, several nuclei, or fill a "
            "volume; give semi_axes, or keep one nucleus with where"
        )
    return sizes, own


def doubts(on_unit_sphere: np.ndarray) -> Iterator[str]:
    """Warnings about a fit, from its points as they lie when it is squeezed to the unit sphere."""
    feet = on_unit_sphere[:: len(on_unit_sphere) // sphere_fit.SAMPLE + 1]
    radii = np.linalg.norm(feet, axis=1)
    if radii.std() > sphere_fit.POOR_FIT:
        yield f"an ellipsoid fits poorly (scatter {radii.std():.0%}); check the scale"
    if bare := sphere_fit.bare_fraction(feet / radii[:, None]):
        yield f"its pores leave {bare:.0%} of the ellipsoid bare, as when a stack covers only part"
