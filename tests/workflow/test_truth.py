"""The results folder alone decides what is stale, whatever Snakemake remembers or is told."""

import os
import shutil
import time

import pytest

import poreleak
from tests.workflow.project import ROOT, SUMMARY, Project

pytestmark = pytest.mark.faults
SHEET = {"geometry": "sheet", "rho": [0.3, 0.4], "r_hat": 0.1}
FIRST = "sheet_rho0.3_r0.1_ell0"


def seeds(project):
    return {poreleak.read(table).attrs["seed"] for table in project.tables().values()}


def test_one_point_comes_back_identical_from_any_results_folder(project):
    project.configure(SHEET, results="elsewhere", particles=700)
    (project.folder / "config.yaml").rename(project.folder / "grid.yaml")
    project.run("grid.yaml", "elsewhere/summary.parquet", "--config", "seed=9")
    project.configure(SHEET, particles=5)  # a config that only lies nearby
    whole, table = project.contents("elsewhere"), f"elsewhere/escape_times/{FIRST}.parquet"

    assert "Simulated 1 point" in project.run(table, "--force")
    assert project.contents("elsewhere") == whole
    (project.folder / table).unlink()
    project.snakemake(table)
    assert project.contents("elsewhere") == whole

    def settings():
        attrs = poreleak.read(project.folder / table).attrs
        return attrs["particles"], attrs["seed"]

    project.run(table, "--config", "seed=3")
    assert settings() == (700, 3)
    project.run("config.yaml", table)
    assert settings() == (5, 1)


def test_a_copied_folder_keeps_its_tables_and_redoes_what_follows(project, tmp_path):
    project.configure(SHEET)
    project.run(SUMMARY)
    copy = Project(tmp_path / "copy")
    shutil.copytree(project.folder / "results", copy.folder / "results")
    tomorrow = time.time() + 86400  # as from a machine whose clock is ahead
    os.utime(copy.folder / SUMMARY, (tomorrow, tomorrow))
    before = copy.stamps()
    copy.configure(SHEET | {"rho": 0.3}, radius="1um", diffusivity="2um^2/s")
    copy.run(SUMMARY)
    assert not copy.redone(before) and list(copy.summary().index) == [FIRST]
    assert copy.summary().kappa_per_s.iloc[0] == pytest.approx(2 * copy.summary().kappa.iloc[0])


def test_no_option_passes_a_stale_table_as_current(project):
    project.configure(SHEET)
    project.run(SUMMARY)
    for seed, options in enumerate(
        (["--rerun-triggers", "mtime"], ["--persistence-backend", "db"]), 2
    ):
        project.snakemake(SUMMARY, *options, "--config", f"seed={seed}")
        assert seeds(project) == {seed}
    output = project.snakemake(SUMMARY, "--touch", "--config", "seed=4")
    assert f"Warning: results/escape_times/{FIRST}.parquet: was made with seed 3, not 4" in output
    project.run(SUMMARY, "--config", "seed=4")
    assert seeds(project) == {4}


def test_a_dry_run_lists_the_jobs_and_changes_nothing(project):
    project.configure(SHEET)
    project.run(SUMMARY)
    shutil.rmtree(project.folder / ".snakemake")

    def snapshot():
        paths = (project.folder / "results").rglob("*")
        return {path: path.stat().st_mtime_ns for path in paths}

    before = snapshot()
    output = project.run("--dry-run", "--config", "seed=2")
    assert output.count("rule simulate") == 2 and snapshot() == before
    assert "Simulated 0 points" in project.run(SUMMARY)


def test_a_folder_of_the_first_release_is_taken_up(project):
    shutil.copytree(ROOT / "tests/data/format1_campaign", project.folder, dirs_exist_ok=True)
    before = project.contents()
    # Snakemake's usual triggers, and told to rerun for want of its records.
    output = project.run("--rerun-triggers", "mtime", "params", "input", "code")
    assert "Simulated 0 points and kept 2" in output and project.contents() == before
    assert list(project.summary().particles) == [50, 50]


def test_only_figures_whose_points_changed_are_redrawn(project):
    tube = {"geometry": "cylinder", "rho": 0.3, "r_hat": 0.1}
    project.configure([SHEET, tube])
    assert len(project.run().splitlines()) <= 40

    def drawn():
        return {p.name: p.stat().st_mtime_ns for p in project.folder.glob("results/figures/*")}

    before = drawn()
    project.configure([SHEET, tube | {"rho": [0.3, 0.4]}])
    output = project.run()
    assert "4 points: 3 already done, 1 to simulate" in output and "drew 3 figures" in output
    changed = {name for name, stamp in drawn().items() if stamp != before[name]}
    assert changed == {name for name in before if "cylinder" in name}
    assert (project.folder / "results/index.html").read_text().count("<img") == 6
    shutil.rmtree(project.folder / "results/cache/stamps")  # all is stale but the tables
    assert "Simulated 0 points and kept 4; drew 6 figures" in project.run()

    project.configure(tube | {"rho": [0.3, 0.4]})
    assert "drew 0 figures" in project.run() and set(drawn()) == changed


def test_arguments_are_taken_as_typed(project):
    project.configure(SHEET | {"rho": 0.3})
    (project.folder / "config.yaml").rename(project.folder / "my.yaml")
    target = "2031_04_17/summary.parquet"
    project.run("my.yaml", target, "--directory", "there", "--config", "results=2031_04_17")
    assert list(project.tables("there/2031_04_17")) == [FIRST]

    assert "no profile /no/such/slurm" in project.run("--profile", "/no/such/slurm", fails=True)
    (project.folder / "mine").mkdir()
    (project.folder / "mine/config.yaml").write_text("retries: 1\n")
    project.run("my.yaml", SUMMARY, "--profile", "mine")
    assert list(project.tables()) == [FIRST]
    output = project.run(
        "my.yaml", "--profile", "slurm", "--slurm-array-jobs=all", "-n", fails=True
    )
    assert "Error: --slurm-array-jobs" in output


@pytest.mark.parametrize("how", ["module", "include"])
def test_another_workflow_hands_over_its_config(project, how):
    handed = {"particles": 60, "results": "inner", "grid": SHEET | {"rho": 0.3}}
    path = str(ROOT / "Snakefile")
    (project.folder / "Snakefile").write_text(
        f"module leak:\n    snakefile: {path!r}\n    config: {handed}\n\n"
        "use rule * from leak as leak_*\n"
        if how == "module"
        else f"config.update({handed}, samples=3)\ninclude: {path!r}\n"
    )
    project.command("snakemake", "inner/summary.parquet", "--cores", 2, "--force-use-threads")
    assert [len(poreleak.read(table)) for table in project.tables("inner").values()] == [60]
    assert not (project.folder / "results").exists()


def test_a_run_of_hours_says_so_first(project):
    project.configure(
        [SHEET, {"geometry": "sphere", "rho": 1e-3, "r_hat": 0.01, "particles": 1e10}]
    )
    first, _, dearest = project.run("--dry-run").splitlines()[:3]
    assert "hours" in first or "days" in first
    assert dearest.startswith("  sphere_rho0.001_r0.01_ell0: ")
