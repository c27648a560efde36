"""What goes wrong through no fault of the program."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_collectors: list[list[str]] = []


class UserError(ValueError):
    """A mistake that the user can mend. It is shown without a traceback."""


class ImpossiblePoint(UserError):
    """Each value is allowed, but no such arrangement of pores exists."""


class NoPrediction(UserError):
    """The theory does not apply, or cannot reach its accuracy."""


class PoreleakWarning(UserWarning):
    """A result is given, but deserves a second look."""


def warn(message: str) -> None:
    for collected in _collectors:
        collected += [message] * (message not in collected)
    # A higher stack level can be a Snakefile, which hides the warning.
    warnings.warn(message, PoreleakWarning, stacklevel=2)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Keep a copy of the warnings that are given meanwhile."""
    _collectors.append([])
    try:
        yield _collectors[-1]
    finally:
        _collectors.pop()
