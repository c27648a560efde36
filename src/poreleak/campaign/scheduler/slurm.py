"""The patches that Snakemake and its Slurm plugin need, applied only in a run on Slurm.

Each has a test, in test_slurm_patches.py, that fails once it is no longer needed.
"""

import re
import shlex
import sys
from collections.abc import AsyncIterator
from functools import cache
from pathlib import Path
from typing import Any

import snakemake_executor_plugin_slurm as plugin
import snakemake_executor_plugin_slurm_jobstep as job_step
from snakemake_interface_executor_plugins import utils

from poreleak.campaign.scheduler import slurm_calls
from poreleak.errors import UserError, warn


def adapt(workflow: Any) -> None:
    settings = workflow.executor_settings
    if isinstance(settings, plugin.ExecutorSettings | job_step.ExecutorSettings):
        refuse_arrays(bool(getattr(settings, "array_jobs", None)))
        _patch()


def refuse_arrays(are_asked_for: bool) -> None:
    if are_asked_for:
        raise UserError(
            "--slurm-array-jobs deletes good tables when one task fails, so leave it out; "
            "short points already share allocations"
        )


@cache
def _patch() -> None:
    _quote_for_the_shell()
    _keep_groups_going()
    _keep_track_of_jobs()
    _fit_the_partition()
    _see_hidden_partitions()
    _time_calls_out()


def _see_hidden_partitions() -> None:
    """Without --all, squeue leaves out their jobs, which then seem to have ended."""
    usual = plugin.query_job_status_squeue
    plugin.query_job_status_squeue = lambda run: f"{usual(run)} --all"


def _time_calls_out() -> None:
    """The plugin gives most of its calls no timeout."""
    for module in (plugin, plugin.accounts, plugin.partitions, plugin.job_status_query):
        module.subprocess = slurm_calls.Patient()


def _quote_for_the_shell() -> None:
    """The interpreter's path is never quoted, and arguments are quoted as Python would do it."""
    usual = utils.format_cli_value

    def quoted(value: Any, quote: bool = False, base64_encode: bool = False) -> str:
        if isinstance(value, str) and quote and not base64_encode and not utils.is_quoted(value):
            return shlex.quote(value)
        return usual(value, quote=quote, base64_encode=base64_encode)

    utils.format_cli_value = quoted
    for executor in (plugin.Executor, job_step.Executor):
        executor.get_python_executable = lambda _: shlex.quote(sys.executable)
    # Or each member of a group would start yet another Snakemake, by an unquoted command.
    arguments = job_step.Executor.additional_general_args
    job_step.Executor.additional_general_args = lambda self: (
        f"{arguments(self) or ''} --force-use-threads"
    )


def _keep_groups_going() -> None:
    """--keep-going is not passed on, so one failing point would stop its whole group."""
    usual = plugin.Executor.additional_general_args
    plugin.Executor.additional_general_args = lambda self: f"{usual(self)} --keep-going"


def _keep_track_of_jobs() -> None:
    """The plugin waits for ever if Slurm forgets a job, MinJobAge after its end, or is silent."""
    usual, query = plugin.Executor.check_active_jobs, plugin.query_job_status

    async def check(self: Any, active: list[Any]) -> AsyncIterator[Any]:
        known = None
        # The first check, of no jobs, can come before the executor has its attributes.
        if active and not self._submitted_job_clusters:
            listing = ["squeue", "--all", "--noheader", "--states=all", "--format=%i"]
            known = slurm_calls.answer([*listing, "--name", self.run_uuid])
        remembered = []
        for info in active:
            if known is None or info.external_jobid in known.split():
                remembered.append(info)
            elif all(Path(output).exists() for output in info.job.output):
                self.report_job_success(info)
            else:
                self.report_job_error(info, msg=f"Slurm job {info.external_jobid} left no table. ")
        async for info in usual(self, remembered):
            yield info

    async def statuses(*arguments: Any) -> tuple[dict[str, str], float]:
        """After a failed query the plugin drops every job; after an empty one it asks again."""
        found, seconds = await query(*arguments)
        if found is None:
            slurm_calls.say_waiting(arguments[0])
        return found or {}, seconds or 0.0

    # If MinJobAge is short the plugin turns to sacct, which without a database loses every job.
    is_installed = plugin.is_query_tool_available
    plugin.is_query_tool_available = lambda tool: is_installed(tool) and _has_accounting(tool)
    plugin.query_job_status = statuses
    plugin.Executor.check_active_jobs = check


@cache
def _has_accounting(tool: str) -> bool:
    return tool != "sacct" or slurm_calls.answer(["sacct", "--noheader", "--jobs=1"]) is not None


def _fit_the_partition() -> None:
    """A job that asks for more time than its partition allows waits in the queue for ever."""
    usual = plugin.get_submit_command

    def capped(job: Any, params: dict[str, Any], *more: Any, **options: Any) -> str:
        command, partition = usual(job, params, *more, **options), params["partition"]
        asked, most = job.resources.get("runtime"), _longest_minutes(partition)
        if not (asked and most and int(asked) > most):
            return command
        warn(
            f"the partition allows {most} min, so longer requests are cut to that. "
            "If a point then runs out of time, choose another partition or fewer particles"
        )
        return re.sub(r" -t \S+", f" -t {most}", command, count=1)

    plugin.get_submit_command = capped


@cache
def _longest_minutes(partition_option: str) -> int | None:
    """From sinfo's [[days-]hours:]minutes:seconds. None if it says infinite, or nothing."""
    which = shlex.split(partition_option) or ["--all"]  # sinfo refuses the two together
    listing = slurm_calls.answer(["sinfo", "--noheader", "--format=%P %l", *which])
    limits = []
    for name, limit in (line.split() for line in (listing or "").splitlines()):
        if partition_option.strip() or name.endswith("*"):  # the star marks the default
            if not (parts := re.fullmatch(r"(?:(?:(\d+)-)?(\d+):)?(\d+):\d+", limit)):
                return None
            days, hours, minutes = (int(part or 0) for part in parts.groups())
            limits.append((24 * days + hours) * 60 + minutes)
    return min(limits, default=None)
