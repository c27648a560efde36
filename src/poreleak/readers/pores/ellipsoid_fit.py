"""The ellipsoid through measured points."""

from collections.abc import Iterator

import numpy as np
from scipy import optimize

from poreleak.errors import UserError
from poreleak.readers.pores import sphere_fit

FEWEST = 12  # it has nine parameters
_UPPER = np.triu_indices(3)


def fitted(
    points: np.ndarray, semi_axes: tuple[float, ...] | None
) -> tuple[np.ndarray, np.ndarray]:
    """The semi-axes, and the points in its own frame. Given semi-axes lie along x, y and z."""
    if semi_axes:
        sizes = np.array(semi_axes, float)
        is_placed = (
            len(points) < 4 or np.median(abs(np.linalg.norm(points / sizes, axis=1) - 1)) < 0.02
        )
        return sizes, points - (0 if is_placed else sizes * sphere_fit.fit(points / sizes).centre)
    if len(points) < FEWEST:
        raise UserError(
            f"has too few points to fit an ellipsoid, which needs {FEWEST}; give semi_axes"
        )
    middle, size = points.mean(axis=0), np.linalg.norm(points.std(axis=0))
    scaled = (points - middle) / size
    spreads, directions = np.linalg.eigh(np.cov(scaled.T))
    if spreads[0] < 1e-6 * spreads[2]:
        raise UserError("has all its points in one plane, so no ellipsoid can be fitted")
    start = directions / np.sqrt(3 * spreads) @ directions.T  # takes it to the unit sphere

    def matrix(parameters: np.ndarray) -> np.ndarray:
        upper = np.zeros((3, 3))
        upper[_UPPER] = parameters[3:]
        return upper + np.triu(upper, 1).T

    def misses(parameters: np.ndarray) -> np.ndarray:
        """Distances to the surface, to first order."""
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
    if np.any(sizes > 1.5 * np.ptp(own, axis=0)) or radii.std() > sphere_fit.SHELL:
        raise UserError(
            "does not determine an ellipsoid: its points are a patch, several nuclei, or fill a "
            "volume; give semi_axes, or keep one nucleus with where"
        )
    return sizes, own


def doubts(on_unit_sphere: np.ndarray) -> Iterator[str]:
    feet = on_unit_sphere[:: len(on_unit_sphere) // sphere_fit.SAMPLE + 1]
    radii = np.linalg.norm(feet, axis=1)
    if radii.std() > sphere_fit.POOR_FIT:
        yield f"an ellipsoid fits poorly (scatter {radii.std():.0%}); check the scale"
    if bare := sphere_fit.bare_fraction(feet / radii[:, None]):
        yield f"its pores leave {bare:.0%} of the ellipsoid bare, as when a stack covers only part"
