import os
import sys
from pathlib import Path
from unittest import mock

import pytest

from poreleak.campaign.scheduler.invocation import invocation_of
from poreleak.cli import snakemake_line


@pytest.mark.parametrize("flag", ["-h", "--help"])
def test_help_is_ours_and_fits_a_screen(poreleak, flag):
    lines = poreleak.run(f"run {flag}").stdout.splitlines()
    assert len(lines) <= 24 and any("--show-log" in line for line in lines)


@pytest.mark.parametrize("line", ["run", "simulate --geometry sheet --rho 0.1 --r-hat 0.1"])
def test_windows_is_pointed_to_wsl(poreleak, monkeypatch, line):
    monkeypatch.setitem(sys.modules, "fcntl", None)
    assert "WSL" in poreleak.error(line)


@pytest.mark.parametrize(
    ("line", "only_looks", "forces"),
    [
        ("-np", True, False),
        ("-Fn", True, True),
        ("--report=r.html", True, False),
        ("--force-use-threads --nolock -c2", False, False),
        ("-R plot", False, True),
        ("--report r.html --report-after-run", False, False),
        ("--executor dryrun", True, False),
        ("--dry-r", True, False),
        ("--list-changes input", True, False),
        ("--containerize", True, False),
        ("--config results=-n", False, False),
    ],
)
def test_what_snakemake_is_asked(line, only_looks, forces):
    asked = invocation_of(snakemake_line.settings_of(line.split()))
    assert (asked.only_looks, asked.forces) == (only_looks, forces)


@pytest.mark.parametrize(
    "line",
    [
        "@ -n",
        "--profile none @",
        "--cores 2 @ --dry-run",
        "--quiet @",
        "--config seed=2 @",
        "--resources mem_mb=9 @ results/summary.csv",
        "--workflow-profile p.yaml @",
        "--cleanup-metadata other.yaml @",
        "-nk --configfile @",
    ],
)
def test_the_config_is_found_wherever_it_stands(line):
    configs, passed = snakemake_line.sorted_out(line.replace("@", "my.yaml").split())
    assert configs == ["my.yaml"]
    assert passed == [word for word in line.split() if word not in ("@", "--configfile")]


def test_a_config_may_have_any_name(tmp_path):
    (config := tmp_path / "settings.txt").touch()
    assert snakemake_line.sorted_out(["-c", "2", str(config)]) == ([str(config)], ["-c", "2"])
    assert snakemake_line.sorted_out(["--report", str(config)])[0] == []


@pytest.mark.parametrize(
    "line",
    [
        "--configfile=c.yaml all",
        "--configfile c.yaml all",
        "--config seed=2 --configfile=c.yaml all",
        "all --configfile=c.yaml",
    ],
)
def test_a_target_after_a_config_is_a_target(line):
    configs, passed = snakemake_line.sorted_out(line.split())
    assert configs == ["c.yaml"] and snakemake_line.settings_of(passed).targets == ["all"]


@pytest.fixture
def settings_for(poreleak, monkeypatch):
    """What Snakemake makes of the command line that `poreleak run` hands it."""

    def parse(line):
        found = []
        monkeypatch.setattr(sys, "argv", sys.argv)
        monkeypatch.setattr("poreleak.support.garbage.collect_seldom", lambda: None)
        monkeypatch.setattr("poreleak.cli.watcher.Watcher", mock.MagicMock())
        monkeypatch.setattr("poreleak.campaign.scheduler.startup.launcher", None)
        monkeypatch.setattr("runpy.run_module", lambda *_, **__: found.append(sys.argv[1:]))
        with mock.patch.dict(os.environ):
            assert poreleak.run(line).exit_code == 0
            return snakemake_line.settings_of(found[0])

    return parse


def test_a_folder_named_default_is_no_profile(settings_for):
    Path("default").mkdir()
    assert settings_for("run").scheduler == "greedy"
    Path("profiles/default").mkdir(parents=True)
    Path("profiles/default/config.yaml").write_text("retries: 7")
    assert settings_for("run").retries == 7
    assert not settings_for("run --workflow-profile none").retries


def test_the_environment_may_name_our_profile(poreleak, settings_for, monkeypatch):
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "slurm")
    assert settings_for("run").executor == "slurm"
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "slrum")
    assert settings_for("run --profile workstation").retries == 1
    assert "SNAKEMAKE_PROFILE: there is no profile slrum" in poreleak.error("run")
