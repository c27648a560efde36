import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

import poreleak
from poreleak import Organelle
from poreleak.analysis import summary
from poreleak.analysis.rates import Fit
from poreleak.campaign.config import schema
from poreleak.problem.run import Run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *ROOT.glob("docs/*.md")]


def keys_in_tables(page):
    first_cells = re.findall(r"^\| (`.*?) \|", (ROOT / page).read_text(), re.MULTILINE)
    return set(re.findall(r"`(\w+)`", " ".join(first_cells)))


def test_the_schema_and_the_tables_of_keys_are_up_to_date():
    for path, text in schema.generated(ROOT / "config").items():
        assert path.read_text() == text, "run `make keys`"


def test_the_schema_takes_our_configs_and_no_unknown_key():
    rules = json.loads((ROOT / "config/schema.json").read_text())
    for path in ROOT.glob("config/*.yaml"):
        jsonschema.validate(yaml.safe_load(path.read_text()), rules)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"grid": {"diameter": "1um"}}, rules)


def test_the_files_page_has_every_summary_column():
    sheet = Organelle("sheet", rho=0.1, r_hat=0.1, radius="1um", diffusivity="1um^2/s")
    row = summary.row_of(sheet, Run(sheet.point), summary.Measured(Fit(*[1] * 8)), summary.Solved())
    assert set(row) <= keys_in_tables("docs/files.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text()
    ):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == poreleak.__version__
