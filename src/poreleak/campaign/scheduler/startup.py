"""The Snakefile's way in: it finds the config, and opens a session."""

import hashlib
import os
import pickle
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poreleak.analysis import forecast
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.config import config_file
from poreleak.campaign.config.checks import TOP_LEVEL
from poreleak.campaign.folder import saved_config
from poreleak.campaign.folder.plan import Plan
from poreleak.campaign.scheduler.invocation import Invocation, invocation_of, running_settings
from poreleak.campaign.scheduler.session import Session
from poreleak.campaign.slurm import patches
from poreleak.errors import Messages, PoreleakWarning, UserError, collecting, repeat, warn
from poreleak.problem.run import Run
from poreleak.support import files
from poreleak.support.console import reporting, watch_for_ctrl_c

MOST_SAID = {"note": 4, "warning": 12}
FEWEST_JOBS_WEIGHED = 48  # so that priorities hold in full for the default campaign
SNAKEMAKES_RATE_LIMIT = 100, 1  # jobs, in so many seconds


@dataclass
class Launcher:
    """`poreleak run` starts Snakemake in its own process, and leaves this for the Snakefile."""

    configs: Sequence[Path]  # not passed to Snakemake, which reads only UTF-8
    opened: Callable[[Session, int], None]  # given the number of cores too


launcher: Launcher | None = None


class Flow:
    """What the rules ask about. `workflow` and `config` are Snakemake's own objects."""

    def __init__(self, workflow: Any, config: dict[str, Any], snakefile: str) -> None:
        self._workflow, self._is_ready = workflow, False
        self.session: Session | None = None  # only the main process has one
        is_guest = os.path.realpath(workflow.main_snakefile) != os.path.realpath(snakefile)
        handed = dict(config) if is_guest else None
        self._variable = f"PORELEAK_PLAN_{hashlib.sha256(repr(handed).encode()).hexdigest()[:8]}"
        with reporting():
            files.require_unix()
            self.plan = self._open(handed) if workflow.is_main_process else self._join(handed)
        self.campaign = self.plan.campaign
        self._order = forecast.priorities(self.plan.to_simulate())

    def _open(self, handed: dict[str, Any] | None) -> Plan:
        """Read the config and open the session, as Snakemake's main process does."""
        settings, is_dry = running_settings(), self._workflow.output_settings.dryrun
        asked = invocation_of(settings) if settings else Invocation(only_looks=is_dry)
        watch_for_ctrl_c()
        patches.refuse_arrays(isinstance(getattr(settings, "slurm_array_jobs", None), str))
        try:
            with collecting() as said:
                campaign = _read(self._workflow, handed, asked)
                cautions = [campaign.run(table.stem).caution() for table in asked.tables]
                for message in filter(None, cautions or campaign.warnings()):
                    warn(message)
        finally:
            _say_some(said)
        self.session = Session(campaign, asked, said)
        if launcher:
            launcher.opened(self.session, self._workflow.resource_settings.cores or 1)
        return self.session.plan

    def _join(self, handed: dict[str, Any] | None) -> Plan:
        """Find the plan, in a job that Snakemake has started elsewhere, as on a cluster."""
        if self._variable in os.environ:
            return pickle.loads(Path(os.environ[self._variable]).read_bytes())
        warnings.simplefilter("ignore", PoreleakWarning)  # they have been given
        return Plan(_read(self._workflow, handed, Invocation()), Invocation())

    def run(self, name: str) -> Run:
        """The run behind a table's name. One that cannot exist ends Snakemake with the reason."""
        if name in self.plan.runs:
            return self.plan.runs[name]
        with reporting():
            return self.campaign.run(name)

    def priority(self, name: str) -> int:
        """How early a point's job should start."""
        return self._order.get(name, 0)

    def marker(self, product: str, ancient: Callable[[str], str]) -> list[str]:
        """An input that has Snakemake redo a stage or a point's table, if that is stale."""
        self._get_ready()
        if not self.session:
            return []
        if self.plan.is_stale(product):
            return [str(self.session.fresh_marker)]
        return [ancient(str(self.session.marker))] if self.session.marker.exists() else []

    def _get_ready(self) -> None:
        """Adapt to where jobs will run, which is known only once Snakemake asks for inputs."""
        if self._is_ready:
            return
        self._is_ready, workflow = True, self._workflow
        with reporting():
            patches.adapt(workflow, self.plan)
            _lift_the_rate_limit(workflow)
            _weigh_few_jobs_at_a_time(workflow)
            settings = workflow.execution_settings
            spawns = settings and (workflow.non_local_exec or not settings.use_threads)
            if spawns and self.session and self.session.works:
                self.session.hand_over(self._variable)

    @property
    def shares_a_process(self) -> bool:
        """Whether short jobs may run as threads of Snakemake itself."""
        return self.session is not None


