"""The share that has left, as a result and as a measurement."""

import math

import pytest
from pytest import approx

import poreleak
from tests.estimation.asking import ONE_PORE, VOLUME, WITH_A_CHANNEL, best, said

THREE = WITH_A_CHANNEL | {"pore_count": 3}


@pytest.mark.parametrize("at", [1e-3, 10, 50])
def test_a_well_mixed_vesicle_releases_along_an_exponential(at):
    row = best(**THREE, at=f"{at}s", lifetime="1s")
    assert row.released_fraction == approx(-math.expm1(-3 * ONE_PORE * at), rel=1e-4)


def test_without_a_time_it_is_the_share_that_ever_leaves():
    assert best(**THREE).released_fraction == 1
    confined = THREE | {"outside_volume": f"{3 * VOLUME}um^3"}
    assert best(**confined).released_fraction == approx(3 / 4)
    assert best(**confined, at="1h").released_fraction == approx(3 / 4, rel=1e-5)
    assert said(**confined)[0] == "75% ever leaves, and half of that in 3.63 s."


def test_with_a_time_the_first_line_is_the_share():
    assert said(**THREE, at="10s")[:2] == ["76% has left after 10 s.", "The half-life is 4.84 s."]
    assert said(**THREE, at="40s")[0] == "99.7% has left after 40 s."
    assert said(**THREE, at="10min")[0] == "Over 99.99% has left after 10 min."


@pytest.mark.parametrize(
    ("changes", "column", "expected"),
    [
        ({"solve_for": "at"}, "at_s", -math.log(0.38) / (3 * ONE_PORE)),
        ({"solve_for": "outside_volume"}, "outside_volume_um3", VOLUME * 62 / 38),
        (
            {"solve_for": "open_probability", "at": "1min"},
            "open_probability",
            -math.log(0.38) / (180 * ONE_PORE),
        ),
        ({"pore_count": None, "at": f"{-math.log(0.38) / (20 * ONE_PORE)}s"}, "pore_count", 20),
    ],
)
def test_it_is_solved_for_whatever_it_depends_on(changes, column, expected):
    assert best(**THREE | changes, released="62%")[column] == approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pore_count": None, "released": "62%"}, "released: needs the time too"),
        (
            {"pore_count": None, "released": "62%", "occupancy": "poisson"}
            | {"membrane_permeability": "1e-9cm/s"},
            "released: needs the time too.*leaky lipid",
        ),
        ({"pore_count": None, "released": "100%", "at": "1s"}, "released: 100% is out of range"),
        (
            {"solve_for": "open_probability", "released": "62%", "at": "1s"},
            "no open_probability gives 62%; the most that is possible is 13.3%",
        ),
        (
            {"pore_permeability": None, "r_hat": 0.1, "diffusivity": None, "at": "1s"},
            "at: is in lab units, so it needs diffusivity",
        ),
    ],
)
def test_questions_with_no_answer(changes, message):
    with pytest.raises(ValueError, match=message):
        poreleak.estimate(**THREE | changes)
