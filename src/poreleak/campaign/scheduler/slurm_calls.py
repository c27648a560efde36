"""Calls to Slurm's commands that time out, are tried again, and say what is being waited for."""

import shlex
import subprocess
import time
from typing import Any

from poreleak.support import console

TIMEOUT_SECONDS = 30
ATTEMPTS = 4
SECONDS_BETWEEN_NOTICES = 120
_said: dict[str, float] = {}


def say_waiting(command: Any) -> None:
    program = (shlex.split(command) if isinstance(command, str) else command)[0]
    if program not in _said or time.monotonic() > _said[program] + SECONDS_BETWEEN_NOTICES:
        _said[program] = time.monotonic()
        console.say(
            f"Waiting for Slurm: {program} gives no answer, so its controller may be down. "
            "Still trying; Ctrl-C stops the run, and keeps finished points."
        )


def answer(command: list[str]) -> str | None:
    """What a query prints, or None if it fails."""
    try:
        return Patient().run(command, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None


class _Submission(subprocess.Popen[Any]):
    """It is never repeated here, since a second sbatch could start the job twice."""

    def communicate(self, input: Any = None, timeout: float | None = None) -> tuple[Any, Any]:
        for attempt in range(ATTEMPTS):
            try:
                return super().communicate(None if attempt else input, TIMEOUT_SECONDS)
            except subprocess.TimeoutExpired:
                say_waiting(self.args)
        self.kill()
        self.wait()
        return "", f"no answer in {ATTEMPTS * TIMEOUT_SECONDS} s"


class Patient:
    """Stands in for the module `subprocess`, inside the Slurm plugin."""

    Popen = _Submission

    def __getattr__(self, name: str) -> Any:
        return getattr(subprocess, name)

    def run(self, command: Any, **options: Any) -> Any:
        options.setdefault("timeout", TIMEOUT_SECONDS)
        for _ in range(ATTEMPTS):
            try:
                return subprocess.run(command, **options)
            except subprocess.TimeoutExpired:
                say_waiting(command)
        raise subprocess.CalledProcessError(1, command, "", "Slurm gave no answer")

    def check_output(self, command: Any, **options: Any) -> Any:
        return self.run(command, stdout=subprocess.PIPE, check=True, **options).stdout
