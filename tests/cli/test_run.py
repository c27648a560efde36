import sys

import pytest

from poreleak.campaign.scheduler.invocation import invocation_of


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
    ],
)
def test_what_snakemake_is_asked(line, only_looks, forces):
    asked = invocation_of(line.split())
    assert (asked.only_looks, asked.forces) == (only_looks, forces)
