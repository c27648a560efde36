import codecs
import math
from pathlib import Path

import pandas as pd
import pytest

import poreleak
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.scheduler.invocation import Invocation
from poreleak.campaign.scheduler.session import Session
from tests.campaigns import carry_out

pytestmark = pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
TUBULE = {"geometry": "tubule", "radius": "50nm", "pore_radius": "5nm", "density": "1000/um^2"}


@pytest.fixture
def answers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def of(grid, **config):
        carry_out({"particles": 200, "grid": grid} | config, ("fit", "solve", "aggregate"))
        return pd.read_csv("results/answers.csv")

    return of


def test_what_varies_comes_first_and_the_point_last(answers):
    grid = TUBULE | {"length": ["1um", "2um"], "channel_length": ["0nm", "4nm"]}
    table = answers(grid, diffusivity="100um^2/s", concentration="1mM")
    assert ",".join(table) == (
        "length_nm,channel_length_nm,total_pores,half_life_s,kappa_per_s,kappa_per_s_low,"
        "kappa_per_s_high,kappa_theory_per_s,flux_per_s,point"
    )
    summary = pd.read_csv("results/summary.csv")
    assert list(table.point) == list(summary.point) and table.notna().all(axis=None)
    on_the_tubule = 1000 * math.tau * 0.05 * table.length_nm / 1000
    assert list(table.total_pores) == pytest.approx(list(on_the_tubule), rel=1e-5)
    for name, own in (("kappa_per_s_low", "kappa_low"), ("kappa_theory_per_s", "kappa_exact")):
        assert list(table[name]) == pytest.approx(list(summary[own] * 40_000), rel=1e-5)


def test_with_no_lab_units_it_is_in_r_and_d(answers):
    table = answers({"geometry": "sheet", "rho": [0.1, 0.3], "r_hat": 0.1})
    assert ",".join(table) == "rho,half_life,kappa,kappa_low,kappa_high,kappa_theory,point"
    times = poreleak.read(f"results/escape_times/{table.point[0]}.parquet").escape_time
    assert table.half_life[0] == pytest.approx(times.median(), rel=0.02)


def test_the_theory_is_the_formula_only_within_its_range(answers):
    grid = {"geometry": "sphere", "rho": 0.1, "r_hat": [0.05, 0.3]}
    table = answers(grid, exact_pore_limit=0)
    formula = pd.read_csv("results/summary.csv").kappa_refined[0]
    assert table.kappa_theory[0] == pytest.approx(formula, rel=1e-5)
    assert math.isnan(table.kappa_theory[1])


def test_where_nothing_escaped_there_is_a_bound_and_no_rate(answers):
    table = answers({"geometry": "sheet", "rho": 0.01, "r_hat": 0.1}, max_time=1e-10)
    assert ",".join(table) == "kappa_low,kappa_high,kappa_theory,point"


@pytest.mark.deep
def test_a_users_text_keeps_its_micro_sign_and_stays_text(answers):
    for name in ("=1µm.csv", "2µm.csv"):
        Path(name).write_text("x,y,cell\n0.5,0.5,a\n0.1,0.1,b\n")
    grid = {"geometry": "sheet", "pores": ["2µm.csv", "=1µm.csv"], "box": "1,1", "r_hat": 0.1}
    table = answers(grid | {"split_by": "cell"})
    assert Path("results/answers.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert list(table.pore_file) == ["2µm.csv"] * 2 + ["'=1µm.csv"] * 2
    assert list(table.cell) == list("abab")


def test_the_page_links_to_it_and_a_second_run_knows_it(answers):
    config = {"particles": 200, "grid": {"geometry": "sheet", "rho": 0.3, "r_hat": 0.1}}
    answers(**config)
    Session(Campaign(config), Invocation(forces=True), {}).close()
    assert '<a href="answers.csv">' in Path("results/index.html").read_text()


def test_a_molecule_too_large_for_its_pore_is_only_left_out(answers):
    grid = TUBULE | {"molecule_radius": ["1nm", "2nm", "5nm", "6nm"], "viscosity": "1mPa*s"}
    table = answers(grid | {"lifetime": "1ms"})
    skipped = pd.read_csv("results/skipped.csv")
    assert list(table.molecule_radius_nm) == [1, 2]
    assert [name.rpartition("_")[2] for name in skipped.point] == ["molecule5nm", "molecule6nm"]
    assert skipped.reason.str.contains("no smaller than the pore").all()
