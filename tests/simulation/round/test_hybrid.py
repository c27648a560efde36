import numpy as np
import pytest
from scipy.stats import norm

import poreleak
from poreleak import Point
from poreleak.geometry.round.shapes import SHAPES
from poreleak.theory import exact
from tests.statistics import STANDARD_ERRORS, assert_mean

pytestmark = pytest.mark.filterwarnings("ignore:dt")


def errors_at(point, steps, particles):
    """The relative excess of the mean time at each Δt, and its standard error."""
    runs = [
        poreleak.simulate(point, particles, seed, method="hybrid", dt=dt, threads=1).escape_time
        for seed, dt in enumerate(steps)
    ]
    expected = exact.mean_time(point)
    return np.array([(times.mean() / expected - 1, times.sem() / expected) for times in runs]).T


@pytest.mark.deep
@pytest.mark.parametrize("geometry", SHAPES)
@pytest.mark.parametrize("ell", [0, 0.03])
def test_error_falls_like_the_root_of_dt(geometry, ell):
    (coarse, fine), errors = errors_at(Point(geometry, 0.1, 0.1, ell), [4e-4, 4e-4 / 16], 60_000)
    assert fine > STANDARD_ERRORS * errors[1]  # so the error is seen, and does not fall like Δt
    assert abs(fine - coarse / 4) < STANDARD_ERRORS * np.hypot(errors[1], errors[0] / 4)


@pytest.mark.deep
@pytest.mark.parametrize("ell", [0, 0.03])
def test_listed_pores_extrapolate_to_the_exact_time(ell):
    point = Point("sphere", 0.1, 0.1, ell, layout="random")
    (coarse, fine), errors = errors_at(point, [4e-5, 1e-5], 40_000)
    assert abs(2 * fine - coarse) < STANDARD_ERRORS * np.hypot(2 * errors[1], errors[0])


@pytest.mark.deep
@pytest.mark.parametrize(
    ("geometry", "time"), [("sheet", 1 / 3), ("cylinder", 1 / 8), ("sphere", 1 / 15)]
)
def test_fully_open_wall_at_the_default_step(geometry, time):
    assert_mean(
        poreleak.simulate(Point(geometry, 1, 0.1), 50_000, method="hybrid").escape_time, time
    )


def test_the_step_has_the_papers_size():
    """On an open sheet τ = 1/3 + E[o + o²/2], where o is the last step's overshoot.

    With h = √(2Δt), a particle comes to the wall, and steps until it is out or deeper than h.
    """
    h, cells = 0.05, 200
    depth = np.append(0, (np.arange(cells) + 0.5) / cells)  # in steps; the wall itself comes first
    moves = norm.pdf(depth - depth[:, None]) / cells
    moves[:, 0] = norm.sf(1 - depth)  # from deeper, it hops back to the wall
    first = norm.pdf(depth) - depth * norm.sf(depth)
    second = norm.sf(depth) - depth * first
    excess = np.linalg.solve(np.eye(cells + 1) - moves, h * first + h * h * second / 2)[0]
    times = poreleak.simulate(Point("sheet", 1, 0.1), 100_000, method="hybrid", dt=h * h / 2)
    assert_mean(times.escape_time, 1 / 3 + excess)
