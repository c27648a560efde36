import math

import numpy as np
import pytest
from pytest import approx

import poreleak
from poreleak import Organelle
from tests.statistics import STANDARD_ERRORS, assert_mean, deviation

pytestmark = pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
SCALES = {"radius": "1um", "diffusivity": "1um^2/s"}  # so that a second is R²/D
VESICLE = {"geometry": "sphere", "radius": "1um", "pore_radius": "2nm", "pore_count": 12}
VESICLE |= {"channel_length": "5nm", "diffusivity": "300um^2/s"}


@pytest.mark.parametrize(
    "given",
    [
        {"geometry": "sphere", "rho": 0.1, "r_hat": 0.05},
        {"geometry": "cylinder", "rho": 0.3, "r_hat": 0.01},
        {"geometry": "sheet", "rho": 0.3, "r_hat": 0.1, "ell_hat": 1, "drive": 20},
    ],
    ids=lambda given: given["geometry"],
)
def test_half_have_left_by_the_half_life(given):
    answer = poreleak.estimate(**given, **SCALES).loc["exact"]
    times = poreleak.simulate(Organelle(**given, **SCALES), 100_000).escape_time
    assert_mean(times < answer.half_life_s, 0.5)
    if "drive" not in given:  # these are far enough from exponential to tell the median from τ ln 2
        assert deviation(times < math.log(2) * answer.mean_time_s, 0.5) > STANDARD_ERRORS


@pytest.mark.parametrize(
    ("key", "column", "more"),
    [
        ("pore_count", "total_pores", {}),
        ("pore_radius", "pore_radius_nm", {"molecule_radius": "1.2nm"}),
        ("channel_length", "channel_length_nm", {}),
        ("diffusivity", "diffusivity_um2_per_s", {}),
        ("molecule_radius", "molecule_radius_nm", {"molecule_radius": "1.2nm"}),
        ("voltage", "voltage_mv", {"voltage": "-30mV", "charge": 2}),
        ("partition", "partition", {"partition": 0.2}),
        ("open_probability", "open_probability", {"open_probability": 0.3}),
    ],
)
def test_a_half_life_gives_back_the_unknown(key, column, more):
    forward = poreleak.estimate(**VESICLE | more).loc["exact"]
    asked = {key: None, "solve_for": key, "half_life": f"{forward.half_life_s}s"}
    found = poreleak.estimate(**VESICLE | more | asked).loc["exact"]
    assert found[column] == approx(forward[column], rel=1e-4) and found.trusted


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"channel_length": None, "solve_for": "channel_length", "rate": "1e9/s"},
            "the most that is possible is 6.8",
        ),
        ({"pore_count": None, "half_life": "1ns"}, "the least that is possible"),
        ({"solve_for": "pore_radius", "half_life": "1s"}, "pore_radius: is given"),
        ({"solve_for": "concentration", "half_life": "1s"}, "does not depend on concentration"),
        ({"solve_for": "pore_radius"}, "solve_for: is not used"),
        ({"pore_count": None, "current": "1pA"}, "needs the molecule's charge"),
        ({"pore_count": None, "current": "1pA", "charge": 1}, "needs concentration"),
        ({"time_unit": "s"}, "time_unit: is not used"),
    ],
)
def test_questions_with_no_answer(changes, message):
    with pytest.raises(ValueError, match=message):
        poreleak.estimate(**VESICLE | changes)


def test_the_shares_say_what_holds_the_molecule_back():
    rows = poreleak.estimate("sheet", rho=0.05, r_hat=0.05, ell_hat=0.05, outside="bath")
    shares = rows.filter(like="share_")
    assert list(shares.sum(axis=1)) == approx([1, 1, 1])
    parts = np.diff(
        [0, 1 / 3, 0.8757633, 1.877013, 2.66437, 2.66437]
    )  # open, thin, with a channel, in a bath, and nothing bound
    assert list(shares.loc["exact"]) == approx(parts / 2.66437, rel=1e-4)
