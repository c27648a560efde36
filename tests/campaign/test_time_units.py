from pathlib import Path

import pytest

import poreleak
from poreleak.campaign.campaign import Campaign
from poreleak.campaign.scheduler.invocation import Invocation
from poreleak.campaign.scheduler.session import Session
from tests.campaigns import carry_out


def test_a_table_says_its_time_unit_while_that_is_its_rows_own(tmp_path):
    def config(diffusivity):
        block = {"geometry": "sphere", "radius": "2um", "r_hat": 0.1, "pore_count": 9}
        grid = block | {"diffusivity": diffusivity}
        return {"results": str(tmp_path), "particles": 50, "grid": grid}

    campaign = carry_out(config("1um^2/s"), ()).campaign
    path = Path(campaign.table(*campaign.runs))
    first = poreleak.read(path)
    assert first.attrs["time_unit_s"] == pytest.approx(4)
    for diffusivity, unit in (("8um^2/s", 0.5), (["8um^2/s", "1um^2/s"], None)):
        session = Session(Campaign(config(diffusivity)), Invocation(), {})
        session.close()
        assert not session.plan.to_simulate() and poreleak.read(path).equals(first)
        assert poreleak.read(path).attrs.get("time_unit_s") == unit


def test_a_time_limit_with_a_unit_is_each_points_own(tmp_path):
    grid = {"geometry": "sphere", "radius": ["1um", "2um"], "pore_radius": "50nm", "pore_count": 9}
    runs = Campaign({"max_time": "2s", "diffusivity": "1um^2/s", "grid": grid}).runs.values()
    assert [run.max_time for run in runs] == [2, 0.5]
