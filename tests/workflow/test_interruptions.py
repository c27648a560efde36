import os
import shlex
import signal
import time

import pytest

from poreleak import Point
from poreleak.campaign.folder import backups
from poreleak.problem.run import Run
from tests.campaigns import simulate_to
from tests.workflow.project import SUMMARY, wait_for

pytestmark = pytest.mark.faults
GRID = {"geometry": "sheet", "rho": [0.1, 0.2, 0.3, 0.4], "r_hat": 0.1}
ENDLESS = {"geometry": "sheet", "rho": 1e-6, "r_hat": 0.1, "ell_hat": 10}  # minutes a particle


def undisturbed(folder, particles):
    runs = [Run(Point("sheet", rho, 0.1), particles) for rho in GRID["rho"]]
    for run in runs:
        simulate_to(folder / "escape_times" / run.name, run, 1)
    return {run.name: (folder / "escape_times" / run.name).read_bytes() for run in runs}


def test_kill_at_several_moments_then_resume(project, tmp_path):
    project.configure(GRID, particles=200_000)
    moments = [
        lambda: (project.folder / "results/cache/started").exists(),
        lambda: list(project.folder.glob("results/escape_times/.*.partial")),
        project.tables,  # the job has ended, but Snakemake has not heard
        lambda: (project.folder / SUMMARY).exists(),
    ]
    finished = {}
    for moment in moments:
        with project.background("poreleak", "run"):
            wait_for(moment)
        finished = project.stamps() | finished
    assert "the last run was killed" in project.run()
    assert project.stamps() == finished
    assert project.contents() == undisturbed(tmp_path, 200_000)
    assert len(project.summary()) == 4 and not project.partials()
    assert len(list(project.folder.glob("results/figures/*"))) == 6


def test_a_live_lock_is_left_alone_here_and_elsewhere(project):
    project.configure(ENDLESS)
    with project.background("poreleak", "run") as process:
        wait_for(project.partial_tables)
        assert "holds the lock here" in project.run(fails=True)
        assert process.poll() is None and project.partials()
    (project.folder / "results/.lock").write_text("node17")
    assert "a run on node17" in project.run(fails=True)

    project.configure(GRID | {"rho": 0.3})
    project.run("--unlock")
    project.run("results/escape_times/sheet_rho0.3_r0.1_ell0.parquet")
    assert len(project.tables()) == 1


@pytest.mark.parametrize("command", ["run", "simulate stars", "simulate hybrid"])
def test_ctrl_c_stops_in_the_middle_of_a_particle(project, command):
    project.configure(ENDLESS)
    name, *method = command.split()
    options = [f"--{key.replace('_', '-')}={value}" for key, value in ENDLESS.items()]
    options = [*options, "--out=t.parquet", "--method", *method] if method else []
    with project.background("poreleak", name, *options) as process:
        wait_for(project.partial_tables)
        time.sleep(0.3)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(timeout=30) != 0  # benchmarks/ has the time that it takes
    assert not project.partials() and not list(project.folder.rglob("*.parquet"))
    output = (project.folder / "background.log").read_text()
    assert "Traceback" not in output and (name != "run" or "to resume" in output)


def test_a_full_disk_is_named_and_the_other_points_finish(project):
    big = GRID | {"rho": 0.5, "particles": 10**6}
    project.configure([big, GRID | {"rho": 0.3}])
    (project.folder / "results/escape_times").mkdir(parents=True)
    script = (
        'mount -t tmpfs -o size=1m tmpfs "$0" && { "$@"; status=$?; ls -A "$0"; exit $status; }'
    )
    folder = str(project.folder / "results/escape_times")
    project.wrap("unshare", "--map-root-user", "--mount", "sh", "-c", script, folder)
    output = project.run("--cores", 1, fails=True)
    assert "sheet_rho0.5_r0.1_ell0.parquet: the disk is full" in output
    assert "log: results/logs/sheet_rho0.5_r0.1_ell0.log" in output
    assert (
        "the disk is full"
        in (project.folder / "results/logs/sheet_rho0.5_r0.1_ell0.log").read_text()
    )
    assert output.endswith("\nsheet_rho0.3_r0.1_ell0.parquet\n") and ".partial" not in output


def test_a_folder_that_cannot_be_written(project):
    project.configure(GRID)
    (project.folder / "results").mkdir(mode=0o555)
    project.without_privileges()
    assert "results: cannot be written (Permission denied)" in project.run(fails=True)


def test_a_truncated_table_is_named_with_the_command_that_remakes_it(project):
    project.configure(GRID | {"rho": 0.3})
    options = "config.yaml", SUMMARY, "--config", "seed=4"
    project.run(*options)
    (table,), whole = project.tables().values(), project.contents()
    table.write_bytes(table.read_bytes()[:999])
    output = project.run(*options, fails=True)
    (line,) = (line for line in output.splitlines() if line.startswith("Error: "))
    assert f"{table.name}: is truncated" in line
    project.command(*shlex.split(line.split("To make it again: ")[1]))
    assert project.contents() == whole


def test_a_table_that_snakemake_deleted_comes_back_without_simulating(tmp_path):
    table, run = tmp_path / "escape_times/a.parquet", Run(Point("sheet", 0.3, 0.1), 100)
    simulate_to(table, run, 1)
    first = table.read_bytes()
    table.unlink()
    assert not backups.restore(table, Run(run.point, 200))
    assert backups.restore(table, run) and table.read_bytes() == first


def test_an_interrupted_rerun_keeps_the_old_table(project):
    project.configure(GRID | {"rho": 0.3})
    table = "results/escape_times/sheet_rho0.3_r0.1_ell0.parquet"
    project.run(table, "--config", "particles=3e6")
    before = (project.folder / table).stat().st_ino
    with project.background("poreleak", "run", table, "--force") as process:
        wait_for(lambda: list(project.folder.glob("results/escape_times/.*.partial")))
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(timeout=30) == 130
    assert (project.folder / table).stat().st_ino == before
