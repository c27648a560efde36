"""The yardstick for a shape that is not round: a sphere of its volume, with the same pores."""

import dataclasses
import math
from contextlib import suppress

from poreleak.errors import UserError
from poreleak.geometry.round.sphere import Sphere
from poreleak.problem.point import Point
from poreleak.theory import exact, refined

MOST_SOLVED = 50  # with more pores, the refined formula is quicker and within 1%


def mean_time(point: Point) -> float | None:
    """In the point's own R²/D, with the pores evenly spread. None if they would not fit."""
    assert point.wall.area
    radius = (point.wall.area / (4 * math.pi)) ** (1 / 3)  # since V = AR/3
    with suppress(UserError, ValueError):
        r = 2 * math.asin(point.r_hat / radius / 2)  # of a cap with the same area
        rho = point.count * Sphere.pore_area(r) / (4 * math.pi)
        channel = dataclasses.replace(point.channel, length=point.ell_hat / radius)
        ball = Point("sphere", rho, r, channel.length, **channel.described())
        if point.count <= MOST_SOLVED:
            return radius**2 * exact.mean_time(ball)
        return radius**2 * float(refined.mean_time(3, rho, r, ball.channel))
    return None
