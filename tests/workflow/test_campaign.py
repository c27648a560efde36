import hashlib
import shutil

import pandas as pd
import pytest

import poreleak
from tests.statistics import STANDARD_ERRORS
from tests.workflow.project import ROOT, SUMMARY

SHEET = {"geometry": "sheet", "rho": 0.3, "r_hat": 0.1}
FIRST = "sheet_rho0.3_r0.1_ell0"


def test_from_grid_to_figures_and_report(project):
    grid = [
        {"geometry": ["cylinder", "sphere"], "rho": ["5%", 0.9], "pore_radius": "2.5nm"},
        {"geometry": "cylinder", "rho": 0.05, "r_hat": 0.05, "channel_length": "2.5nm"},
    ]
    project.configure(grid, radius="50nm", diffusivity="100 um^2/s")
    options = "--configfile", "config.yaml", "--config", "particles=2e4"
    assert "dry-run" in project.snakemake("--dry-run", *options)
    assert not (project.folder / "results").exists()

    assert "Warning: left out sphere_rho0.9_r0.05_ell0" in project.snakemake(*options)
    rows, results = project.summary(), project.folder / "results"
    exact = {
        "cylinder_rho0.05_r0.05_ell0": 0.3991778,
        "sphere_rho0.05_r0.05_ell0": 0.2516908,
        "cylinder_rho0.05_r0.05_ell0.05": 0.9004278,
    }
    assert list(rows.index) == list(exact) and all(rows.particles == 20_000)
    assert all(abs(rows.mean_time - list(exact.values())) < STANDARD_ERRORS * rows.mean_time_se)
    assert list(1 / rows.kappa_exact) == pytest.approx(list(exact.values()), rel=1e-4)
    assert list(rows.kappa_per_s) == pytest.approx(list(rows.kappa * 40_000))
    assert list(rows.permeability_um_per_s) == pytest.approx(
        list(rows.kappa_per_s * 0.05 / [2, 3, 2])
    )
    assert list(pd.read_csv(results / "summary.csv").kappa) == pytest.approx(list(rows.kappa))
    assert (
        pd.read_csv(results / "skipped.csv").reason.str.contains("overlap").tolist() == [True] * 2
    )
    stored = poreleak.read(project.tables()["sphere_rho0.05_r0.05_ell0"])
    assert stored.equals(poreleak.simulate(poreleak.Point("sphere", 0.05, 0.05), 20_000))
    assert len(list(results.glob("figures/*.png"))) == len(list(results.glob("figures/*.pdf"))) == 8

    assert "Nothing to be done" in project.snakemake(*options)
    project.snakemake("--report", "report.html", *options)
    report = (project.folder / "report.html").read_text()
    assert report.count("data:image/png") >= 6 and "summary.html" in report
    assert "fraction of particles still inside" in " ".join(report.replace("\\n", " ").split())


@pytest.mark.deep
def test_only_what_changed_is_redone(project):
    own = SHEET | {"r_hat": 0.2, "particles": 500}
    project.configure([SHEET, own])
    project.run(SUMMARY)

    before = project.stamps()
    project.configure([SHEET | {"rho": [0.3, 0.4]}, own])
    project.run(SUMMARY)
    assert project.redone(before) == {"sheet_rho0.4_r0.1_ell0"} and len(project.summary()) == 3
    assert (
        project.folder / "results/logs/solve.log"
    ).read_text() == "sheet_rho0.4_r0.1_ell0: solved\n"

    before = project.stamps()
    project.run(SUMMARY, "--config", "particles=3e3")
    assert project.redone(before) == {FIRST, "sheet_rho0.4_r0.1_ell0"}

    shutil.rmtree(project.folder / ".snakemake")  # as when only the results are copied to a cluster
    before, kappa = project.stamps(), project.summary().kappa
    project.run(SUMMARY, "--config", "particles=3e3")
    assert not project.redone(before)
    project.run(SUMMARY, "--config", "particles=3e3", "seed=2")
    assert len(project.redone(before)) == 3 and all(project.summary().kappa != kappa)


