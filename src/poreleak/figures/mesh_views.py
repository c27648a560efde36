"""A mesh from three sides, on the user's own axes, with its regions and pores."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from poreleak.errors import collecting
from poreleak.figures import shapes, style
from poreleak.figures.round_walls import PORES, dot_size
from poreleak.geometry.mesh import triangles
from poreleak.geometry.mesh.wall import meshed
from poreleak.lab import meshed as lab_meshed
from poreleak.lab.description import Description
from poreleak.lab.frames import Frame
from poreleak.parameters import values
from poreleak.problem.point import Point

MOST_TRIANGLES = 20_000
VIEWS = [0, 2, 1], [1, 2, 0], [0, 1, 2]  # across, up, and toward the eye


def frame_of(organelle: Description) -> Frame:
    """The axes and the unit in which the user gave the shape."""
    with collecting():  # it has all been said
        return lab_meshed.parts_of(organelle.given).frame


def seen_from(frame: Frame, view: list[int]) -> Callable[[np.ndarray], np.ndarray]:
    """A function that takes points in R to the user's numbers, in the order of this view."""
    return lambda points: frame.in_users_numbers(points)[..., view]


def name_axes(axis: Any, frame: Frame, view: list[int]) -> None:
    """Label a view's axes, and keep a voxel's true proportions."""
    names = [f"{'xyz'[number]} ({frame.unit_name})" for number in view]
    axis.set(xlabel=names[0], ylabel=names[1])
    axis.set_aspect(frame.steps[view[1]] / frame.steps[view[0]], "datalim")


def draw_views(
    axes: list[Any], organelle: Description, point: Point, views: Sequence[list[int]] = VIEWS
) -> list[Any]:
    """Draw one view on each of the axes, and give the legend's entries."""
    wall, frame = meshed(organelle.wall), frame_of(organelle)
    corners = triangles.coarser(wall.surface.mesh, MOST_TRIANGLES).corners
    layers = shapes.layers_of(wall)
    for axis, view in zip(axes, views, strict=False):
        seen = seen_from(frame, view)
        shapes.draw_wall(axis, seen(corners))
        entries: list[Any] = [shapes.draw_layer(axis, layer, seen) for layer in layers]
        axis.scatter(*seen(point.pores.centres()[0])[:, :2].T, dot_size(point.count), PORES, lw=0)
        name_axes(axis, frame, view)
    if point.has_pores:
        entries.append(
            style.key_entry(f"{values.counted(point.count, 'pore')}, not to scale", PORES, "o")
        )
    return entries
