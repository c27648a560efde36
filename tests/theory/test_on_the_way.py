"""Binding, a lifetime and a finite outside, against methods that share none of their formulas."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import poreleak
from tests.campaigns import carry_out
from tests.statistics import assert_mean

BALL = {"radius": "1um", "pore_count": 20, "pore_radius": "50nm", "diffusivity": "1um^2/s"}
MIXED = BALL | {"pore_radius": "0.2nm", "channel_length": "2nm"}  # so slow that the inside is even
VOLUME = 4 * math.pi / 3


def times_of(particles, seed=1, **more):
    described = poreleak.Organelle("sphere", **BALL | more)
    return poreleak.simulate(described, particles, seed).escape_time.to_numpy()  # R²/D is a second


def binding_in_turn(free_times, f, k):
    random = np.random.default_rng(5)
    total = free_times + (random.random(len(free_times)) < f) * random.exponential(
        1 / k, len(free_times)
    )
    left = free_times.copy()
    while (left > 0).any():
        left -= random.exponential((1 - f) / (k * f), len(left))
        total += (left > 0) * random.exponential(1 / k, len(left))
    return total


@pytest.mark.parametrize(("f", "k"), [(0.8, 0.5), (0.3, 1e-3), (0.5, 100)])
def test_binding_against_drawing_each_in_turn(f, k):
    plain = binding_in_turn(times_of(20_000, seed=2), f, k)
    given = {"bound_fraction": f, "unbinding_rate": f"{k}/s"}
    assert stats.ks_2samp(times_of(20_000, **given), plain).pvalue > 6e-5  # four standard errors
    row = poreleak.estimate("sphere", **BALL, **given, lifetime="5s").loc["exact"]
    assert_mean(plain, row.mean_time_s)
    assert_mean(plain > row.half_life_s, 0.5)
    assert_mean(np.exp(-plain / 5), row.escaped_fraction)


def test_the_limits_of_binding():
    free = times_of(2000)
    assert np.array_equal(times_of(2000, bound_fraction=0, unbinding_rate="1/s"), free)
    assert times_of(2000, bound_fraction=0.75) == approx(4 * free)
    assert times_of(2000, bound_fraction=0.75, unbinding_rate="1e15/s") == approx(
        4 * free, rel=1e-3
    )
    assert_mean(times_of(2000, bound_fraction=0.75, unbinding_rate="1e-9/s") == free, 0.25)
    rows = [
        poreleak.estimate("sphere", **BALL, concentration="1mM", bound_fraction=f)
        for f in (0, 0.75)
    ]
    assert rows[1].flux_per_s["exact"] == approx(rows[0].flux_per_s["exact"])
    assert rows[1].share_bound["exact"] == approx(0.75)


def test_binding_keeps_to_threads_and_to_max_time():
    described = poreleak.Organelle("sphere", **BALL, bound_fraction=0.5, unbinding_rate="1/s")
    whole, cut = (
        poreleak.simulate(described, 9000, threads=1),
        poreleak.simulate(described, 9000, max_time=2, threads=3),
    )
    assert cut.escape_time.equals(whole.escape_time.clip(upper=2))
    assert cut.escaped.equals(whole.escape_time < 2)


@pytest.mark.parametrize(
    ("drive", "f", "outside"), [(0, 0, 9), (1.5, 0, 2), (-1, 0.6, 30), (0, 0.6, 1e12)]
)
def test_a_finite_outside_against_two_compartments(drive, f, outside):
    given, k = MIXED | {"drive": drive}, 2e-4
    rate = poreleak.estimate("sphere", **given).kappa_per_s["refined"]

    def change(_, amounts):
        free, bound, out = amounts
        leak = rate * (free - out / outside * VOLUME * math.exp(-drive))
        binding = k * (f / (1 - f) * free - bound)
        return -leak - binding, binding, leak

    course = integrate.solve_ivp(
        change, (0, 1e6), (1 - f, f, 0), "LSODA", dense_output=True, rtol=1e-9, atol=1e-12
    )
    half_life = optimize.brentq(lambda t: course.sol(t)[2] - course.y[2, -1] / 2, 0, 1e6)
    given |= {"bound_fraction": f, "unbinding_rate": f"{k}/s", "outside_volume": f"{outside}um^3"}
    assert poreleak.estimate("sphere", **given).half_life_s["refined"] == approx(
        half_life, rel=2e-3
    )
    back = poreleak.estimate("sphere", **given | {"pore_count": None}, half_life=f"{half_life}s")
    assert back.pore_count["exact"] == 20


@pytest.mark.parametrize(
    ("unknown", "column"),
    [("bound_fraction", "bound_fraction"), ("unbinding_rate", "unbinding_rate_per_s")],
)
@pytest.mark.parametrize(
    "shape",
    [{"geometry": "sphere"}, {"geometry": "capsule", "length": "3um", "pore_radius": "10nm"}],
)
def test_solving_for_binding(unknown, column, shape):
    given = BALL | shape | {"bound_fraction": 0.8, "unbinding_rate": "0.1/s"}
    forward = poreleak.estimate(**given).query("trusted").iloc[0]
    back = poreleak.estimate(
        **given | {unknown: None}, half_life=f"{forward.half_life_s}s", solve_for=unknown
    )
    assert back.query("trusted")[column].iloc[0] == approx(forward[column], rel=5e-3)


@pytest.mark.filterwarnings("error", "ignore:That is for a membrane with no thickness")
@pytest.mark.parametrize("count", [20, *(pytest.param(n, marks=pytest.mark.deep) for n in (3, 40))])
def test_a_biphasic_decay_is_fitted_with_the_whole_law(tmp_path, count):
    given = {"bound_fraction": 0.5, "unbinding_rate": "0.05/s"}
    escapes = binding_in_turn(times_of(400_000, pore_count=count), 0.5, 0.05)
    times = np.linspace(0, 60, 120)
    inside = 1 - np.searchsorted(np.sort(escapes), times) / len(escapes)
    np.savetxt(
        tmp_path / "d.csv",
        np.column_stack([times, inside]),
        "%g",
        ",",
        header="time (s),F",
        comments="",
    )
    found = poreleak.estimate(
        "sphere", **BALL | given | {"pore_count": None}, decay=tmp_path / "d.csv"
    )
    assert found.pore_count["exact"] == count
    for unknown, column, value in [
        ("unbinding_rate", "unbinding_rate_per_s", 0.05),
        ("bound_fraction", "bound_fraction", 0.5),
    ]:
        known = BALL | given | {"pore_count": count, unknown: None}
        found = poreleak.estimate("sphere", **known, decay=tmp_path / "d.csv", solve_for=unknown)
        assert found[column]["exact"] == approx(value, rel=0.03)


def test_they_are_axes_of_a_campaign(tmp_path):
    grid = {
        "geometry": "sphere",
        **BALL,
        "bound_fraction": [0, 0.5],
        "unbinding_rate": "1/s",
        "lifetime": ["1s", "5s"],
    }
    campaign = carry_out({"grid": grid, "particles": 5000, "results": tmp_path}).campaign
    assert (
        len(campaign.runs) == 2 and poreleak.Organelle("sphere", **BALL).point.name in campaign.runs
    )
    rows = campaign.load("rows.json")
    assert len(rows) == 4
    for row in rows:
        times = poreleak.read(campaign.table(row["point"])).escape_time
        assert row["escaped_fraction"] == approx(
            np.exp(-times / row["lifetime_s"]).mean(), rel=1e-5
        )
        assert_mean(times, 1 / row["kappa_exact"])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (BALL | {"unbinding_rate": "1/s"}, "needs bound_fraction"),
        ({"rho": 0.1, "r_hat": 0.1, "lifetime": "1s"}, "needs radius and diffusivity"),
        (
            {"rho": 0.1, "r_hat": 0.1, "bound_fraction": 0.5, "unbinding_rate": "1/s"},
            "needs radius",
        ),
        ({"rho": 0.1, "r_hat": 0.1, "outside_volume": "1pL"}, "needs the organelle's volume"),
    ],
)
def test_what_is_missing_is_named(given, message):
    with pytest.raises(ValueError, match=message):
        poreleak.estimate("sphere", **given)


@pytest.mark.filterwarnings("ignore::poreleak.PoreleakWarning")
@pytest.mark.parametrize("layout", ["lattice", "random"])
def test_an_oocytes_pores_stop_only_a_simulation(layout):
    given = {
        "radius": "200um",
        "pore_count": 23e6,
        "pore_radius": "2.6nm",
        "diffusivity": "25um^2/s",
        "layout": layout,
    }
    time = 200**2 / 15 / 25 + VOLUME * 200**3 / (4 * 23e6 * 0.0026 * 25)
    assert poreleak.estimate("nucleus", **given).mean_time_s["refined"] == approx(time, rel=0.01)
    with pytest.raises(ValueError, match="past the limit"):
        poreleak.simulate(poreleak.Organelle("nucleus", **given))