@pytest.mark.deep
def test_one_point_outside_the_grid(project):
    project.configure(SHEET, results="a b's")
    (project.folder / "win.yml").write_bytes(
        (project.folder / "config.yaml").read_text().encode("utf-16")
    )
    name = "cylinder_rho0.2_r0.1_ell0.01"
    table = project.folder / f"a b's/escape_times/{name}.parquet"
    project.run("win.yml", table.relative_to(project.folder))
    first, made = table.read_bytes(), table.stat().st_mtime_ns
    assert list(project.tables("a b's")) == [name] and len(poreleak.read(table)) == 2000

    project.run("--force", table.relative_to(project.folder))
    assert table.stat().st_mtime_ns > made and table.read_bytes() == first
    assert "kernel cached" in (project.folder / f"a b's/logs/{name}.log").read_text()
    assert "overlap" in project.run("a b's/escape_times/sheet_rho0.9_r0.1_ell0.parquet", fails=True)


def test_a_bad_config_stops_before_any_job(project):
    (project.folder / "c.yaml").write_text("seed: 1\nseed: 2\n")
    assert "seed: is repeated on line 2" in project.snakemake("--configfile", "c.yaml", fails=True)
    assert "Did you mean 'particles'" in project.run("--config", "particle=5", fails=True)
    assert "absent.yaml: cannot be read" in project.run("absent.yaml", fails=True)
    assert not (project.folder / "results").exists()


@pytest.mark.deep
def test_a_changed_pore_file_reruns_its_own_points(project):
    lines = (ROOT / "config/synthetic_nucleus.csv").read_text().splitlines()
    files = [project.folder / name for name in ("=cell <script> 1's.csv", "cell$2$.csv")]
    for file in files:
        file.write_text("\n".join(lines[:30]))
    project.configure({"geometry": "sphere", "pores": "*.csv", "r_hat": 0.02})
    project.run()
    first, second = project.summary().index
    assert (project.folder / f"results/figures/pores_{second}.png").exists()
    page = (project.folder / "results/index.html").read_text()
    assert "=cell &lt;script&gt; 1" in page and "cell <script>" not in page and "http" not in page
    shares = pd.read_csv(project.folder / f"results/pores/{first}.csv")
    assert list(shares.row) == list(range(3, 31)) and shares.escapes.sum() == 2000

    before = project.stamps()
    files[0].touch()
    files[1].write_text("\n".join([*lines[:29], lines[31]]))
    project.run(SUMMARY)
    assert project.redone(before) == {second}
    source = poreleak.read(project.tables()[second]).attrs["pores"]
    assert source["file"] == "cell$2$.csv"
    assert source["sha256"] == hashlib.sha256(files[1].read_bytes()).hexdigest()


@pytest.mark.deep
def test_a_thousand_short_points_are_forty_submissions(project):
    axis = {"from": 0.01, "to": 0.1, "points": 10}
    project.configure({"geometry": "sheet", "rho": axis, "r_hat": axis, "ell_hat": axis})
    assert project.run("--profile", "slurm", "--dry-run").count("Group job") == 40


@pytest.mark.deep
def test_a_campaign_by_theory_alone(project):
    capsule = {"geometry": "capsule", "radius": "1um", "length": "4um", "exit": "z > 1.5um"}
    project.configure([SHEET, capsule], method="theory", grid_tolerance="3%", particles=1e5)
    assert "2 points: 2 by theory" in project.run() and not project.tables()
    results = project.folder / "results"
    assert (
        list(results.glob("figures/map_capsule*_theory.png")) and project.summary().share_exit.any()
    )
    assert "not finished" not in (results / "index.html").read_text()
    assert "Drew 0 figures" in project.run()
