"""Ellipsoids, capsules and discs, as meshes whose volume and area are within 0.3% of the true."""

import math

import numpy as np

from poreleak.errors import OutOfRange, UserError
from poreleak.geometry.mesh.triangles import Mesh

MOST_ASPECT = 300
# The keys that give each its size.
SIZES = {
    "ellipsoid": ("semi_axes",),
    "capsule": ("radius", "length"),
    "disc": ("radius", "thickness"),
}


def _check_aspect(key: str, aspect: float) -> None:
    """Refuse a shape that is too long for its thickness to be meshed well."""
    if aspect > MOST_ASPECT:
        raise OutOfRange(
            f"the shape is {aspect:.0f} times as long as it is thin, past the limit of "
            f"{MOST_ASPECT}; a sheet or cylinder describes it better",
            key=key,
        )


def ellipsoid(semi_axes: tuple[float, ...]) -> Mesh:
    """A finely divided ball, stretched along x, y and z."""
    from trimesh import creation

    _check_aspect("semi_axes", max(semi_axes) / min(semi_axes))
    ball = creation.icosphere(subdivisions=5)
    return Mesh(np.array(ball.vertices) * semi_axes, np.array(ball.faces))


def _check_capsule(radius: float, length: float) -> None:
    if length < 2 * radius:
        raise UserError(
            "a capsule's is from tip to tip, so at least twice its radius", key="length"
        )
    _check_aspect("length", length / radius / 2)


def _measure_capsule(radius: float, length: float) -> tuple[float, float]:
    """A capsule's volume and area."""
    _check_capsule(radius, length)
    return math.pi * radius**2 * (length - 2 * radius / 3), math.tau * radius * length


def capsule(radius: float, length: float) -> Mesh:
    """A cylinder along z, with half a ball at each end."""
    _check_capsule(radius, length)
    half, angles = length / 2 - radius, np.linspace(0, math.pi / 2, 25)
    cap = np.column_stack([radius * np.sin(angles), -half - radius * np.cos(angles)])
    side = np.linspace(-half, 0, math.ceil(4 * half / radius) + 1)[1:]
    return _revolved(np.vstack([cap, np.column_stack([np.full(len(side), radius), side])]), 96)


def _check_disc(radius: float, thickness: float) -> None:
    if thickness > 2 * radius:
        raise UserError("a disc's is at most twice its radius", key="thickness")
    _check_aspect("thickness", 2 * radius / thickness)


def _measure_disc(radius: float, thickness: float) -> tuple[float, float]:
    """A disc's volume and area. Its rim is half a torus, which Pappus's theorems measure."""
    _check_disc(radius, thickness)
    flat, rim = radius - thickness / 2, thickness / 2
    volume = math.pi * rim * (2 * flat**2 + math.pi * flat * rim + 4 * rim**2 / 3)
    return volume, math.tau * (flat**2 + math.pi * flat * rim + 2 * rim**2)


# The true volume and area, from the sizes.
MEASURES = {"capsule": _measure_capsule, "disc": _measure_disc}


def disc(radius: float, thickness: float) -> Mesh:
    """A disc in the plane of x and y, whose radius reaches to the outside of its rounded rim."""
    _check_disc(radius, thickness)
    flat, angles = radius - thickness / 2, np.linspace(0, math.pi / 2, 21)
    rim = np.column_stack([flat + thickness / 2 * np.sin(angles), -thickness / 2 * np.cos(angles)])
    rings = np.linspace(0, flat, math.ceil(12 * flat / radius) + 1)[:-1]
    return _revolved(
        np.vstack([np.column_stack([rings, np.full(len(rings), -thickness / 2)]), rim]), 128
    )


def _revolved(lower_half: np.ndarray, sections: int) -> Mesh:
    """The surface that a profile sweeps, given as (distance from the axis, z) up to z = 0."""
    from trimesh import creation

    profile = np.vstack([lower_half, lower_half[-2::-1] * [1, -1]])
    size = np.abs(profile).max()
    surface = creation.revolve(profile / size, sections=sections)
    return Mesh(size * np.array(surface.vertices), np.array(surface.faces))
