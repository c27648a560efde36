"""Pores that crowd, and pores so many that they are smeared."""

import math
from unittest import mock

import numpy as np
import pytest

import poreleak
from poreleak import Point
from poreleak.geometry.mesh import placing
from poreleak.theory import exact, refined
from poreleak.theory.grid import iteration, refining, shape, sinks
from poreleak.theory.law import symbols
from tests import solids
from tests.simulation.mesh import cases
from tests.statistics import assert_mean
from tests.theory.grid.test_grid import assert_bounded, solved

BALL = {"geometry": "ellipsoid", "semi_axes": "1um,1um,1um", "diffusivity": "1um^2/s"}
SLOW_STEPS = [(shape.Grid, "__init__"), (shape.Sinks, "__init__")]
SLOW_STEPS += [(iteration.Multigrid, "__init__"), (iteration.Multigrid, "__call__")]


def copied_to_a_ball(folder, point):
    chord, ball = 2 * math.sin(point.r_hat / 2), solids.ball()
    return solids.organelle(folder, ball, point.pores.centres()[0], chord, point.ell_hat)


@pytest.mark.parametrize(
    "point",
    [
        Point("sphere", 19 * 0.02**2 / 4, 0.02, layout="clustered", cluster_size=19),
        Point("sphere", 0.03, 0.02, 0.01, layout="random"),
    ],
    ids=["a cluster", "300 at random"],
)
def test_crowded_pores_lie_within_the_bound(tmp_path, point):
    described = copied_to_a_ball(tmp_path, point)
    law = assert_bounded(described, time := exact.mean_time(point), 0.005)
    found = law.transform(np.array([3 / time]) * described.seconds).real
    assert found == pytest.approx(exact.transform(point, 3 / time), rel=0.01)


@pytest.mark.deep
def test_a_slab_far_thinner_than_the_cells_lies_within_the_bound(tmp_path):
    """Its error hardly falls from grid to grid, so the changes alone would not show it."""
    described, time, _ = cases.cells_of_a_sheet([(0, 0)], 1e-8, 0.02, 0, tmp_path)
    assert_bounded(described, time, 0.01)


@pytest.mark.parametrize("count", [20_000, 10**7])
def test_smeared_pores_have_the_law_of_the_formula_and_are_never_placed(monkeypatch, count):
    monkeypatch.delattr(placing.Even, "_place")
    r = math.sqrt(4 * 0.002 / count)
    real = {"ell_hat": 3 * r, "drive": 1, "partition": 2, "hindrance": 0.5, "outside": "bath"}
    described = poreleak.Organelle(**BALL, pore_count=count, r_hat=r, **real)
    expected = refined.law(*symbols(Point("sphere", 0.002, r, **real)))
    law = assert_bounded(described, expected.mean_time, 0.005)
    assert law.half_life == pytest.approx(expected.half_life, rel=0.01)


@pytest.mark.deep
def test_smeared_pores_in_a_region_against_the_walk():
    keys = {"pore_count": 2500, "layout": "random", "r_hat": 0.002, "ell_hat": 0.002}
    described = poreleak.Organelle(**BALL, **keys, pores_in="z > 0.3um", exit="z < -0.9um")
    assert described.point.pores.smeared_share == 1
    solution, times = solved(described), poreleak.simulate(described, 15_000)
    assert_mean(times.escape_time, solution.mean_time, solution.error)
    assert_mean(times.pore >= 2500, solution.share_exit, 0.01)


def test_no_jump_where_the_two_methods_meet(monkeypatch):
    """They meet at a tenth of the usual count here, where they differ more."""
    monkeypatch.setattr(placing, "FEWEST_SMEARED", 150)
    counts = (149, 151, 224, 226)
    points = [poreleak.Organelle(**BALL, r_hat=0.01, pore_count=n).point for n in counts]
    assert [point.pores.smeared_share for point in points] == pytest.approx([0, 0, 1, 1], abs=0.02)
    times = np.log([refining.solve(point).mean_time for point in points])
    slopes = np.diff(times) / np.diff(np.log(counts))
    assert slopes == pytest.approx(slopes[1], abs=0.12)  # of 0.9, over steps of about 1%


def test_pores_far_apart_in_a_thin_shape_are_placed_or_else_not_trusted(tmp_path, monkeypatch):
    slab = solids.organelle(tmp_path, solids.box(30, 1), r=0.01, pore_count=2500, layout="random")
    assert slab.point.pores.smeared_share == 0
    monkeypatch.setattr(placing.Even, "most_unsmeared", 300)
    monkeypatch.setattr(placing, "FEWEST_SMEARED", 100)
    monkeypatch.setattr(shape, "MOST_NODES", 30_000)
    slab = solids.organelle(tmp_path, solids.box(31, 1), r=0.01, pore_count=400)
    assert "too far apart to smear" in solved(slab).doubt


def test_a_walk_still_has_its_limit_and_a_list_too_long_is_refused(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="past the limit of 100,000"):
        poreleak.simulate(poreleak.Organelle(**BALL, pore_count=200_000, r_hat=1e-4), 10)
    monkeypatch.setattr(sinks, "MOST_PAIRS", 10)
    monkeypatch.setattr(shape, "MOST_NODES", 5000)
    with pytest.raises(ValueError, match="300 pores are too many"):
        solved(copied_to_a_ball(tmp_path, Point("sphere", 0.03, 0.02)))


def test_a_sweep_of_channels_builds_nothing_again_and_takes_few_steps(tmp_path, monkeypatch):
    spies = [
        mock.create_autospec(getattr(*place), side_effect=getattr(*place)) for place in SLOW_STEPS
    ]
    for place, spy in zip(SLOW_STEPS, spies, strict=True):
        monkeypatch.setattr(*place, spy)

    def calls_for(*lengths):
        before = np.array([spy.call_count for spy in spies])
        for ell in lengths:
            assert solved(poreleak.Organelle(**keys, ell_hat=ell)).law.half_life
        return ([spy.call_count for spy in spies] - before).tolist()

    keys = {"mesh": solids.saved(tmp_path / "m.obj", *solids.ball()), "r_hat": 0.01}
    keys |= {"pore_count": 30}
    *_, first_steps = calls_for(0.01)
    *built, steps = calls_for(*np.geomspace(0.012, 0.06, 9))
    assert built == [0, 0, 0] and steps < 9 * first_steps / 2


@pytest.mark.parametrize("count", [1, 5000])
def test_pores_fainter_than_rounding_empty_a_well_mixed_shape(count):
    point = poreleak.Organelle(**BALL, r_hat=1e-6, ell_hat=1, pore_count=count).point
    law = refining.solve(point, 1e-6).law
    time = point.wall.area / 3 / (count * 1e-6 * math.pi * 1e-12)
    assert (law.mean_time, law.half_life) == pytest.approx((time, time * math.log(2)), rel=1e-3)


def test_the_grid_is_refined_until_a_short_half_life_is_resolved(tmp_path):
    """From a slab that is all but open, half have left after 0.0492 of its thickness squared."""
    keys = {"pore_count": 10**9, "pores_in": "z < 1e-6 or z > 0.999999"}
    slab = solids.organelle(tmp_path, solids.box(6, 1), r=1e-4, **keys)
    solution = refining.solve(slab.point, 1.0, 0.03)  # which the mean meets on the first grids
    assert solution.doubt_of_the_curve is None
    assert solution.law.half_life * slab.seconds == pytest.approx(0.0492, rel=0.02)
