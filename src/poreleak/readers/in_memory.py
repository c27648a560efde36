"""Arrays and tables from Python. Each becomes a temporary file, and so gets every check of one."""

import functools
import hashlib
import io
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from poreleak.errors import UserError, about
from poreleak.support import files

Saved = tuple[str, bytes]  # a file's name and contents


def as_files(given: Mapping[str, object]) -> dict[str, object]:
    """The keys, with the name of a temporary file in place of each array or table."""
    changed = dict(given)
    savers = {"decay": _trace, "pores": _pores, "mesh": _shape, "cavity": _shape}
    for key, save in (savers | {"network": _network}).items():
        if given.get(key) is None or _are_names(given[key]):
            continue
        with about(key):
            name, data = save(given[key])
        path = Path(_folder().name, hashlib.sha256(data).hexdigest()[:12], name)
        if not path.exists():
            with files.replacing(path, durable=False) as partial:
                partial.write_bytes(data)
        changed[key] = str(path)
    return changed


def _are_names(given: object) -> bool:
    """Whether it is a file's name, or a list of them."""
    names = given if isinstance(given, list) and given else [given]
    return all(isinstance(name, str | os.PathLike) for name in names)


@functools.cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    """The folder of those files, which is removed when Python ends."""
    return tempfile.TemporaryDirectory(prefix="poreleak-")


def _numbers(given: Any, wanted: str) -> np.ndarray:
    """The given thing as an array of plain numbers, or an error that says what is wanted."""
    if hasattr(given, "units"):
        raise UserError(
            "give its plain numbers, and their unit by a key such as scale, mesh_scale or time_unit"
        )
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "fiub" or array.ndim not in (1, 2, 3):
        raise UserError(f"expected a file's name, or {wanted}")
    return array


def _table(frame: Any) -> Saved:
    """A data frame as CSV. Its index is a column too, unless it only numbers the rows."""
    has_index = any(frame.index.names) or frame.index.dtype.kind in "fmM"
    return "table.csv", frame.to_csv(index=has_index).encode()


def _trace(given: Any) -> Saved:
    """A table or an array of time and signal, as CSV."""
    if hasattr(given, "to_csv"):
        return _table(given)
    array = _numbers(given, "a table of time and signal")
    if array.ndim == 3:
        raise UserError("expected a table of time and signal, with a row for each time")
    text = io.BytesIO()
    np.savetxt(text, array.T if len(array) == 2 else array, "%.17g", ",")
    return "array.csv", text.getvalue()


def _pores(given: Any) -> Saved:
    """Positions as CSV if their columns have names, and otherwise as NumPy's own file."""
    if hasattr(given, "to_csv") and any(
        isinstance(name, str) for name in getattr(given, "columns", ())
    ):
        return _table(given)
    data = io.BytesIO()
    np.save(data, _numbers(given, "an array with a row for each pore"))
    return "array.npy", data.getvalue()


def _shape(given: Any) -> Saved:
    """Vertices and faces as PLY, or a stack of labels as TIFF."""
    wanted = "a pair (vertices, faces), or a stack of labels by z, y and x"
    if hasattr(given, "vertices") and hasattr(given, "faces"):
        given = given.vertices, given.faces
    if isinstance(given, tuple | list) and len(given) == 2:
        return "arrays.ply", _ply(*(_numbers(part, wanted) for part in given))
    if (stack := _numbers(given, wanted)).ndim != 3:
        raise UserError(f"expected a file's name, or {wanted}")
    import tifffile

    data, voxels = io.BytesIO(), stack.astype(np.uint8) if stack.dtype == bool else stack
    tifffile.imwrite(data, voxels, photometric="minisblack", metadata={"axes": "ZYX"})
    return "array.tif", data.getvalue()


def _network(given: Any) -> Saved:
    """A network that was given in Python, as a file that its readers take."""
    if hasattr(given, "to_csv"):  # as skan gives it
        return _table(given)
    from poreleak.readers.networks import arrays

    if not (isinstance(given, tuple | list) and len(given) == 2):
        raise UserError(f"expected a file's name, a table of branches, or {arrays.WANTED}")
    return "arrays.npz", arrays.saved(*(_numbers(part, arrays.WANTED) for part in given))


def _ply(vertices: np.ndarray, faces: np.ndarray) -> bytes:
    """A binary PLY of these arrays, once they are seen to make a mesh."""
    if vertices.ndim != 2 or vertices.shape[1] != 3 or faces.ndim != 2 or faces.shape[1] < 3:
        raise UserError(
            "expected vertices and faces of shapes (n, 3) and (m, 3); "
            f"got {vertices.shape} and {faces.shape}"
        )
    if not np.all((faces >= 0) & (faces < len(vertices)) & (faces == np.floor(faces))):
        raise UserError(f"faces must number their vertices from 0 to {len(vertices) - 1}")
    lines = ["ply", "format binary_little_endian 1.0", f"element vertex {len(vertices)}"]
    lines += [f"property double {axis}" for axis in "xyz"]
    lines += [f"element face {len(faces)}", "property list int int vertex_indices", "end_header\n"]
    listed = np.column_stack([np.full(len(faces), faces.shape[1]), faces]).astype("<i4")
    return "\n".join(lines).encode() + vertices.astype("<f8").tobytes() + listed.tobytes()
