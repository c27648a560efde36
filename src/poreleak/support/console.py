"""How a process tells its user about warnings and mistakes: a line each, and no traceback."""

import logging
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from poreleak.errors import PoreleakWarning, UserError
from poreleak.support import files

Note = Callable[[str], None]

screen: TextIO | None = None  # the user's standard error, while the process's own is in a log
has_shown_an_error = False
interrupted = threading.Event()


def say(line: str) -> None:
    stream = screen or sys.stderr
    erase_the_bar = "\r\x1b[K" if screen and screen.isatty() else ""
    print(erase_the_bar + line, file=stream)


@contextmanager
def reporting() -> Iterator[None]:
    """Print warnings as they come, and exit on a UserError or Ctrl-C."""
    global has_shown_an_error
    usual, said = warnings.showwarning, set()

    def say_once(line: str) -> None:
        if line not in said:
            said.add(line)
            say(line)

    class Notes(logging.Handler):
        """Prints what is logged, each line once."""

        def emit(self, record: logging.LogRecord) -> None:
            say_once(record.getMessage())

    logger = logging.getLogger("poreleak")
    logger.setLevel(logging.INFO)
    logger.handlers, logger.propagate = [Notes()], False

    def show(message: Any, category: type[Warning], *details: Any, **more: Any) -> None:
        if issubclass(category, PoreleakWarning):
            say_once(f"Warning: {message}")
        else:
            usual(message, category, *details, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", PoreleakWarning)
        warnings.showwarning = show
        try:
            yield
        except UserError as error:
            say(f"Error: {error}")
            has_shown_an_error = True
            raise SystemExit(1) from None
        except KeyboardInterrupt:
            say("Interrupted.")
            raise SystemExit(130) from None


def watch_for_ctrl_c() -> None:
    """Snakemake swallows the exception, and waits for its threads. They can see `interrupted`."""

    def interrupt(*_: Any) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_usual and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, interrupt)


def stop_cleanly_when_terminated() -> None:
    """Slurm cancels with SIGTERM. Treat it as Ctrl-C, so that partial files are removed."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)


@contextmanager
def logging_to(log: Path) -> Iterator[Note]:
    """Yield a function that adds a line to a job's log. An error goes there too."""

    def note(line: str) -> None:
        with files.explaining(log), log.open("a", encoding="utf-8", errors="replace") as file:
            print(line, file=file)

    with files.explaining(log):
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text("")
    try:
        yield note
    except Exception as error:
        with suppress(UserError):  # a full disk cannot log that it is full
            note(f"Error: {error}" if isinstance(error, UserError) else traceback.format_exc())
        raise
