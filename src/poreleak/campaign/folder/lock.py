"""One campaign at a time in a results folder.

The lock file names its owner's host, and the owner holds an operating-system lock on it, which the
kernel lets go however the run ends. A clean end also empties the file.
"""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from poreleak.errors import UserError, warn
from poreleak.support import files

NAME = ".lock"


@contextmanager
def holding(results: Path, unlocking: bool = False) -> Iterator[None]:
    """Hold the folder's lock meanwhile, or say who does.

    Another host's lock may not show through a network file system, so only its name tells.
    """
    path, here = results / NAME, socket.gethostname()
    with files.explaining(path):
        file = path.open("a+", encoding="utf-8", errors="replace")
    with file:
        is_free = files.lock(file, wait=False)
        file.seek(0)
        owner = file.read().strip()
        if is_free is False and (owner == here or not unlocking):
            raise UserError(
                f"a run on {owner or here} holds the lock here, and is alive", key=results
            )
        if owner and not unlocking:
            if owner != here or is_free is None:
                raise UserError(
                    f"a run on {owner} holds the lock here. "
                    "Once sure that it has ended, add --unlock to this command",
                    key=results,
                )
            warn("the last run was killed; resuming it")
        with files.explaining(path):
            file.truncate(0)
            print(here, file=file, flush=True)
        try:
            yield
        finally:
            with suppress(OSError):
                file.truncate(0)
