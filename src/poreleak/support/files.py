"""Writes files so that each is whole or absent, and says why when it cannot."""

import errno
import os
import platform
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from poreleak.errors import UserError

PARTIAL = ".partial"
PARTIAL_PATTERN = f".{8 * '[0-9a-f]'}-{16 * '[0-9a-f]'}{PARTIAL}"  # a host's tag, and a random part


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names its cause."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise UserError("the disk is full or over quota; free some space", key=path) from None
        reason = os.strerror(error.errno) if error.errno else str(error)
        if isinstance(error, FileExistsError):
            reason = "a file is where a folder should be"
        raise UserError(f"cannot be written ({reason})", key=path) from None


def require_unix() -> None:
    """Refuse to go on where there are no file locks, as on Windows."""
    with suppress(ImportError):
        import fcntl  # noqa: F401

        if sys.platform != "win32":
            return
    raise UserError("simulations need Linux or macOS. On Windows, install poreleak inside WSL")


def lock(file: IO[Any], wait: bool) -> bool | None:
    """Lock a file until it is closed. Gives whether we got it, or None if there are no locks."""
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True


def host_tag() -> str:
    """A short name for this machine, fit for a file's name."""
    return f"{zlib.crc32(platform.node().encode()):08x}"


@contextmanager
def replacing(path: Path, durable: bool = True) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only if all goes well."""
    partial = path.with_name(f".{host_tag()}-{os.urandom(8).hex()}{PARTIAL}")
    try:
        with explaining(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
            if durable:  # or a power cut could leave the name without the data
                with partial.open("r+b") as file:
                    os.fsync(file.fileno())
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def check_writable(folder: Path) -> None:
    """Make a folder if need be, and prove that a file can be written there."""
    with explaining(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(bytes(4096))


def cache_home() -> Path | None:
    """A writable folder for what can be made again, or None if there is none."""
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    with suppress(UserError):
        if Path(usual).is_absolute():
            check_writable(Path(usual, "poreleak"))
            return Path(usual, "poreleak")
    with suppress(OSError, UserError):
        spare = Path(tempfile.gettempdir(), f"poreleak-{os.getuid()}")
        spare.mkdir(mode=0o700, exist_ok=True)
        if spare.lstat().st_uid == os.getuid():  # compiled code is run, so it must be our own
            check_writable(spare)
            return spare
    return None
