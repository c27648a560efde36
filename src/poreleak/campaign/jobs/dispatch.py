"""The bodies of the rules.

Short work runs at once, on Snakemake's thread, since a process takes longer to start. Long work
gets a process of its own, which Ctrl-C can stop.
"""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from poreleak.analysis import forecast
from poreleak.campaign.folder import backups
from poreleak.campaign.scheduler.startup import Flow
from poreleak.errors import UserError
from poreleak.support.console import logging_to

THREAD_SECONDS = 2  # of estimated CPU time
A_MOMENT = 0.1  # likewise
FITTED_A_SECOND = 2e7  # particles; benchmarks/scale.py fits 10⁸ in 4.5 s
# numpy and scipy may be built on any of these libraries, each of which would take every core.
THREAD_LIMITS = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "OMP_NUM_THREADS",
)


def simulate(flow: Flow, name: str, output: str, threads: int) -> None:
    """Make one point's table: from its backup, on this thread, or in a process."""
    run, table, log = flow.run(name), Path(flow.campaign.table(name)), Path(flow.campaign.log(name))
    try:
        with logging_to(log) as note:
            if Path(output) != table:
                raise UserError("poreleak takes no module prefix; set results instead", key=output)
            if not flow.plan.asked.forces and backups.restore(table, run):
                return note(f"{name}: was already finished")
            if flow.shares_a_process and (cost := forecast.cpu_seconds(run)) < THREAD_SECONDS:
                from poreleak.campaign.jobs import simulating  # a dry run does without numba

                if (engine := simulating.Engine(run)).is_cached:  # compiling is long work
                    return simulating.simulate_to(table, engine, threads, note, cost < A_MOMENT)
    except UserError as error:
        raise WorkflowError(str(error)) from None
    _in_a_process("simulating", run, json.dumps(run.parameters() | run.scale), table, log, threads)


def stage(flow: Flow, name: str, threads: int) -> None:
    """Carry out a stage for the whole grid, on this thread if it is short."""
    from poreleak.campaign.jobs import stages

    campaign = flow.campaign
    is_short = (
        sum(run.particles for run in campaign.runs.values()) < THREAD_SECONDS * FITTED_A_SECOND
    )
    if name == "aggregate" or (name == "fit" and is_short):
        try:
            return stages.execute(name, flow.plan, threads)
        except UserError as error:
            raise WorkflowError(str(error)) from None
    _in_a_process("stages", flow.plan, name, threads)


def _in_a_process(module: str, subject: object, *arguments: object) -> None:
    """Run a module of jobs/ as a program.

    The subject comes by standard input, so no config, pore file or mesh is read again.
    """
    command = [sys.executable, "-P", "-m", f"poreleak.campaign.jobs.{module}", *map(str, arguments)]
    environment = dict.fromkeys(THREAD_LIMITS, "1") | os.environ  # the other cores have jobs too
    if status := subprocess.run(command, input=pickle.dumps(subject), env=environment).returncode:
        raise WorkflowError(f"the job ended with status {status}")
