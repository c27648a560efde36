"""What goes wrong through no fault of the program, and what else the user should be told."""

import functools
import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

MOST_REMEMBERED = 32
Messages = dict[tuple[str, str], None]  # (kind, text), in order
Result = TypeVar("Result")
# Where messages are held back just now. Each thread has its own, so none swallows another's.
_held_back: ContextVar[Messages | None] = ContextVar("held_back", default=None)


class UserError(ValueError):
    """A mistake that the user can mend, shown as "key: reason" and without a traceback.

    The key is what to mend: one of the user's keys, or a file. Code that must tell one mistake
    from another looks at it, or at the type, and never at the text.
    """

    def __init__(self, reason: str, key: str | Path | None = None) -> None:
        super().__init__()
        self.restate(reason, key)

    def restate(self, reason: str, key: str | Path | None) -> None:
        """Say the same mistake in the caller's terms, keeping its type."""
        self.reason = reason
        self.key = None if key is None else str(key)
        self.args = (reason if key is None else f"{key}: {reason}",)


class OutOfRange(UserError):
    """A value is of the right kind, but too large or too small."""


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
        names_the_file = error.key == str(Path(file or subject))
        error.restate(error.reason if names_the_file else str(error), subject)
        raise
    except MemoryError:
        raise UserError("is too large for this machine's memory", key=subject) from None


def warn(message: str) -> None:
    """Say that a result deserves a second look."""
    if _is_for_now("warning", message):
        # A higher stack level can be a Snakefile, which hides the warning.
        warnings.warn(message, PoreleakWarning, stacklevel=2)


def inform(message: str) -> None:
    """Say what was read. The commands print it; in Python it goes to the logger "poreleak"."""
    if _is_for_now("note", message):
        logging.getLogger("poreleak").info(message)


def _is_for_now(kind: str, message: str) -> bool:
    held_back = _held_back.get()
    if held_back is not None:
        held_back[kind, message] = None
    return held_back is None


@contextmanager
def collecting() -> Iterator[Messages]:
    """Hold back the warnings and notes that are given meanwhile, each once."""
    messages: Messages = {}
    token = _held_back.set(messages)
    try:
        yield messages
    finally:
        _held_back.reset(token)


def repeat(messages: Iterable[tuple[str, str]]) -> None:
    """Give the messages that were held back."""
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
