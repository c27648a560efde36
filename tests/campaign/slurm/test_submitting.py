"""Slurm's words below are those of its own table of errors."""

import threading
import time

import pytest

from poreleak.campaign.slurm import calls, submitting
from poreleak.errors import PoreleakWarning

FAILED = "sbatch: error: Batch job submission failed:"
POLICY = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"


def refusing(*lines):
    return "".join(f'echo "{line}" >&2; ' for line in lines) + "exit 1"


@pytest.mark.parametrize("points", [1, 2])
def test_a_refusal_is_in_each_points_log_in_slurms_words(commands, cluster, points):
    commands.install("sbatch", refusing("sbatch: error: QOSMaxWallDurationPerJobLimit", POLICY))
    job = cluster.send(points)
    assert all(f"QOSMaxWallDurationPerJobLimit; {POLICY}" in log for log in job.logs())
    assert cluster.told.failed.call_count == len(commands.calls_of("sbatch")) == 1


@pytest.mark.parametrize(
    "lines",
    [
        ["sbatch: error: QOSMaxSubmitJobPerUserLimit", f"{FAILED} {POLICY}"],
        [f"{FAILED} {POLICY}"],
        [f"{FAILED} Unable to contact slurm controller (connect failure)"],
        [f"{FAILED} Resource temporarily unavailable"],
    ],
)
def test_a_refusal_that_can_pass_is_waited_out_and_costs_no_try(commands, cluster, capsys, lines):
    commands.install(
        "sbatch", f"[ $(wc -l < sbatch.calls) = 4 ] && exec echo 7; {refusing(*lines)}"
    )
    cluster.send()
    assert [info.external_jobid for info in cluster.executor.active_jobs] == ["7"]
    assert not cluster.told.failed.called
    assert capsys.readouterr().err.count(lines[-1].removeprefix("sbatch: error: ")) == 1


def test_the_waits_grow_and_all_jobs_share_one_patience(commands, cluster, monkeypatch):
    clock, waits = [1000.0], []

    def wait(seconds):
        waits.append(seconds)
        clock[0] += seconds

    monkeypatch.setattr(submitting, "SHORTEST_WAIT_SECONDS", 5)
    monkeypatch.setattr(submitting, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))
    monkeypatch.setattr(submitting.console.interrupted, "wait", wait)
    commands.install("sbatch", refusing("sbatch: error: AssocMaxSubmitJobLimit"))
    commands.install("squeue", "[ $(wc -l < squeue.calls) = 1 ] && echo '3|RUNNING'; true")
    cluster.send()
    cluster.send(1)
    assert waits == [5, 5, 10, 20, 40, 60, 60, 60, 60, 60]  # the last while our job 3 was running
    assert cluster.told.failed.call_count == 2


def test_ctrl_c_ends_the_wait_and_nothing_more_is_sent(commands, cluster, monkeypatch):
    monkeypatch.setattr(submitting.console, "interrupted", interrupted := threading.Event())
    monkeypatch.setattr(submitting, "SHORTEST_WAIT_SECONDS", 600)
    monkeypatch.setattr(calls, "say_waiting", lambda _: interrupted.set())
    commands.install("sbatch", refusing("sbatch: error: AssocMaxSubmitJobLimit"))
    cluster.send()
    cluster.send(1)
    assert len(commands.calls_of("sbatch")) == 1 and cluster.told.failed.call_count == 2


def test_a_wrong_account_fails_a_group_with_the_reason(commands, cluster):
    commands.install("sacctmgr", "echo physics")
    job = cluster.send(slurm_account="fysics")
    assert cluster.told.failed.called and "fysics appears to be invalid" in job.logs()[0]


