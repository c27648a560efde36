"""From the text of `start`, `exit`, `pores_in` and `bleach` to the regions of one network."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.geometry.network import regions
from poreleak.geometry.network.graph import Graph, Subset
from poreleak.geometry.network.route import Route
from poreleak.lab.network.frame import NetworkFrame
from poreleak.parameters import regions as written

FAR = 0.1  # of the network's width: a start that is moved further is probably in another frame
Sides = list[tuple[str, regions.Term]]  # of each `or`, as it was written and as it is meant


def route_of(texts: Mapping[str, str], frame: NetworkFrame, has_pores: bool) -> Route:
    """Given the regions by their keys. It says how large each came out."""
    sides = {key: _sides(key, text, frame) for key, text in texts.items()}
    parts = [part for own in sides.values() for _, term in own for part in term]
    graph = regions.cut_by(frame.graph, parts)
    exits = [_exit(name, term, graph, frame) for name, term in sides.get("exit", [])]
    start, porous, spot = (
        regions.subset_of(graph, [term for _, term in sides[key]]) if key in sides else None
        for key in ("start", "pores_in", "bleach")
    )
    route = Route.through(
        graph, exits, spot or start, porous or (graph.whole if has_pores else graph.nothing)
    )
    if not graph.volume_of(route.free):
        raise UserError(
            f"holds the whole network, so nothing can start. {frame.extent}", key="exit"
        )
    if start:
        _check_start(texts["start"], sides["start"], route, frame)
    if porous:
        if not graph.area_of(route.porous):
            raise frame.empty("pores_in", texts["pores_in"], "no membrane outside the exits")
        inform(f"The patch {texts['pores_in']} is {frame.size_of(route.porous, graph)}.")
    if spot:
        _check_bleach(texts["bleach"], sides["bleach"], route, frame)
    return dataclasses.replace(route, is_bleached=True) if spot else route


def _sides(key: str, text: str, frame: NetworkFrame) -> Sides:
    sides = zip(written.sides_of(text), written.parsed(key, text), strict=True)
    return [(side, [frame.part_for(key, part) for part in parts]) for side, parts in sides]


def _exit(name: str, term: regions.Term, graph: Graph, frame: NetworkFrame) -> Subset:
    part = regions.subset_of(graph, [term])
    if not (part.nodes.any() or part.edges.any()):
        raise frame.empty("exit", name)
    inform(f"The exit {name} is {frame.size_of(part, graph)}.")
    return part


def _check_start(text: str, sides: Sides, route: Route, frame: NetworkFrame) -> None:
    """A start is a volume, or else some nodes: those that are named, or nearest to points."""
    graph, has_volume = route.graph, route.graph.volume_of(route.start) > 0
    for side, term in sides:
        if not any(isinstance(part, regions.Named | regions.Nearest) for part in term):
            if not has_volume:
                raise frame.empty("start", text, "nothing of the network outside the exits")
            continue
        part = regions.subset_of(graph, [term])
        if not part.nodes.any():
            raise frame.empty("start", side)
        if not part.both(route.free).nodes.any():
            raise UserError(f"{side} is in an exit, so no time passes", key="start")
        if has_volume and not graph.volume_of(part):
            raise UserError(
                "or may join points or volumes, but not one kind with another", key="start"
            )
        if isinstance(term[0], regions.Nearest):
            _say_where(side, term[0], graph, frame)
    inform(f"The start {text} is {frame.size_of(route.start, graph)}.")


def _check_bleach(text: str, sides: Sides, route: Route, frame: NetworkFrame) -> None:
    graph = route.graph
    for side, term in sides:
        is_named = any(isinstance(part, regions.Named) for part in term)
        if is_named and not graph.volume_of(regions.subset_of(graph, [term])):
            raise written.without_a_volume(side)
    if not graph.volume_of(route.start):
        where = " outside the exits" if route.exit_count else ""
        raise frame.empty("bleach", text, f"nothing of the network{where}")
    inform(f"The bleached region {text} is {frame.size_of(route.start, graph)}.")


def _say_where(text: str, point: regions.Nearest, graph: Graph, frame: NetworkFrame) -> None:
    gaps = point.gaps(graph)
    if (gap := gaps.min()) < 1:  # it is inside a tubule
        return
    place = frame.place(graph.places[gaps.argmin()])
    moved = f"{frame.length(gap)} from the network, and was moved to {place}"
    if gap > FAR * np.ptp(graph.places, axis=0).max():
        warn(f"start: {text} is {moved}. {frame.extent}")
    else:
        inform(f"The point {text} is {moved}.")
