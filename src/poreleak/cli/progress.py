"""A campaign's progress, read from the jobs' logs, so that it works wherever they run."""

import threading
import time
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from poreleak.analysis import forecast
from poreleak.campaign.scheduler.session import Session
from poreleak.cli import briefing
from poreleak.support import console

BAR = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}<{remaining}]"
SHORTEST_PAUSE_SECONDS = 0.25
SHARE_OF_A_CORE = 0.02  # that reading the logs may take
PLAIN_LINES = 10  # at most, where there is no terminal


class Progress(threading.Thread):
    """A thread that shows how much of a campaign's foreseen cost has been spent."""

    def __init__(self, session: Session) -> None:
        super().__init__(daemon=True)
        self._session, self._stopped = session, threading.Event()
        runs = session.plan.to_simulate()
        self._waiting = {name: forecast.cpu_seconds(run) for name, run in runs.items()}
        self._points, self._finished = len(runs), 0.0
        self._stages = briefing.stage_seconds(session.plan)
        self._total = sum(self._waiting.values()) + self._stages

    def stop(self) -> None:
        self._stopped.set()
        self.join()

    def run(self) -> None:
        """Show a bar on a terminal, and elsewhere a line for each tenth."""
        if not self._total:
            return
        with tqdm(
            total=1, file=console.screen, bar_format=BAR, disable=None, leave=False, smoothing=0
        ) as bar:
            pause, said = SHORTEST_PAUSE_SECONDS, 0
            while not self._stopped.wait(pause):
                start = time.perf_counter()
                fraction = self._fraction()
                pause = max(SHORTEST_PAUSE_SECONDS, (time.perf_counter() - start) / SHARE_OF_A_CORE)
                text = f"{self._points - len(self._waiting):,} of {self._points:,} points"
                text = text if self._waiting else "fitting and drawing"
                if not bar.disable:
                    bar.n, bar.desc = fraction, text
                    bar.refresh()
                elif (step := int(fraction * PLAIN_LINES)) > said:
                    said = step
                    console.say(f"{fraction:4.0%}  {text}")

    def _fraction(self) -> float:
        """The share of the whole cost that is done."""
        under_way = 0.0
        for name, cost in list(self._waiting.items()):
            last = "".join(self._log(name)[-1:])
            if last.startswith(name):
                self._finished += self._waiting.pop(name)
            elif last.endswith("%") and last[:-1].isdigit():
                under_way += cost * int(last[:-1]) / 100
        drawn = len(self._log("plot")) / (len(self._session.plan.figures) + 1)
        return min((self._finished + under_way + self._stages * drawn) / self._total, 1)

    def _log(self, job: str) -> list[str]:
        """The lines that a job has logged in this run."""
        path = Path(self._session.campaign.log(job))
        with suppress(OSError):
            if path.stat().st_mtime >= self._session.started:
                return path.read_text("utf-8", "replace").splitlines()
        return []
