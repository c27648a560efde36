from poreleak.campaign.jobs.findings import findings_of
from poreleak.parameters.values import time_shown
from tests.campaigns import carry_out


def test_the_table_has_what_was_varied_and_what_was_found(tmp_path):
    grid = {"geometry": "guv", "radius": ["500nm", "2um"], "pore_radius": "20nm", "pore_count": 9}
    config = {"results": str(tmp_path), "particles": 50, "diffusivity": "1um^2/s", "grid": grid}
    campaign = carry_out(config, ("fit", "solve", "aggregate")).campaign
    rows = campaign.load("rows.json")
    found = findings_of(campaign, campaign.load("answers.json"))
    assert found.headings == ["radius", "half-life", "rate (per s)", "± (95%)", "by theory (per s)"]
    assert [cell.text for cell in found.rows[1][:2]] == ["2 µm", time_shown(rows[1]["half_life_s"])]
    assert "pore radius 20 nm" in found.fixed


def test_keys_that_only_some_blocks_have_share_a_column(tmp_path):
    sized = {"geometry": "guv", "radius": "1um", "pore_radius": "20nm", "pore_count": 9}
    grid = [sized, {"geometry": "sheet", "rho": 0.1, "r_hat": 0.1}]
    config = {"results": str(tmp_path), "particles": 50, "grid": grid}
    campaign = carry_out(config, ("fit", "solve", "aggregate")).campaign
    found = findings_of(campaign, campaign.load("answers.json"))
    assert found.headings[:5] == ["geometry", "with", "pores", "half-life (R²/D)", "rate (D/R²)"]
    assert found.rows[0][1].text == "radius 1 µm, pores 9, pore radius 20 nm"
