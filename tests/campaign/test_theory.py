"""`method: theory` gives rows and figures, and no tables."""

from pathlib import Path

import pandas as pd
import pytest

import poreleak
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder.plan import Plan
from poreleak.campaign.scheduler.invocation import Invocation
from poreleak.errors import PoreleakWarning, UserError
from tests.campaigns import carry_out

pytestmark = pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
VESICLE = {"geometry": "sphere", "radius": "50nm", "pore_radius": "2nm", "pore_count": 5}
VESICLE |= {"diffusivity": "100um^2/s"}
SIMULATED = ["particles", "escaped", "mean_time", "mean_time_se", "kappa", "kappa_low"]
SIMULATED += ["kappa_high", "kappa_fit", "kappa_hat", "model_error", "mean_time_se_s"]


@pytest.fixture
def summary(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def of(grid, **config):
        carry_out({"grid": grid} | config, ("fit", "solve", "aggregate"))
        return pd.read_parquet("results/summary.parquet")

    return of


def test_its_lab_columns_are_those_of_estimate_and_nothing_is_simulated(summary):
    keys = VESICLE | {"concentration": "1mM", "charge": 2, "bound_fraction": 0.5, "lifetime": "1ms"}
    shares = [0.45, 0.35]  # of five pores, which a simulation would both round to two
    rows = summary(keys | {"open_probability": shares, "method": "theory"})
    assert rows[SIMULATED].isna().all(axis=None) and not Path("results/escape_times").exists()
    assert set(rows.method) == {"theory"} and rows.point.str.endswith("_theory").all()
    names = ["kappa_per_s", "permeability_um_per_s", "mean_time_s", "half_life_s", "flux_per_s"]
    names += ["current_pa", "escaped_fraction"]
    for share, (_, row) in zip(shares, rows.iterrows(), strict=True):
        alone = poreleak.estimate(**keys, open_probability=share)
        assert list(row[names]) == pytest.approx(list(alone.loc["exact", names]), rel=1e-12)
        assert [row.kappa_model, row.kappa_refined, row.kappa_exact] == pytest.approx(
            list(alone.kappa)
        )
    answers = pd.read_csv("results/answers.csv")
    assert list(answers.kappa_per_s) == pytest.approx(list(rows.kappa_per_s), rel=1e-5)
    assert answers.notna().all(axis=None) and "kappa_per_s_low" not in answers


@pytest.mark.parametrize(
    "beyond",
    [
        {"channel_length": "50nm", "hindrance": 1e-4},
        {"radius": "100um", "pore_count": 2e7},
    ],
)
def test_the_limits_of_a_simulation_do_not_stop_it(summary, beyond):
    with pytest.raises(UserError, match=r"limit|simulat"):
        Campaign({"grid": VESICLE | beyond})
    (rate,) = summary(VESICLE | beyond, method="theory").kappa_per_s
    trusted = poreleak.estimate(**VESICLE | beyond).query("trusted")
    assert rate == pytest.approx(trusted.kappa_per_s.item())


def test_it_may_stand_beside_a_simulation_of_the_same_point(summary):
    rows = summary(VESICLE | {"method": ["stars", "theory"]}, particles=50)
    assert list(rows.method) == ["stars", "theory"] and list(rows.particles.fillna(0)) == [50, 0]
    assert rows.kappa_exact[0] == pytest.approx(rows.kappa_exact[1], rel=1e-4)
    assert [path.stem for path in Path("results/escape_times").iterdir()] == [rows.point[0]]


def test_a_row_that_no_theory_can_be_trusted_with_is_empty_and_says_why(summary):
    rows = summary(VESICLE | {"layout": "random"}, method="theory", exact_pore_limit=2)
    assert rows[["kappa_per_s", "half_life_s"]].isna().all(axis=None)
    warning = Path("results/cache/findings.json").read_text()
    assert "no theory is to be trusted with 1 row" in warning and "evenly spread" in warning


def test_a_change_that_keeps_the_points_name_makes_it_stale(summary):
    config = {"method": "theory", "grid": VESICLE | {"open_probability": 0.45}}
    before = summary(**config).kappa_per_s[0]
    assert not Plan(Campaign(config), Invocation()).is_stale("solve")
    config["grid"] |= {"open_probability": 0.35}
    assert Plan(Campaign(config), Invocation()).is_stale("solve")
    assert summary(**config).kappa_per_s[0] < 0.8 * before


def test_what_only_a_simulation_takes_is_named():
    with pytest.warns(PoreleakWarning, match="particles: is not used"):
        campaign = Campaign({"grid": VESICLE, "method": "theory", "particles": 10})
    with pytest.raises(UserError, match="has no table"):
        campaign.run(*campaign.points)
    with pytest.raises(UserError, match="use `poreleak estimate`"):
        poreleak.simulate(poreleak.Point("sheet", 0.1, 0.1), method="theory")
