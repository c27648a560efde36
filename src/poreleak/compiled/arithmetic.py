"""Vectors and trigonometry for the kernels. A call to the C library would stop vectorisation."""

import math
from typing import Any

import numpy as np

from poreleak.compiled.inline import inline

Vector = tuple[float, float, float]
SingleVector = tuple[Any, Any, Any]  # in single precision

# Chebyshev fits, in x², of sin(πx)/x for |x| ≤ 1/2 and of atan(x)/x for |x| ≤ tan(π/8).
_SINE = (
    3.141592653536132, -5.167712764593, 2.550163317938427,
    -0.599252186531583, 0.08205035020147247, -0.007028303855203096,
)  # fmt: skip
_ARCTANGENT = (
    0.9999999999783987, -0.33333332097609386, 0.19999883856551304, -0.14281588772654125,
    0.1104048922721824, -0.08456192886940496, 0.0470734814196802,
)  # fmt: skip
_TAN_EIGHTH = math.tan(math.pi / 8)


@inline
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inline
def moved(start: Vector, direction: Vector, distance: float) -> Vector:
    """The point start + distance × direction."""
    return (
        start[0] + distance * direction[0],
        start[1] + distance * direction[1],
        start[2] + distance * direction[2],
    )


@inline
def widened(a: Any) -> Vector:
    """The same vector in double precision."""
    return np.float64(a[0]), np.float64(a[1]), np.float64(a[2])


@inline
def narrowed(a: Vector) -> SingleVector:
    """The same vector in single precision."""
    return np.float32(a[0]), np.float32(a[1]), np.float32(a[2])


@inline
def folded(x: float, period: float) -> float:
    """The periodic image of x that is nearest to zero."""
    return x - period * np.rint(x * (1 / period))


@inline
def sin_pi(x: float) -> float:
    """Gives sin(πx) for |x| ≤ 1/2, to 10⁻¹⁰."""
    c, s = _SINE, x * x
    return x * (c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * c[5])))))


@inline
def circle_point(turns: float) -> tuple[float, float]:
    """The cosine and sine of 2π·turns, for |turns| ≤ 1/2."""
    half_sine, half_cosine = sin_pi(turns), sin_pi(0.5 - abs(turns))
    return 1 - 2 * half_sine * half_sine, 2 * half_sine * half_cosine


@inline
def azimuth(x: float, y: float) -> float:
    """Gives atan2(y, x), to 10⁻¹¹."""
    small, large = min(abs(x), abs(y)), max(max(abs(x), abs(y)), 1e-300)
    steep = small > _TAN_EIGHTH * large
    t = (small - large if steep else small) / (small + large if steep else large)
    c, s = _ARCTANGENT, t * t
    angle = t * (c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * (c[5] + s * c[6]))))))
    angle = angle + math.pi / 4 if steep else angle
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    angle = math.pi - angle if x < 0 else angle
    return math.copysign(angle, y)
