"""The mode comes from what Snakemake has parsed, and not from the command line's text."""

import pytest

from tests.workflow.project import SUMMARY

pytestmark = pytest.mark.faults
GRID = {"geometry": "sheet", "rho": 0.3, "r_hat": 0.1}


def test_a_report_after_a_run_is_a_run(project):
    project.configure(GRID)
    (project.folder / "config.yaml").rename(project.folder / "my.yaml")
    project.run("--profile", "workstation", "my.yaml", "--report", "r.html", "--report-after-run")
    assert len(project.tables()) == 1
    for name in ("r.html", "results/config.json", "results/.lock", "results/index.html"):
        assert (project.folder / name).exists()


def test_a_profile_may_force_or_only_look(project):
    project.configure(GRID)
    (profile := project.folder / "mine").mkdir()
    (profile / "config.yaml").write_text("dry-run: true")
    project.run(SUMMARY, "--profile", "mine")
    assert not (project.folder / "results").exists()
    project.run(SUMMARY)
    (profile / "config.yaml").write_text("forceall: true")
    assert "Simulated 1 point" in project.run(SUMMARY, "--profile", "mine")
