"""A campaign replaces nothing of the user's, even in a folder that they share."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from unittest import mock

import pytest
from matplotlib.figure import Figure

from poreleak.campaign.campaign import Campaign
from poreleak.campaign.folder import backups, claims, stamps
from poreleak.campaign.folder.plan import Plan
from poreleak.campaign.jobs import dispatch
from poreleak.campaign.scheduler.invocation import Invocation
from poreleak.campaign.scheduler.session import Session
from poreleak.errors import UserError
from tests.campaigns import carry_out

SHEET = {"geometry": "sheet", "rho": 0.3, "r_hat": 0.1}
HERE = {"results": ".", "particles": 20, "grid": SHEET}
PORES = "x,y\n0.5,0.5\n0.1,0.1\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def claim(config, **asked):
    claims.claim_all(Plan(Campaign(config), Invocation(**asked)))


def test_its_own_config_is_kept():
    Path("config.json").write_text(json.dumps(HERE))
    with pytest.raises(UserError, match=r"results: config\.json is an input file"):
        Session(Campaign(HERE, [Path("config.json")]), Invocation(), {})
    assert json.loads(Path("config.json").read_text()) == HERE


def test_an_input_with_the_name_of_a_result_is_kept():
    Path("summary.csv").write_text(PORES)
    grid = {"geometry": "sheet", "pores": ["summary.csv"], "box": "1,1", "r_hat": 0.05}
    with pytest.raises(UserError, match=r"summary\.csv is an input file"):
        claim(HERE | {"grid": grid})


@pytest.mark.parametrize(
    "name",
    [
        "config.json",
        "index.html",
        "summary.csv",
        "summary.parquet",
        "answers.csv",
        "skipped.csv",
        "figures/kappa_sheet.pdf",
        "logs/fit.log",
        "cache/rows.json",
    ],
)
def test_any_other_file_of_the_users_is_kept(name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("[1, 2]")
    with pytest.raises(UserError, match=f"{name}, which poreleak did not write"):
        claim(HERE)


def test_snakemake_may_not_delete_a_users_file_either():
    Path("summary.csv").write_text("mine")
    with pytest.raises(UserError, match="did not write"):
        Session(Campaign(HERE), Invocation(only_looks=True, deletes=True), {})


def test_our_own_files_are_replaced_but_not_a_figure_that_the_user_has_redrawn():
    Session(Campaign(HERE), Invocation(), {}).close()
    campaign = carry_out(HERE).campaign
    claim(HERE, forces=True)
    Figure().savefig("figures/kappa_sheet.pdf")
    claim(HERE)  # it is up to date, so it will not be written
    with pytest.raises(UserError, match=r"kappa_sheet\.pdf"):
        claim(HERE | {"seed": 2})

    campaign.figures = []
    stamps.remove_former_figures(campaign)
    assert [path.name for path in Path("figures").iterdir()] == ["kappa_sheet.pdf"]
    shutil.rmtree("cache")
    Path("figures/kappa_sheet.pdf").unlink()
    Path("config.json").write_text("{damaged")
    claim(HERE)


def test_only_our_own_partial_files_are_cleared_away():
    ours, theirs = Path(f".{8 * 'a'}-{16 * '0'}.partial"), Path(".download.partial")
    for path in (ours, theirs):
        path.touch()
        os.utime(path, (0, 0))
    backups.remove_partials(Path())
    assert theirs.exists() and not ours.exists()


def test_a_folder_that_snakemake_would_take_for_a_variable_is_refused():
    with pytest.raises(UserError, match=r"results: .*<word>"):
        Campaign(HERE | {"results": "a<b>"})
    assert Campaign(HERE | {"results": "r<1"}).results == Path("r<1")


def test_a_jobs_process_has_one_thread_of_whichever_blas(monkeypatch):
    monkeypatch.setattr(subprocess, "run", run := mock.Mock(return_value=mock.Mock(returncode=0)))
    with mock.patch.dict(os.environ, {"BLIS_NUM_THREADS": "3"}, clear=True):
        dispatch._in_a_process("stages", None)
    environment = run.call_args.kwargs["env"]
    assert environment.pop("BLIS_NUM_THREADS") == "3" and set(environment.values()) == {"1"}
    assert {"MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"} <= set(environment)
