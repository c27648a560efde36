"""The guard in front of every file that we write, so that nothing of the user's is lost."""

import os
import stat
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from poreleak.errors import UserError
from poreleak.support import files

ANY_WRITE_PERMISSION = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
Recogniser = Callable[[Path], bool]  # tells from a file's contents whether we wrote it


class Guard:
    """The files that one command reads, and those that it will write.

    Claim each output before any work is done for it. No output may be an input or another
    output, under whatever name. A file that is already there is replaced only if the user named
    it as an output, or if we wrote it.
    """

    def __init__(self, inputs: Iterable[str | Path] = ()) -> None:
        self._inputs = {identity for path in inputs if (identity := _identity(Path(path)))}
        self._keys: dict[Path, str] = {}  # the key that claimed each place
        self._folders: dict[Path, str] = {}  # and each folder on the way there

    def claim(self, path: Path, key: str, suffixes: Sequence[str] = ()) -> None:
        """Claim a file that the user named by this key. If suffixes are given, it has one."""
        if suffixes and path.suffix.lower() not in suffixes:
            raise UserError(f"{path} should end in {_one_of(suffixes)}", key=key)
        status = self._reserve(path, key, remedy="name a new file")
        if status and not status.st_mode & ANY_WRITE_PERMISSION:
            raise UserError(f"{path} is read-only; name a new file", key=key)
        files.check_writable(path.parent)

    def claim_unnamed(self, path: Path, key: str, is_ours: Recogniser) -> None:
        """Claim a file whose name we choose, from what the user gave for this key."""
        remedy = f"move it, or give {key} another value"
        status = self._reserve(path, key, remedy)
        if status and status.st_size and not _recognises(is_ours, _resolved(path)):
            raise UserError(
                f"would replace {path}, which poreleak did not write; {remedy}", key=key
            )

    def _reserve(self, path: Path, key: str, remedy: str) -> os.stat_result | None:
        """Refuse what may never be written, and give the status of a file that is there."""
        resolved = _resolved(path)
        place = Path(str(resolved).casefold())  # as macOS and Windows drives see names
        holders = [self._keys.get(folder) for folder in (place, *place.parents)]
        if other := self._folders.get(place) or next(filter(None, holders), None):
            raise UserError(f"{path} clashes with what {other} writes; {remedy}", key=key)
        self._keys[place] = key
        self._folders |= dict.fromkeys(place.parents, key)

        with files.explaining(path):
            try:
                status = resolved.stat()
            except (FileNotFoundError, NotADirectoryError):
                return None
        if (status.st_dev, status.st_ino) in self._inputs:
            raise UserError(f"{path} is an input file; {remedy}", key=key)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise UserError(f"{path} is {kind}; {remedy}", key=key)
        return status


def first_bytes(path: Path, count: int = 4096) -> bytes:
    """The start of a file, which is enough to know most of ours by."""
    with path.open("rb") as file:
        return file.read(count)


def _resolved(path: Path) -> Path:
    """Where a path leads once its folders have been made: nope/../a.csv is then a.csv."""
    return Path(os.path.realpath(path))


def _identity(path: Path) -> tuple[int, int] | None:
    """What all of a file's names share, or None if there is no such file."""
    with suppress(OSError):
        status = _resolved(path).stat()
        return status.st_dev, status.st_ino
    return None


def _recognises(is_ours: Recogniser, path: Path) -> bool:
    with suppress(OSError):  # a file that we cannot read may be anybody's
        return is_ours(path)
    return False


def _one_of(suffixes: Sequence[str]) -> str:
    *others, last = filter(None, suffixes)
    return f"{', '.join(others)} or {last}" if others else last
