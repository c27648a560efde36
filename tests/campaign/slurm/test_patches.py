"""A test named "still" fails once Snakemake no longer needs its patch in slurm/patches.py."""

import contextlib
import shlex
import sys
from types import SimpleNamespace
from unittest import mock

import pytest
import snakemake_executor_plugin_slurm as plugin
from snakemake.jobs import GroupJob
from snakemake.spawn_jobs import SpawnedJobArgsFactory
from snakemake_interface_executor_plugins import utils
from snakemake_interface_executor_plugins.settings import SharedFSUsage

from poreleak.campaign.slurm import patches


def test_a_local_run_is_not_patched():
    usual = plugin.Executor.check_active_jobs, utils.format_cli_value
    patches.adapt(SimpleNamespace(executor_settings=None), plan=None)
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


def test_a_forgotten_job_is_still_waited_for(commands, unpatched):
    commands.install("squeue", "true")
    commands.install("scontrol", "echo MinJobAge = 300 sec")
    unpatched.send()
    assert unpatched.still_active() == ["7"]


def test_jobs_are_still_lost_when_sacct_fails(commands, unpatched):
    commands.install("scontrol", "echo MinJobAge = 60 sec")
    unpatched.send()
    assert unpatched.still_active() == [] and commands.calls_of("sacct")
    assert not (unpatched.told.done.called or unpatched.told.failed.called)


def test_a_request_is_still_not_fitted_to_the_partition(commands, unpatched):
    commands.install("sinfo", "echo a 5:00")
    unpatched.send()
    assert " -t 90 " in commands.calls_of("sbatch")[0]


def test_hidden_partitions_and_other_clusters_are_still_left_out():
    assert not {"--all", "--clusters"} & set(plugin.query_job_status_squeue("run").split())


def test_a_refusal_that_can_pass_still_spends_a_try_at_once(commands, unpatched):
    commands.install("sbatch", "echo Resource temporarily unavailable >&2; exit 1")
    unpatched.send()
    assert unpatched.told.failed.called and len(commands.calls_of("sbatch")) == 1


def test_a_group_that_cannot_be_submitted_is_still_not_reported(commands, unpatched):
    assert not hasattr(GroupJob, "rule")
    with pytest.raises(AttributeError, match="rule"):
        unpatched.send(slurm_account="unknown")
    assert not unpatched.told.failed.called


def test_a_groups_reason_is_still_dropped():
    with mock.patch("snakemake.jobs.logger") as logger:
        GroupJob.log_error(mock.MagicMock(), msg="the reason")
    assert logger.error.called and "the reason" not in str(logger.mock_calls)
