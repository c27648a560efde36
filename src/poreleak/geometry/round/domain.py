"""What all shapes have in common: each is the set |across(x)| ≤ 1."""

import math

from poreleak.compiled.arithmetic import Vector, dot
from poreleak.compiled.inline import inline
from poreleak.geometry.round.interfaces import Shape

ON_THE_WALL = 1e-13  # far above rounding, far below any depth that matters


@inline
def radial(shape: Shape, position: Vector) -> float:
    """The distance from the midplane, the axis or the centre."""
    confined = shape.across(position)
    return math.sqrt(dot(confined, confined))


@inline
def points_out(shape: Shape, position: Vector, direction: Vector) -> bool:
    """Whether the particle sits on the wall and faces out of the domain."""
    confined = shape.across(position)
    return (1 - dot(confined, confined) < ON_THE_WALL) & (dot(confined, direction) > 0)


@inline
def to_wall(shape: Shape, position: Vector, direction: Vector) -> float:
    """The t ≥ 0 at which position + t·direction meets the wall."""
    confined, heading = shape.across(position), shape.across(direction)
    speed2, outward = dot(heading, heading), dot(confined, heading)
    room = max(1 - dot(confined, confined), 0.0)
    return (math.sqrt(outward * outward + speed2 * room) - outward) / speed2
