"""Parquet tables of escape times, written and read as streams."""

import json
import os
import platform
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from poreleak.errors import UserError
from poreleak.parameters.given import Json
from poreleak.problem import channel
from poreleak.problem.run import Run
from poreleak.support import files
from poreleak.version import __version__

FORMAT_VERSION = 3
# A table is written in the oldest format that has all its keys, so that more releases open it.
_FORMAT_1 = {"geometry", "rho", "r_hat", "ell_hat", "layout", "layout_seed", "cluster_size"}
_FORMAT_1 |= {"cluster_gap", "particles", "seed", "method", "dt", "max_time", "engine_revision"}
_FORMAT_1 |= {"pores", "file", "sha256", "label", "scale_nm", "box", "box_nm", "radius_nm"}
_FORMAT_3 = {"regions", "binding", "mesh piece", "mesh space", "mesh holes"}
ROW_GROUP = 2**19
Columns = dict[str, np.ndarray]


class BadTable(UserError):
    """A file that is not a whole table of ours, in a format that we know."""


def columns_of(run: Run, times: np.ndarray, exits: np.ndarray) -> Columns:
    columns = {"escape_time": times, "escaped": exits >= 0}
    pores_differ = run.point.pores.is_listed or run.point.wall.area
    return columns | {"pore": exits} if pores_differ else columns


def metadata_of(run: Run) -> dict[str, Json]:
    """Enough to make the table again."""
    software = {"poreleak": __version__, "python": platform.python_version()}
    for name in ("numba", "llvmlite", "numpy", "pyarrow"):
        software[name] = getattr(sys.modules.get(name), "__version__", "")
    given = run.parameters()
    version = 1 if {name.removeprefix("pores ") for name in _flat(given)} <= _FORMAT_1 else 2
    return {
        "format_version": 3 if _FORMAT_3 & {*given, *_flat(given)} else version,
        "point": run.name,
        **given,
        "rho_actual": run.point.rho_actual,
        "pore_count": run.point.count,
        "software": software,
        **run.scale,
    }


def write(path: Path, run: Run, chunks: Iterable[Columns]) -> None:
    _write(path, run, metadata_of(run), chunks)


def mend_time_unit(path: Path, run: Run) -> None:
    """A table serves any R and D, so the R²/D that it records may no longer be its rows'."""
    stored = read_metadata(path)
    if stored.pop("time_unit_s", None) in (None, run.time_unit_s) or mismatch(path, run):
        return
    status = path.stat()
    _write(path, run, stored | run.scale, read_chunks(path))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))  # its times are the same


def _write(path: Path, run: Run, metadata: dict[str, Json], chunks: Iterable[Columns]) -> None:
    waiting = _table(columns_of(run, np.empty(0), np.empty(0, np.int32)))
    schema = waiting.schema.with_metadata({"poreleak": json.dumps(metadata)})
    options = {"use_dictionary": False, "compression": "none", "write_page_checksum": True}
    with (
        files.replacing(path) as partial,
        partial.open("wb") as file,
        pq.ParquetWriter(file, schema, write_statistics=False, **options) as writer,
    ):
        # Row groups of a fixed size make the file the same however the work was divided.
        for chunk in chunks:
            waiting = pa.concat_tables([waiting, _table(chunk)])
            while len(waiting) >= ROW_GROUP:
                writer.write_table(waiting.slice(0, ROW_GROUP).combine_chunks())
                waiting = waiting.slice(ROW_GROUP)
        if len(waiting):
            writer.write_table(waiting.combine_chunks())


def _table(columns: Columns) -> pa.Table:
    """By way of buffers: pa.array would import pandas, which takes longer than a short job."""

    def array(values: np.ndarray) -> pa.Array:
        data = np.packbits(values, bitorder="little") if values.dtype == bool else values
        kind = pa.from_numpy_dtype(values.dtype)
        return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(data)])

    return pa.Table.from_arrays([array(values) for values in columns.values()], list(columns))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[pq.ParquetFile, dict[str, Any]]]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise BadTable(f"{path}: cannot be read ({error.strerror})") from None
    with file:
        try:
            table = pq.ParquetFile(file, page_checksum_verification=True, pre_buffer=False)
            yield table, _checked_metadata(path, table)
        except (OSError, pa.ArrowException):
            raise BadTable(f"{path}: is truncated, damaged or not a Parquet file") from None


def _checked_metadata(path: Path, table: pq.ParquetFile) -> dict[str, Any]:
    try:
        metadata = json.loads(table.schema_arrow.metadata[b"poreleak"])
        is_newer = metadata["format_version"] > FORMAT_VERSION
    except (KeyError, TypeError, ValueError):
        raise BadTable(f"{path}: is a Parquet file, but poreleak did not write it") from None
    if is_newer:
        raise BadTable(
            f"{path}: has format version {metadata['format_version']}, and this poreleak reads up "
            f"to {FORMAT_VERSION}; a newer poreleak can open it"
        )
    has_columns = {"escape_time", "escaped"} <= set(table.schema_arrow.names)
    if not has_columns or table.metadata.num_rows != metadata.get("particles"):
        raise BadTable(f"{path}: has lost rows or columns since it was written")
    return metadata


def read_metadata(path: Path) -> dict[str, Any]:
    with _opened(path) as (_, metadata):
        return metadata


def read_chunks(path: Path) -> Iterator[Columns]:
    with _opened(path) as (table, _):
        for batch in table.iter_batches(ROW_GROUP, use_threads=False):
            yield {name: batch[name].to_numpy(zero_copy_only=False) for name in batch.column_names}


def mismatch(path: Path, run: Run) -> str | None:
    """How the stored table differs from what the run asks for, if it does."""
    stored, wanted = read_metadata(path), run.parameters()
    stored, wanted = _flat(stored), _flat(wanted)
    nested = (key for key in stored if " " in key and not key.startswith("software"))
    for key in (*wanted, "max_time", *channel.DEFAULTS, *nested):
        # A file is known by its contents, wherever it is now.
        if stored.get(key) != wanted.get(key) and not key.endswith(" file"):
            return f"{path}: was made with {key} {stored.get(key)}, not {wanted.get(key)}"
    return None


def is_current(path: Path, run: Run) -> bool:
    try:
        return mismatch(path, run) is None
    except BadTable:
        return False


def _flat(given: Mapping[str, Json], prefix: str = "") -> dict[str, Json]:
    flat: dict[str, Json] = {}
    for key, value in given.items():
        flat |= (
            _flat(value, f"{prefix}{key} ") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
