"""Compiles the kernels, and keeps what is slow to make in a cache."""

import functools
import hashlib
import inspect
import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import extending

from poreleak.compiled.inline import MARKED
from poreleak.errors import UserError
from poreleak.support import files

OPTIONS = {
    # Nothing that reorders arithmetic, so that a time does not depend on the vector width.
    "fastmath": {"contract", "nnan", "ninf", "nsz"},
    "error_model": "numpy",
    "_nrt": False,  # kernels allocate nothing, so they need not count references
}
_PACKAGE = Path(__file__).parents[1]
_SHARED = ("compiled", "geometry", "simulation")  # any kernel or table may draw on these
_registered: set[Any] = set()
_kernels: dict[Any, Any] = {}
_array_types: dict[Any, Any] = {}
_one_at_a_time = threading.RLock()  # numba has one cache folder for all threads


def compiled(function: Callable[..., Any], *examples: Any) -> Any:
    """The function compiled for arguments of the same types as these. It releases the GIL."""
    signature = tuple(map(_type_of, examples))
    with _one_at_a_time:
        if (function, signature) not in _kernels:
            register_marked()
            _kernels[function, signature] = _from_cache(function, signature) or numba.njit(
                signature, nogil=True, **OPTIONS
            )(function)
        return _kernels[function, signature]


def run(function: Callable[..., Any], *arguments: Any) -> Any:
    return compiled(function, *arguments)(*arguments)


def is_cached(function: Callable[..., Any], *examples: Any) -> bool:
    """Whether `compiled` would return at once."""
    signature = tuple(map(_type_of, examples))
    if (function, signature) in _kernels:
        return True
    folder = _folder_for(function, signature)
    return folder is not None and any(folder.glob("*/*.nbc"))


def _type_of(example: Any) -> Any:
    """numba's type for a value. An array's is remembered, since a record's is slow to find."""
    if not isinstance(example, np.ndarray):
        return numba.typeof(example)
    likeness = example.dtype, example.dtype.isalignedstruct, example.ndim, example.flags.num
    if likeness not in _array_types:
        _array_types[likeness] = numba.typeof(example)
    return _array_types[likeness]


def _folder_for(function: Callable[..., Any], signature: tuple[Any, ...]) -> Path | None:
    """A folder each, because numba's index of a function is not safe between processes."""
    if not (home := _cache_folder()) or not function.__module__.startswith("poreleak."):
        return None
    own_part = _PACKAGE / function.__module__.split(".")[1]
    identity = repr((signature, _installation_of(function))).encode() + _sources_in(own_part)
    return home / f"{function.__name__}-{_digest(identity)}"


@functools.cache
def _installation_of(function: Callable[..., Any]) -> tuple[str, int, str]:
    """All else that makes numba compile again: the file's path and date, and Python's version.

    With these in a folder's name, code that is found there is code that numba will take.
    """
    source = Path(inspect.getfile(function)).absolute()
    return str(source), source.stat().st_mtime_ns, sys.implementation.cache_tag


@functools.cache
def _sources_in(folder: Path) -> bytes:
    """Those that kernels compile in. Numba itself checks only the outermost function's file."""
    texts = map(Path.read_bytes, sorted(folder.rglob("*.py")))
    return b"".join(text for text in texts if b"@inline" in text or b"import numba" in text)


def _from_cache(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    if not (folder := _folder_for(function, signature)):
        return None
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        with _first_in_line(folder):
            return numba.njit(signature, nogil=True, cache=True, **OPTIONS)(function)
    except Exception:  # a damaged or full cache must not stop a job; real errors come again
        shutil.rmtree(folder, ignore_errors=True)
        return None
    finally:
        numba.config.CACHE_DIR = usual


@contextmanager
def _first_in_line(folder: Path) -> Iterator[None]:
    """On a cold cache, one job compiles while the others wait for it."""
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        if not any(folder.glob("*/*.nbc")):
            files.lock(stack.enter_context((folder / "lock").open("w")), wait=True)
        yield


@functools.cache
def _cache_folder() -> Path | None:
    """Named for the CPU, and for the sources that all kernels share."""
    home = files.cache_home()
    cpu = numba.config.CPU_NAME or llvm.get_host_cpu_name()
    identity = f"{numba.__version__} {cpu} {numba.config.CPU_FEATURES} {_host_features()}"
    code = b"".join(_sources_in(_PACKAGE / part) for part in _SHARED)
    return home and home / f"{cpu}-{_digest(identity.encode() + code)}"


def _host_features() -> str:
    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every platform
        return ""


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def cached_table(name: str, make: Callable[[], np.ndarray]) -> np.ndarray:
    if not (home := _cache_folder()):
        return make()
    path = home / f"{name}.npy"
    with suppress(OSError, ValueError, EOFError):
        return np.load(path)
    table = make()
    with suppress(UserError), files.replacing(path) as partial, partial.open("wb") as file:
        np.save(file, table)
    return table


def register_marked() -> None:
    """Teach numba everything that is marked @inline."""
    options = {"strict": False, "jit_options": OPTIONS | {"forceinline": True}}
    for function in MARKED:
        is_method = "." in function.__qualname__
        key = function.__name__ if is_method else function
        if key in _registered:
            continue
        _registered.add(key)
        if is_method:
            extending.overload_method(numba.types.BaseNamedTuple, key, **options)(
                _chooser(function, is_method)
            )
        else:
            extending.overload(function, **options)(_chooser(function, is_method))


def _chooser(function: Callable[..., Any], is_method: bool) -> Callable[..., Any]:
    """Numba calls this with the arguments' types, to learn which code to compile."""

    def choose(*types: Any) -> Any:
        return getattr(types[0].instance_class, function.__name__, None) if is_method else function

    choose.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    return choose
