import os
import pty
import re
import subprocess
import sys

import pytest

GUV = "--geometry guv --radius 5um --pore-radius 1nm --diffusivity 400um^2/s"
TUBULE = "--geometry tubule --radius 50nm --pore-radius 0.5nm --diffusivity 100um^2/s"
SMALL = "--geometry liposome --radius 100nm --pore-radius 1nm --diffusivity 400um^2/s"


@pytest.mark.parametrize(
    ("line", "first", "later"),
    [
        (f"estimate {GUV} --pore-count 40", "The half-life is 5.67 s.", "spent finding a pore"),
        (f"estimate {GUV} --half-life 6s", "About 38 pores.", "good to 0.1%"),
        (
            f"estimate {GUV} --half-life 160s",
            "About 1.42 pores.",
            "1 pore .* 227 s, and 2 .* 113 s",
        ),
        (f"estimate {GUV} --half-life 1h", "No number of pores fits", "only some vesicles"),
        (f"estimate {GUV} --density 0.0045/um^2", "The half-life is 227 s.", "comes to 1.41 pores"),
        (
            f"estimate {GUV} --pore-count 40 --molecule-radius 0.95nm",
            "The half-life is 113 s.",
            "nearly fills its pore .* about 19%",  # λ/(1 − λ)
        ),
        (
            f"estimate {GUV.replace('--radius 5um', '--solve-for radius')} --pore-count 40 "
            "--half-life 5.671s",
            "The radius is 5 µm.",
            "40 pores cover",
        ),
        (f"estimate {TUBULE} --rate 1000/s", "About 125 pores per µm².", "69. µs"),  # κR/(8rD)
        (
            "estimate --geometry sheet --rho 1 --r-hat 0.01",
            "The escape rate is 3 D/R².",
            "viscosity",
        ),
        (
            f"simulate {SMALL} --pore-count 40 --particles 1e4",
            "The half-life is 4",
            "within the noise",
        ),
        (
            f"simulate {SMALL} --pore-count 40 --max-time 0.01",
            "The escape rate is",
            "Fewer than half",
        ),
    ],
    ids=range(11),
)
def test_the_answer_comes_first(poreleak, line, first, later):
    result = poreleak.run(line, "--brief")
    lines = result.output.splitlines()
    assert lines[0].startswith(first) and re.search(later, result.stdout)
    assert len(lines) <= 14 and "kappa" not in result.stdout


def test_the_half_lifes_interval_is_that_of_a_median(poreleak):
    line = poreleak.run(f"simulate {SMALL} --pore-count 40 --particles 1e4 --brief").stdout
    found = re.match(r"The half-life is (.*) µs \(95%: (.*) to (.*)\)\.", line)
    value, low, high = map(float, found.groups())
    # An exponential's median has a relative error of 1/(ln 2 √n); its estimate here is good to 7%.
    assert (high - low) / value == pytest.approx(2 * 1.96 / 69.3, rel=4 * 0.07)


def test_a_pipe_gets_every_column_and_a_terminal_the_answer(poreleak):
    line = f"estimate {GUV} --half-life 160s"
    piped = poreleak.run(line)
    assert piped.stdout.split()[:3] == ["model", "refined", "exact"]
    assert "Warning: no whole count fits" in piped.stderr
    assert poreleak.run(line, "--all").stdout == piped.stdout
    assert poreleak.json(line, "--brief") == poreleak.json(line)
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-m", "poreleak", *line.split()], stdout=theirs, stderr=theirs)
    assert os.read(ours, 100).startswith(b"About 1.42 pores.")


def test_what_is_missing_is_asked_for_in_the_users_terms(poreleak):
    sized = "estimate --geometry vesicle --radius 5um --half-life 6s"
    assert "pore_radius: is missing" in poreleak.error(sized, "--solve-for", "pore_count")
    assert "viscosity" in poreleak.error(sized, "--pore-radius", "1nm")
