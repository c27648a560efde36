import json
import re
import shlex
from pathlib import Path

import jsonschema
import pytest
import yaml
from click.testing import CliRunner

from poreleak import Organelle
from poreleak.analysis import summary
from poreleak.analysis.rates import Fit
from poreleak.campaign.config import config_file, schema
from poreleak.cli.main import main
from poreleak.problem.run import Run
from tests.campaigns import carry_out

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


def worked_examples():
    """Each command on those pages, with the lines that are shown as its output."""
    text = "".join((ROOT / page).read_text() for page in ("README.md", "docs/examples.md"))
    found = re.findall(r"```sh\n(poreleak [^`]*)```\n(?:\n```\n([^`]*)```)?", text)
    return [(shlex.split(command.replace("\\\n", ""))[1:], shown) for command, shown in found]


@pytest.mark.deep
@pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
@pytest.mark.parametrize(("words", "shown"), worked_examples(), ids=lambda x: " ".join(x[:2])[:30])
def test_the_worked_examples(tmp_path, monkeypatch, words, shown):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    (tmp_path / "config").symlink_to(ROOT / "config")
    if words[0] == "run":
        plan = carry_out(config_file.merged([Path(words[1])], {"particles": 200}))
        assert all(Path(plan.campaign.figure(f.name, "png")).exists() for f in plan.figures)
        return
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    assert result.stdout and set(shown.splitlines()) <= set(result.stdout.splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
