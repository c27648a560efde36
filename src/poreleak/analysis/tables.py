"""Tables of escape times: what each records of how it was made, and whether it is whole."""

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

from poreleak.analysis import table_formats
from poreleak.analysis.table_formats import TYPES, Columns, StoredTable
from poreleak.errors import UserError
from poreleak.parameters.given import Json
from poreleak.problem import channel
from poreleak.problem.run import Run
from poreleak.support import files
from poreleak.support.guard import first_bytes
from poreleak.version import __version__

FORMAT_VERSION = 4
# A table is written in the oldest format that has all its keys, so that more releases open it.
_FORMAT_1 = {"geometry", "rho", "r_hat", "ell_hat", "layout", "layout_seed", "cluster_size"}
_FORMAT_1 |= {"cluster_gap", "particles", "seed", "method", "dt", "max_time", "engine_revision"}
_FORMAT_1 |= {"pores", "file", "sha256", "label", "scale_nm", "box", "box_nm", "radius_nm"}
_FORMAT_3 = {"regions", "binding", "mesh piece", "mesh space", "mesh holes"}
_FORMAT_4 = {"network"}
_LOST_ROWS = "has lost rows or columns since it was written, so it is damaged"


class BadTable(UserError):
    """A file that is not a whole table of ours, in a format that we know."""


def columns_of(run: Run, times: np.ndarray, exits: np.ndarray) -> Columns:
    """A table's columns for some particles. It names their pores only if those differ."""
    columns = {"escape_time": times, "escaped": exits >= 0}
    pores_differ = run.point.pores.is_listed or run.point.wall.area
    return columns | {"pore": exits} if pores_differ else columns


def _oldest_format_for(given: Mapping[str, Json]) -> int:
    """The first that has all these parameters."""
    for version, own_keys in ((4, _FORMAT_4), (3, _FORMAT_3)):
        if own_keys & {*given, *_flat(given)}:
            return version
    return 1 if {name.removeprefix("pores ") for name in _flat(given)} <= _FORMAT_1 else 2


def metadata_of(run: Run) -> dict[str, Json]:
    """What a table records of its run, which is enough to make it again."""
    software = {"poreleak": __version__, "python": platform.python_version()}
    for name in ("numba", "llvmlite", "numpy", "pyarrow"):
        software[name] = getattr(sys.modules.get(name), "__version__", "")
    given = run.parameters()
    return {
        "format_version": _oldest_format_for(given),
        "point": run.name,
        **given,
        "rho_actual": run.point.rho_actual,
        "pore_count": run.point.count,
        "software": software,
        **run.scale,
    }


def write(path: Path, run: Run, chunks: Iterable[Columns]) -> None:
    """Write a run's table: as CSV if its name ends in .csv, and else as Parquet."""
    _write(path, run, metadata_of(run), chunks)


def mend_time_unit(path: Path, run: Run) -> None:
    """Record the run's R²/D in its table. A table serves any R and D, so that may have changed."""
    stored = read_metadata(path)
    if stored.pop("time_unit_s", None) in (None, run.time_unit_s) or mismatch(path, run):
        return
    status = path.stat()
    _write(path, run, stored | run.scale, read_chunks(path))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))  # its times are the same


def _write(path: Path, run: Run, metadata: dict[str, Json], chunks: Iterable[Columns]) -> None:
    is_csv = path.suffix.lower() == ".csv"
    writer = table_formats.write_csv if is_csv else table_formats.write_parquet
    empty = columns_of(run, np.empty(0), np.empty(0, np.int32))
    with files.replacing(path) as partial, partial.open("wb") as file:
        writer(file, empty, json.dumps(metadata), chunks)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[StoredTable, dict[str, Any]]]:
    """Open a table, with its metadata. Any failure to read it meanwhile becomes a BadTable."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise BadTable(f"cannot be read ({error.strerror})", key=path) from None
    with file:
        try:
            table = table_formats.opened(file)
            yield table, _checked_metadata(path, table)
        except BadTable:
            raise
        except (OSError, ValueError, pa.ArrowException):
            raise BadTable(
                "is truncated, damaged or not a table of escape times", key=path
            ) from None


def _checked_metadata(path: Path, table: StoredTable) -> dict[str, Any]:
    """A table's metadata, if it is ours, of a format that we know, and agrees with the table."""
    try:
        metadata = json.loads(table.record or b"")
        is_newer = metadata["format_version"] > FORMAT_VERSION
    except (KeyError, TypeError, ValueError):
        raise BadTable("is a table, but poreleak did not write it", key=path) from None
    if is_newer:
        raise BadTable(
            f"has format version {metadata['format_version']}, and this poreleak reads up "
            f"to {FORMAT_VERSION}; a newer poreleak can open it",
            key=path,
        )
    particles = metadata.get("particles")
    has_its_rows = isinstance(particles, int) and table.rows in (None, particles)
    if not (has_its_rows and {"escape_time", "escaped"} <= set(table.names)):
        raise BadTable(_LOST_ROWS, key=path)
    return metadata


def read_metadata(path: Path) -> dict[str, Any]:
    """How a table was made. Its rows are not read, so damage to them is not seen."""
    with _opened(path) as (_, metadata):
        return metadata


def read_chunks(path: Path) -> Iterator[Columns]:
    """Every row that the table recorded, a chunk at a time, or else a BadTable.

    After one flipped bit in a page's header, Parquet's reader may stop early and say nothing.
    """
    with _opened(path) as (table, metadata):
        still_to_come = metadata["particles"]
        for batch in table.batches():
            still_to_come -= batch.num_rows
            if still_to_come < 0:
                raise BadTable("has more rows than it was written with", key=path)
            if not _has_whole_columns(batch):
                raise BadTable(_LOST_ROWS, key=path)
            yield {name: batch[name].to_numpy(zero_copy_only=False) for name in batch.column_names}
        if still_to_come:
            raise BadTable(_LOST_ROWS, key=path)


def _has_whole_columns(batch: pa.RecordBatch) -> bool:
    """Whether each of our columns has its type, and a value in every row."""
    batch.validate()
    ours = (name for name in batch.column_names if name in TYPES)
    return all(batch[name].type == TYPES[name] and not batch[name].null_count for name in ours)


def is_parquet(path: Path) -> bool:
    """Whether a file begins as Parquet does, whatever it is called."""
    return first_bytes(path).startswith(table_formats.PARQUET_MARK)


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
    """Whether a table is there, and is what the run asks for."""
    try:
        return mismatch(path, run) is None
    except BadTable:
        return False


def _flat(given: Mapping[str, Json], prefix: str = "") -> dict[str, Json]:
    """Nested metadata on one level, with keys such as "pores file" for its parts."""
    flat: dict[str, Json] = {}
    for key, value in given.items():
        flat |= (
            _flat(value, f"{prefix}{key} ") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
