"""Counts off long work on standard error: with a bar on a terminal, and elsewhere in lines."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from poreleak.many.workers import Progress
from poreleak.support import console

QUIET_SECONDS = 1.0  # before a bar is shown
SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress(noun: str = "questions") -> Iterator[Progress]:
    """Yield a function to tell how many are done, and of how many. Short work shows nothing."""
    if not sys.stderr.isatty():
        yield _Lines(noun)
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would be there when workers are forked
    look = "{percentage:3.0f}%|{bar}| {n:,} of {total:,} " + noun + " [{elapsed}<{remaining}]"
    with tqdm(total=1, bar_format=look, leave=False, delay=QUIET_SECONDS, miniters=0) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


class _Lines:
    """Progress for a log. The first line comes after half the usual wait."""

    def __init__(self, noun: str) -> None:
        self._noun, self._due = noun, time.monotonic() + SECONDS_BETWEEN_LINES / 2

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() > self._due:
            self._due = time.monotonic() + SECONDS_BETWEEN_LINES
            console.say(f"{done:,} of {total:,} {self._noun}")
