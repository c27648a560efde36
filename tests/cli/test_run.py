import sys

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