def test_an_sbatch_that_hangs_is_ended_with_its_children(commands, cluster, monkeypatch):
    monkeypatch.setattr(submitting, "SBATCH_SECONDS", 0.3)
    monkeypatch.setattr(submitting, "POLL_SECONDS", 0.05)
    late = "(while [ ! -e go ]; do sleep 0.02; done; touch second_copy) & wait"
    commands.install("sbatch", f"[ $(wc -l < sbatch.calls) -gt 1 ] && exec echo 8; {late}")
    commands.install("squeue", "true")
    cluster.send()
    (commands.folder / "go").touch()
    time.sleep(0.3)
    assert not (commands.folder / "second_copy").exists()
    assert [info.external_jobid for info in cluster.executor.active_jobs] == ["8"]


def test_a_job_whose_reply_was_lost_is_found_and_not_sent_again(commands, cluster):
    commands.install("sbatch", refusing(f"{FAILED} Socket timed out on send/recv operation"))
    comment = r"sed 's/.*--comment \([^ ]*\).*/7|\1/' sbatch.calls"
    commands.install("squeue", f"[ $(wc -l < squeue.calls) = 1 ] && exit 1; echo '6|x'; {comment}")
    cluster.send()
    assert [info.external_jobid for info in cluster.executor.active_jobs] == ["7"]
    assert len(commands.calls_of("sbatch")) == 1


def test_a_query_that_hangs_is_tried_again(commands, monkeypatch, capsys):
    monkeypatch.setattr(calls, "TIMEOUT_SECONDS", 0.5)
    commands.install("squeue", "if [ -e asked ]; then echo 7; else touch asked; exec sleep 60; fi")
    assert calls.answer(["squeue"]) == "7\n"
    assert "Waiting for Slurm: squeue" in capsys.readouterr().err
    monkeypatch.setattr(calls, "TIMEOUT_SECONDS", 0.05)
    commands.install("squeue", "exec sleep 60")
    assert calls.answer(["squeue"]) is None


SINFO = """case "$*" in
*--clusters=far*) printf 'CLUSTER: far\\ndebug 1:10:00\\n';;
*) printf 'debug* 5:00\\nlong 1:00:00\\nweek 7-00:00:00\\nopen infinite\\n';;
esac"""


def minutes_asked(commands):
    return [int(call.split(" -t ")[-1].split()[0]) for call in commands.calls_of("sbatch")]


@pytest.mark.filterwarnings("ignore:the partition allows")
@pytest.mark.parametrize(
    ("resources", "minutes"),
    [
        ({"slurm_partition": "debug"}, 5),
        ({"slurm_partition": "debug,long"}, 60),
        ({"slurm_partition": "debug,week"}, 90),
        ({"slurm_partition": "debug,open"}, 90),
        ({"slurm_partition": "debug,unlisted"}, 90),
        ({"slurm_partition": "debug", "qos": "long"}, 90),
        ({"slurm_partition": "debug", "clusters": "far"}, 70),
    ],
)
def test_a_request_is_cut_only_where_it_surely_cannot_run(commands, cluster, resources, minutes):
    commands.install("sinfo", SINFO)
    cluster.send(**resources)
    assert minutes_asked(commands) == [minutes]


@pytest.mark.parametrize("way", ["environment", "default", "unknown"])
def test_a_qos_that_no_option_names_may_lift_the_limit_too(commands, cluster, monkeypatch, way):
    commands.install("sinfo", SINFO)
    if way == "environment":
        monkeypatch.setenv("SBATCH_QOS", "long")
    elif way == "default":
        commands.install("sacctmgr", "echo; echo DenyOnLimit,PartitionTimeLimit")
    else:
        commands.install("scontrol", "echo AccountingStorageType = accounting_storage/slurmdbd")
    with pytest.warns(PoreleakWarning, match="left as they are"):
        cluster.send(slurm_partition="debug")
    assert minutes_asked(commands) == [90]


def test_a_failed_sinfo_is_asked_again_and_an_answer_is_not(commands, cluster):
    cluster.send(slurm_partition="debug")
    commands.install("sinfo", SINFO)
    with pytest.warns(PoreleakWarning, match="allows 5 min, so longer requests are cut"):
        cluster.send(slurm_partition="debug")
        cluster.send(slurm_partition="debug")
    assert minutes_asked(commands) == [90, 5, 5] and len(commands.calls_of("sinfo")) == 2
