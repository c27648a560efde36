"""Each of these fails once Snakemake no longer needs the patch in campaign/slurm.py."""

import asyncio
import contextlib
import shlex
import sys
from types import SimpleNamespace
from unittest import mock

import snakemake_executor_plugin_slurm as plugin
from snakemake.spawn_jobs import SpawnedJobArgsFactory
from snakemake_interface_executor_plugins import utils
from snakemake_interface_executor_plugins.settings import SharedFSUsage

from poreleak.campaign import slurm


def test_a_local_run_is_not_patched():
    usual = plugin.Executor.check_active_jobs, utils.format_cli_value
    slurm.adapt(SimpleNamespace(executor_settings=None))
    assert (plugin.Executor.check_active_jobs, utils.format_cli_value) == usual


def test_arguments_are_still_not_quoted_for_the_shell(monkeypatch):
    word = 'Zoë\'s "run"'
    with contextlib.suppress(ValueError):
        assert shlex.split(utils.format_cli_value(word, quote=True)) != [word]
    monkeypatch.setattr(sys, "executable", "/my env/python")
    executor = mock.MagicMock()
    executor.workflow.storage_settings.shared_fs_usage = SharedFSUsage.all()
    assert plugin.Executor.get_python_executable(executor) == "/my env/python"


def test_keep_going_is_still_not_passed_on():
    with mock.patch("snakemake.spawn_jobs.join_cli_args", repr):
        factory = mock.MagicMock()
        factory.workflow_property_to_arg = lambda name, **_: name
        general = SpawnedJobArgsFactory.general_args(factory, mock.MagicMock())
    assert "keep_incomplete" in general and "keep_going" not in general
    assert "keep-going" not in general + plugin.Executor.additional_general_args(mock.MagicMock())


def still_waited_for(monkeypatch, answer):
    executor = mock.MagicMock(_status_query_calls=0, _status_query_min_seconds=None)
    executor._status_query_max_seconds = executor._status_query_total_seconds = 0
    executor.next_seconds_between_status_checks = 1
    executor.workflow.executor_settings = plugin.ExecutorSettings()
    monkeypatch.setattr(plugin, "get_min_job_age", lambda: 60)
    monkeypatch.setattr(plugin, "query_job_status", mock.AsyncMock(return_value=answer))
    job = SimpleNamespace(external_jobid="7", aux={})

    async def check():
        return [info async for info in plugin.Executor.check_active_jobs(executor, [job])]

    waiting = asyncio.run(check())
    assert not executor.report_job_success.called and not executor.report_job_error.called
    return waiting == [job]


def test_a_forgotten_job_is_still_waited_for(monkeypatch):
    assert still_waited_for(monkeypatch, ({}, 0.1))


def test_jobs_are_still_lost_when_sacct_fails(monkeypatch):
    assert not still_waited_for(monkeypatch, (None, None))


def test_a_request_is_still_not_fitted_to_the_partition():
    job = mock.MagicMock(threads=1)
    job.resources.get = {"runtime": 10**6}.get
    job.resources.runtime = 10**6
    names = "run_uuid", "slurm_logfile", "comment_str", "account", "partition", "workdir"
    assert " -t 1000000" in plugin.get_submit_command(job, dict.fromkeys(names, ""))
