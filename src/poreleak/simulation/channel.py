"""One step of `stars` through a channel.

From the mouth, the particle reaches either the far end or a half spheroid inside the domain,
confocal with the mouth and of depth rξ. The way back to the spheroid conducts like a length w
of channel, so the step is a walk on the interval (−w, ℓ) from 0.
"""

import math
from typing import NamedTuple

import numpy as np

from poreleak.geometry.arithmetic import Vector
from poreleak.geometry.inline import inline
from poreleak.geometry.interfaces import Pores, Shape
from poreleak.simulation import clocks, streams
from poreleak.simulation.streams import Stream

DEEPEST = 0.02  # shallow enough for a curved wall to be nearly flat
THINNEST_XI = 0.02  # where pores touch; the spheroid then laps a neighbour by only 2·10⁻⁴ r
MOUTH = np.dtype([("w", "f8"), ("delay", "f8"), ("width", "f8"), ("depth", "f8")])


class Channels(NamedTuple):
    length: float
    mouths: np.ndarray  # one for each pore, or one for all
    clock: np.ndarray


def channels_for(shape: Shape, length: float, spacings: np.ndarray) -> Channels:
    """Size each spheroid, given the distance from its pore's centre to the nearest other.

    α = atan ξ
    C = 2πr/α · (1 − (ν−1) r I/α)          the conductance from mouth to spheroid
    I = (ln(1+ξ²) + ξ² − ξ⁴ ln(1+1/ξ²))/8  for the lesser room under a curved wall
    V = πr³ξ²/(3α)                         the volume between, weighted by the chance to return
    w = A/C, and the delay (V − Aw/2)/(A/ℓ + C) makes the mean time exact.
    """
    r, area = shape.pore_radius, shape.pore_area(shape.pore_radius)
    clear = np.sqrt(np.maximum((spacings / r - 1) ** 2 - 1, THINNEST_XI**2))
    xi = np.minimum(min(2, DEEPEST / r), clear)
    alpha = np.arctan(xi)
    curvature = (np.log1p(xi**2) + xi**2 - xi**4 * np.log1p(xi**-2)) / 8
    conductance = math.tau * r / alpha * (1 - (shape.nu() - 1) * r * curvature / alpha)
    if shape.nu() == 3:
        conductance *= 1 - r * r / 9  # a cap is smaller than a flat disk
    volume = math.pi * r**3 * xi**2 / (3 * alpha)
    mouths = np.empty(len(spacings), MOUTH)
    mouths["w"] = area / conductance
    mouths["delay"] = length * (volume - area * mouths["w"] / 2) / (area + length * conductance)
    mouths["width"], mouths["depth"] = r * np.sqrt(1 + xi**2), r * xi
    return Channels(length, mouths, clocks.ball_clock(1))


@inline
def traverse(channels: Channels, pore: int, stream: Stream) -> tuple[Stream, float, bool]:
    """The time that the step takes, and whether it ends outside."""
    mouth = channels.mouths[min(pore, len(channels.mouths) - 1)]
    behind, ahead, time = mouth.w, channels.length, mouth.delay
    while behind > 0 and ahead > 0:
        stream, bits = streams.draw(stream)
        hop = min(behind, ahead)
        time += hop * hop * 0.5 * channels.clock[clocks.bin_of(streams.quantile_of(bits))]
        hop = hop if np.int64(bits) < 0 else -hop
        behind, ahead = behind + hop, ahead - hop
    return stream, time, ahead <= 0


@inline
def return_point(
    shape: Shape, pores: Pores, channels: Channels, pore: int, stream: Stream
) -> tuple[Stream, Vector]:
    """Where on the spheroid a particle comes back: a uniform direction, stretched to fit it."""
    mouth = channels.mouths[min(pore, len(channels.mouths) - 1)]
    stream, bits = streams.draw(stream)
    u, v, inward = streams.direction_of(bits)
    offset = mouth.width * u, mouth.width * v
    return stream, shape.place(pores.centre(pore), offset[0], offset[1], mouth.depth * abs(inward))
