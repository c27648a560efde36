"""From a network's keys to its wall, and to any pores that were measured on it."""

import dataclasses
from typing import NamedTuple

import numpy as np

from poreleak.errors import UserError, inform, remembered, warn
from poreleak.geometry.measured import MeasuredPores
from poreleak.geometry.network import sites
from poreleak.geometry.network.wall import NetworkWall
from poreleak.lab.network import routing
from poreleak.lab.network.frame import NetworkFrame
from poreleak.parameters import keys, values
from poreleak.parameters.given import Given, Json
from poreleak.readers.networks import loading
from poreleak.readers.networks.loading import NetworkKeys

LARGEST_LINE_ERROR = 0.2  # past this the tubules are too stubby to be lines
# A measured pore is this far from its tubule's axis at most, in radii or in the mean length of an
# edge, whichever is more: a tubule winds about the straight edge that stands for it.
FURTHEST_IN_RADII, FURTHEST_IN_EDGES = 3.0, 0.15


class Networked(NamedTuple):
    """A network's wall, with what the lab knows beside it."""

    wall: NetworkWall
    radius_nm: float | None
    measured: MeasuredPores | None


def parts_of(given: Given) -> Networked:
    if "network" not in given:
        raise UserError("is missing; geometry network needs a file", key="network")
    if "pores" in given and "pores_in" in given:
        raise UserError("is not used, since the file says where the pores are", key="pores_in")
    source = given.group(NetworkKeys)
    has_pores = bool(given.only(keys.names_in("How many pores", "A pore")))
    wall = _wall_of(source, source.record(), dict(given.only(keys.REGIONS)), has_pores)
    if given.get("membrane_permeability"):
        wall = dataclasses.replace(wall, is_leaky=True)
    radius_nm = source.radius or (source.network_scale and source.network_scale * wall.own_radius)
    measured = _measured(given, wall, radius_nm) if "pores" in given else None
    return Networked(wall, radius_nm and float(radius_nm), measured)


@remembered
def _wall_of(
    source: NetworkKeys, record: dict[str, Json], texts: dict[str, str], has_pores: bool
) -> NetworkWall:
    graph = loading.graph_of(source)
    radius = source.own_radius or graph.mean_radius
    frame = NetworkFrame(graph.over(radius), radius, source.network_scale)
    regions: dict[str, Json] = dict(texts)
    if texts and source.network_scale:  # a region may be written with units
        regions["unit_nm"] = float(source.network_scale)
    wall = NetworkWall(
        source.label, record, regions, routing.route_of(texts, frame, has_pores), radius
    )
    if wall.line_error > LARGEST_LINE_ERROR:
        warn(
            f"{source.network}: its branches are only {values.figures(1 / wall.line_error, 2)} "
            "radii long on average, so taking them as lines may be "
            f"{values.percent(wall.line_error)} off. Check radius and network_scale, or give its "
            "surface as a mesh"
        )
    return wall


def _measured(given: Given, wall: NetworkWall, radius_nm: float | None) -> MeasuredPores:
    """Each position stands for the nearest place, unless that shows another frame or unit."""
    from poreleak.readers.pores import placing, positions  # only a file of pores pays for these
    from poreleak.readers.pores.reading import Reading

    file, graph = given["pores"], wall.route.graph
    with placing.naming(file, given.get("where")):
        found = positions.read(file, "xyz", Reading.of(given))
    if found.to_nm is not None and not radius_nm:
        raise UserError(f"{file} has a unit, so the network needs one too", key="network_scale")
    points = found.values / (wall.own_radius if found.to_nm is None else radius_nm)
    gaps = sites.gaps_between(graph, sites.nearest_to(graph, points), points)
    size, unit = (radius_nm, "nm") if radius_nm else (wall.own_radius, "units")
    median = f"{values.figures(np.median(gaps) * size)} {unit}"
    furthest = f"{values.figures(gaps.max() * size)} {unit} (row {found.rows[gaps.argmax()]})"
    allowed = max(FURTHEST_IN_RADII, FURTHEST_IN_EDGES * graph.lengths.mean())
    if np.median(gaps) > allowed:
        raise UserError(
            f"its points are not on the network: half are over {median} from it, and one "
            f"{furthest}. They seem to be in another frame or unit; check scale, network_scale "
            "and columns",
            key=file,
        )
    inform(f"{found.said}, moved to the network by {median} at the median and {furthest} at most.")
    if gaps.max() > 4 * allowed:
        warn(f"{file}: some points were far from the network, up to {furthest}; check their frame")
    scatter = float(np.sqrt(np.mean(gaps**2)))
    return placing.measured(
        file, found, points, box=(0.0, 0.0), radius_nm=radius_nm, scatter=scatter
    )
