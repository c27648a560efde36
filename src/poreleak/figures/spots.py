"""A shape with its bleached region."""

from typing import Any

import numpy as np

from poreleak.figures import style
from poreleak.lab.description import Description
from poreleak.problem.point import Point


def on_a_mesh(figure: Any, organelle: Description, point: Point) -> None:
    """From the side and from above, with any exits and pores."""
    from poreleak.figures import mesh_views

    side, _, above = mesh_views.VIEWS
    entries = mesh_views.draw_views(list(figure.subplots(1, 2)), organelle, point, (side, above))
    figure.legend(handles=entries, loc="outside lower center", ncols=2)


def on_a_network(figure: Any, organelle: Description, point: Point) -> None:
    """As it is seen along its thinnest direction, with any exits and pores."""
    from poreleak.figures import networks, shapes
    from poreleak.problem.network import circuit
    from poreleak.theory.network import time_map

    wired = circuit.of_point(point)
    graph = wired.graph
    # A map of 1 along the bleached edges and 0 along the others tells which strokes are bleached.
    spot = wired.route.start
    found = time_map.sampled(wired, np.zeros(graph.node_count), spot.edges.astype(float))
    is_bleached = found.times > 0
    is_bleached[found.is_ball] = spot.nodes[graph.balls > 0]
    found.in_regions[time_map.START] = False
    view = networks.View(figure, found, point, organelle.radius_nm)
    view.show_regions(marked=(time_map.EXIT, time_map.PORES))
    view.paint(networks.GREY, ~is_bleached)
    view.paint(shapes.START, is_bleached)
    view.name(style.literal(shapes.bleach_label(organelle.given["bleach"])), shapes.START, line="-")
