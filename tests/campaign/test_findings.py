from poreleak.campaign.jobs.findings import findings_of
from poreleak.parameters.values import time_shown
from tests.campaigns import carry_out


def test_the_table_has_what_was_varied_and_what_was_found(tmp_path):
    grid = {"geometry": "guv", "radius": ["500nm", "2um"], "pore_radius": "20nm", "pore_count": 9}
    config = {"results": str(tmp_path), "particles": 50, "diffusivity": "1um^2/s", "grid": grid}
    campaign = carry_out(config, ("fit", "solve", "aggregate")).campaign
    rows = campaign.load("rows.json")
    found = findings_of(campaign, rows)
    assert found.headings == ["radius", "half-life", "rate (per s)", "± (95%)"]
    assert [cell.text for cell in found.rows[1][:2]] == ["2 µm", time_shown(rows[1]["half_life_s"])]
    assert "pore radius 20 nm" in found.fixed
