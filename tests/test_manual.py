"""Runs the manual's commands and snippets, with few particles where no output is shown."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from poreleak.campaign.campaign import Campaign
from poreleak.campaign.config import config_file
from poreleak.cli.main import main
from tests.campaigns import carry_out
from tests.test_docs import PAGES, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
IN_TURN = ROOT / "docs/cluster.md"  # each of its commands needs those before it


def blocks(language, pages=PAGES):
    pattern = rf"(?s)```{language}\n(.*?)```\n(?:```text\n(.*?)```)?"
    return [(page, *found) for page in pages for found in re.findall(pattern, page.read_text())]


def commands(pages):
    """Those in blocks, with any output that is shown, and the whole ones in sentences."""
    for page, block, shown in blocks("sh", pages):
        for line in block.replace("\\\n", "").splitlines():
            yield page, shlex.split(line, comments=True), shown
    for page in pages:
        for line in re.findall(
            r"`(poreleak (?:(?:simulate|estimate) --(?!help|plot)|(?:run|traces) config/)[^`]*)`",
            page.read_text(),
        ):
            yield page, shlex.split(line), ""


def cases():
    for page, words, shown in commands([page for page in PAGES if page != IN_TURN]):
        marks = () if page == ROOT / "README.md" and shown else pytest.mark.deep
        yield pytest.param(words, shown, marks=marks, id=f"{page.stem} {' '.join(words[1:4])}")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setenv("COLUMNS", "100")  # tables are cut to the width of whatever runs the tests
    (tmp_path / "config").symlink_to(ROOT / "config")
    return tmp_path


def run(words, folder):
    command = [sys.executable, "-m", *words]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(("words", "shown"), list(cases()))
def test_a_command(clone, words, shown):
    if words[0] == "make":  # hours of work, so only as far as its plan
        dry = [
            "make",
            "--dry-run",
            "--old-file=.venv/installed",
            "--no-print-directory",
            *words[1:],
        ]
        first = subprocess.check_output(dry, cwd=ROOT, text=True).splitlines()[0]
        return run(["poreleak", *shlex.split(first)[1:], "--dry-run"], clone)
    if words[1] == "run":
        plan = carry_out(config_file.merged([Path(words[2])], {"particles": 200}))
        assert all(Path(plan.campaign.figure(f.name, "png")).exists() for f in plan.figures)
        return None
    as_on_a_terminal = [] if words[1] == "traces" else ["--brief"]
    result = CliRunner().invoke(main, words[1:] + as_on_a_terminal, catch_exceptions=False)
    assert result.exit_code == 0 and result.stdout, result.stderr
    lines, expected = result.stdout.splitlines(), shown.splitlines()
    if expected[-1:] == ["…"]:
        assert [line for line in lines if line in expected] == expected[:-1]
    elif expected:
        assert lines == expected
    written = [words[at + 1] for at, word in enumerate(words) if word in ("--plot", "--out")]
    assert all(Path(name).stat().st_size for name in written)
    return None


@pytest.mark.deep
def test_a_campaign_from_start_to_rerun(tmp_path):
    """`make test-install` does the installing, and `make test-slurm` submits in earnest."""
    folder = tmp_path
    for _, words, _ in commands([IN_TURN]):
        if words[0] == "cd":
            folder /= words[1]
            config = folder / "config/config.yaml"
            config.write_text(
                yaml.safe_dump(yaml.safe_load(config.read_text()) | {"particles": 200})
            )
        elif words[0] != "pip":
            run(words + ["--dry-run"] * ("profiles/slurm" in words), folder)
    assert (folder / "results/index.html").exists()


@pytest.mark.parametrize(
    "code", [code for _, code, _ in blocks("python")], ids=lambda code: code[:20]
)
def test_a_snippet(clone, code):
    exec(code, {})
    assert all(Path(name).exists() for name in re.findall(r'savefig\("(.*?)"', code))


def test_a_config(clone):
    for _, text, _ in blocks("yaml"):
        assert Campaign(yaml.safe_load(text)).runs
