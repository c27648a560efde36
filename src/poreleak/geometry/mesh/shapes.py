"""Ellipsoids, capsules and discs, as meshes whose volume and area are within 0.3% of the true."""

import math

import numpy as np

from poreleak.errors import UserError
from poreleak.geometry.mesh.triangles import Mesh

MOST_ASPECT = 300


def _check_aspect(key: str, aspect: float) -> None:
    if aspect > MOST_ASPECT:
        raise UserError(
            f"the shape is {aspect:.0f} times as long as it is thin, past the limit of "
            f"{MOST_ASPECT}; a sheet or cylinder describes it better",
            key=key,
        )


def ellipsoid(semi_axes: tuple[float, ...]) -> Mesh:
    from trimesh import creation

    _check_aspect("semi_axes", max(semi_axes) / min(semi_axes))
    ball = creation.icosphere(subdivisions=5)
    return Mesh(np.array(ball.vertices) * semi_axes, np.array(ball.faces))


def capsule(radius: float, length: float) -> Mesh:
    """Along z."""
    if length < 2 * radius:
        raise UserError(
            "a capsule's is from tip to tip, so at least twice its radius", key="length"
        )
    _check_aspect("length", length / radius / 2)
    half, angles = length / 2 - radius, np.linspace(0, math.pi / 2, 25)
    cap = np.column_stack([radius * np.sin(angles), -half - radius * np.cos(angles)])
    side = np.linspace(-half, 0, math.ceil(4 * half / radius) + 1)[1:]
    return _revolved(np.vstack([cap, np.column_stack([np.full(len(side), radius), side])]), 96)


def disc(radius: float, thickness: float) -> Mesh:
    """In the plane of x and y. The radius reaches to the outside of the rounded rim."""
    if thickness > 2 * radius:
        raise UserError("a disc's is at most twice its radius", key="thickness")
    _check_aspect("thickness", 2 * radius / thickness)
    flat, angles = radius - thickness / 2, np.linspace(0, math.pi / 2, 21)
    rim = np.column_stack([flat + thickness / 2 * np.sin(angles), -thickness / 2 * np.cos(angles)])
    rings = np.linspace(0, flat, math.ceil(12 * flat / radius) + 1)[:-1]
    return _revolved(
        np.vstack([np.column_stack([rings, np.full(len(rings), -thickness / 2)]), rim]), 128
    )


def _revolved(lower_half: np.ndarray, sections: int) -> Mesh:
    """From (distance from the axis, z), going from the axis up to z = 0."""
    from trimesh import creation

    profile = np.vstack([lower_half, lower_half[-2::-1] * [1, -1]])
    size = np.abs(profile).max()
    surface = creation.revolve(profile / size, sections=sections)
    return Mesh(size * np.array(surface.vertices), np.array(surface.faces))
