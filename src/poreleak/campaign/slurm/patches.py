"""The patches that Snakemake and its Slurm plugin need, applied only in a run on Slurm.

What a documented option can do is in profiles/slurm/config.yaml instead. Each patch has a test, in
tests/campaign/slurm/test_patches.py, that fails once it is no longer needed.
"""

import shlex
import subprocess
import sys
from collections.abc import AsyncIterator
from contextvars import ContextVar
from functools import cache
from typing import Any

import snakemake_executor_plugin_slurm as plugin
import snakemake_executor_plugin_slurm_jobstep as job_step
from snakemake_interface_executor_plugins import utils
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from poreleak.campaign.folder.plan import Plan
from poreleak.campaign.slurm import calls, time_limit
from poreleak.campaign.slurm.jobs import SentJobs
from poreleak.campaign.slurm.request import Request
from poreleak.campaign.slurm.submitting import Submitter, Ticket
from poreleak.errors import UserError

_ENDED = ("COMPLETED", "CANCELLED", "FAILED", "TIMEOUT", "OUT_OF_MEMORY", "NODE_FAIL", "DEADLINE")
# The plugin's helpers are not told which job or cluster they are working for, so these say.
_ticket: ContextVar[Ticket] = ContextVar("ticket")
_clusters: ContextVar[str | None] = ContextVar("clusters", default=None)
_is_patched = False


def adapt(workflow: Any, plan: Plan) -> None:
    """Patch the plugin, if this workflow runs on Slurm or inside one of its jobs."""
    global _is_patched
    settings = workflow.executor_settings
    if _is_patched or not isinstance(settings, plugin.ExecutorSettings | job_step.ExecutorSettings):
        return
    refuse_arrays(bool(getattr(settings, "array_jobs", None)))
    _is_patched = True
    _quote_for_the_shell()
    _keep_groups_going()
    take_charge_of(SentJobs(plan))


def refuse_arrays(are_asked_for: bool) -> None:
    """Stop a run that asks for job arrays, which can lose finished tables."""
    if are_asked_for:
        raise UserError(
            "--slurm-array-jobs deletes good tables when one task fails, so leave it out; "
            "short points already share allocations"
        )


def take_charge_of(sent: SentJobs) -> None:
    """Apply the patches that submit jobs, follow them and explain their failures."""
    calls.forget_preferences()
    _give_each_job_a_ticket(sent)
    _tag_and_fit_each_request()
    _time_calls_out(Submitter(lambda: _has_jobs_queued(sent)))
    _explain_failures(sent)
    _judge_forgotten_jobs(sent)
    _ask_after_every_job()


def _quote_for_the_shell() -> None:
    """Quote the interpreter's path, which never is, and arguments, which are as Python would."""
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
    """Pass --keep-going on, or one failing point would stop its whole group."""
    usual = plugin.Executor.additional_general_args
    plugin.Executor.additional_general_args = lambda self: f"{usual(self)} --keep-going"


def _give_each_job_a_ticket(sent: SentJobs) -> None:
    """Note each job as it is sent, and report a group that cannot be, as with a wrong account.

    The plugin's own handler fails on a group, which is then waited for without end.
    """
    usual = plugin.Executor.run_job

    def run_job(self: Any, job: Any) -> None:
        _ticket.set(sent.ticket_for(job, self.run_uuid))
        try:
            usual(self, job)
        except Exception as error:
            cause = f"the job could not be submitted: {error.__context__ or error}"
            self.report_job_error(SubmittedJobInfo(job), msg=cause)

    plugin.Executor.run_job = run_job


def _tag_and_fit_each_request() -> None:
    """End a job's comment with its ticket's tag, and fit its time to the partition."""
    usual = plugin.get_submit_command

    def command_for(job: Any, params: dict[str, Any], *more: Any, **options: Any) -> str:
        ticket = _ticket.get()
        tagged = params | {"comment_str": f"{params['comment_str']}_{ticket.tag}"}
        command = usual(job, tagged, *more, **options)
        ticket.request = Request.of(command)
        if not (asked := job.resources.get("runtime")):
            return command
        granted = time_limit.granted_minutes(int(asked), ticket.request)
        paths, tag, rest = command.partition(ticket.tag)  # a folder's name may hold " -t " too
        return paths + tag + rest.replace(f" -t {asked}", f" -t {granted}", 1)

    plugin.get_submit_command = command_for


