import math

import numpy as np
import pytest
from scipy import special
from scipy.spatial.distance import pdist

from poreleak import Point, predict
from poreleak.errors import NoPrediction
from poreleak.theory import exact, wall_response
from poreleak.theory.lattice_solver import LatticeSolver
from tests import exact_values


@pytest.mark.parametrize("row", exact_values.load(), ids=lambda row: row.point.name)
def test_the_table_is_still_what_the_solver_gives(row):
    assert exact.mean_time(row.point) == pytest.approx(row.mean_time, rel=1e-5)
    for s, value in row.laplace.items():
        if row.point.geometry != "sphere" or row.point.r_hat >= 0.05:  # the rest are slow
            assert exact.transform(row.point, s) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("values", "time"),
    [
        (("sphere", math.sin(0.05) ** 2, 0.1), 10.90027),
        (("sphere", math.sin(0.005) ** 2, 0.01), 105.9229),
        (("sphere", 0.5, 0.2), 0.08278424),
        (("sphere", 0.3, 0.1, 0.3), 0.4715523),
        (("sheet", 0.3, 0.1), 0.4099783),
        (("cylinder", 0.02, 0.1, 1), 27.24709),
    ],
)
def test_values_from_an_independent_implementation(values, time):
    assert exact.mean_time(Point(*values)) == pytest.approx(time, rel=1e-4)


@pytest.mark.parametrize(
    ("point", "time", "s", "laplace"),
    [
        (Point("sheet", 0.05, 0.05, 0.3, drive=3), 2.79669, 36, 0.0065136),
        (
            Point("sheet", 0.3, 0.1, 0.5, drive=-1.5, partition=50, hindrance=0.05, outside="bath"),
            12.092,
            8.3,
            9.43636e-5,
        ),
        (Point("sphere", 0.02, 0.1, outside="bath"), 2.49477, 40, 0.0109392),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_real_pores_against_an_independent_implementation(point, time, s, laplace):
    assert (exact.mean_time(point), exact.transform(point, s)) == pytest.approx(
        (time, laplace), 2e-4
    )
    for theory, tolerance in (("model", 0.1), ("refined", 0.01)):
        assert predict(point, theory=theory).mean_time == pytest.approx(time, rel=tolerance)


@pytest.mark.parametrize(("count", "layout"), [(1, "lattice"), (12, "lattice"), (20, "random")])
def test_cheviakov_ward_and_straube(count, layout):
    """Their three-term expansion for N small caps (2010), whose error is O(ε² log ε)."""
    e = 3e-4
    point = Point("sphere", count * math.sin(e / 2) ** 2, e, layout=layout)
    d = pdist(point.pores.centres()[0])
    energy = np.sum(1 / d - np.log(d) / 2 - np.log(2 + d) / 2)
    third = -9 * count / 5 + 2 * (count - 2) * math.log(2) + 1.5 + 4 * energy / count
    time = math.pi / (3 * e * count) * (1 + e / math.pi * (math.log(2 / e) + third))
    assert e / math.pi * abs(third) > 10 * 3e-6  # so the last term is tested
    assert exact.mean_time(point) == pytest.approx(time, rel=3e-6)


@pytest.mark.parametrize("m", [0, 0.7, 30])
@pytest.mark.parametrize("s", [0.01, 50, 4e6, -300 + 200j])
def test_cylinder_response_against_scipy(m, s):
    q = np.sqrt(s)
    expected = 1 / (m + q * special.ive(m + 1, q) / special.ive(m, q))
    assert wall_response.cylinder(np.array(m), np.array(0), s) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "values", [("sheet", 1e-4, 0.3), ("cylinder", 0.003, 0.4), ("cylinder", 0.6, 0.01)]
)
def test_where_the_lattice_sum_is_split_does_not_matter(values):
    point = Point(*values)
    grid, response = point.pores.sites, getattr(wall_response, point.geometry)
    wider = 21 / min(
        grid.spacings()[0] - 2 * point.r_hat, 4 if point.geometry == "cylinder" else 99
    )
    z = LatticeSolver(response, grid, point.r_hat, 22, wider).resistances(0)[1]
    nu = 1 if point.geometry == "sheet" else 2
    assert exact.mean_time(point) == pytest.approx(
        1 / (nu * (nu + 2)) + z * grid.du * grid.dv / nu, 1e-5
    )


@pytest.mark.parametrize("point", [Point("sheet", 0.01, 0.01), Point("cylinder", 0.3, 0.1, 0.3)])
def test_the_survival_curve_has_the_mean(point):
    prediction = predict(point, theory="exact")
    times = np.linspace(0, 4.5, 800) ** 2 * prediction.mean_time
    assert np.trapezoid(prediction.survival(times), times) == pytest.approx(
        prediction.mean_time, 1e-4
    )


@pytest.mark.parametrize(
    ("point", "reason"),
    [
        (Point("sphere", 0.06, 0.01), "2,400 pores"),
        (Point("sheet", 0.785, 0.1), "touching"),
        (Point("cylinder", 0.1, 0.1, layout="random"), "only the lattice"),
    ],
)
def test_no_number_where_it_does_not_apply(point, reason):
    with pytest.raises(ValueError, match=reason):
        predict(point, theory="exact")


def test_no_number_where_refining_still_changes_it(monkeypatch):
    monkeypatch.setattr(exact, "ACCURACY", 1e-12)
    with pytest.raises(NoPrediction, match="cannot reach"):
        exact.mean_time(Point("sphere", 0.5, 0.5))
