"""An answer says what it rests on, and is silent where nothing is in doubt."""

import math
import re
import warnings

import pytest
from pytest import approx

import poreleak
from poreleak import Organelle, Point

THIN = {"geometry": "sphere", "radius": "5um", "pore_radius": "1nm", "diffusivity": "400um^2/s"}
REAL = THIN | {"channel_length": "4nm", "outside": "bath"}
# Hille's resistance of a 4 nm channel in water, over Rayleigh's of a thin pore into a sink.
SLOWING = (4 / math.pi + 1 / 2) / (1 / 4)


def said_by(function, *arguments, **given):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", poreleak.PoreleakWarning)
        function(*arguments, **given)
    return [str(warning.message) for warning in caught]


def figure_in(text):
    return float(re.search(r"it is about ([\d,.]+)", text)[1].replace(",", ""))


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"pore_count": 40}, 5.67 * SLOWING),
        ({"half_life": "5.67s"}, 40 * SLOWING),
        ({"half_life": "5.67s", "channel_length": "0nm"}, 80),
        ({"half_life": "11.34s", "outside": "bath"}, 20 * SLOWING),
    ],
)
def test_a_default_membrane_is_named_with_what_a_real_one_gives(asked, expected):
    (text,) = said_by(poreleak.estimate, **THIN, **asked)
    assert figure_in(text) == approx(expected, rel=0.02)
    assert ("--channel-length 4nm" in text) == ("channel_length" not in asked)
    assert ("--outside bath" in text) == ("outside" not in asked)


def test_the_figure_for_another_unknown_is_what_the_options_give():
    asked = {"pore_radius": None, "solve_for": "pore_radius", "pore_count": 40, "half_life": "6s"}
    (text,) = said_by(poreleak.estimate, **THIN | asked)
    real = poreleak.estimate(**REAL | asked).pore_radius_nm["exact"]
    assert figure_in(text) == approx(real, abs=0.06)


@pytest.mark.parametrize(
    "given",
    [
        REAL | {"pore_count": 40},
        REAL | {"pore_count": 4000},  # too many for the solver, which is not the row to trust
        THIN | {"pore_count": 40, "channel_length": "40nm"},  # a bath would add 2%
        REAL | {"pore_count": 40, "open_probability": 0.5, "molecule_radius": "0.3nm"},
        {"geometry": "sphere", "rho": 0.01, "r_hat": 0.2},  # with no units, nor a refined formula
    ],
)
def test_there_is_no_warning_where_nothing_is_in_doubt(given):
    assert said_by(poreleak.estimate, **given) == []


def test_gating_is_named_where_one_opening_empties_much_or_few_are_open():
    (text,) = said_by(poreleak.estimate, **REAL, pore_count=4, open_probability=0.1)
    assert "only 0.4 pores are open" in text and "one opening" not in text
    small = REAL | {"radius": "200nm", "pore_count": 8, "open_probability": 0.5}
    (text,) = said_by(poreleak.estimate, **small)
    rate = 4 * 0.001 * 400 / SLOWING / (4 / 3 * math.pi * 0.2**3)  # of one open pore
    assert f"one opening of 100 ms would let out {-math.expm1(-rate * 0.1):.0%}" in text


def test_every_line_is_given_and_the_largest_comes_first():
    capsid = THIN | {"radius": "10nm", "pore_radius": "3nm", "molecule_radius": "2nm"}
    membrane, molecule = said_by(poreleak.estimate, **capsid, pore_count=12)
    assert "no thickness" in membrane and "only 51% of the volume" in molecule
    assert "--radius 8nm" in molecule


def test_a_simulation_says_it_too_with_every_caution():
    small = THIN | {"radius": "100nm", "density": "20/um^2", "open_probability": 0.5}
    said = said_by(poreleak.simulate, Organelle(**small, molecule_radius="0.8nm"), 20)
    for words in ("open_probability", "nearly fills", "density comes to", "no thickness", "gating"):
        assert any(words in text for text in said), words


