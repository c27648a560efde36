"""A campaign's stay in one Snakemake process: what happens before the first job and after the last.

Snakemake learns what is stale through one file, the marker, which is written afresh for each run.
It is an ordinary input of what must be redone, and an `ancient` one of the rest.
"""

import atexit
import os
import pickle
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from poreleak.analysis import tables
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder import backups, claims, lock, saved_config, stamps
from poreleak.campaign.folder.outcome import Outcome
from poreleak.campaign.folder.plan import STAGES, Plan
from poreleak.campaign.jobs import page
from poreleak.campaign.scheduler.invocation import Invocation
from poreleak.errors import Messages, warn
from poreleak.support import files
from poreleak.support.console import reporting

CLOCK_TICK = 2  # seconds, on the coarsest file system
MOST_STALE_NAMED = 5


class Session:
    """Holds the results folder from before the first job until after the last."""

    def __init__(self, campaign: Campaign, asked: Invocation, notices: Messages) -> None:
        """Take the lock and make the plan. `notices`, from reading the config, go on the page."""
        self.campaign, self.notices = campaign, notices
        self.works = not (asked.only_looks or asked.unlocks)
        self.marker = campaign.marker
        self.outcome: Outcome | None = None
        with ExitStack() as stack:
            if self.works:
                self._move_in(stack)
                if not asked.tables:
                    self._mend_time_units()
            elif asked.unlocks and campaign.results.is_dir():
                stack.enter_context(lock.holding(campaign.results, unlocking=True))
            self.plan = Plan(campaign, asked)
            if self.works or asked.deletes:
                claims.claim_all(self.plan)
            if self.works:
                self._prepare()
            self.fresh_marker = self.marker if self.works else self._stand_in(stack)
            self._stack = stack.pop_all()
        atexit.register(self.close)

    def _move_in(self, stack: ExitStack) -> None:
        """Lock the folder, and tidy up after any run that was killed."""
        results = self.campaign.results
        files.check_writable(results)
        for name in ("escape_times", "logs", "figures", "cache"):
            if (results / name).exists():
                files.check_writable(results / name)
        stack.enter_context(lock.holding(results))
        backups.settle(results)
        backups.remove_partials(results)

    def _mend_time_units(self) -> None:
        """Correct the R²/D that tables record, where their rows' units have changed."""
        for name, run in self.campaign.runs.items():
            with suppress(tables.BadTable):  # the plan deals with those
                tables.mend_time_unit(Path(self.campaign.table(name)), run)

    def _prepare(self) -> None:
        """Save the config, back the tables up, and write a marker newer than all that is stale."""
        campaign, plan = self.campaign, self.plan
        if not (plan.asked.tables and (campaign.results / saved_config.NAME).exists()):
            saved_config.remember(campaign.results, campaign.raw)
        for name in plan.tables.done:
            backups.keep(Path(campaign.table(name)))
        with files.replacing(self.marker) as partial:
            partial.write_text(os.urandom(8).hex())  # Snakemake compares contents too
        self.started = self.marker.stat().st_mtime  # by the file system's own clock
        for path in self._stale_files():  # another machine may have dated them in the future
            with suppress(OSError):
                if path.stat().st_mtime >= self.started:
                    os.utime(path, (self.started - CLOCK_TICK, self.started - CLOCK_TICK))

    def _stale_files(self) -> list[Path]:
        """The files that Snakemake must find older than the marker."""
        campaign, plan = self.campaign, self.plan
        paths = [campaign.table(name) for name in plan.tables.stale]
        paths += [path for s in STAGES if plan.is_stale(s) for path in campaign.outputs(s)]
        if plan.is_stale("plot"):
            paths += [campaign.figure(figure.name, "png") for figure in plan.figures]
        return list(map(Path, paths))

    def _stand_in(self, stack: ExitStack) -> Path:
        """Make a marker outside the results, since a run that only looks may not write there."""
        path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "settings-changed")
        path.write_text(os.urandom(8).hex())
        latest = max([time.time(), *(p.stat().st_mtime for p in self._stale_files() if p.exists())])
        os.utime(path, (latest + 1, latest + 1))
        return path

    def hand_over(self, variable: str) -> None:
        """Leave the plan for jobs that Snakemake starts elsewhere, so that they read no config."""
        path = self.campaign.results.absolute() / "cache" / "plan.pickle"
        with files.replacing(path) as partial:
            partial.write_bytes(pickle.dumps(self.plan))
        os.environ[variable] = str(path)
        self._stack.callback(path.unlink, missing_ok=True)

    def close(self) -> None:
        """Settle the folder, write the page, give the last warnings, and let the lock go."""
        atexit.unregister(self.close)
        with reporting(), self._stack:
            stale = self.plan.tables.stale
            if self.works:
                backups.settle(self.campaign.results)
                backups.remove_partials(self.campaign.results)
                self.outcome = Outcome(self.plan, self.started)
                if self.outcome.has_summary:
                    stamps.remove_former_figures(self.campaign)
                page.write(self.outcome, self.notices)
                stale = self.outcome.tables.stale
                for message in self.outcome.findings:
                    warn(message)
            for problem in list(stale.values())[:MOST_STALE_NAMED]:
                warn(f"{problem}; it is stale, and has not been redone")
            if len(stale) > MOST_STALE_NAMED:
                warn(f"{len(stale) - MOST_STALE_NAMED} more tables are stale")
