"""A short cut for the last hops of `stars`, which only close in on a pore.

A particle at depth y, over a pore whose rim is e away, leaves the half ball of radius e in one
step: into the pore, or through the dome. With η = y/e small, it is nearly always the pore.
"""

import math

from poreleak.compiled.arithmetic import Vector, circle_point
from poreleak.compiled.inline import inline
from poreleak.geometry.round.interfaces import Shape
from poreleak.simulation.sampling import streams
from poreleak.simulation.sampling.streams import Stream

WIDEST = 0.02  # e, so that a curved wall is nearly flat
STEEPEST = 0.25  # η, so that the series for the mean time holds
MOST_CHANCE = 7  # times η; the chance to leave by the dome never reaches this


@inline
def mean_time(depth: float, room: float) -> float:
    """The mean time to leave the half ball, by the pore or by the dome.

    It is e²η(3/8 − η/2 + 7η²/48).
    """
    eta = depth / room
    return room * depth * (3 / 8 + eta * (7 / 48 * eta - 0.5))


@inline
def leave(
    shape: Shape, nu: int, foot: Vector, depth: float, room: float, stream: Stream
) -> tuple[Stream, bool, Vector]:
    """Whether the particle leaves through the dome, and if so where.

    Draw the exit from the whole ball, at a distance eD and a height eμ. It stands if the path had
    not touched the pore, by the method of images, with a factor for the wall's curvature:

        D = (1 − η²)/(1 − η + 2ηU),   μ = (1 + η² − D²)/(2η)
        chance = (1 − (D²/(D² + 4ημ))^(3/2)) · (1 − (ν−1)(eμ − y)/2)
    """
    eta = depth / room
    stream, luck = streams.uniform(stream)
    if luck > MOST_CHANCE * eta:
        return stream, False, foot
    stream, u = streams.uniform(stream)
    d2 = ((1 - eta * eta) / (1 - eta + 2 * eta * u)) ** 2
    mu = min((1 + eta * eta - d2) / (2 * eta), 1.0)
    touched = d2 / (d2 + 4 * eta * mu)
    curvature = 1 - (nu - 1) * (room * mu - depth) / 2
    if mu <= 0 or luck > (1 - touched * math.sqrt(touched)) * curvature:
        return stream, False, foot
    stream, turns = streams.uniform(stream)
    cosine, sine = circle_point(turns - 0.5)
    reach = room * math.sqrt(1 - mu * mu)
    return stream, True, shape.place(foot, reach * cosine, reach * sine, room * mu)
