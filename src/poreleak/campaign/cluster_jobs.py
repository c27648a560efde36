"""Mends the command that Snakemake writes for a cluster job. `make test-slurm` covers both parts.

It quotes arguments as Python does, not as a shell does, and the interpreter's path not at all.
So a space, a quote or a $ in a folder's name would break every job, or be run as code.
And it leaves out --keep-going, so one failing point would stop the rest of its group.
"""

import shlex
import sys
from typing import Any

from snakemake_executor_plugin_slurm import Executor as SlurmExecutor
from snakemake_executor_plugin_slurm_jobstep import Executor as JobStepExecutor
from snakemake_interface_executor_plugins import utils

_format_value = utils.format_cli_value
_slurm_arguments = SlurmExecutor.additional_general_args


def _quoted(value: Any, quote: bool = False, base64_encode: bool = False) -> str:
    if isinstance(value, str) and quote and not base64_encode and not utils.is_quoted(value):
        return shlex.quote(value)
    return _format_value(value, quote=quote, base64_encode=base64_encode)


def mend_commands() -> None:
    utils.format_cli_value = _quoted
    for executor in (SlurmExecutor, JobStepExecutor):
        executor.get_python_executable = lambda _: shlex.quote(sys.executable)
    SlurmExecutor.additional_general_args = lambda self: f"{_slurm_arguments(self)} --keep-going"
