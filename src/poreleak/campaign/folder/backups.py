"""A second link to each finished table, for as long as a campaign runs.

Snakemake deletes a job's output before it runs the job, and all the outputs of a group when one
member fails. The backup outlasts that.
"""

import os
import time
from contextlib import suppress
from pathlib import Path

from poreleak.analysis import tables
from poreleak.errors import UserError
from poreleak.problem.run import Run
from poreleak.support import files

LONGEST_JOB_SECONDS = 24 * 3600  # that a living job goes without writing to its file


def _folder(results: Path) -> Path:
    return results / "cache" / "finished"


def keep(table: Path) -> None:
    """Give a finished table its second link."""
    backup = _folder(table.parents[1]) / table.name
    with suppress(OSError):  # not every file system has links
        backup.parent.mkdir(parents=True, exist_ok=True)
        backup.unlink(missing_ok=True)
        os.link(table, backup)


def restore(table: Path, run: Run) -> bool:
    """Put the backup in the table's place, if it is what the run asks for."""
    backup = _folder(table.parents[1]) / table.name
    if not tables.is_current(backup, run):
        return False
    with files.replacing(table) as partial:
        os.link(backup, partial)
    return True


def settle(results: Path) -> None:
    """Put back the tables that were deleted and not made again, and drop the other backups."""
    for backup in _folder(results).glob("*.parquet"):
        table = results / "escape_times" / backup.name
        with suppress(UserError), files.explaining(table):  # the backup stays for the next run
            if table.exists():
                backup.unlink()
            else:
                table.parent.mkdir(exist_ok=True)  # Snakemake removes a folder that it empties
                backup.rename(table)


def remove_partials(results: Path) -> None:
    """Remove what killed jobs left half written."""
    for pattern in ("", "escape_times/", "figures/", "pores/", "cache/", "cache/*/"):
        for partial in results.glob(pattern + files.PARTIAL_PATTERN):
            with suppress(FileNotFoundError):
                # A job on another host may have outlived the run that submitted it.
                is_old = time.time() - partial.stat().st_mtime > LONGEST_JOB_SECONDS
                if files.host_tag() in partial.name or is_old:
                    partial.unlink()
