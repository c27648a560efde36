"""A bleached region on a grid, against series."""

import numpy as np
import pytest

import poreleak
from poreleak.errors import PoreleakWarning
from poreleak.estimation.asking import ask
from poreleak.parameters import keys
from poreleak.theory.grid import recovery
from tests import recoveries, solids
from tests.recoveries import end_of_a_bar, middle_of_a_ball

BALL = {"geometry": "ellipsoid", "semi_axes": "1um,1um,1um"}
MULTIPLES = np.array([1e-3, 0.01, 0.1, 1, 3, 10, 30])  # of the half-life


def on(folder, mesh):
    return {"mesh": solids.saved(folder / "m.obj", *mesh), "mesh_scale": "1um"}


def answer(**given):
    found = ask(keys.read_all(given | {"diffusivity": "1um^2/s"}, keys.ESTIMATE), is_brief=True)
    assert found.trusted == "grid"
    return found.best


def assert_follows(found, series, curve_within=3e-3):
    seconds, times = found.description.seconds, series.half_life * MULTIPLES
    assert abs(found.half_life_s / series.half_life - 1) <= found.result.error <= 0.01
    assert found.seen.ever_leaves == pytest.approx(series.ever_leaves, rel=2e-3)
    assert found.seen.mean_time * seconds == pytest.approx(series.mean_time, rel=0.01)
    ours = found.seen.survival(times / seconds)
    assert ours == pytest.approx(series.survival(times), abs=curve_within)


@pytest.mark.parametrize(
    ("regions", "series"),
    [
        ({"bleach": "z < 0.4"}, end_of_a_bar(0.4, 2)),
        pytest.param(
            {"bleach": "z < 0.4 or z > 1.6"}, end_of_a_bar(0.4, 1), marks=pytest.mark.deep
        ),
        ({"bleach": "z < 0.7", "exit": "z > 1.5"}, end_of_a_bar(0.7, 1.5, is_open=True)),
        pytest.param(
            {"bleach": "z < 5", "exit": "z > 1.5"},
            end_of_a_bar(1.5, 1.5, is_open=True),
            marks=pytest.mark.deep,
        ),
    ],
    ids=["one end", "both ends", "with an exit", "up to an exit"],
)
def test_a_box(tmp_path, regions, series):
    assert_follows(answer(**on(tmp_path, solids.box(1, 2)), **regions), series)


@pytest.mark.parametrize("spot", [0.6, pytest.param(0.25, marks=pytest.mark.deep)])
def test_the_middle_of_a_ball(spot):
    found = answer(**BALL, bleach=f"within {spot}um of 0,0,0")
    assert_follows(found, middle_of_a_ball(spot, 1))


@pytest.mark.deep
def test_a_ball_whose_membrane_leaks():
    found = answer(**BALL, bleach="within 0.6um of 0,0,0", membrane_permeability="0.05um/s")
    assert_follows(found, middle_of_a_ball(0.6, 1, leak=0.05))


def test_the_first_loss_is_that_across_a_flat_edge(tmp_path):
    """It is long over before a molecule has crossed a cell."""
    found = answer(**on(tmp_path, solids.box(1, 2)), bleach="z < 0.4", at="1us")
    assert found.released_fraction == pytest.approx(np.sqrt(1e-6 / np.pi) / 0.4, rel=0.05)


@pytest.mark.deep
def test_a_long_tail_in_a_thin_bar(tmp_path):
    found = answer(**on(tmp_path, solids.box(0.3, 12)), bleach="z < 0.3")
    series, times = end_of_a_bar(0.3, 12), np.geomspace(0.1, 50, 9)
    assert_follows(found, series)
    ours = found.seen.survival(times / found.description.seconds)
    assert ours == pytest.approx(series.survival(times), abs=1e-3)


def test_each_closed_piece_keeps_its_own_share(tmp_path):
    def is_solid(x, y, z):
        return (x < 1) | ((x > 1.5) & (z < 1))

    two = solids.blocks([0, 1, 1.5, 2.5], [0, 1], [0, 1, 2], is_solid)
    one, other = end_of_a_bar(0.5, 2), end_of_a_bar(0.5, 1)
    both = recoveries.Series(
        np.append(one.rates, other.rates), np.append(one.shares, other.shares) / 2, 0.625
    )
    assert_follows(answer(**on(tmp_path, two), bleach="z < 0.5"), both)


@pytest.mark.parametrize(
    "pores",
    [
        pytest.param({"pore_radius": "0.01nm"}, marks=pytest.mark.deep),
        pytest.param(
            {"pore_radius": "5nm", "channel_length": "50nm", "drive": 8}, marks=pytest.mark.deep
        ),
    ],
)
def test_a_whole_ball_recovers_as_it_would_empty(pores):
    given = BALL | pores | {"pore_count": 10}
    escape, bleach = answer(**given), answer(**given, bleach="z < 2um")
    assert bleach.half_life_s == pytest.approx(escape.half_life_s, rel=0.01)
    assert bleach.seen.ever_leaves == 1


def test_the_mean_time_of_a_spot_behind_tiny_pores():
    """The spot's share of the volume must wait for the whole ball to empty."""
    given = BALL | {"pore_count": 10, "pore_radius": "0.01nm"}
    found, emptying = answer(**given, bleach="within 0.6um of 0,0,0"), 4 * np.pi / 3 / (40 * 1e-5)
    assert found.rates["mean_time_s"] == pytest.approx(0.6**3 * emptying, rel=0.01)


def test_a_spot_of_a_few_cells_is_not_trusted(monkeypatch):
    monkeypatch.setattr("poreleak.theory.grid.shape.MOST_NODES", 20_000)
    with pytest.warns(PoreleakWarning, match=recovery.TOO_SMALL) as said:
        rows = poreleak.estimate(**BALL, bleach="within 0.17um of 0,0,0", diffusivity="1um^2/s")
    assert not rows.trusted.any()
    assert not any("simulate" in str(one.message) for one in said)


def test_a_neck_that_the_grid_cuts_is_not_taken_for_a_wall(tmp_path, monkeypatch):
    def is_solid(x, y, z):
        return (abs(z) > 0.2) | (np.maximum(abs(x), abs(y)) < 1e-3)

    monkeypatch.setattr("poreleak.theory.grid.shape.MOST_NODES", 20_000)
    across = [-0.5, -1e-3, 1e-3, 0.5]
    dumbbell = solids.blocks(across, across, [-1.2, -0.2, 0.2, 1.2], is_solid)
    with pytest.warns(PoreleakWarning, match="cut off by a neck"):
        rows = poreleak.estimate(**on(tmp_path, dumbbell), bleach="z > 0.7")
    assert not rows.trusted.any()
