import os
import signal
import time

import pytest

from tests.workflow.project import SUMMARY, Project, wait_for
from tests.workflow.slurm_cluster import cluster, slurm

pytestmark = pytest.mark.slurm
SHORT = {"geometry": "sheet", "rho": [0.1, 0.2, 0.3, 0.4], "r_hat": 0.1}
LONG = {"geometry": "cylinder", "rho": 0.001, "r_hat": 0.01, "particles": 5 * 10**6}
OVERRIDES = "config.yaml", SUMMARY, "--config", "seed=2", "particles=1e4"


def on_slurm(project):
    """Edit the profile as a user would. The options fit it to a node of two cores, in a hurry."""
    project.command("poreleak", "init")
    profile = project.folder / "profiles/slurm/config.yaml"
    profile.write_text(profile.read_text().replace('slurm_partition: ""', "slurm_partition: test"))
    hurry = "--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1
    return "--profile", "profiles/slurm", "--cores", 2, *hurry


def test_a_failing_point_does_not_take_its_group_along(project):
    project.configure(SHORT)
    # Python runs this file as it starts, and it stops the job of one point.
    saboteur = 'import os, sys\nif \'"rho": 0.2,\' in " ".join(sys.orig_argv):\n    os._exit(9)\n'
    (project.folder / "sitecustomize.py").write_text(saboteur)
    with cluster() as project.environment:
        paths = [str(project.folder), *filter(None, [os.environ.get("PYTHONPATH")])]
        project.environment["PYTHONPATH"] = os.pathsep.join(paths)
        output = project.run(*on_slurm(project), "--retries", 0, fails=True)
    assert "results/logs/sheet_rho0.2_r0.1_ell0.log" in output
    assert {f"sheet_rho{rho}_r0.1_ell0" for rho in (0.1, 0.3, 0.4)} == set(project.tables())


def test_refusals_filters_and_two_partitions(project):
    project.configure(SHORT | {"rho": [0.2, 0.3]})
    options = [SUMMARY, *on_slurm(project), "--set-resources", "simulate:runtime=90"]
    log = project.folder / "background.log"
    with cluster() as project.environment:
        plain = dict(project.environment)
        output = project.run(*options, "simulate:slurm_partition=nope", fails=True)
        assert output.count("Invalid partition name specified") == 1
        assert "Invalid partition" in (project.folder / "results/index.html").read_text()
        for rho in (0.2, 0.3):
            own_log = project.folder / f"results/logs/sheet_rho{rho}_r0.1_ell0.log"
            assert "Invalid partition" in own_log.read_text()

        def set_partitions(state):
            for name in ("debug", "test"):
                slurm(plain, "scontrol", "update", f"PartitionName={name}", f"State={state}")

        def jobs():
            return slurm(plain, "squeue", "-h", "-t", "all", "-o", "%T %l").splitlines()

        set_partitions("DRAIN")  # which refuses jobs
        project.environment |= {"SQUEUE_PARTITION": "nope", "SQUEUE_USERS": "nobody"}
        both = "simulate:slurm_partition='debug,test'"
        with project.background("poreleak", "run", *options, both) as run:
            wait_for(lambda: "Required partition not available" in log.read_text())
            set_partitions("DOWN")  # which keeps them pending
            wait_for(lambda: time.sleep(0.5) or jobs())
            time.sleep(15)  # long enough for two checks
            set_partitions("UP")
            assert run.wait(timeout=200) == 0, log.read_text()
        assert jobs() == ["COMPLETED 1:00:00"]


def test_a_plain_profile_on_a_strict_and_forgetful_cluster(project):
    """It has no `turn`. The partition is shorter than the request, and Slurm forgets the job."""
    capsule = {"geometry": "capsule", "radius": "9nm", "length": "30nm", "r_hat": 0.1, "rho": 0.1}
    project.configure([SHORT | {"rho": 0.3}, capsule])
    (project.folder / "mine").mkdir()
    (project.folder / "mine/config.yaml").write_text(
        "executor: slurm\njobs: 4\ncores: 2\nslurm-status-command: squeue\n"
        "slurm-pass-command-as-script: true\nslurm-init-seconds-before-status-checks: 21\n"
        "group-components: {short: 2}\nset-resources: {simulate: {runtime: 90}}\n"
    )
    log = project.folder / "background.log"
    with (
        cluster(memory=60, minutes=5) as project.environment,
        project.background("poreleak", "run", SUMMARY, "--profile", "mine") as run,
    ):

        def known():
            time.sleep(0.5)
            return slurm(project.environment, "squeue", "-h", "-t", "all")

        wait_for(lambda: "RUNNING" in known().replace(" R ", "RUNNING") or run.poll() is not None)
        os.kill(run.pid, signal.SIGSTOP)  # as good as a long wait between status checks
        wait_for(lambda: not known(), 400)
        os.kill(run.pid, signal.SIGCONT)
        assert run.wait(timeout=200) == 0, log.read_text()
    assert len(project.summary()) == 2 and "the partition allows 5 min" in log.read_text()


def test_cancelled_jobs_are_retried_and_give_the_local_tables(project, tmp_path):
    local = Project(tmp_path / "local")
    for each in (local, project):
        each.configure([SHORT, LONG])
    local.run(*OVERRIDES)

    options = [*OVERRIDES, *on_slurm(project)]
    logs = project.folder / "results/logs"

    with cluster() as project.environment, project.background("poreleak", "run", *options) as run:

        def jobs(state):
            listing = slurm(
                project.environment, "squeue", "-h", "-t", state, "-o", "%i %C %m %l %T %k"
            )
            return [line.split() for line in listing.splitlines()]

        def cancel(kind):
            numbers = [job[0] for job in jobs("running") if kind in job[5]]
            assert numbers
            slurm(project.environment, "scancel", numbers[0])

        midway = {
            "rule_short": lambda: set(project.tables()) - {"cylinder_rho0.001_r0.01_ell0"},
            "rule_simulate": lambda: any(
                path.stat().st_size > 10**6 for path in project.partials()
            ),
        }

        def due():
            assert run.poll() is None, (project.folder / "background.log").read_text()
            time.sleep(0.05)
            return [kind for kind, is_midway in midway.items() if is_midway()]

        while midway:
            kind = wait_for(due, 200)[0]
            cancel(kind)
            del midway[kind]
        assert run.wait(timeout=400) == 0, (project.folder / "background.log").read_text()
        submitted = sorted(jobs("all"), key=lambda job: int(job[0]))

    for kind, threads in (("rule_short", ["1", "2"]), ("rule_simulate", ["2", "2"])):
        first, retry = (job for job in submitted if kind in job[5])
        assert (first[4], retry[4]) == ("CANCELLED", "COMPLETED")
        assert [first[1], retry[1]] == threads and (first[2], retry[2]) == ("1000M", "2000M")
        assert int(retry[3].split(":")[0]) == 2 * int(first[3].split(":")[0])
    assert len(submitted) == 4  # fitting and plotting were not submitted
    assert any("already finished" in log.read_text() for log in logs.glob("sheet*.log"))
    assert project.contents() == local.contents() and not project.partials()
    assert project.summary().equals(local.summary())
