"""A pore that is given by its permeability or its conductance."""

import math

import pytest
from pytest import approx

import poreleak
from poreleak import Organelle
from poreleak.campaign.campaign import Campaign
from tests.estimation.asking import LIPOSOME, ONE_PORE, WITH_A_CHANNEL, best, said
from tests.statistics import assert_mean

GUV = {"geometry": "guv", "radius": "5um", "diffusivity": "500um^2/s", "pore_count": 7}
OUTSIDES = "sink", "bath"
HEMOLYSIN = {"conductance": "1nS", "conductivity": "11.2S/m", "channel_length": "10nm"}


@pytest.mark.parametrize(
    ("shape", "area_over_volume"),
    [("sphere", 3 / 5), ("cylinder", 2 / 5), ("sheet", 1 / 5)],
)
def test_the_narrowest_stand_in_has_the_rate_of_its_permeability(shape, area_over_volume):
    density = 10 / (4 * math.pi * 25)
    given = GUV | {"geometry": shape, "pore_count": None, "density": f"{density}/um^2"}
    row = best(**given, pore_permeability="1e-6um^3/s")  # r̂ = 10⁻¹⁰
    assert row.kappa_per_s == approx(1e-6 * density * area_over_volume, rel=1e-6)


def test_the_stand_in_radius_is_never_shown():
    row = best(**WITH_A_CHANNEL, pore_count=3)
    assert row.kappa_per_s == approx(3 * ONE_PORE, rel=1e-4)
    assert row.pore_permeability_um3_per_s == 2e-4
    assert row[["pore_radius_nm", "r_hat", "rho", "channel_length_nm"]].isna().all()
    text = " ".join(said(**WITH_A_CHANNEL, pore_count=3))
    assert "3 pores of 0.0002 µm³/s" in text
    assert not any(word in text for word in ("cover", "thickness", "bath", "nm"))


def test_a_conductance_is_hilles():
    row = best(**GUV, **HEMOLYSIN)
    r = row.pore_radius_nm * 1e-9
    assert 11.2 / (10e-9 / (math.pi * r * r) + 1 / (2 * r)) == approx(1e-9)
    assert row.outside == "bath" and row.conductance_ns == 1
    # Diffusion and conduction meet the same resistance: q = Dg/σ.
    assert row.pore_permeability_um3_per_s == approx(500 * 1e-3 / 11.2, rel=1e-6)
    assert row.kappa_per_s == approx(7 * row.pore_permeability_um3_per_s / row.volume_um3, rel=1e-4)
    assert best(**GUV, **HEMOLYSIN, outside="sink").kappa_per_s > 1.03 * row.kappa_per_s


@pytest.mark.parametrize(
    ("given", "key", "column"),
    [
        (WITH_A_CHANNEL | {"pore_count": 3}, "pore_permeability", "pore_permeability_um3_per_s"),
        (WITH_A_CHANNEL | {"pore_count": 3}, "pore_count", "pore_count"),
        (WITH_A_CHANNEL | {"pore_count": 3}, "radius", "radius_nm"),
        (GUV | HEMOLYSIN | {"molecule_radius": "0.3nm"}, "conductance", "conductance_ns"),
        (GUV | HEMOLYSIN, "conductivity", "conductivity_s_per_m"),
    ],
)
def test_a_half_life_gives_it_back(given, key, column):
    forward = best(**given)
    back = best(**given | {key: None}, solve_for=key, half_life=f"{forward.half_life_s}s")
    assert back[column] == approx(forward[column], rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pore_radius": "1nm"}, "pore_radius: cannot go with pore_permeability"),
        ({"channel_length": "4nm"}, "channel_length: cannot go with pore_permeability"),
        ({"molecule_radius": "0.3nm"}, "molecule_radius: cannot go with pore_permeability"),
        ({"outside": "bath"}, "outside: cannot go with pore_permeability"),
        ({"pore_count": None, "rho": 0.01}, "rho: needs a pore's size"),
        ({"pore_count": None, "solve_for": "rho", "rate": "1/s"}, "rho: needs a pore's size"),
        ({"layout": "clustered", "cluster_size": 3}, "cluster_gap: is needed"),
        ({"diffusivity": None}, "pore_permeability: needs diffusivity"),
        ({"pore_permeability": "1e3um^3/s"}, "use 2e-08 to 100 µm³/s"),
        ({"pore_permeability": None, "conductance": "1nS"}, "needs the solution's conductivity"),
        (HEMOLYSIN | {"pore_permeability": None, "channel_length": None}, "needs channel_length"),
        (HEMOLYSIN | {"pore_permeability": None, "r_hat": 0.1}, "follows from conductance"),
        ({"pore_permeability": None, "r_hat": 0.1, "conductivity": "1S/m"}, "is used only with"),
    ],
)
def test_what_cannot_go_with_it_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        poreleak.estimate(**WITH_A_CHANNEL | {"pore_count": 3} | changes)


def test_a_walk_takes_a_wide_stand_in_and_refuses_a_narrow_one():
    wide = Organelle(**LIPOSOME, pore_count=30, pore_permeability="4um^3/s")
    assert wide.point == Organelle(**LIPOSOME, pore_count=30, pore_radius="2nm").point
    times = poreleak.simulate(wide, 10_000).escape_time
    assert_mean(times, poreleak.predict(wide, theory="exact").mean_time)
    with pytest.raises(ValueError, match=r"pore_permeability: .* `poreleak estimate`"):
        poreleak.simulate(Organelle(**LIPOSOME, pore_count=3, pore_permeability="1e-5um^3/s"))


def test_both_are_axes_in_a_config():
    permeabilities = {"from": "2um^3/s", "to": "8um^3/s", "points": 3}
    conductances = HEMOLYSIN | {"conductance": ["1nS", "2nS"]}
    blocks = [{"pore_permeability": permeabilities}, conductances]
    runs = Campaign(LIPOSOME | {"pore_count": 10, "grid": blocks}).runs.values()
    thin, in_a_bath = ([run.point for run in runs if run.point.outside == x] for x in OUTSIDES)
    assert [point.r_hat for point in thin] == approx([0.01, 0.025, 0.04])
    assert [point.r_hat for point in in_a_bath] == approx([0.005559, 0.00800], rel=1e-3)
