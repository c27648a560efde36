"""Tells a Snakemake lock whose owner is surely dead from one whose owner may be alive.

Snakemake's lock names no owner. So each run leaves a record that names its host, and holds an
operating-system lock on it, which the kernel lets go however the run ends.
"""

import atexit
import fcntl
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from poreleak.errors import warn

RECORDS = Path(".snakemake/poreleak/runs")
LOCKS = Path(".snakemake/locks")
_OUR_FILES = (b"escape_times", b"exact.json")


@contextmanager
def claim(unlocking: bool) -> Iterator[bool]:
    """Record this run, and clear the lock of a dead one. Yields whether no other can be alive."""
    RECORDS.mkdir(parents=True, exist_ok=True)
    with RECORDS.with_suffix(".lock").open("w") as turn:
        with suppress(OSError):
            fcntl.flock(turn, fcntl.LOCK_EX)
        alone = _clear_the_dead(unlocking)
        _record_this_run()
        yield alone


def _clear_the_dead(unlocking: bool) -> bool:
    locks = [lock for lock in LOCKS.glob("*.lock") if _may_be_ours(lock)]
    records = list(RECORDS.iterdir())
    doubtful = [record for record in records if not _surely_dead(record)]
    if unlocking or not locks:  # a run elsewhere that has held no lock for an hour is over
        over = [
            r for r in doubtful if _host(r) != socket.gethostname() and (unlocking or _is_old(r))
        ]
        doubtful = [record for record in doubtful if record not in over]
    if locks and (doubtful or not records):
        if not unlocking:
            owner = f"a run on {_host(doubtful[0])}" if doubtful else "an unknown run"
            warn(f"{owner} holds the lock here. Once sure it has ended: poreleak run --unlock")
        return False
    for path in (*locks, *(record for record in records if record not in doubtful)):
        path.unlink(missing_ok=True)
    if locks and not unlocking:
        warn("the last run was killed; resuming it")
    return not doubtful


def _may_be_ours(lock: Path) -> bool:
    with suppress(FileNotFoundError):
        content = lock.read_bytes()
        return not content or any(name in content for name in _OUR_FILES)
    return False


def _host(record: Path) -> str:
    return record.name.rpartition("@")[2]


def _is_old(record: Path) -> bool:
    with suppress(FileNotFoundError):
        return time.time() - record.stat().st_mtime > 3600
    return True


def _surely_dead(record: Path) -> bool:
    """Never for another host: its locks may not show through a network file system."""
    try:
        with record.open("r+") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return _host(record) == socket.gethostname()


def _record_this_run() -> None:
    record = (RECORDS / f"{os.getpid()}-{os.urandom(4).hex()}@{socket.gethostname()}").absolute()
    descriptor = os.open(record, os.O_CREAT | os.O_WRONLY, 0o666)  # open for as long as we live
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_EX)

    @atexit.register
    def forget() -> None:
        if not any(record.parents[2].glob("locks/*.lock")):  # or it is needed to clear them
            record.unlink(missing_ok=True)
