"""A test named "still" fails once Snakemake no longer needs its patch in slurm.py."""

import asyncio
import contextlib
import shlex
import sys
from types import SimpleNamespace
from unittest import mock

import pytest
import snakemake_executor_plugin_slurm as plugin
from snakemake.spawn_jobs import SpawnedJobArgsFactory
from snakemake_interface_executor_plugins import utils
from snakemake_interface_executor_plugins.settings import SharedFSUsage

from poreleak.campaign.scheduler import slurm, slurm_calls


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


def checked(executor, jobs):
    async def check():
        return [info async for info in plugin.Executor.check_active_jobs(executor, jobs)]

    return asyncio.run(check())


def still_waited_for(monkeypatch, answer, patch=lambda: None):
    executor = mock.MagicMock(_status_query_calls=0, _status_query_min_seconds=None)
    executor._submitted_job_clusters = set()
    executor.run_uuid = "run"
    executor._status_query_max_seconds = executor._status_query_total_seconds = 0
    executor.next_seconds_between_status_checks = 1
    executor.workflow.executor_settings = plugin.ExecutorSettings()
    monkeypatch.setattr(plugin, "get_min_job_age", lambda: 60)
    monkeypatch.setattr(plugin, "query_job_status", mock.AsyncMock(return_value=answer))
    patch()
    job = SimpleNamespace(external_jobid="7", aux={})
    waiting = checked(executor, [job])
    assert not executor.report_job_success.called and not executor.report_job_error.called
    return waiting == [job]


def test_a_forgotten_job_is_still_waited_for(monkeypatch):
    assert still_waited_for(monkeypatch, ({}, 0.1))


def test_jobs_are_still_lost_when_sacct_fails(monkeypatch):
    assert not still_waited_for(monkeypatch, (None, None))


@pytest.fixture
def keep_track(monkeypatch):
    """The patch, undone after the test, on a cluster that answers nothing."""
    monkeypatch.setattr(slurm_calls, "_said", {})
    monkeypatch.setattr(slurm_calls, "answer", lambda _: None)
    monkeypatch.setattr(slurm, "_has_accounting", lambda _: False)
    monkeypatch.setattr(plugin.Executor, "check_active_jobs", plugin.Executor.check_active_jobs)
    for name in ("is_query_tool_available", "query_job_status"):
        monkeypatch.setattr(plugin, name, getattr(plugin, name))
    return slurm._keep_track_of_jobs


def test_a_job_is_asked_after_again_when_slurm_does_not_answer(monkeypatch, keep_track, capsys):
    assert still_waited_for(monkeypatch, (None, None), keep_track)
    assert "Waiting for Slurm" in capsys.readouterr().err


def test_the_first_check_may_come_before_the_executor_is_set_up(keep_track):
    keep_track()
    unfinished = SimpleNamespace(workflow=mock.MagicMock(), logger=mock.MagicMock())
    assert checked(unfinished, []) == []


def test_a_request_is_still_not_fitted_to_the_partition():
    job = mock.MagicMock(threads=1)
    job.resources.get = {"runtime": 10**6}.get
    job.resources.runtime = 10**6
    names = "run_uuid", "slurm_logfile", "comment_str", "account", "partition", "workdir"
    assert " -t 1000000" in plugin.get_submit_command(job, dict.fromkeys(names, ""))


@pytest.fixture
def squeue(tmp_path, monkeypatch):
    """Installs a script in the place of Slurm's command."""
    monkeypatch.setenv("PATH", f"{tmp_path}:/usr/bin:/bin")
    monkeypatch.setattr(slurm_calls, "_said", {})

    def install(script):
        (tmp_path / "squeue").write_text(f"#!/bin/sh\ncd {shlex.quote(str(tmp_path))}\n{script}\n")
        (tmp_path / "squeue").chmod(0o755)

    return install


def test_hidden_partitions_are_still_left_out():
    assert "--all" not in plugin.query_job_status_squeue("run").split()


def test_a_job_in_a_hidden_partition_is_seen(monkeypatch, squeue):
    squeue("""case "$*" in *--all*%T*|*%T*--all*) echo '7|RUNNING';; *--all*) echo 7;; esac""")
    monkeypatch.setattr(plugin.Executor, "check_active_jobs", plugin.Executor.check_active_jobs)
    for name in ("is_query_tool_available", "query_job_status_squeue", "query_job_status"):
        monkeypatch.setattr(plugin, name, getattr(plugin, name))
    slurm._see_hidden_partitions()
    statuses = plugin.query_job_status(plugin.query_job_status_squeue("run"), mock.MagicMock())
    assert asyncio.run(statuses)[0] == {"7": "RUNNING"}
    assert still_waited_for(monkeypatch, ({}, 0.1), slurm._keep_track_of_jobs)


def test_a_call_that_hangs_is_tried_again(monkeypatch, squeue, capsys):
    monkeypatch.setattr(slurm_calls, "TIMEOUT_SECONDS", 0.5)
    squeue("if [ -e asked ]; then echo 7; else touch asked; exec sleep 60; fi")
    assert slurm_calls.answer(["squeue"]) == "7\n"
    assert "Waiting for Slurm: squeue" in capsys.readouterr().err
    monkeypatch.setattr(slurm_calls, "TIMEOUT_SECONDS", 0.05)
    squeue("exec sleep 60")
    assert slurm_calls.answer(["squeue"]) is None
    submission = slurm_calls.Patient.Popen(["squeue"])
    assert "no answer" in submission.communicate()[1] and submission.returncode
