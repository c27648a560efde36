"""Reads the user's files: within a limit of size, and text however it was saved."""

import codecs
import functools
import hashlib
import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from poreleak.errors import UserError

PIECE = 2**20  # bytes that are read at once
LARGE = 2**22  # a smaller file is hashed each time, which is quick


@contextmanager
def _reading(path: Path, most: int) -> Iterator[Any]:
    """Open a file that is within this many bytes, and explain any failure to read it."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > most or path.is_char_device():
                raise UserError(f"is larger than the limit of {most // 2**20:,} MB", key=path)
            yield file
    except OSError as error:
        raise UserError(f"cannot be read ({error.strerror})", key=path) from None


def read_bytes(path: Path, most: int) -> bytes:
    """All of a file, if it is within this many bytes."""
    with _reading(path, most) as file:
        pieces = iter(lambda: file.read(PIECE), b"")  # a single read would reserve all of `most`
        return b"".join(itertools.islice(pieces, most // PIECE + 1))


def digest_of(path: Path, most: int) -> str:
    """A file's SHA-256. That of a large one is remembered until the file is touched."""
    with suppress(OSError):
        if (status := path.stat()).st_size > LARGE:
            return _digest(path, most, (status.st_ino, status.st_size, status.st_ctime_ns))
    return _digest.__wrapped__(path, most, ())


@functools.cache
def _digest(path: Path, most: int, stamp: tuple[int, ...]) -> str:
    """The digest itself. The stamp is only so that a changed file is read again."""
    with _reading(path, most) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def decode(data: bytes) -> str:
    """The text in these bytes, with plain line ends.

    It may be UTF-8, -16 or -32, with or without a byte-order mark; failing those, Windows-1252.
    """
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
