"""How fast molecules diffuse out of an organelle through pores and channels in its membrane.

The names here are the whole public interface. Every other name is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from poreleak.errors import PoreleakWarning
from poreleak.version import __version__ as __version__

if TYPE_CHECKING:
    from poreleak.api import estimate, fit, predict, read, simulate, traces
    from poreleak.lab.organelle import Organelle
    from poreleak.problem.point import Point

__all__ = [
    "Organelle",
    "Point",
    "PoreleakWarning",
    "estimate",
    "fit",
    "predict",
    "read",
    "simulate",
    "traces",
]
_HOMES = {"Point": "problem.point", "Organelle": "lab.organelle"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a short job imports only what it needs.
    if name not in __all__:
        raise AttributeError(f"module 'poreleak' has no attribute {name!r}")
    return getattr(importlib.import_module(f"poreleak.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
