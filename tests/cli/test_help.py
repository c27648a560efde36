"""The simple question stays simple to find and to ask."""

import re
import shlex

import pytest
from click.testing import CliRunner

from poreleak.cli.main import main
from poreleak.parameters import keys

COMMANDS = "estimate", "simulate", "traces"


def options_in(text):
    return set(re.findall(r"^  (--[a-z-]+)", text, re.MULTILINE))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_short_help_is_one_screen_of_real_options(command):
    short, whole = (
        CliRunner().invoke(main, [command, flag], terminal_width=78).stdout
        for flag in ("-h", "--help")
    )
    assert len(short.splitlines()) <= 45 and f"poreleak {command} --help" in short
    assert short.count(f"poreleak {command} ") > 2  # an example, beside the usage and that line
    assert len(options_in(short)) >= 8 and options_in(short) < options_in(whole)
    assert "--channel-length" in short or command == "traces"


def test_the_whole_help_has_every_key_with_a_true_metavar(poreleak):
    text = poreleak.run("estimate --help").stdout
    assert {keys.KEYS[name].option for name in keys.ESTIMATE} <= options_in(text)
    for record in ("--window TIME,TIME", "--diffusivity AREA/TIME", "--background NAME[,…]"):
        assert record in text
    assert "unbinding_rate" in text.partition("--solve-for TEXT")[2][:900]


@pytest.mark.parametrize(
    ("line", "added"),
    [
        ("", {"--geometry", "--radius", "--pore-radius", "--diffusivity", "--pore-count"}),
        ("--geometry vesicle --radius 2um --pore-count 9", {"--pore-radius"}),
        ("--radius 5um --pore-radius 1nm,2nm --half-life 6±1s", {"--geometry", "--diffusivity"}),
        (
            "--geometry tubule --radius 50nm --pore-radius 1nm --flux 1e6/s",
            {"--length", "--diffusivity", "--concentration"},
        ),
        (
            "--geometry sphere --radius 1um --pore-radius 1nm --pore-count 4 --voltage -60mV",
            {"--charge", "--channel-length"},
        ),
        ("--geometry capsule --radius 2um --exit 'z > 1um'", {"--length"}),
    ],
)
def test_a_missing_key_gets_the_shortest_command_that_works(poreleak, line, added):
    given = shlex.split(line)
    offered = shlex.split(poreleak.error("estimate", *given).splitlines()[-1])
    assert offered[:2] == ["poreleak", "estimate"] and set(given) <= set(offered)
    assert {word for word in offered if word.startswith("--")} - set(given) == added
    assert poreleak.run("", *offered[1:]).exit_code == 0


def test_no_command_is_offered_for_a_mistake_that_more_keys_would_not_mend(poreleak):
    text = poreleak.error("estimate --geometry vesicle --radius 5kg --pore-count 4")
    assert len(text.splitlines()) == 1
