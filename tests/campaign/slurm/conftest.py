import asyncio
import atexit
import os
import shlex
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
import snakemake_executor_plugin_slurm as plugin

from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder.plan import Plan
from poreleak.campaign.scheduler.invocation import Invocation
from poreleak.campaign.slurm import calls, patches, submitting, time_limit
from poreleak.campaign.slurm.jobs import SentJobs

GRID = {"geometry": "sheet", "rho": [0.2, 0.3], "r_hat": 0.1}


class Commands:
    """Shell scripts in the place of Slurm's commands. Each notes the arguments of every call."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name in ("sbatch", "squeue", "sinfo", "scontrol", "sacct", "sacctmgr", "sshare"):
            self.install(name, "exit 1")

    def install(self, name, script):
        start = f'#!/bin/sh\ncd {shlex.quote(str(self.folder))}\necho "$*" >> {name}.calls\n'
        (self.folder / name).write_text(f"{start}{script}\n")
        (self.folder / name).chmod(0o755)

    def calls_of(self, name):
        path = self.folder / f"{name}.calls"
        return path.read_text().splitlines() if path.exists() else []


@pytest.fixture
def commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:/usr/bin:/bin")
    monkeypatch.setattr(calls, "_last_said", {})
    monkeypatch.setattr(time_limit, "_answers", {})
    monkeypatch.setattr(submitting, "SHORTEST_WAIT_SECONDS", 0.01)
    patches._works.cache_clear()
    return Commands(tmp_path / "bin")


class Resources(dict):
    def __getattr__(self, name):
        return self.get(name)


class Job:
    """As much of Snakemake's job as the plugin asks for. With several points it is a group."""

    name, jobid, threads = "simulate", 1, 1

    def __init__(self, campaign, names, **resources):
        self.resources = Resources({"runtime": 90, "mem_mb": 1, "slurm_partition": "a"} | resources)
        self.output, self.log = list(map(campaign.table, names)), list(map(campaign.log, names))
        self.jobs = [Job(campaign, [name]) for name in names] if len(names) > 1 else []
        self.log_error = self.register = lambda *_, **__: None

    def is_group(self):
        return bool(self.jobs)

    def logs(self):
        return [Path(log).read_text() for log in self.log]


class Cluster:
    """The plugin's real executor, with a scheduler that only notes what it is told."""

    def __init__(self):
        self.campaign = Campaign({"grid": GRID, "particles": 20})
        self.executor = executor = object.__new__(plugin.Executor)
        executor.workflow, executor.logger = mock.MagicMock(workdir_init="."), mock.MagicMock()
        executor.workflow.executor_settings = plugin.ExecutorSettings(
            pass_command_as_script=True, status_command="squeue"
        )
        executor.lock, executor.status_rate_limiter = mock.MagicMock(), mock.MagicMock()
        executor.active_jobs, executor.format_job_exec = [], lambda _: "true"
        executor._next_seconds_between_status_checks = 1
        executor.__post_init__()
        atexit.unregister(executor.clean_old_logs)
        executor._fallback_account_arg = ""
        scheduler = executor.workflow.scheduler
        self.told = SimpleNamespace(done=scheduler.finish_callback, failed=scheduler.error_callback)

    def patch(self):
        patches.take_charge_of(SentJobs(Plan(self.campaign, Invocation())))
        return self

    def send(self, points=2, **resources):
        job = Job(self.campaign, list(self.campaign.runs)[:points], **resources)
        self.executor.run_job(job)
        return job

    def still_active(self):
        async def check():
            active = self.executor.active_jobs
            return [info.external_jobid async for info in self.executor.check_active_jobs(active)]

        return asyncio.run(check())


@pytest.fixture
def unpatched(commands, monkeypatch):
    """Any patch, and any change to the environment, is undone after the test."""
    for name in ("run_job", "check_active_jobs", "report_job_error"):
        monkeypatch.setattr(plugin.Executor, name, getattr(plugin.Executor, name))
    for name in ("get_submit_command", "is_query_tool_available", "query_job_status"):
        monkeypatch.setattr(plugin, name, getattr(plugin, name))
    for module in (plugin, plugin.accounts, plugin.partitions, plugin.job_status_query):
        monkeypatch.setattr(module, "subprocess", module.subprocess)
    commands.install("sbatch", "echo 7")
    with mock.patch.dict(os.environ):
        yield Cluster()


@pytest.fixture
def cluster(unpatched):
    return unpatched.patch()
