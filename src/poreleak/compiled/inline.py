"""Marks the plain Python that the kernels compile in, so that geometry need not import numba.

Marked code must stay within what numba compiles, and should not branch on more than a choice
between two values, or the loops that call it stop vectorising.
"""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

MARKED: list[Callable[..., Any]] = []


def inline(function: Function) -> Function:
    """Let kernels call this function, or this method of a NamedTuple."""
    MARKED.append(function)
    return function


def prefetch(array: Any, index: Any) -> None:
    """Ask the processor to start loading array[index]. Only compiled code does anything."""
