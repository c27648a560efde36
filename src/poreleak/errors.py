"""What goes wrong through no fault of the program, and what else the user should be told."""

import functools
import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

MOST_REMEMBERED = 32
Messages = dict[tuple[str, str], None]  # (kind, text), in order
Result = TypeVar("Result")
_collectors: list[Messages] = []


class UserError(ValueError):
    """A mistake that the user can mend. It is shown without a traceback."""


class ImpossiblePoint(UserError):
    """Each value is allowed, but no such arrangement of pores exists."""


class NoPrediction(UserError):
    """The theory does not apply, or cannot reach its accuracy."""


class PoreleakWarning(UserWarning):
    """A result is given, but deserves a second look."""


@contextmanager
def about(subject: str, file: str = "") -> Iterator[None]:
    """Begin any UserError from inside with its subject, in place of the file's bare name."""
    try:
        yield
    except UserError as error:
        text = str(error).removeprefix(f"{Path(file or subject)}: ")
        raise UserError(f"{subject}: {text}") from None
    except MemoryError:
        raise UserError(f"{subject}: is too large for this machine's memory") from None


def warn(message: str) -> None:
    if _is_for_now("warning", message):
        # A higher stack level can be a Snakefile, which hides the warning.
        warnings.warn(message, PoreleakWarning, stacklevel=2)


def inform(message: str) -> None:
    """Say what was read. The commands print it; in Python it goes to the logger "poreleak"."""
    if _is_for_now("note", message):
        logging.getLogger("poreleak").info(message)


def _is_for_now(kind: str, message: str) -> bool:
    if _collectors:
        _collectors[-1][kind, message] = None
    return not _collectors


@contextmanager
def collecting() -> Iterator[Messages]:
    """Hold back the warnings and notes that are given meanwhile, each once."""
    _collectors.append({})
    try:
        yield _collectors[-1]
    finally:
        _collectors.pop()


def repeat(messages: Iterable[tuple[str, str]]) -> None:
    for kind, message in messages:
        (warn if kind == "warning" else inform)(message)


def remembered(function: Callable[..., Result]) -> Callable[..., Result]:
    """Keep the last results of slow reading, and what it said, to say again with each use."""
    results: dict[str, tuple[Result, Messages]] = {}

    @functools.wraps(function)
    def recalled(*arguments: Any) -> Result:
        if (key := repr(arguments)) not in results:
            try:
                with collecting() as said:
                    results[key] = function(*arguments), said
            except UserError:
                repeat(said)
                raise
        results[key] = result, said = results.pop(key)
        if len(results) > MOST_REMEMBERED:
            del results[next(iter(results))]
        repeat(said)
        return result

    return recalled
