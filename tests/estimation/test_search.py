"""The search names every value that fits, and gives none that does not."""

import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import poreleak
from poreleak.estimation.search.profile import Profile
from poreleak.parameters import keys

pytestmark = pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
SHEET = {"geometry": "sheet", "pore_radius": "1nm", "rho": 1e-4, "diffusivity": "10um^2/s"}
SHEET |= {"bound_fraction": 0.5, "unbinding_rate": "1000/s"}
FILLING = {"geometry": "sphere", "pore_radius": "17.7nm", "channel_length": "81.1nm"}
FILLING |= {"partition": 1.12, "diffusivity": "38.2um^2/s", "outside_volume": "4.74um^3"}


def trusted(**given):
    frame = poreleak.estimate(**given)
    return frame[frame.trusted].iloc[0]


def refusal(**given):
    with pytest.raises(ValueError) as error:
        poreleak.estimate(**given)
    return str(error.value)


def numbers_in(text):
    """With lengths in nm."""
    found = re.findall(r"(-?\d[\d,]*\.?\d*(?:e[-+]?\d+)?)( µm(?![²/]))?", text)
    return [float(number.replace(",", "")) * (1000 if microns else 1) for number, microns in found]


@pytest.mark.parametrize(("permeability", "one"), [(0.636757, 300), (0.640821, 100)])
def test_both_radii_that_fit_are_named(permeability, one):
    text = refusal(**SHEET, permeability=f"{permeability}um/s", solve_for="radius")
    named = numbers_in(text)
    assert "several values" in text and len(named) == 2 and approx(one, rel=0.01) in named
    for radius in named:
        found = trusted(**SHEET, radius=f"{radius}nm").permeability_um_per_s
        assert found == approx(permeability, rel=1e-4)


def test_roots_on_the_teeth_of_a_maximum_are_named():
    """At a fixed density each further pore is a jump, so that many radii fit."""
    given = FILLING | {"density": "1.524/um^2"}
    named = numbers_in(refusal(**given, half_life="190ms", solve_for="radius"))
    assert 758 in named
    for radius in named:
        assert trusted(**given, radius=f"{radius}nm").half_life_s == approx(0.19, rel=2e-3)


def test_the_most_that_is_possible_is_the_top_between_trials():
    text = refusal(**SHEET, permeability="0.7um/s", solve_for="radius")
    _, most, where = numbers_in(text)
    radii = np.geomspace(where / 1.5, where * 1.5, 7)
    tried = [trusted(**SHEET, radius=f"{radius}nm").permeability_um_per_s for radius in radii]
    assert "the most that is possible" in text and max(tried) == approx(most, abs=6e-5)


@pytest.mark.parametrize(("key", "value"), [("radius", 100), ("pore_radius", 1)])
def test_a_sphere_with_rho_gives_either_radius(key, value):
    given = {"geometry": "sphere", "radius": "100nm", "pore_radius": "1nm", "rho": 1e-3}
    given |= {"diffusivity": "400um^2/s"}
    asked = {key: None, "solve_for": key, "rate": f"{trusted(**given).kappa_per_s}/s"}
    assert trusted(**given | asked)[f"{key}_nm"] == approx(value, rel=1e-4)


def test_values_that_differ_by_a_pore_are_named_beside_the_answer():
    given = {"geometry": "sphere", "pore_radius": "1nm", "density": "0.13/um^2"}
    given |= {"diffusivity": "400um^2/s"}
    with pytest.warns(poreleak.PoreleakWarning, match="a pore more or fewer") as said:
        row = trusted(**given, half_life="5s", solve_for="radius")
    beside = next(str(w.message) for w in said if "fits as well" in str(w.message))
    radii = [row.radius_nm, *numbers_in(beside)]
    rows = [trusted(**given, radius=f"{radius}nm") for radius in radii]
    assert len({one.pore_count for one in rows}) == len(rows) == 3
    assert [one.half_life_s for one in rows] == approx([5, 5, 5], rel=4e-3)


def test_least_squares_can_be_put_around_estimate():
    given = {"geometry": "sphere", "radius": "5um", "pore_count": 12, "diffusivity": "400um^2/s"}
    given |= {"molecule_radius": "0.3nm", "channel_length": "4nm"}

    def half_life(radius):
        return trusted(**given, pore_radius=f"{radius!r}nm").half_life_s

    wanted = half_life(1.7)
    found = optimize.least_squares(lambda x: math.log(half_life(float(x[0])) / wanted), [1.0])
    assert found.x[0] == approx(1.7, rel=1e-6)


@pytest.mark.parametrize(
    ("geometry", "sizes", "key"),
    [
        ("capsule", {"radius": 100, "length": 600}, "radius"),
        pytest.param("disc", {"radius": 300, "thickness": 60}, "radius", marks=pytest.mark.deep),
        pytest.param("disc", {"radius": 300, "thickness": 60}, "thickness", marks=pytest.mark.deep),
    ],
)
def test_a_built_shape_gives_the_size_that_was_sought(geometry, sizes, key):
    """Channels this long set the rate alone: 1/κ = Vℓ/(Nπr²D)."""
    from poreleak.estimation.asking import ask
    from poreleak.estimation.rows import row_of
    from poreleak.estimation.sentences import first_line

    given = {name: f"{size}nm" for name, size in sizes.items()} | {"geometry": geometry}
    given |= {"pore_radius": "3nm", "channel_length": "300nm", "pore_count": 10}
    given |= {"diffusivity": "100um^2/s"}
    volume = poreleak.Organelle(**given).volume_um3
    rate = 10 * math.pi * 0.003**2 * 100 / (volume * 0.3)
    found = ask(
        keys.read_all(given | {key: None, "solve_for": key, "rate": f"{rate}/s"}, keys.KEYS)
    )
    assert row_of(found)[f"shape_{key}_nm"] == approx(sizes[key], rel=0.02)
    assert first_line(found).startswith(f"The {key} is")
    assert numbers_in(first_line(found)) == approx([sizes[key]], rel=0.02)


