"""How a process tells its user about warnings and mistakes: a line each, and no traceback."""

import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from poreleak import files
from poreleak.errors import PoreleakWarning, UserError


@contextmanager
def reporting() -> Iterator[None]:
    """Print warnings as they come, and exit on a UserError or Ctrl-C."""
    usual = warnings.showwarning

    def show(message: Any, category: type[Warning], *details: Any, **more: Any) -> None:
        if issubclass(category, PoreleakWarning):
            print(f"Warning: {message}", file=sys.stderr)
        else:
            usual(message, category, *details, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("default", PoreleakWarning)
        warnings.showwarning = show
        try:
            yield
        except UserError as error:
            print(f"Error: {error}", file=sys.stderr)
            raise SystemExit(1) from None
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            raise SystemExit(130) from None


def stop_cleanly_when_terminated() -> None:
    """Slurm cancels with SIGTERM. Treat it as Ctrl-C, so that partial files are removed."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)


@contextmanager
def logging_to(log: Path) -> Iterator[Callable[[str], None]]:
    """Yield a function that adds a line to a job's log. Warnings and errors go there too."""

    def note(line: str) -> None:
        with files.explaining(log), log.open("a", encoding="utf-8") as file:
            print(line, file=file)

    def show(message: Any, *details: Any, **more: Any) -> None:
        note(f"Warning: {message}")
        usual(message, *details, **more)

    with files.explaining(log):
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text("")
    usual, warnings.showwarning = warnings.showwarning, show
    try:
        yield note
    except Exception as error:
        with suppress(UserError):  # a full disk cannot log that it is full
            note(f"Error: {error}" if isinstance(error, UserError) else traceback.format_exc())
        raise
    finally:
        warnings.showwarning = usual
