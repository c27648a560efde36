"""What we know of the jobs that a run has sent to Slurm. A job is Snakemake's own object."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from poreleak.analysis import tables
from poreleak.campaign.folder.plan import Plan
from poreleak.campaign.slurm.submitting import Ticket
from poreleak.errors import UserError
from poreleak.support import files

Version = tuple[int, int] | None  # a file's inode and date, or None if it is not there


class SentJobs:
    """Each job's ticket, and what stood in the place of its outputs before it was sent."""

    def __init__(self, plan: Plan) -> None:
        self._runs = {Path(plan.campaign.table(name)): run for name, run in plan.runs.items()}
        self._before: dict[Path, Version] = {}
        self.tickets: dict[Any, Ticket] = {}

    def ticket_for(self, job: Any, run_name: str) -> Ticket:
        """Begin an attempt. It keeps the last one's ticket if Slurm may have taken that job."""
        for output in map(Path, job.output):
            self._before.setdefault(output, _version_of(output))
        last = self.tickets.get(job)
        if not (last and last.reply and last.reply.is_unsure):
            self.tickets[job] = Ticket(run_name)
        return self.tickets[job]

    def is_done(self, job: Any) -> bool:
        """Whether each of its outputs was made by this run. An older table does not count."""
        return all(self._is_made(Path(output)) for output in job.output)

    def _is_made(self, output: Path) -> bool:
        if _version_of(output) in (None, self._before.get(output)):
            return False
        return output not in self._runs or tables.is_current(output, self._runs[output])

    def log_failure(self, job: Any, cause: str) -> None:
        """Add the cause to the log of each unfinished point in a job, or in a group of them."""
        for member in job.jobs if job.is_group() else [job]:
            if not self.is_done(member):
                for log in member.log:
                    _append(Path(log), f"Error: {cause}")


def _version_of(path: Path) -> Version:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_mtime_ns
    return None


def _append(log: Path, line: str) -> None:
    with suppress(UserError), files.explaining(log):  # a full disk must not hide the failure
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8", errors="replace") as file:
            print(line, file=file)
