"""Many vesicles, against sampled ones and in their limits."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import poreleak
from poreleak import Organelle
from poreleak.campaign.campaign import Campaign
from poreleak.parameters.keys import KEYS
from tests.estimation.asking import LIPOSOME, ONE_PORE, VOLUME, WITH_A_CHANNEL, best, said
from tests.estimation.cuvette import Cuvette
from tests.statistics import STANDARD_ERRORS

VESICLES = 100_000
UNITS = {"radius": "um", "pore_permeability": "um^3/s", "density": "/um^2", "open_time": "s"}
UNITS |= {"formation_rate": "/s", "membrane_permeability": "um/s"}
POISSON = {"occupancy": "poisson"}
CUVETTES = {
    "by chance": Cuvette(pore_count=0.7, **POISSON),
    "of many sizes": Cuvette(pore_count=2, radius_spread=0.4),
    "by area": Cuvette(density=6, radius_spread=0.3, **POISSON),
    "slowly gated": Cuvette(pore_count=2, open_probability=0.1, open_time=30),
    "flickering": Cuvette(pore_count=3, open_probability=0.4, bound_fraction=0.5, **POISSON),
    "forming": Cuvette(formation_rate=0.02),
    "forming and shutting": Cuvette(formation_rate=0.01, open_time=9, radius_spread=0.2),
    "bound, gated": Cuvette(pore_count=1, open_probability=0.3, open_time=20, bound_fraction=0.6),
    "all at once": Cuvette(
        0.07, 1e-4, density=9, radius_spread=0.25, open_probability=0.3, open_time=10,
        membrane_permeability=1e-4, bound_fraction=0.2, **POISSON,
    ),
}  # fmt: skip
each_cuvette = pytest.mark.parametrize("cuvette", CUVETTES.values(), ids=CUVETTES)


def typed(cuvette):
    given = {key: x for key, x in dataclasses.asdict(cuvette).items() if x is not None}
    return LIPOSOME | {key: f"{x}{UNITS.get(key, '')}" for key, x in given.items()}


def standard_errors_from(cuvette, time, expected, random):
    """How far the sampled share is from this one. Vesicles count by their volume."""
    volumes, shares = cuvette.released(time, VESICLES, random)
    misses = volumes * (shares - expected)
    return abs(misses.mean()) / (misses.std(ddof=1) / math.sqrt(VESICLES))


@each_cuvette
def test_the_curve_is_that_of_sampled_vesicles(cuvette):
    random, row = np.random.default_rng(1), best(**typed(cuvette))
    half = row.released_fraction / 2
    assert standard_errors_from(cuvette, row.half_life_s, half, random) < STANDARD_ERRORS
    assert standard_errors_from(cuvette, 1.1 * row.half_life_s, half, random) > STANDARD_ERRORS
    for time in (row.half_life_s / 10, 4 * row.half_life_s):
        share = best(**typed(cuvette), at=f"{time}s").released_fraction
        assert standard_errors_from(cuvette, time, share, random) < STANDARD_ERRORS


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"pore_count": 2, "radius_spread": 0.3}, 1.09**12 / (2 * ONE_PORE)),  # ⟨R⁶⟩/⟨R³⟩
        ({"pore_count": 2, "radius_spread": 1.5}, 3.25**12 / (2 * ONE_PORE)),
        (  # the time that it must be open, and the first wait for an opening
            {"pore_count": 1, "open_probability": 0.1, "open_time": "30s"},
            1 / (0.1 * ONE_PORE) + 0.9 * 270,
        ),
        (
            {"pore_count": 0.7, **POISSON},
            sum(stats.poisson.pmf(n, 0.7) / n for n in range(1, 30)) / -math.expm1(-0.7) / ONE_PORE,
        ),
    ],
)
def test_the_mean_time_is_of_those_that_ever_leave(given, expected):
    row = best(**WITH_A_CHANNEL, **given)
    assert row.mean_time_s == approx(expected, rel=1e-4)
    assert row.kappa_per_s == approx(1 / row.mean_time_s)


WIDE = LIPOSOME | {"pore_radius": "1nm", "channel_length": "2nm", "pore_count": 20}


@pytest.mark.parametrize(
    ("one", "many"),
    [
        (WIDE, {"radius_spread": 0}),
        (WIDE, {"radius_spread": 1e-4}),
        (WIDE | {"open_probability": 0.35, "bound_fraction": 0.5}, {"radius_spread": 1e-4}),
        (WIDE | {"open_probability": 0.5}, {"open_time": "1e-12s"}),
        (WITH_A_CHANNEL | {"pore_count": 1e5}, POISSON),
        (LIPOSOME | {"membrane_permeability": "1e-6cm/s"}, {"radius_spread": 1e-4}),
    ],
    ids=["no spread", "hardly any", "gated", "very fast gating", "very many", "no pores"],
)
def test_in_the_limit_it_is_one_organelle(one, many):
    columns = ["mean_time_s", "released_fraction", "flux_per_s"]
    alone, together = (best(**one, **more, concentration="1mM") for more in ({}, many))
    assert list(together[columns]) == approx(list(alone[columns]), rel=1e-4)
    assert together.half_life_s == approx(alone.half_life_s, rel=1e-3)


def test_very_slow_gating_freezes_each_pore():
    frozen = WITH_A_CHANNEL | {"pore_count": 2, "open_probability": 0.3, "open_time": "1e9s"}
    left = (0.7 + 0.3 * math.exp(-10 * ONE_PORE)) ** 2
    assert best(**frozen, at="10s").released_fraction == approx(1 - left, rel=1e-5)
    assert best(**frozen, at="1h").released_fraction == approx(1 - 0.7**2, rel=1e-5)


def test_pores_that_form_seldom_empty_a_vesicle_all_or_none():
    row = best(**WITH_A_CHANNEL, formation_rate="1e-8/s", concentration="1mM")
    assert row.half_life_s == approx(math.log(2) * 1e8, rel=1e-5)
    assert row[["flux_per_s", "pore_count", "density_per_um2"]].isna().all()


def test_a_very_small_mean_count_leaves_lone_pores():
    row = best(**WITH_A_CHANNEL, pore_count=1e-8, **POISSON, concentration="1mM")
    assert [row.released_fraction, row.pore_count] == approx([1e-8, 1e-8], rel=1e-6, abs=0)
    assert row.half_life_s == approx(math.log(2) / ONE_PORE, rel=1e-5)
    assert row.flux_per_s == approx(1e-8 * ONE_PORE * VOLUME * 602_214, rel=1e-5, abs=0)


def test_a_permeability_of_zero_leaves_some_for_ever():
    given = WITH_A_CHANNEL | {"pore_count": 0.7, **POISSON}
    tight = best(**given, membrane_permeability=0)
    assert tight.drop("membrane_permeability_um_per_s").equals(best(**given))
    assert tight.released_fraction == approx(-math.expm1(-0.7))
    assert best(**given, membrane_permeability="1e-12um/s").released_fraction == 1


def test_any_finite_shape_has_a_population():
    tubule = WITH_A_CHANNEL | {"geometry": "tubule", "radius": "50nm", "length": "1um"}
    row = best(**tubule, pore_count=0.5, **POISSON, at="30s")
    emptied = -math.expm1(-30 * 2e-4 / (math.pi * 0.05**2))
    assert row.released_fraction == approx(-math.expm1(-0.5 * emptied), rel=1e-4)


@each_cuvette
def test_every_quantity_comes_back(cuvette):
    given = typed(cuvette) | {"at": "20s"}
    forward = best(**given)
    for key in set(given) - {"geometry", "diffusivity", "occupancy", "radius", "bound_fraction"}:
        column = KEYS[key].column or key
        back = best(**given | {key: None}, solve_for=key, released=forward.released_fraction)
        assert back[column] == approx(forward[column], rel=1e-3), key


def test_the_sentences_speak_of_a_population():
    by_chance = WITH_A_CHANNEL | POISSON
    assert said(**by_chance, pore_count=0.7)[0] == "50% ever leaves, and half of that in 11.2 s."
    assert said(**by_chance, released="62%")[0] == "About 0.968 pores in a vesicle, on average."
    slower = " ".join(said(**WITH_A_CHANNEL, half_life="1min"))
    assert all(key in slower for key in ("formation_rate", "occupancy", "open_time"))
    gated = WITH_A_CHANNEL | {"pore_count": 1, "open_probability": 0.1}
    assert "gating to be fast" in said(**gated)[1] and "open_time" in said(**gated)[1]
    assert "gating" not in " ".join(said(**gated, open_time="1s"))


def test_a_vesicle_that_is_not_well_mixed_is_warned_of():
    given = LIPOSOME | POISSON | {"pore_radius": "1nm", "channel_length": 0, "outside": "sink"}
    assert "well mixed, but" in said(**given, pore_count=400)[1]
    assert "well mixed, but" not in " ".join(said(**given, pore_count=3))
    assert (
        "well mixed, but" in said(**LIPOSOME, membrane_permeability="1cm/s", radius_spread=0.1)[1]
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"unbinding_rate": "1/s", "bound_fraction": 0.5}, "unbinding_rate: cannot go with occup"),
        ({"lifetime": "1s"}, "lifetime: cannot go with occupancy"),
        ({"outside_volume": "1um^3"}, "outside_volume: cannot go with occupancy"),
        ({"start": "centre"}, "start: cannot go with occupancy"),
        ({"layout": "clustered", "cluster_size": 2, "cluster_gap": "5nm"}, "layout: clustered"),
        ({"geometry": "sheet"}, "occupancy: needs a finite volume, so radius and area too"),
        ({"geometry": "sheet", "radius_spread": 0.1}, "radius_spread: is for a sphere"),
        ({"open_time": "1s"}, "open_time: needs an open_probability under 1, or a formation_rate"),
        ({"formation_rate": "1/s"}, "pore_count: cannot go with formation_rate"),
        ({"formation_rate": "1/s", "pore_count": None}, "occupancy: cannot go with formation_rate"),
        ({"pore_count": None, "half_life": "1min"}, "most that is possible is 14.52 s.*open_time"),
        (
            {"formation_rate": "1/s", "pore_count": None, "occupancy": None, "half_life": "1s"},
            "formation_rate: leaves no pore_count to find",
        ),
        (
            {"solve_for": "formation_rate", "pore_count": None, "occupancy": None, "flux": "1/s"},
            "flux: is not steady while pores form",
        ),
    ],
)
def test_what_cannot_be_answered_is_refused_by_name(changes, message):
    with pytest.raises(ValueError, match=message):
        poreleak.estimate(**WITH_A_CHANNEL | {"pore_count": 2, **POISSON} | changes)


def test_equal_vesicles_whose_pores_round_to_none_are_refused():
    gated = LIPOSOME | {"pore_radius": "1nm", "open_probability": 0.1, "open_time": "1s"}
    with pytest.raises(ValueError, match="rho: comes to less than half a pore"):
        poreleak.estimate(**gated, rho=1e-9)


@pytest.mark.parametrize("key", ["occupancy", "radius_spread", "open_time", "formation_rate", "at"])
def test_a_simulation_takes_none_of_its_keys(key):
    given = WIDE | {key: KEYS[key].example}
    with pytest.raises(ValueError, match=f"{key}: is a key of estimate and traces"):
        Organelle(**given)
    with pytest.raises(ValueError, match=f"{key}: is a key of estimate and traces"):
        Campaign({"grid": given})
