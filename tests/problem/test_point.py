import math

import pytest

from poreleak import Point
from poreleak.errors import ImpossiblePoint, UserError
from poreleak.problem.run import Run, run_named


def test_equal_numbers_give_one_name():
    typed = [("Cylinder ", "1%", "1e-2", "-0"), ("cylinder", 0.01, "0.010", 0)]
    assert {Point(*values).name for values in typed} == {"cylinder_rho0.01_r0.01_ell0"}
    assert Point("plane", "0.07%", 0.01) == Point("sheet", 0.0007, 0.01)


@pytest.mark.parametrize(
    "name",
    [
        "sheet_rho1e-05_r0.0001_ell10",
        "sphere_rho0.1_r0.05_ell0.08_hybrid",
        "cylinder_rho0.1_r0.05_ell0_random7_hybrid_dt1e-06",
        "sheet_rho0.1_r0.05_ell0_clustered7_gap0.01",
    ],
)
def test_a_name_says_what_to_run(name):
    assert run_named(name).name == name


def test_another_spelling_of_a_name_is_corrected():
    with pytest.raises(UserError, match=r"is sheet_rho0\.01_r0\.01_ell0$"):
        run_named("sheet_rho1e-2_r0.010_ell0")


def test_lattices():
    assert Point("sheet", 0.01, 0.01).pores.sites.du == pytest.approx(
        0.01 * math.sqrt(100 * math.pi)
    )
    tube = Point("cylinder", 0.01, 0.01).pores.sites
    assert (tube.columns, tube.du * tube.dv) == (35, pytest.approx(math.pi * 0.01))
    ball = Point("sphere", 0.02, 0.1)
    assert (ball.count, ball.rho_actual) == (8, pytest.approx(0.019983339))


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (("sheet", 0.79, 0.1), {}),
        (("sheet", 1, 0.1, 0.1), {}),
        (("cylinder", 0.78, 0.3), {}),
        (("sphere", 0.61, 0.01), {}),
        (("sphere", 0.001, 0.1), {}),
        (("sheet", 0.6, 0.01), {"layout": "random"}),
        (("cylinder", 0.5, 0.01), {"layout": "clustered", "cluster_size": 7, "cluster_gap": 0.02}),
        (("sphere", 0.5, 0.01), {"layout": "clustered", "cluster_size": 7, "cluster_gap": 0.02}),
    ],
)
def test_points_that_cannot_exist(values, options):
    with pytest.raises(ImpossiblePoint, match=r"^rho: "):
        Point(*values, **options)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (("cilinder", 0.1, 0.1), "geometry: .*Did you mean 'cylinder'"),
        (("sheet", math.nan, 0.1), "rho: expected a finite"),
        (("sheet", 0, 0.1), "rho: 0 is out of range"),
        (("sheet", 0.1, 0.6), "r_hat: 0.6 is out of range"),
        (("sheet", 0.1, 0.1, 11), "ell_hat: 11 is out of range"),
        (("sheet", True, 0.1), "rho: expected a number"),
    ],
)
def test_bad_values_name_their_key(values, message):
    with pytest.raises(ValueError, match=message):
        Point(*values)


@pytest.mark.parametrize(
    ("values", "limit"), [(("sheet", 1e-8, 0.1), "1000 R"), (("sphere", 0.5, 1e-4), "10,000,000")]
)
def test_limits_that_only_a_simulation_has(values, limit):
    point = Point(*values)
    with pytest.raises(ValueError, match=f"past the limit of {limit}"):
        Run(point)


def test_the_limits_themselves_are_allowed():
    assert Point("sphere", 0.025, 1e-4, 10).count == 10**7
    assert Point("sheet", math.pi * 0.25e-6, 0.5).pores.sites.du == pytest.approx(1000)
    assert Run(Point("sheet", math.pi / 4, 0.1), particles="1e10").particles == 10**10
    with pytest.raises(UserError, match="particles"):
        Run(Point("sheet", 0.1, 0.1), particles="1.1e10")