def _lift_the_rate_limit(workflow: Any) -> None:
    """Drop Snakemake's default of 100 jobs a second, where jobs run on this machine.

    No option turns it off. It holds short points back, and its timers each wake the scheduler for
    nothing, and keep the process alive for a second after the last job.
    """
    settings = workflow.scheduling_settings
    limit = settings and settings.max_jobs_per_timespan
    is_the_default = limit and (limit.max_jobs, limit.timespan) == SNAKEMAKES_RATE_LIMIT
    if is_the_default and not workflow.non_local_exec:
        settings.max_jobs_per_timespan = None


def _weigh_few_jobs_at_a_time(workflow: Any) -> None:
    """Set --scheduler-subsample to suit this machine's cores, unless the user has set it.

    Or Snakemake weighs every waiting job each time that one ends, at a cost that grows as their
    number squared.
    """
    settings, cores = workflow.scheduling_settings, workflow.resource_settings.cores
    if settings and cores and not (settings.subsample or workflow.non_local_exec):
        settings.subsample = max(FEWEST_JOBS_WEIGHED, 2 * cores)


def _say_some(said: Messages) -> None:
    """Give the first few notes and warnings. A hundred files have a line each, on the page."""
    for kind, most in MOST_SAID.items():
        messages = [message for message in said if message[0] == kind]
        repeat(messages[:most])
        if len(messages) > most:
            repeat([(kind, f"{len(messages) - most} more such lines are in index.html")])


def _read(workflow: Any, handed: dict[str, Any] | None, asked: Invocation) -> Campaign:
    """The campaign of the config that is handed over, named, or remembered by a targeted folder."""
    if handed is not None:
        return Campaign(_from_another_workflow(handed), list(map(Path, workflow.configfiles)))
    settings = workflow.config_settings
    paths = [*map(Path, settings.configfiles), *(launcher.configs if launcher else ())]
    overrides = config_file.overrides_of(settings.config_args, settings.config)
    folder = {"results": asked.results} if asked.results else {}
    if not folder or paths:
        return Campaign(config_file.merged(paths, overrides) | folder, paths)
    known = saved_config.recall(Path(folder["results"])) or config_file.merged([], {})
    campaign = Campaign(known | config_file.with_files_found(overrides, [Path()]) | folder)
    campaign.pinned = saved_config.runs_behind(asked.tables, campaign.runs, overrides)
    return campaign


def _from_another_workflow(handed: dict[str, Any]) -> dict[str, Any]:
    """Our part of a config that, with `include`, is shared with another workflow."""
    ours = {key: value for key, value in handed.items() if key in TOP_LEVEL}
    if others := [str(key) for key in handed if key not in ours]:
        if not ours:
            raise UserError(f"the config handed to poreleak has no grid, only {', '.join(others)}")
        warn(f"{', '.join(others)}: not poreleak's keys, so it does not use them")
    base = {} if "grid" in ours else config_file.merged([], {})
    return base | config_file.with_files_found(ours, [Path()])
