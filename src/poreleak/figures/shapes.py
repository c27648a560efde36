"""A mesh as it is drawn: a see-through wall, with its marked parts in colour."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from poreleak.figures import style
from poreleak.geometry.mesh import starts, triangles
from poreleak.geometry.mesh.wall import MeshWall
from poreleak.parameters import values

EXIT, START, CAP = "#D55E00", "#009E73", "#CC79A7"
MOST_DOTS = 1500
LONGEST_NAME = 60  # characters


class Layer(NamedTuple):
    """A marked part of a shape, such as its start or an exit."""

    name: str
    colour: str
    corners: np.ndarray = np.empty((0, 3, 3))  # of its part of the wall
    dots: np.ndarray = np.empty((0, 3))  # in its volume


def bleach_label(region: str) -> str:
    return f"bleached: {region[:LONGEST_NAME]}"


def layers_of(wall: MeshWall) -> list[Layer]:
    """The wall's start or bleached region, caps and exits, where it has them."""
    surface, route, layers = wall.surface, wall.route, []
    if route and wall.regions.has_a_start:
        start, name = route.start, f"start: {route.record['start']}"
        if isinstance(start, starts.OnFaces):
            layers.append(Layer(name, START, start.swatch.corners))
        elif start:
            dots = start.sample_of(MOST_DOTS)
            layers.append(Layer(name, START, dots=dots))
    if route and route.spot and route.start:
        name = bleach_label(str(route.record["bleach"]))
        layers.append(Layer(name, START, dots=route.start.sample_of(MOST_DOTS)))
    if wall.source.get("holes") != "open" and surface.cap.max() >= 0:
        layers.append(Layer("cap, which reflects", CAP, surface.whole.corners[surface.cap >= 0]))
    if route and route.exits:
        corners = np.concatenate([one.swatch.corners for one in route.exits])
        dots = np.concatenate([one.sample[: MOST_DOTS // len(route.exits)] for one in route.exits])
        name = values.listed(one.name for one in route.exits)[:LONGEST_NAME]
        layers.append(Layer(f"exit: {name}", EXIT, corners, dots))
    return layers


def draw_wall(axis: Any, corners: np.ndarray) -> None:
    """Draw the wall as seen along the third coordinate, from back to front."""
    corners = corners[np.argsort(corners[:, :, 2].sum(axis=1))]
    facing = triangles.unit(triangles.area_vectors(corners))[:, 2]
    grey = 0.5 + 0.45 * np.abs(facing)
    colours = np.column_stack([grey, grey, grey, np.where(facing > 0, 0.3, 0.5)])
    axis.add_collection(
        PolyCollection(list(corners[:, :, :2]), color=colours, lw=0, rasterized=True)
    )
    axis.autoscale_view()


def draw_layer(axis: Any, layer: Layer, seen: Callable[[np.ndarray], np.ndarray]) -> Patch:
    """Draw a layer with an outline, so that it shows even from the side, and give its key."""
    flat = list(seen(layer.corners)[:, :, :2])
    axis.add_collection(
        PolyCollection(flat, color=layer.colour, lw=1.2, joinstyle="round", rasterized=True)
    )
    size = 3 if len(layer.dots) > 100 else 50
    axis.scatter(*seen(layer.dots)[:, :2].T, size, layer.colour, lw=0)
    return Patch(color=layer.colour, label=style.literal(layer.name))
