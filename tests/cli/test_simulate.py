import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from poreleak import Point, fit, predict, read, simulate
from tests import solids
from tests.statistics import STANDARD_ERRORS

POINT = "simulate --geometry Cylinder --rho 1% --r-hat 1e-2"


def test_it_prints_and_stores_what_python_gives(poreleak):
    row = poreleak.json(f"{POINT} --particles 1e4 --seed 3 --out new/a.parquet")
    times = simulate(Point("cylinder", 0.01, 0.01), 10_000, 3)
    assert read("new/a.parquet").equals(times)
    assert (row["kappa"], row["kappa_fit"]) == pytest.approx(
        (fit(times).kappa, fit(times).kappa_fit)
    )
    assert row["model_error"] == pytest.approx(row["kappa_model"] / row["kappa"] - 1)
    assert row["kappa_exact"] == pytest.approx(1 / 0.4638804)
    assert "cylinder_rho0.01_r0.01_ell0\n" in poreleak.run(f"{POINT} --particles 10").stdout


def test_lab_units(poreleak):
    line = "simulate --geometry vesicle --radius 2um --pore-radius 0.1um --pore-count 90"
    row = poreleak.json(f"{line} --diffusivity 8um^2/s --particles 2e4 --out t.parquet")
    times = read("t.parquet").escape_time * 0.5
    assert (row["total_pores"], row["area_um2"]) == pytest.approx((90, 16 * np.pi))
    assert (row["mean_time_s"], row["mean_time_se_s"]) == pytest.approx((times.mean(), times.sem()))
    assert row["half_life_s"] == pytest.approx(times.median(), rel=1e-3)


def test_a_long_simulation_says_so_first(poreleak, monkeypatch):
    monkeypatch.setattr("poreleak.cli.simulate._simulate", lambda *_: sys.exit(0))
    line = "simulate --geometry vesicle --radius 20um --pore-radius 0.7nm --pore-count 10"
    assert "This will take about" in poreleak.run(f"{line} --particles 1e7").stderr


def test_a_mesh(poreleak):
    solids.saved(Path("ball.obj"), *solids.ball(subdivisions=3))
    line = "--mesh ball.obj --mesh-scale 1um --pore-count 30 --pore-radius 0.1um"
    row = poreleak.json(f"simulate {line} --particles 5000 --out t.parquet")
    assert abs(row["time_over_sphere"] - 1) < 0.01 + STANDARD_ERRORS / np.sqrt(5000)
    assert pd.read_csv("t_pores.csv").escapes.sum() == 5000 and Path("t_pores.png").exists()
    assert read("t.parquet").attrs["format_version"] == 2
    answers = poreleak.json(f"estimate {line}")
    assert not (answers["model"]["trusted"] or answers["refined"] or answers["exact"])
    assert answers["model"]["mean_time"] == pytest.approx(4 * np.pi / 3 / (4 * 30 * 0.1), rel=0.01)
    assert "takes no mesh" in poreleak.error(f"simulate {line} --method hybrid")


def test_nothing_escapes(poreleak):
    row = poreleak.json(f"{POINT} --particles 10 --max-time 1e-9")
    assert (row["escaped"], row["mean_time"]) == (0, None) and row["kappa_high"] > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--rho 0.9", "overlap"),
        ("--particles 1.5", "particles: expected a whole number"),
        ("--threads 0", "threads: 0 is out of range"),
        ("--method hibrid", "Did you mean 'hybrid'"),
        ("--layout clustered", "cluster_size: the clustered layout needs it"),
        ("--layout random --rho 0.6", "cannot reach"),
        ("--out .", "is a folder"),
    ],
)
def test_mistakes(poreleak, options, message):
    assert message in poreleak.error(f"{POINT} {options}")


@pytest.mark.deep
@pytest.mark.parametrize("geometry", ["sheet", "cylinder", "sphere"])
def test_a_file_that_holds_a_lattice_gives_the_lattices_result(poreleak, geometry):
    point = Point(geometry, 0.05, 0.05, 0.02)
    centres, (width, length) = point.pores.centres()
    options = ["--out", "t.parquet"]
    if geometry == "sphere":
        table = 200 * centres + [7, 8, 9]
    else:
        table = (
            200
            * np.concatenate([centres + np.array([0.1, i * length, 0]) for i in range(3)])[:, :2]
        )
        options += ["--box", f"{200 * width}nm,{0.6 * length}um", "--radius", "200nm"]
    np.savetxt("pores.txt", table)
    line = f"simulate --geometry {geometry} --pores pores.txt --scale 1nm --pore-radius 10nm"
    row = poreleak.json(f"{line} --channel-length 4nm", *options)

    assert (row["rho_actual"], row["radius_nm"]) == pytest.approx((point.rho_actual, 200))
    expected = predict(point, theory="exact").mean_time
    assert abs(row["mean_time"] - expected) < STANDARD_ERRORS * row["mean_time_se"]
    shares = pd.read_csv("t_pores.csv")
    assert list(shares.row) == list(range(1, len(table) + 1))
    assert list(shares.escapes) == list(read("t.parquet").pore.value_counts().sort_index())
    assert shares.share.sum() == pytest.approx(1) and Path("t_pores.png").exists()


def test_a_crowded_pore_takes_the_smaller_share(poreleak):
    Path("p.csv").write_text("x,y\n0.5,0.5\n\n0.1,0.1\n0.1,0.122\n0.1,0.078\n")
    poreleak.json("simulate --geometry sheet --pores p.csv --box 1,1 --r-hat 0.01 --out t.parquet")
    shares = pd.read_csv("t_pores.csv").set_index("row").share
    assert shares[2] > 1.2 * shares[5] > 1.2 * 1.2 * shares[4]


def test_init_never_overwrites(poreleak):
    poreleak.run("init new")
    Path("new/config/config.yaml").write_text("mine")
    Path("new/profiles/slurm/config.yaml").unlink()
    assert "kept    new/config/config.yaml" in poreleak.run("init new").stdout
    assert Path("new/config/config.yaml").read_text() == "mine"
    assert "executor: slurm" in Path("new/profiles/slurm/config.yaml").read_text()


def test_a_start_near_an_exit_is_drawn_and_is_not_one_rate(poreleak, tmp_path):
    line = "simulate --geometry capsule --radius 1um --length 9um --particles 3000"
    line += " --diffusivity 1um^2/s"
    result = poreleak.run(
        line, "--exit", "z > 3um", "--start", "0,0,2.5um", "--plot", "a.png", "--json"
    )
    row = json.loads(result.stdout)
    assert (
        row["share_exit"] == 1 and row["r_hat"] is row["pore_count"] is row["kappa_model"] is None
    )
    assert row["half_life_s"] == pytest.approx(
        0.25 / (4 * 0.47694**2), rel=0.15
    )  # as with no far end
    assert (
        "one rate does not describe" in result.stderr and (tmp_path / "a.png").stat().st_size > 1e4
    )
