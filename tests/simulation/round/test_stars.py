import math

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import poreleak
from poreleak import Point
from poreleak.analysis import forecast
from poreleak.errors import NoPrediction
from poreleak.geometry.round.shapes import SHAPES
from poreleak.problem.run import Run
from poreleak.simulation.engine import Engine
from poreleak.theory import exact
from tests import exact_values, strategies
from tests.simulation.round import plain_walk
from tests.statistics import STANDARD_ERRORS, allowance_for, assert_mean


def times_of(point, particles, **options):
    return poreleak.simulate(point, particles, threads=1, **options).escape_time.to_numpy()


def by_cost(row):
    marks = [pytest.mark.deep] if forecast.hops(Run(row.point)) > 1000 else []
    return pytest.param(row, marks=marks, id=row.point.name)


@pytest.mark.parametrize("row", list(map(by_cost, exact_values.load())))
def test_mean_and_laplace_values(row):
    times = times_of(row.point, 30_000 if row.point.channel.resistance else 200_000)
    assert_mean(times, row.mean_time, allowance_for(row.point))
    for s, value in row.laplace.items():
        assert_mean(np.exp(-s * times), value, allowance_for(row.point))


@pytest.mark.parametrize(
    ("geometry", "time"), [("sheet", 1 / 3), ("cylinder", 1 / 8), ("sphere", 1 / 15)]
)
def test_fully_open_wall(geometry, time):
    assert_mean(times_of(Point(geometry, 1, 0.01), 500_000), time)


@pytest.mark.deep
@pytest.mark.parametrize("geometry", SHAPES)
def test_kernel_matches_its_plain_twin(geometry):
    point, random = Point(geometry, 0.2, 0.2), np.random.default_rng(1)
    plain = [plain_walk.escape_time(point, random) for _ in range(2500)]
    fast = times_of(point, 500_000)
    assert_mean(plain, fast.mean())
    assert stats.ks_2samp(plain, fast).pvalue > 2 * stats.norm.sf(STANDARD_ERRORS)


@pytest.mark.deep
@pytest.mark.parametrize("geometry", SHAPES)
@settings(max_examples=20, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_any_point_agrees_with_the_solver(geometry, data):
    layouts = ("lattice", "random", "clustered") if geometry == "sphere" else ("lattice",)
    point = data.draw(strategies.points(geometry, layouts, most_pores=100))
    particles = min(int(4e7 / forecast.hops(Run(point))), 100_000)
    assume(particles >= 500)  # the slowest corners take minutes for a few particles
    try:
        expected = exact.mean_time(point)
    except NoPrediction:
        assume(False)
    assert_mean(times_of(point, particles), expected, allowance_for(point))


@pytest.mark.deep
@pytest.mark.parametrize(
    "point",
    [
        Point("sphere", 0.3, 0.1, layout="random"),
        Point("sphere", 0.3, 0.1, 0.05, layout="random"),
        Point("sphere", 0.05, 0.05, layout="clustered", cluster_size=10, cluster_gap=0.01),
        Point("sphere", 0.05, 0.05, 0.05, layout="clustered", cluster_size=10, cluster_gap=0.01),
        Point("sheet", 0.75, 0.01, 0.03),  # neighbours limit the channel's spheroid
    ],
    ids=lambda point: point.name,
)
def test_crowded_pores_agree_with_the_solver(point):
    assert_mean(times_of(point, 100_000), exact.mean_time(point), allowance_for(point))


@pytest.mark.deep
@pytest.mark.parametrize("geometry", SHAPES)
@pytest.mark.parametrize("ell", [0, 0.05])
def test_clusters_of_one_are_the_lattice(geometry, ell):
    point = Point(geometry, 0.05, 0.05, ell, layout="clustered", cluster_size=1)
    expected = exact.mean_time(Point(geometry, 0.05, 0.05, ell))
    assert_mean(times_of(point, 100_000), expected, allowance_for(point))


@pytest.mark.deep
@pytest.mark.parametrize(
    "point",
    [Point("sphere", 1e-6, 1e-6), Point("cylinder", 1e-5, 1e-6, 1e-6)],
    ids=lambda p: p.name,
)
def test_the_smallest_pores_agree_with_the_refined_formula(point):
    assert_mean(times_of(point, 10_000), poreleak.predict(point, theory="refined").mean_time)


@pytest.mark.deep
def test_the_tail_follows_the_exact_survival_curve():
    point, moments = Point("sheet", 0.3, 0.1), np.array([0.001, 0.03, 0.5, 2, 3.5, 4.5])
    times = times_of(point, 4_000_000)
    for moment, inside in zip(moments, exact.survival(point, moments), strict=True):
        assert_mean(times > moment, inside)


@pytest.mark.parametrize(
    "point",
    [
        Point("sheet", 0.1, 0.1),
        Point("cylinder", 0.1, 0.1, 0.1),
        Point("sphere", 0.1, 0.1, 0.1),
        Point("sphere", 0.1, 0.1, layout="random"),
    ],
    ids=lambda point: point.name,
)
def test_a_time_depends_only_on_seed_point_and_index(point):
    whole = poreleak.simulate(point, 20_000, threads=1)
    assert poreleak.simulate(point, 20_000, threads=3).equals(whole)
    assert poreleak.simulate(point, 77).equals(whole[:77])
    assert Engine(Run(point)).chunk(12_345, 1).times[0] == whole.escape_time[12_345]
    other = poreleak.simulate(point, 20_000, seed=2).escape_time
    assert abs(other.corr(whole.escape_time)) < STANDARD_ERRORS / math.sqrt(20_000)


@pytest.mark.parametrize("method", ["stars", "hybrid"])
def test_max_time_only_cuts_times_short(method):
    point, options = Point("sphere", 0.1, 0.1, 0.1), {"method": method, "dt": 1e-5}
    whole = times_of(point, 2000, **options)
    cut = poreleak.simulate(point, 2000, max_time=0.3, **options)
    assert np.array_equal(cut.escape_time, np.minimum(whole, 0.3))
    assert np.array_equal(cut.escaped, whole < 0.3)
    assert np.array_equal(cut.pore == -1, whole >= 0.3) and 0 < cut.escaped.sum() < 2000