def test_binding_lowers_the_apparent_permeability_and_not_the_membranes_own():
    given = REAL | {"pore_count": 40}
    own = poreleak.estimate(**given).permeability_um_per_s["exact"]
    frame = poreleak.estimate(**given, bound_fraction=0.95)
    assert frame.free_permeability_um_per_s["exact"] == approx(own)
    assert frame.permeability_um_per_s["exact"] == approx(own / 20)
    assert list(frame).index("free_permeability_um_per_s") > list(frame).index("trusted")
    (text,) = said_by(
        poreleak.estimate, **REAL, bound_fraction=0.95, permeability=f"{own / 20}um/s"
    )
    assert "apparent" in text and f"own is then {own:.3g} µm/s" in text


def test_the_default_theory_warns_where_it_is_a_tenth_off():
    dense = Point("sheet", 0.1, 0.1)
    off = (
        poreleak.predict(dense, theory="model").kappa
        / poreleak.predict(dense, theory="exact").kappa
    )
    (text,) = said_by(poreleak.predict, dense)
    assert f"{1 - off:.0%} too low" in text and "theory='refined'" in text
    (text,) = said_by(
        poreleak.predict, Point("sphere", 0.002, 0.01, layout="clustered", cluster_size=20)
    )
    assert "too high" in text and "theory='exact'" in text
    assert said_by(poreleak.predict, dense, theory="model") == []
    assert said_by(poreleak.predict, Point("sphere", 1e-4, 0.001)) == []


def test_a_bare_time_gets_a_warning_in_lab_units_only():
    survival = poreleak.predict(Organelle(**REAL, pore_count=40), theory="refined").survival
    assert "62.5 ms here" in said_by(survival, [1, 2])[0] and said_by(survival, ["1s"]) == []
    assert said_by(poreleak.predict(Point("sheet", 1, 0.1)).survival, [1]) == []


@pytest.mark.parametrize("count", [3e7, 7.4e7])
def test_too_many_pores_are_blamed_on_the_key_that_gave_them(count):
    with pytest.raises(ValueError, match=r"^pore_count: ") as error:
        poreleak.simulate(Organelle(**THIN, pore_count=count))
    assert "rho" not in str(error.value)


LIPID = {"geometry": "sphere", "radius": "50um", "diffusivity": "10um^2/s"}


def test_a_stirred_outside_is_named_where_still_water_would_hold_molecules_back():
    (text,) = said_by(poreleak.estimate, **LIPID, membrane_permeability="1um/s")
    inside, membrane, outside = 50**2 / 150, 50 / 3, 50**2 / 30
    assert f"about {1 + outside / (inside + membrane):.2g} times as long" in text
    porous = LIPID | {"pore_radius": "10nm", "rho": 0.01, "channel_length": "4nm"}
    assert "still water" in said_by(poreleak.estimate, **porous, outside="bath")[0]
    assert said_by(poreleak.estimate, **porous, outside="sink") == []
    assert said_by(poreleak.estimate, **LIPID, membrane_permeability="0.01um/s") == []


def test_mixing_is_named_with_the_diffusivity_that_it_needs_unless_any_would_do():
    (text,) = said_by(poreleak.estimate, geometry="sphere", radius="5um", rate="1/s")
    assert f"well over {5**2 / 15 / 0.2:.0f} µm²/s" in text
    assert said_by(poreleak.estimate, geometry="sphere", radius="80nm", half_life="10s") == []


def test_the_other_figure_says_what_it_is_where_the_first_line_would_not_tell():
    (text,) = said_by(poreleak.estimate, **THIN | {"diffusivity": None}, pore_count=40)
    assert re.search(r"the rate is about [\d.]+ D/R²", text)
    (text,) = said_by(poreleak.estimate, **THIN, pore_count=40, at="1h")
    assert "that share is the same, but the half-life is about 40 s" in text


def test_a_membrane_is_not_named_where_no_count_fits_either_way():
    (text,) = said_by(poreleak.estimate, **THIN, half_life="10h")
    assert "slower than one open pore" in text
    assert "no thickness" in said_by(poreleak.estimate, **THIN, half_life="10min")[-1]
