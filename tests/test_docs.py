import re
from pathlib import Path

import pytest

from poreleak import Point
from poreleak.analysis import summary
from poreleak.analysis.rates import Fit
from poreleak.campaign.config import Block, Config
from poreleak.run import Run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *ROOT.glob("docs/*.md")]


def keys_in_tables(page):
    first_cells = re.findall(r"^\| (`.*?) \|", (ROOT / page).read_text(), re.MULTILINE)
    return set(re.findall(r"`(\w+)`", " ".join(first_cells)))


def test_the_config_page_has_exactly_the_keys_that_exist():
    assert keys_in_tables("config/README.md") == {*Config.model_fields, *Block.model_fields}


def test_the_files_page_has_every_summary_column():
    row = summary.row_of(Run(Point("sheet", 0.1, 0.1)), Fit(1, 1, 1, 1, 1, 1, 1, 1), None)
    assert set(row) <= keys_in_tables("docs/files.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
