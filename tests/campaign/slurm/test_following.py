import dataclasses
import os
from unittest import mock

import pytest

from tests.campaigns import simulate_to


def make_tables(campaign, **changes):
    for name, run in campaign.runs.items():
        simulate_to(campaign.table(name), dataclasses.replace(run, **changes))


@pytest.mark.parametrize(
    ("before", "after", "is_done"),
    [
        (None, {}, True),
        ({"seed": 9}, {}, True),
        (None, None, False),
        ({"seed": 9}, None, False),
        ({}, None, False),  # as with --force
        (None, {"seed": 9}, False),  # from a job that outlived another run
    ],
)
def test_a_forgotten_job_is_done_only_with_this_runs_table(
    commands, cluster, before, after, is_done
):
    commands.install("squeue", "true")
    if before is not None:
        make_tables(cluster.campaign, **before)
    job = cluster.send()
    if after is not None:
        make_tables(cluster.campaign, **after)
    assert cluster.still_active() == []
    assert (cluster.told.done.called, cluster.told.failed.called) == (is_done, not is_done)
    assert is_done or "Slurm has forgotten job 7" in job.logs()[0]


def test_how_a_group_ended_is_in_its_points_logs(commands, cluster):
    commands.install("squeue", "echo '7|OUT_OF_MEMORY'")
    job = cluster.send()
    assert cluster.still_active() == []
    assert all("OUT_OF_MEMORY" in log and "7.log" in log for log in job.logs())


@pytest.mark.parametrize("name", ["SQUEUE_PARTITION", "SQUEUE_USERS", "SQUEUE_QOS"])
def test_a_users_filters_hide_no_job(commands, unpatched, name):
    os.environ |= {name: "other", "SBATCH_QOS": "mine"}
    commands.install("squeue", f"""[ -n "${name}" ] || echo '7|PENDING'""")
    unpatched.patch().send()
    assert unpatched.still_active() == ["7"] and os.environ["SBATCH_QOS"] == "mine"


def test_a_job_in_a_hidden_partition_is_seen(commands, cluster):
    commands.install("squeue", """case " $* " in *" --all "*) echo '7|COMPLETED';; esac""")
    cluster.send()
    assert cluster.still_active() == [] and cluster.told.done.called


def test_jobs_on_other_clusters_are_seen_and_told_apart(commands, cluster):
    commands.install(
        "squeue",
        """case "$*" in
        *--clusters=near*) printf 'CLUSTER: near\\n7|PENDING\\n';;
        *--clusters=far*) printf 'CLUSTER: far\\n7|COMPLETED\\n';;
        esac""",
    )
    jobs = {}
    for points, name in enumerate(("near", "far"), 1):
        commands.install("sbatch", f"echo '7;{name}'")
        jobs[name] = cluster.send(points, clusters="near,far")
    assert cluster.still_active() == ["7"] and not cluster.told.failed.called
    cluster.told.done.assert_called_once_with(jobs["far"])


def test_a_job_is_asked_after_again_when_slurm_does_not_answer(cluster, capsys):
    cluster.send()
    assert cluster.still_active() == ["7"] and not cluster.told.failed.called
    assert "Waiting for Slurm" in capsys.readouterr().err


def test_the_first_check_may_come_before_the_executor_is_set_up(cluster):
    cluster.executor.__dict__ = {"workflow": mock.MagicMock(), "logger": mock.MagicMock()}
    cluster.executor.active_jobs = []
    assert cluster.still_active() == []
