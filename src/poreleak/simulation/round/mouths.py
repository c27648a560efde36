"""One step of `stars` through a channel.

From the mouth, the particle either gets away or reaches a half spheroid inside the domain, confocal
with the mouth and of depth rξ. The way back to the spheroid conducts like a length w of channel.
"""

import math
from typing import NamedTuple

import numpy as np

from poreleak.compiled.arithmetic import Vector
from poreleak.compiled.inline import inline
from poreleak.geometry.round.interfaces import Pores, Shape
from poreleak.problem.channel import Channel
from poreleak.simulation.sampling import passage, streams
from poreleak.simulation.sampling.streams import Stream

DEEPEST = 0.02  # shallow enough for a curved wall to be nearly flat
ROUNDEST_XI = 2  # no spheroid is deeper than this many radii of its pore
THINNEST_XI = 0.02  # where pores touch; the spheroid then laps a neighbour by only 2·10⁻⁴ r
QUADRATURE_NODES = 12  # across a spheroid, for the volumes in its delays
MOUTH = np.dtype([(name, "f8") for name in ("chance", "through", "back", "width", "depth")])


class Mouths(NamedTuple):
    """The spheroids under the pores, and the tables of the time that a step through each takes."""

    have_channels: bool
    sizes: np.ndarray  # a MOUTH for each size of spheroid; `through` and `back` are delays
    size_of: np.ndarray  # for each pore, or one for all
    tables: np.ndarray


def mouths_for(shape: Shape, channel: Channel, spacings: np.ndarray) -> Mouths:
    """Size each spheroid, given the distance from its pore's centre to the nearest other.

    α = atan ξ
    C = 2πr/α · (1 − (ν−1) r I/α)          the conductance from mouth to spheroid
    I = (ln(1+ξ²) + ξ² − ξ⁴ ln(1+1/ξ²))/8  for the lesser room under a curved wall
    w = A/C
    """
    if channel.resistance == 0:
        return Mouths(False, np.zeros(1, MOUTH), np.zeros(1, np.uint8), np.zeros(1))
    r, area = shape.pore_radius, shape.pore_area(shape.pore_radius)
    clear = np.sqrt(np.maximum((spacings / r - 1) ** 2 - 1, THINNEST_XI**2))
    wanted = np.minimum(min(ROUNDEST_XI, DEEPEST / r), clear)
    # Rounded down by powers of √2, so that few tables are needed.
    steps, size_of = np.unique(np.ceil(2 * np.log2(wanted.max() / wanted)), return_inverse=True)
    xi = wanted.max() * 2 ** (-steps / 2)
    alpha = np.arctan(xi)
    curvature = (np.log1p(xi**2) + xi**2 - xi**4 * np.log1p(xi**-2)) / 8
    conductance = math.tau * r / alpha * (1 - (shape.nu() - 1) * r * curvature / alpha)
    if shape.nu() == 3:
        conductance *= 1 - r * r / 9  # a cap is smaller than a flat disk
    w, sizes = area / conductance, np.empty(len(xi), MOUTH)
    sizes["chance"] = passage.chance_through(channel, w)
    sizes["through"], sizes["back"] = _delays(r, xi, area, w, 1 - sizes["chance"])
    sizes["width"], sizes["depth"] = r * np.sqrt(1 + xi**2), r * xi
    tables = np.concatenate([passage.tables_for(channel, float(length)) for length in w])
    return Mouths(True, sizes, size_of.astype(np.uint8), tables)


def _delays(
    r: float, xi: np.ndarray, area: float, w: np.ndarray, chance_back: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The time that the spheroid adds, since it holds more than the length w does.

    With u the chance to reach the mouth first, excursions that end there fill the volume ∫u², and
    the one that ends on the spheroid ∫u(1−u). In the length w these are Aw/3 and Aw/6. Only a
    particle that comes back makes the second kind, so the mean of each outcome is exact.
    """
    nodes, weights = np.polynomial.legendre.leggauss(QUADRATURE_NODES)
    shells = xi[:, None] * (nodes + 1) / 2
    u = 1 - np.arctan(shells) / np.arctan(xi)[:, None]
    volumes = math.pi * r**3 * xi[:, None] * weights * (shells**2 + 1 / 3)
    through = ((volumes * u * u).sum(axis=1) / area - w / 3) * w * chance_back
    return through, through + ((volumes * u * (1 - u)).sum(axis=1) / area - w / 6) * w


@inline
def traverse(mouths: Mouths, pore: int, stream: Stream) -> tuple[Stream, float, bool]:
    """The time that the step takes, and whether it ends outside."""
    size = mouths.size_of[min(pore, len(mouths.size_of) - 1)]
    mouth = mouths.sizes[size]
    stream, time, through = passage.visit(mouths.tables, np.int64(size), mouth.chance, stream)
    return stream, time + (mouth.through if through else mouth.back), through


@inline
def return_point(
    shape: Shape, pores: Pores, mouths: Mouths, pore: int, stream: Stream
) -> tuple[Stream, Vector]:
    """Where on the spheroid a particle comes back: a uniform direction, stretched to fit it."""
    mouth = mouths.sizes[mouths.size_of[min(pore, len(mouths.size_of) - 1)]]
    stream, bits = streams.draw(stream)
    u, v, inward = streams.direction_of(bits)
    offset = mouth.width * u, mouth.width * v
    return stream, shape.place(pores.centre(pore), offset[0], offset[1], mouth.depth * abs(inward))
