"""Submits each job exactly once, waiting where Slurm's reason for a refusal can pass."""

import os
import re
import signal
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from poreleak.campaign.slurm import calls
from poreleak.campaign.slurm.request import Request
from poreleak.support import console

SBATCH_SECONDS = 150  # sbatch itself tries for two minutes while the controller's queue is full
SHORTEST_WAIT_SECONDS = 5
LONGEST_WAIT_SECONDS = 60
PATIENCE_SECONDS = 300
POLL_SECONDS = 0.5  # between looks for Ctrl-C

# Slurm's own words, from the table in its slurm_errno.c and from the reason codes of squeue.
_REPLY_WAS_LOST = re.compile(r"Socket timed out|Zero Bytes|(send|receive) failure|no answer in")
_CAN_PASS = re.compile(
    r"MaxSubmit|GrpSubmit|Unable to contact|Communication connection|standby mode|"
    r"temporarily|try again|Required (node|partition) not available"
)
_SOME_POLICY = "Job violates accounting/QOS policy"  # a line before it may name the limit
_NAMED_LIMIT = re.compile(r"\b(QOS|Assoc)[A-Z]")


class Reply(NamedTuple):
    """What came of one sbatch command."""

    status: int
    output: str  # "NUMBER" or "NUMBER;CLUSTER", if the job was taken
    errors: str

    @property
    def words(self) -> str:
        """Slurm's complaint, on one line."""
        lines = (line.removeprefix("sbatch: error:").strip() for line in self.errors.splitlines())
        return "; ".join(filter(None, lines)) or f"sbatch ended with status {self.status}"

    @property
    def is_unsure(self) -> bool:
        """Whether the controller may have taken the job, although sbatch failed."""
        return bool(self.status and _REPLY_WAS_LOST.search(self.errors))

    @property
    def can_pass(self) -> bool:
        """Whether the same request may be taken later."""
        is_an_unnamed_limit = _SOME_POLICY in self.errors and not _NAMED_LIMIT.search(self.errors)
        return self.is_unsure or is_an_unnamed_limit or bool(_CAN_PASS.search(self.errors))


@dataclass
class Ticket:
    """One job's dealings with sbatch, until it is known whether Slurm has taken the job."""

    run_name: str
    request: Request = field(default_factory=Request)
    tag: str = field(default_factory=lambda: os.urandom(4).hex())  # ends the job's comment
    reply: Reply | None = None  # the latest

    @property
    def clusters(self) -> str | None:
        """Where to look for the job: the cluster that sbatch named, or else those asked for."""
        named = re.search(r"\d;(\S+)", self.reply.output) if self.reply else None
        return named[1] if named else self.request.clusters


class Submitter:
    """Runs sbatch for all of a run's jobs, which share one patience with a cluster that refuses."""

    def __init__(self, has_jobs_queued: Callable[[], bool]) -> None:
        self._has_jobs_queued = has_jobs_queued
        self._refused_since: float | None = None

    def submit(self, ticket: Ticket, command: str, script: str | None) -> Reply:
        """Try until the job is taken, or is refused for good, or patience runs out."""
        while not console.interrupted.is_set():
            ticket.reply = reply = _try_once(ticket, command, script)
            if not reply.status:
                self._refused_since = None
                return reply
            if not (reply.can_pass and self._wait(reply)):
                return reply
        return Reply(1, "", "the run was interrupted")

    def _wait(self, refusal: Reply) -> bool:
        """Wait as long again as we have waited so far. False if it is time to give up.

        While jobs of ours are in the queue there is hope, since each frees a place as it ends.
        """
        self._refused_since = since = self._refused_since or time.monotonic()
        waited = time.monotonic() - since
        if waited > PATIENCE_SECONDS and not self._has_jobs_queued():
            return False
        calls.say_waiting(f'sbatch says "{refusal.words}"')
        console.interrupted.wait(min(max(waited, SHORTEST_WAIT_SECONDS), LONGEST_WAIT_SECONDS))
        return True


def _try_once(ticket: Ticket, command: str, script: str | None) -> Reply:
    """Run sbatch, unless an earlier one whose reply was lost did, or may have, got through."""
    if ticket.reply and ticket.reply.is_unsure:
        comments = calls.queue(ticket.run_name, ticket.clusters, "%k")
        if comments is None:
            return ticket.reply
        for number, comment in comments.items():
            if comment.endswith(ticket.tag):
                return Reply(0, number, "")
    return _sbatch(command, script)


def _sbatch(command: str, script: str | None) -> Reply:
    """Run the command in a process group of its own, so that all of it can be ended.

    Killing only the shell would leave sbatch alive, to submit the job later.
    """
    pipe, deadline = subprocess.PIPE, time.monotonic() + SBATCH_SECONDS
    with subprocess.Popen(
        command,
        shell=True,
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        text=True,
        errors="surrogateescape",
        start_new_session=True,
    ) as shell:
        notice_at = time.monotonic() + calls.TIMEOUT_SECONDS
        while time.monotonic() < deadline and not console.interrupted.is_set():
            try:
                output, errors = shell.communicate(script, POLL_SECONDS)
                return Reply(shell.returncode, output, errors)
            except subprocess.TimeoutExpired:
                script = None  # it may be handed over only once
                if time.monotonic() > notice_at:
                    calls.say_no_answer("sbatch")
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
    return Reply(1, "", f"no answer in {SBATCH_SECONDS} s")
