"""Fits a job's time to its partition, since a job that asks for more waits for ever.

A request is cut only where it surely cannot run. Cutting one that could would make a long point
run out of time.
"""

import re
import shutil

from poreleak.campaign.slurm import calls
from poreleak.campaign.slurm.request import Request
from poreleak.errors import warn

_DURATION = re.compile(r"(?:(?:(?P<days>\d+)-)?(?P<hours>\d+):)?(?P<minutes>\d+):\d+")
_answers: dict[tuple[str, ...], str] = {}


def granted_minutes(asked: int, request: Request) -> int:
    """The time to ask for: that which the job wants, or else the most that it can have."""
    most = _longest_minutes(request)
    if most is None or asked <= most:
        return asked
    if _may_pass_the_limit(request):
        warn(
            f"the partition allows {most} min, but a QOS or a reservation may allow more, so "
            "longer requests are left as they are. If squeue shows one held by PartitionTimeLimit, "
            "choose another partition or fewer particles"
        )
        return asked
    warn(
        f"the partition allows {most} min, so longer requests are cut to that. "
        "If a point then runs out of time, choose another partition or fewer particles"
    )
    return most


def _longest_minutes(request: Request) -> int | None:
    """The longest limit of the partitions, any of which may take the job. None if unsure."""
    named = set(request.partitions.split(",")) if request.partitions else set()
    which = ["-p", request.partitions] if request.partitions else ["--all"]  # never both
    command = ["sinfo", "--noheader", "--format=%P %l", *which]
    listing = _remembered_answer([*command, *calls.on_clusters(request.clusters)]) or ""

    limits, seen = [], set()
    for starred_name, limit in re.findall(r"(?m)^(\S+) +(\S+) *$", listing):
        name, is_default = starred_name.removesuffix("*"), starred_name.endswith("*")
        if name in named or (is_default and not named):
            seen.add(name)
            limits.append(_minutes_in(limit))
    if None in limits or not named <= seen:
        return None
    return max(filter(None, limits), default=None)


def _minutes_in(limit: str) -> int | None:
    """Read sinfo's [[days-]hours:]minutes:seconds. It is None for "infinite"."""
    if not (parts := _DURATION.fullmatch(limit)):
        return None
    days, hours, minutes = (int(parts[unit] or 0) for unit in ("days", "hours", "minutes"))
    return (24 * days + hours) * 60 + minutes


def _may_pass_the_limit(request: Request) -> bool:
    """Whether the job may have a QOS with the flag PartitionTimeLimit, which lifts the limit.

    A job that names no QOS gets one from its account, so any on the cluster may be its own.
    """
    if request.qos or request.reservation:
        return True
    if shutil.which("sacctmgr"):
        command = ["sacctmgr", "--noheader", "--parsable2", "show", "qos", "format=flags"]
        if (flags := _remembered_answer(command)) is not None:
            return "PartitionTimeLimit" in flags
    settings = _remembered_answer(["scontrol", "show", "config"]) or ""
    return "accounting_storage/slurmdbd" in settings  # without that database there is no QOS


def _remembered_answer(command: list[str]) -> str | None:
    """Ask once for all jobs. A failure is not remembered, so the next job asks again."""
    if tuple(command) not in _answers and (found := calls.answer(command)):
        _answers[tuple(command)] = found
    return _answers.get(tuple(command))
