import math

import pytest
from pytest import approx

from poreleak import Point, predict
from poreleak.theory import model

TUBULE = (
    "estimate --geometry cylinder --radius 50nm --pore-radius 0.5nm --diffusivity 100um^2/s "
    "--length 250nm --concentration 0.5mM"
)
CALCIUM = f"{TUBULE} --channel-length 4nm"


def test_the_calcium_example(poreleak):
    answer = poreleak.json(f"{CALCIUM} --flux 1e6/s")["model"]
    assert round(100 * answer["rho"], 3) == 0.186
    assert (round(answer["pore_count"]), round(answer["permeability_um_per_s"])) == (186, 42)
    assert round(answer["flux_per_s"] / answer["kappa_per_s"]) == 591
    assert answer["half_life_s"] == approx(
        math.log(2) / answer["kappa_per_s"], rel=1e-3
    )  # ρ is low
    text = poreleak.run(f"{CALCIUM} --flux 1e6/s").stdout
    assert all(part in text for part in ("0.186 ", " 186 ", "42.3", "Trust exact"))


def test_the_calcium_table_done_the_papers_way(poreleak):
    """It rounds σ̂ to 0.008, takes κ̂ = mρ, and calls 2r/√ρ the separation."""
    r, per_second, pores_per_rho, ions = 0.032 / math.pi, 100 / 0.05**2, 1e5, 591.2
    m = model.slope(2, r, 0)
    assert (round(m, 1), round(1 / m, 3), round(0.01 / m * pores_per_rho)) == (31.4, 0.032, 32)
    assert 2 * 0.5 / math.sqrt(0.01 / m) == approx(55, abs=1.1)
    assert round(poreleak.json(f"{TUBULE} --kappa-hat 1%")["model"]["flux_per_s"], -5) == 1.9e6

    m, fastest = model.slope(2, r, 0.08), model.kappa_max(2, r, 0.08) * per_second
    rho, cm_per_s = 1e6 / ions / fastest / m, m * 50e-7 * fastest / 2
    assert (round(m, 2), round(100 * rho, 3), round(rho * pores_per_rho)) == (3.84, 0.185, 185)
    assert (round(cm_per_s, 2), round(1e4 * cm_per_s * rho), round(rho**-0.5)) == (2.28, 42, 23)


@pytest.mark.parametrize(
    ("option", "key", "unit"),
    [
        ("--pore-count", "pore_count", ""),
        ("--density", "density_per_um2", "/um^2"),
        ("--flux", "flux_per_s", " ions/s"),
        ("--rate", "kappa_per_s", " s^-1"),
        ("--kappa-hat", "kappa_hat", ""),
    ],
)
@pytest.mark.parametrize("theory", ["model", "refined", "exact"])
def test_any_one_gives_the_others(poreleak, option, key, unit, theory):
    forward = poreleak.json(f"{CALCIUM} --rho 1%")[theory]
    assert forward["kappa"] == approx(
        predict(Point("cylinder", 0.01, 0.01, 0.08), theory=theory).kappa
    )
    known = {name: value for name, value in forward.items() if isinstance(value, float)}
    found = poreleak.json(CALCIUM, option, f"{forward[key]}{unit}")[theory]
    assert {name: found[name] for name in known} == approx(known, rel=1e-5)


def test_an_exact_inverse_on_the_sphere_has_whole_pores(poreleak):
    rate = predict(Point("sphere", 30 * math.sin(0.025) ** 2, 0.05), theory="exact").kappa_hat
    answer = poreleak.json("estimate --geometry sphere --r-hat 0.05 --kappa-hat", rate * 1.004)
    assert (answer["exact"]["pore_count"], answer["exact"]["kappa_hat"]) == (30, approx(rate))


def test_a_sheet_has_two_faces(poreleak):
    line = "estimate --geometry sheet --radius 25nm --pore-radius 1nm --area 1µm² --density 100/μm2"
    answer = poreleak.json(f"{line} --diffusivity 10um2/s --concentration 1uM")["model"]
    assert answer["pore_count"] == approx(200)
    assert answer["flux_per_s"] / answer["kappa_per_s"] == approx(602.214 * 0.05)
    assert answer["permeability_um_per_s"] == approx(0.025 * answer["kappa_per_s"])


def test_it_says_which_to_trust(poreleak):
    answers = poreleak.json("estimate --geometry sphere --rho 0.1 --r-hat 0.001")
    assert answers["exact"] is None and answers["refined"]["trusted"]
    assert set(answers) == {"model", "refined", "exact"}
    line = "estimate --geometry sphere --pore-count 30 --r-hat 0.01 --exact-pore-limit"
    assert poreleak.json(line, 30)["exact"]["trusted"] and not poreleak.json(line, 29)["exact"]


LONE = (
    "estimate --geometry vesicle --radius 20um --pore-count 1 --pore-radius 0.3nm --charge 2 "
    "--diffusivity 800um^2/s --concentration 10mM"
)
PICOAMPERES = 2 * 96485.33 * 10 * 800e-12 * 1e12  # zFcD in SI units, to be divided by a resistance


def test_hilles_resistance(poreleak):
    resistance = 5e-9 / (math.pi * 0.3e-9**2) + 1 / (2 * 0.3e-9)
    line = f"{LONE} --channel-length 5nm"
    current = poreleak.json(f"{line} --outside bath")["exact"]["current_pa"]
    assert current == approx(PICOAMPERES / resistance, rel=1e-4)
    slowing = poreleak.json(line)["exact"]["current_pa"] / current
    assert f"{slowing:.3g} times as long" in poreleak.run(line).stdout
    found = poreleak.json(
        line.replace("--pore-count 1", f"--outside bath --current {7 * current}pA")
    )
    assert found["exact"]["total_pores"] == 7


@pytest.mark.parametrize("millivolts", [-60, 25])
def test_the_goldman_hodgkin_katz_current(poreleak, millivolts):
    v = 2 * millivolts / 25.6926
    expected = PICOAMPERES * math.pi * 0.3e-9**2 / 3e-6 * v / -math.expm1(-v)
    answer = poreleak.json(f"{LONE} --channel-length 3um --voltage {millivolts}mV")["exact"]
    assert answer["current_pa"] == approx(expected, rel=1e-3)


def test_what_is_not_used_is_named(poreleak):
    result = poreleak.run("estimate --geometry sheet --rho 1% --r-hat 0.01 --diffusivity 1um^2/s")
    assert result.exit_code == 0 and "Warning: diffusivity: is not used" in result.stderr
    assert "as radius (--radius)" in poreleak.error("estimate --geometry sphere --diameter 1um")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{CALCIUM} --flux 1e9/s", "the most that is possible is 1.405e+08/s"),
        (f"{CALCIUM} --flux 1e6", "flux: 1e6 has no unit"),
        (f"{CALCIUM} --flux 1e6nm", "is not a number per time"),
        (f"{CALCIUM} --flux 1e6/blip", "is not a unit"),
        (f"{CALCIUM} --flux 1s**9**9**9", "is not a unit"),
        (f"{CALCIUM} --flux 1,5/s", "no comma"),
        (f"{CALCIUM} --flux 1e6/s --rho 0.1", "only one of --rho, --flux"),
        (f"{CALCIUM} --pore-count 1e6", "times the whole membrane"),
        (CALCIUM, "exactly one of"),
        ("estimate --geometry sheet --r-hat 0.01 --rate 5/s", "needs radius and diffusivity"),
        ("estimate --geometry sheet --pore-radius 1nm --rho 0.1", "radius is needed"),
    ],
)
def test_mistakes(poreleak, line, message):
    assert message in poreleak.error(line)
