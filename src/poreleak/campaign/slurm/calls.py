"""Questions to Slurm's commands that time out, are asked again, and say what is waited for."""

import os
import shlex
import subprocess
import time
from typing import Any

from poreleak.support import console

TIMEOUT_SECONDS = 30
ATTEMPTS = 4
SECONDS_BETWEEN_NOTICES = 120
# Each command's manual lists variables that stand for its options, filters among them.
_PREFERENCES = ("SQUEUE_", "SINFO_", "SACCT_", "SCANCEL_")
_last_said: dict[str, float] = {}


def forget_preferences() -> None:
    """Drop this process's SQUEUE_PARTITION and its kin, which hide jobs even from --all.

    Those of sbatch stay, since they say how the user wants jobs to run.
    """
    for name in list(os.environ):
        if name.startswith(_PREFERENCES):
            del os.environ[name]


def say_now_and_then(line: str) -> None:
    """Tell the user, unless the same was said a short while ago."""
    now = time.monotonic()
    if line not in _last_said or now > _last_said[line] + SECONDS_BETWEEN_NOTICES:
        _last_said[line] = now
        console.say(line)


def say_waiting(reason: str) -> None:
    """Tell the user why the run stands still."""
    say_now_and_then(
        f"Waiting for Slurm: {reason}. "
        "Still trying; Ctrl-C stops the run, and keeps finished points."
    )


def say_no_answer(command: str | list[str]) -> None:
    program = (shlex.split(command) if isinstance(command, str) else command)[0]
    say_waiting(f"{program} gives no answer, so its controller may be down")


def run(command: Any, **options: Any) -> Any:
    """Like subprocess.run, but a command that hangs is ended and tried again."""
    options.setdefault("timeout", TIMEOUT_SECONDS)
    for _ in range(ATTEMPTS):
        try:
            return subprocess.run(command, **options)
        except subprocess.TimeoutExpired:
            say_no_answer(command)
    raise subprocess.CalledProcessError(1, command, "", "Slurm gave no answer")


def answer(command: list[str]) -> str | None:
    """What a query prints, or None if it fails."""
    try:
        return run(command, capture_output=True, text=True, errors="replace", check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None


def on_clusters(clusters: str | None) -> list[str]:
    """The option that sends a query to these clusters, and none for the local one."""
    return [f"--clusters={clusters}"] if clusters else []


def queue(run_name: str, clusters: str | None, field: str) -> dict[str, str] | None:
    """One field, such as %T, of each job of a run that Slurm remembers, by the job's number.

    It is None if Slurm does not answer.
    """
    command = ["squeue", "--all", "--noheader", "--states=all", f"--format=%i|{field}"]
    listing = answer([*command, "--name", run_name, *on_clusters(clusters)])
    if listing is None:
        return None
    rows = (line.strip().partition("|") for line in listing.splitlines())
    return {number: value for number, bar, value in rows if bar}  # "CLUSTER: name" has no bar
