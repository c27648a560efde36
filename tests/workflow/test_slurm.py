import pytest

from tests.workflow.project import Project, wait_for
from tests.workflow.slurm_cluster import cluster, slurm

pytestmark = pytest.mark.slurm
SHORT = {"geometry": "sheet", "rho": [0.1, 0.2, 0.3, 0.4], "r_hat": 0.1}
LONG = {"geometry": "cylinder", "rho": 0.001, "r_hat": 0.01, "particles": 10**7}


def test_cancelled_jobs_are_retried_and_give_the_local_tables(project, tmp_path):
    local = Project(tmp_path / "local")
    for each in (local, project):
        each.configure([SHORT, LONG])
    local.run()

    project.command("poreleak", "init")
    profile = project.folder / "profiles/slurm/config.yaml"
    profile.write_text(profile.read_text().replace('slurm_partition: ""', "slurm_partition: test"))
    options = ["--profile", "profiles/slurm", "--cores", 2]  # the node has only two
    options += [
        "--slurm-init-seconds-before-status-checks",
        1,
        "--seconds-between-status-checks",
        1,
    ]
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
            "group_": lambda: set(project.tables()) - {"cylinder_rho0.001_r0.01_ell0"},
            "rule_": lambda: any(path.stat().st_size > 10**6 for path in project.partials()),
        }
        while midway:
            kind = wait_for(lambda: next((k for k, now in midway.items() if now()), None), 400)
            cancel(kind)
            del midway[kind]
        assert run.wait(timeout=900) == 0, (project.folder / "background.log").read_text()
        submitted = sorted(jobs("all"), key=lambda job: int(job[0]))

    for kind, threads in (("group_", ["1", "2"]), ("rule_", ["2", "2"])):
        first, retry = (job for job in submitted if kind in job[5])
        assert (first[4], retry[4]) == ("CANCELLED", "COMPLETED")
        assert [first[1], retry[1]] == threads and (first[2], retry[2]) == ("1000M", "2000M")
        assert int(retry[3].split(":")[0]) == 2 * int(first[3].split(":")[0])
    assert len(submitted) == 4  # fitting and plotting were not submitted
    assert any("already finished" in log.read_text() for log in logs.glob("sheet*.log"))
    assert project.contents() == local.contents() and not project.partials()
    assert project.summary().equals(local.summary())
