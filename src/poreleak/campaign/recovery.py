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
from poreleak.errors import UserError
from poreleak.run import Run


def is_finished(table: Path, run: Run) -> bool:
    try:
        return tables.mismatch(table, run) is None
    except tables.BadTable:
        return False


def _spares(results: Path) -> Path:
    return results / "cache" / "finished"


def keep_spare(table: Path) -> None:
    """When one job of a group fails, Snakemake deletes all their tables. A second link lasts."""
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


def restore_spares(results: Path, runs: dict[str, Run]) -> None:
    for spare in _spares(results).glob("*.parquet"):
        table = results / "escape_times" / spare.name
        if spare.stem in runs and not table.exists():
            with suppress(UserError):  # the spare stays for the next run
                restore_spare(table, runs[spare.stem])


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


def reconcile(table: Path, run: Run) -> None:
    """Mend Snakemake's view of one table, which it goes by for reruns. Raises BadTable.

    It thinks a whole table incomplete if it was killed just as the job ended. And it misses a
    change of settings if it has no record, as in a results folder copied from elsewhere.
    """
    record, incomplete = (_snakemake_path(kind, table) for kind in ("metadata", "incomplete"))
    if tables.mismatch(table, run):
        if not record.exists():
            incomplete.parent.mkdir(parents=True, exist_ok=True)
            incomplete.write_text('{"external_jobid": null}')
    elif incomplete.exists():
        record.unlink(missing_ok=True)
        incomplete.unlink()


def _snakemake_path(kind: str, output: Path) -> Path:
    name = base64.urlsafe_b64encode(str(output).encode()).decode()
    width = os.pathconf(".snakemake", "PC_NAME_MAX") - 1
    *folders, last = (name[i : i + width] for i in range(0, len(name), width))
    return Path(".snakemake", kind, *(f"@{folder}" for folder in folders), last)
