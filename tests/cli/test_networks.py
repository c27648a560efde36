"""A network through the commands, its tables, and a campaign."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import poreleak
from poreleak.analysis import forecast, tables
from poreleak.campaign.campaign import Campaign
from poreleak.cli.main import main
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
from tests import networks
from tests.campaigns import carry_out
from tests.statistics import assert_mean

KEYS = {"network": "cell.net", "network_scale": "1um", "radius": "50nm", "diffusivity": "100um^2/s"}
KEYS |= {"pores_in": "within 1.5um of 2,3,0", "pore_radius": "0.5nm", "channel_length": "4nm"}
OPTIONS = [word for key, value in KEYS.items() for word in (f"--{key.replace('_', '-')}", value)]


@pytest.fixture(autouse=True)
def cell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    Path("cell.net").write_text(networks.net_text(networks.honeycomb(6, length=1.0)))


def said(command, options):
    result = CliRunner().invoke(main, [command, *OPTIONS, *shlex.split(options)])
    assert result.exit_code == 0, result.output
    return result


@pytest.mark.parametrize(
    ("density", "limit"), [(3, "the pores limit"), (3000, "the network limits")]
)
@pytest.mark.parametrize("form", ["--brief", "--all"])
def test_an_answer_says_how_the_time_divides(density, limit, form):
    result = said("estimate", f"--density {density}/um^2 {form}")
    assert "Getting to the patch takes" in result.stdout and limit in result.stdout
    assert "junctions, in 1 piece" in result.stderr


def test_the_pictures_and_the_shares_are_written():
    said("estimate", "--pore-count 5 --start 4,6,0 --plot map.png")
    options = "--pore-count 5 --exit 'y > 7' --particles 500 --plot walk.png --out a.parquet --json"
    row, shares = json.loads(said("simulate", options).stdout), pd.read_csv("a_pores.csv")
    assert all(Path(f"{name}.png").stat().st_size > 20_000 for name in ("map", "walk", "a_pores"))
    assert np.all(np.hypot(shares.x[:5] - 2, shares.y[:5] - 3) < 1.5)
    assert shares.share[5] == row["share_exit"]


def test_smeared_pores_share_one_index_and_binding_is_added():
    given = KEYS | {"density": "60/um^2", "exit": "y > 7 or x > 4", "bound_fraction": 0.5}
    times = poreleak.simulate(poreleak.Organelle(**given, unbinding_rate="20/s"), 20_000)
    wanted = poreleak.estimate(**given, unbinding_rate="20/s").loc["exact"]
    assert set(times.pore) == {0, 1, 2}
    assert_mean(times.escape_time, wanted.mean_time)
    assert_mean(times.pore > 0, wanted.share_exit)
    row = json.loads(
        said("simulate", "--density 60/um^2 --exit 'y > 7' --particles 500 --json").stdout
    )
    assert 0.1 < row["share_exit"] < 0.9


def test_a_table_is_format_4_and_the_same_on_any_threads():
    for threads in (1, 3):
        said(
            "simulate",
            f"--density 60/um^2 --particles 3000 --threads {threads} --out {threads}.parquet",
        )
    assert Path("1.parquet").read_bytes() == Path("3.parquet").read_bytes()
    assert tables.read_metadata(Path("1.parquet"))["format_version"] == 4


def test_a_stored_table_of_format_4_opens_and_is_made_again():
    stored = poreleak.read(Path(__file__).parents[1] / "data" / "format4_network.parquet")
    assert (stored.attrs["format_version"], len(stored)) == (4, 50)
    assert stored.attrs["network"]["tubule_radius"] == 0.05
    again = poreleak.simulate(poreleak.Organelle(**KEYS, pore_count=5, exit="y > 7"), 50)
    assert again.attrs["point"] == stored.attrs["point"]
    assert again.pore.equals(stored.pore)
    assert list(again.escape_time) == pytest.approx(list(stored.escape_time), rel=1e-6)


@pytest.mark.parametrize("pores", [{"pore_count": 5}, {"density": "300/um^2"}])
def test_the_forecast_of_hops_is_within_a_factor_of_two(pores):
    run = Run(poreleak.Organelle(**KEYS, **pores).point, 2000)
    assert 0.5 < forecast.hops(run) * 2000 / Engine(run).chunk(0, 2000).hops < 2


def test_a_campaign_sweeps_a_network_and_notices_a_changed_file():
    grid = {"density": ["10/um^2", "100/um^2"], "radius": ["50nm", "60nm"]}
    config = {key: value for key, value in KEYS.items() if key != "radius"}
    config |= {"grid": grid, "particles": 1000}
    campaign = carry_out(config, ("fit", "solve", "aggregate")).campaign
    summary = pd.read_csv("results/summary.csv")
    assert summary.point.nunique() == 4 and set(summary.network_file) == {"cell.net"}
    assert list(summary.kappa / summary.kappa_exact) == pytest.approx([1] * 4, abs=4 / 1000**0.5)
    assert campaign.load("findings.json") == []
    assert {"rate", "map", "remaining"} <= {figure.kind for figure in campaign.figures}
    assert len(list(Path("results/cache/exact").glob("*.npz"))) == 4
    Path("cell.net").write_text(networks.net_text(networks.honeycomb(6, length=1.0, seed=2)))
    table, run = Path(campaign.table(summary.point[0])), next(iter(Campaign(config).runs.values()))
    assert "was made with" in tables.mismatch(table, run)
