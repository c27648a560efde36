"""Keeps finished tables through interruptions.

A table gets its name only once it is whole, and says how it was made. So the table is the truth,
and Snakemake's own records are brought in line with it.
"""

import base64
import os
import time
from contextlib import suppress
from pathlib import Path

from poreleak import files
from poreleak.analysis import tables
from poreleak.run import Run


def is_finished(table: Path, run: Run) -> bool:
    try:
        return tables.mismatch(table, run) is None
    except tables.BadTable:
        return False


def _spares(results: Path) -> Path:
    return results / "cache" / "finished"


def keep_spare(table: Path) -> None:
    """When one job of a group fails, Snakemake deletes the tables of all. A second link survives."""
    spare = _spares(table.parents[1]) / table.name
    with suppress(OSError):  # not every file system has links
        spare.parent.mkdir(parents=True, exist_ok=True)
        spare.unlink(missing_ok=True)
        os.link(table, spare)


def restore_spare(table: Path, run: Run) -> bool:
    spare = _spares(table.parents[1]) / table.name
    if not is_finished(spare, run):
        return False
    with files.replacing(table) as partial:
        os.link(spare, partial)
    return True


def tidy(results: Path) -> None:
    """Remove spares that are no longer needed, and what killed jobs left half written."""
    for spare in _spares(results).glob("*.parquet"):
        if (results / "escape_times" / spare.name).exists():
            spare.unlink(missing_ok=True)
    for pattern in ("", "escape_times/", "figures/", "pores/", "cache/", "cache/*/"):
        for partial in results.glob(f"{pattern}.*{files.PARTIAL}"):
            with suppress(FileNotFoundError):
                # A job on another host may have outlived the run that submitted it.
                if (
                    files.host_tag() in partial.name
                    or time.time() - partial.stat().st_mtime > 86400
                ):
                    partial.unlink()


def unconfirmed_outputs() -> dict[str, Path]:
    """The files whose jobs Snakemake saw start but not end, each with its place in the records."""
    folder, found = Path(".snakemake/incomplete"), {}
    for marker in filter(Path.is_file, folder.rglob("*")):
        key = marker.relative_to(folder)
        with suppress(ValueError):
            encoded = "".join(part.lstrip("@") for part in key.parts)
            found[base64.urlsafe_b64decode(encoded).decode()] = key
    return found


def confirm(key: Path) -> None:
    """What `snakemake --cleanup-metadata` does."""
    for folder in ("metadata", "incomplete"):
        Path(".snakemake", folder, key).unlink(missing_ok=True)
