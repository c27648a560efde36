"""Reading text as people save it, and writing files that are whole or absent."""

import codecs
import errno
import functools
import hashlib
import itertools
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
PIECE = 2**20


@contextmanager
def _reading(path: Path, most: int) -> Iterator[Any]:
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > most or path.is_char_device():
                raise UserError(f"{path}: is larger than the limit of {most // 2**20:,} MB")
            yield file
    except OSError as error:
        raise UserError(f"{path}: cannot be read ({error.strerror})") from None


def read_bytes(path: Path, most: int) -> bytes:
    with _reading(path, most) as file:
        pieces = iter(lambda: file.read(PIECE), b"")  # a single read would reserve all of `most`
        return b"".join(itertools.islice(pieces, most // PIECE + 1))


def digest_of(path: Path, most: int) -> str:
    """Its SHA-256. That of a large file is remembered until the file is touched."""
    with suppress(OSError):
        if (status := path.stat()).st_size > 2**22:
            return _digest(path, most, (status.st_ino, status.st_size, status.st_ctime_ns))
    return _digest.__wrapped__(path, most, ())


@functools.cache
def _digest(path: Path, most: int, stamp: tuple[int, ...]) -> str:
    with _reading(path, most) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def decode(data: bytes) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark; failing those, Windows-1252."""
    encoding = "utf-8"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:64].rstrip(b"\0"):
        encoding = "utf-16-be" if data[:64:2].count(0) > data[1:64:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names its cause."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise UserError(f"{path}: the disk is full or over quota; free some space") from None
        reason = os.strerror(error.errno) if error.errno else str(error)
        if isinstance(error, FileExistsError):
            reason = "a file is where a folder should be"
        raise UserError(f"{path}: cannot be written ({reason})") from None


def require_unix() -> None:
    with suppress(ImportError):
        import fcntl  # noqa: F401

        if sys.platform != "win32":
            return
    raise UserError("simulations need Linux or macOS. On Windows, install poreleak inside WSL")


def lock(file: IO[Any], wait: bool) -> bool | None:
    """Whether we now hold the file's lock, until it is closed. None if its system has no locks."""
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True


def host_tag() -> str:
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