def _time_calls_out(submitter: Submitter) -> None:
    """Stand in for `subprocess` inside the plugin, which gives most of its calls no timeout."""

    class Submission:
        """Takes the place of Popen, which the plugin uses only for sbatch."""

        def __init__(self, command: str, **_: Any) -> None:
            self._command = command

        def communicate(self, input: str | None = None) -> tuple[str, str]:
            reply = submitter.submit(_ticket.get(), self._command, input)
            self.returncode = reply.status
            return reply.output, reply.errors

    class PatientSubprocess:
        """The module, with calls that time out."""

        Popen = Submission
        run = staticmethod(calls.run)

        def check_output(self, command: Any, **options: Any) -> Any:
            return calls.run(command, stdout=subprocess.PIPE, check=True, **options).stdout

        def __getattr__(self, name: str) -> Any:
            return getattr(subprocess, name)

    for module in (plugin, plugin.accounts, plugin.partitions, plugin.job_status_query):
        module.subprocess = PatientSubprocess()


def _has_jobs_queued(sent: SentJobs) -> bool:
    """Whether Slurm has any job of this run that is yet to end."""
    places = {(ticket.run_name, ticket.clusters) for ticket in list(sent.tickets.values())}
    listings = (calls.queue(run_name, clusters, "%T") or {} for run_name, clusters in places)
    return any(state not in _ENDED for listing in listings for state in listing.values())


def _explain_failures(sent: SentJobs) -> None:
    """Put Slurm's reason into the points' logs. Snakemake drops it, if the job is a group."""
    usual = plugin.Executor.report_job_error

    def report(self: Any, job_info: Any, msg: str | None = None, **more: Any) -> None:
        ticket = sent.tickets.get(job_info.job)
        if ticket and ticket.reply and ticket.reply.status:
            cause = f'sbatch refused the job, saying "{ticket.reply.words}"'
        else:
            cause = " ".join((msg or "the job failed on Slurm").split())
        if output := (job_info.aux or {}).get("slurm_logfile"):
            cause += f" Slurm's own log is {output}"
        sent.log_failure(job_info.job, cause)
        self.logger.error(cause)
        usual(self, job_info, msg=msg, **more)

    plugin.Executor.report_job_error = report


def _judge_forgotten_jobs(sent: SentJobs) -> None:
    """Judge a job by its tables once Slurm has forgotten it, which the plugin waits for for ever.

    Each cluster is asked apart, since two may give their jobs the same number.
    """
    usual = plugin.Executor.check_active_jobs

    async def check(self: Any, active: list[Any]) -> AsyncIterator[Any]:
        by_cluster: dict[str | None, list[Any]] = {}
        for info in active:
            by_cluster.setdefault(sent.tickets[info.job].clusters, []).append(info)
        # With no jobs the plugin only sets its timer. It may not have its attributes by then.
        for clusters, infos in (by_cluster or {None: []}).items():
            known = calls.queue(self.run_uuid, clusters, "%T") if infos else None
            remembered = []
            for info in infos:
                if known is None or info.external_jobid in known:
                    remembered.append(info)
                elif sent.is_done(info.job):
                    self.report_job_success(info)
                else:
                    cause = f"Slurm has forgotten job {info.external_jobid}, which left no table."
                    self.report_job_error(info, msg=cause)
            _clusters.set(clusters)
            if clusters:  # so that Ctrl-C cancels there too, however the cluster was chosen
                self._submitted_job_clusters.add(clusters)
            async for info in usual(self, remembered):
                yield info

    plugin.Executor.check_active_jobs = check


def _ask_after_every_job() -> None:
    """Have squeue list hidden partitions and other clusters, and lose no job if it fails."""
    usual, is_installed = plugin.query_job_status, plugin.is_query_tool_available

    async def statuses(command: str, logger: Any) -> tuple[dict[str, str], float]:
        if command.startswith("squeue"):
            command += " " + shlex.join(["--all", *calls.on_clusters(_clusters.get())])
        found, seconds = await usual(command, logger)
        if found is None:
            calls.say_no_answer(command)
        # After a failed query the plugin drops every job; after an empty one it asks again.
        return found or {}, seconds or 0.0

    plugin.query_job_status = statuses
    # If MinJobAge is short the plugin turns to sacct, which without a database loses every job.
    plugin.is_query_tool_available = lambda tool: is_installed(tool) and _works(tool)


@cache
def _works(tool: str) -> bool:
    """Whether a query tool can answer. Only sacct may be there and yet have no database."""
    return tool != "sacct" or calls.answer(["sacct", "--noheader", "--jobs=1"]) is not None
