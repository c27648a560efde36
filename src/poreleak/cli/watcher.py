"""Keeps `poreleak run` calm: Snakemake's output goes to a file, and a few lines take its place."""

import os
import sys
import tempfile
from pathlib import Path
from typing import IO, Any

from poreleak.campaign.scheduler.session import Session
from poreleak.cli import briefing
from poreleak.cli.progress import Progress
from poreleak.support import console


class Watcher:
    """Stands around a run of Snakemake, and speaks for it before, during and after."""

    def __init__(self, shows_log: bool) -> None:
        self._shows_log = shows_log
        self._session: Session | None = None
        self._progress: Progress | None = None
        self._log: Path | None = None

    def __enter__(self) -> "Watcher":
        """Hold all output back, since there is no folder to log to until the config is read."""
        self._screen = os.dup(1), os.dup(2)
        self._early: IO[bytes] = tempfile.TemporaryFile()
        console.screen = os.fdopen(os.dup(2), "w", 1, sys.stderr.encoding, "backslashreplace")
        _send_output_to(self._early.fileno(), self._early.fileno())
        console.watch_for_ctrl_c()
        return self

    def begin(self, session: Session, cores: int) -> None:
        """Say what will be done, send Snakemake's output to its log, and start the progress bar."""
        self._session = session
        if not session.plan.asked.unlocks:
            for line in briefing.opening(session.plan, cores):
                console.say(line)
        if self._shows_log or not session.works:
            return self._show_early_output()
        self._log = Path(session.campaign.log("snakemake"))
        with console.logging_to(self._log), self._log.open("ab") as log:
            log.write(self._early_output())
            _send_output_to(log.fileno(), log.fileno())
        self._progress = Progress(session)
        self._progress.start()

    def _early_output(self) -> bytes:
        """Give the screen back, and hand over what was held back from it."""
        _send_output_to(*self._screen)
        with self._early:
            self._early.seek(0)
            return self._early.read()

    def _show_early_output(self, stream: Any = None) -> None:
        text = self._early_output().decode(errors="replace")
        print(text, end="", file=stream or sys.stderr, flush=True)

    def __exit__(self, kind: Any, error: BaseException | None, _: Any) -> None:
        """Say how the run ended, and exit with its status."""
        if error and not isinstance(error, SystemExit | KeyboardInterrupt):
            _send_output_to(*self._screen)
            return
        status = error.code if isinstance(error, SystemExit) else 0
        is_interrupted = console.interrupted.is_set()
        if self._progress:
            self._progress.stop()
        if self._early.closed:
            _send_output_to(*self._screen)
        elif console.has_shown_an_error or is_interrupted:
            self._early_output()
        else:  # Snakemake never came to the Snakefile
            self._show_early_output(sys.stderr if status else sys.stdout)
        if self._session:
            self._session.close()
        if self._session and (outcome := self._session.outcome):
            if status and not is_interrupted:
                for line in briefing.failures(outcome, self._log):
                    console.say(line)
            print("\n".join(briefing.closing(outcome, self._log)), flush=True)
        if is_interrupted:
            console.say("Interrupted. Finished points are kept: run the same command to resume.")
        raise SystemExit(130 if is_interrupted else status)


def _send_output_to(out: int, errors: int) -> None:
    """Redirect output at the level of descriptors, so that the jobs' own processes follow."""
    sys.stdout.flush()
    sys.stderr.flush()
    os.dup2(out, 1)
    os.dup2(errors, 2)
