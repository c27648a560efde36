"""Lets a run of questions share a solution, as ten diffusivities on one sphere can."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from poreleak.problem.point import Point

Solution = TypeVar("Solution")
MOST_KEPT = 4  # since that of a grid, or of a sphere with many pores, is large

_kept: ContextVar[dict[str, Any] | None] = ContextVar("kept", default=None)


@contextmanager
def shared_solutions() -> Iterator[None]:
    """Keep the latest solutions meanwhile. They can be large, so they go at the end."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def solved(solve: Callable[..., Solution], point: Point, *settings: float | None) -> Solution:
    """`solve(point, *settings)`, or what that gave for a point that differs only in its binding."""
    if (kept := _kept.get()) is None:
        return solve(point, *settings)
    free = [item for item in point.parameters().items() if item[0] != "binding"]
    identity = repr((solve, free, settings))
    solution: Solution = kept.pop(identity) if identity in kept else solve(point, *settings)
    kept[identity] = solution
    if len(kept) > MOST_KEPT:
        del kept[next(iter(kept))]
    return solution
