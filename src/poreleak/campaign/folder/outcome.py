"""How a run ended, read from the results folder."""

import json
from contextlib import suppress
from pathlib import Path

from poreleak.campaign.folder import stamps
from poreleak.campaign.folder.plan import STAGES, Plan, is_current, survey


class Outcome:
    """What a run made and what failed, judged by the files that are newer than its start."""

    def __init__(self, plan: Plan, started: float) -> None:
        self.plan, self.campaign, self._started = plan, plan.campaign, started
        campaign = plan.campaign
        self.tables = survey(campaign, plan.runs)
        self.simulated = [name for name in self.tables.done if self._is_simulated(name)]
        self.has_summary = is_current(campaign, "aggregate")
        self.figures = [f for f in campaign.figures if stamps.is_drawn(campaign, f)]
        self.drawn = [f for f in self.figures if self._is_new(campaign.figure(f.name, "png"))]

        unfinished = [*self.tables.missing, *self.tables.stale]
        unfinished += [stage for stage in STAGES if not is_current(campaign, stage)]
        unfinished += ["plot"] if len(self.figures) < len(campaign.figures) else []
        self.failures = {
            job: self._cause(job) for job in unfinished if self._is_new(campaign.log(job))
        }

        self.findings: list[str] = []  # the warnings that the summary gives rise to
        if self.has_summary and not plan.asked.tables:
            self.findings = json.loads(Path(campaign.path("cache", "findings.json")).read_text())

    def jobs_by_cause(self) -> dict[str, list[str]]:
        """The jobs that failed. All the points of a group that Slurm refuses share one cause."""
        jobs: dict[str, list[str]] = {}
        for job, cause in self.failures.items():
            jobs.setdefault(cause, []).append(job)
        return jobs

    def _is_new(self, path: str) -> bool:
        with suppress(OSError):
            return Path(path).stat().st_mtime >= self._started
        return False

    def _log(self, job: str) -> list[str]:
        return Path(self.campaign.log(job)).read_text("utf-8", "replace").splitlines()

    def _is_simulated(self, name: str) -> bool:
        """Whether this run simulated a point, and did not merely keep or restore its table."""
        is_new = self._is_new(self.campaign.log(name))
        return is_new and any(" particles in " in line for line in self._log(name))

    def _cause(self, job: str) -> str:
        """Why a job failed, from the first error in its log."""
        errors = [line for line in self._log(job) if line.startswith("Error: ")]
        return errors[0].removeprefix("Error: ") if errors else f"{job}: did not finish"
