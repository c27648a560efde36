"""Mends the shell commands that Snakemake writes for scripts and for cluster jobs.

It never quotes the interpreter's path, and it quotes a cluster job's arguments as Python does.
So a space, a quote or a $ in a folder's name would break every job, or be run as code.
And it leaves --keep-going out of a cluster job, so one failing point would stop its whole group.
"""

import shlex
import sys
from typing import Any

from snakemake.script import PythonScript
from snakemake_executor_plugin_slurm import Executor as SlurmExecutor
from snakemake_executor_plugin_slurm_jobstep import Executor as JobStepExecutor
from snakemake_interface_executor_plugins import utils

_format_value = utils.format_cli_value
_run_script = PythonScript._execute_cmd
_slurm_arguments = SlurmExecutor.additional_general_args


def _quoted(value: Any, quote: bool = False, base64_encode: bool = False) -> str:
    if isinstance(value, str) and quote and not base64_encode and not utils.is_quoted(value):
        return shlex.quote(value)
    return _format_value(value, quote=quote, base64_encode=base64_encode)


def _run_quoted(script: PythonScript, command: str, **options: Any) -> Any:
    return _run_script(script, command.replace("{py_exec}", "{py_exec:q}"), **options)


def mend() -> None:
    PythonScript._execute_cmd = _run_quoted
    utils.format_cli_value = _quoted
    for executor in (SlurmExecutor, JobStepExecutor):
        executor.get_python_executable = lambda _: shlex.quote(sys.executable)
    SlurmExecutor.additional_general_args = lambda self: f"{_slurm_arguments(self)} --keep-going"