def test_a_profile_has_no_root_across_a_gap():
    is_joined = np.array([True, False, True])
    saw = Profile(np.array([0.0, 1, 1.001, 2]), np.array([-1.0, 1, -1, 3]), is_joined)
    assert saw.roots(0) == approx([0.5, 1.001 + 0.999 / 4])
    assert saw.plus(np.array([0.0]), np.array([-2.0])).roots(0) == approx([1.001 + 0.999 * 0.75])


# The unit of each key that is drawn. They are those of the columns.
UNITS = {"radius": "nm", "pore_radius": "nm", "channel_length": "nm", "molecule_radius": "nm"}
UNITS |= {"diffusivity": "um^2/s", "density": "/um^2", "unbinding_rate": "/s", "voltage": "mV"}
UNITS |= {"outside_volume": "um^3"}
MEASURED = {"half_life": "s", "rate": "/s", "permeability": "um/s"}


def drawn(random):
    """A round organelle, with some of the keys that can make its answer turn."""

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    geometry, radius = str(random.choice(keys.ROUND)), between(50, 3000)
    pore, count = radius * between(0.003, 0.03), int(between(2, 30))
    given = {"geometry": geometry, "radius": radius, "pore_radius": pore}
    given["diffusivity"] = between(1, 500)
    amounts = {"rho": count * (pore / radius) ** 2 / 4}
    amounts["density"] = count / (4 * math.pi * (radius / 1000) ** 2)
    amounts |= {"pore_count": count} if geometry == "sphere" else {}
    amount = str(random.choice(list(amounts)))
    given[amount] = amounts[amount] * (1 if geometry == "sphere" else 20)
    seconds = (radius / 1000) ** 2 / given["diffusivity"] * radius / (count * pore)
    groups = [
        {"channel_length": pore * between(1, 20), "partition": between(0.3, 3)},
        {"channel_length": pore * between(1, 20), "voltage": random.uniform(-40, 40), "charge": 1},
        {"molecule_radius": pore * random.uniform(0.1, 0.7)},
        {"bound_fraction": random.uniform(0.1, 0.9), "unbinding_rate": between(0.3, 3) / seconds},
        {"open_probability": random.uniform(0.5, 0.95)},
        {"outside_volume": (radius / 1000) ** 3 * between(2, 20)} if geometry == "sphere" else {},
    ]
    for group in groups:
        given |= group if random.random() < 0.4 else {}
    return given


def typed(given):
    return {
        key: f"{value!r}{UNITS[key]}" if key in UNITS else value for key, value in given.items()
    }


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.deep) for seed in range(3, 24))]
)
def test_every_unknown_comes_back_or_is_named(seed, recwarn):
    random = np.random.default_rng(seed)
    given, measured = drawn(random), str(random.choice(list(MEASURED)))
    forward, column = trusted(**typed(given)), keys.KEYS[measured].column
    measurement = {measured: f"{float(forward[column])!r}{MEASURED[measured]}"}
    for key in (key for key in given if key in keys.SOLVABLE):
        reported = keys.KEYS[key].column or key
        truth = forward[reported]
        recwarn.clear()
        try:
            row = trusted(**typed(given) | {key: None, "solve_for": key} | measurement)
        except ValueError as error:
            if "does not depend" in str(error):
                nudged = trusted(**typed(given | {key: 1.05 * given[key]}))
                assert nudged[column] == approx(forward[column], rel=1e-8), (key, given)
                continue
            assert "several values" in str(error), (key, given)
            if str(error).count(",") >= 29:  # more than can be named
                continue
            named = numbers_in(str(error))
        else:
            assert row[column] == approx(forward[column], rel=1e-3), (key, given)
            beside = (str(w.message) for w in recwarn if "fits as well" in str(w.message))
            named = [row[reported], *numbers_in(" ".join(beside))]
        assert approx(truth, rel=6e-3) in named, (key, given)


@pytest.mark.deep
def test_a_turn_is_found_where_no_formula_can_show_it():
    """As a capsule widens, its far end rounds off and comes nearer, and then its exit narrows."""
    given = {"geometry": "capsule", "length": "600nm", "exit": "z > 200nm"}
    given |= {"diffusivity": "20um^2/s"}
    _, least, where = numbers_in(refusal(**given, half_life="1ms", solve_for="radius"))
    tried = [trusted(**given, radius=f"{where * x}nm").half_life_s for x in (0.6, 1, 1.3)]
    assert min(tried) == approx(least, rel=5e-3)
    wanted = (least + min(tried[0], tried[2])) / 2
    assert len(numbers_in(refusal(**given, half_life=f"{wanted}s", solve_for="radius"))) == 2


@pytest.mark.deep
@pytest.mark.parametrize("half_life", ["50ms", "0.1ms"])
def test_a_rough_count_is_not_given_where_the_grid_finds_that_none_is_enough(half_life):
    """Pores on one end cannot beat diffusion along the capsule, which takes about 0.2 s."""
    given = {"geometry": "capsule", "radius": "0.2um", "length": "1.2um", "pore_radius": "20nm"}
    text = refusal(**given, diffusivity="1um^2/s", pores_in="z > 0.3um", half_life=half_life)
    assert "the least that is possible" in text or "overlap" in text
