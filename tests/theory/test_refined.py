import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from poreleak import Point, predict
from poreleak.errors import PoreleakWarning
from poreleak.geometry.round.shapes import SHAPES
from poreleak.theory import refined
from tests import strategies


@pytest.mark.parametrize("geometry", SHAPES)
@pytest.mark.filterwarnings("error")
@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_within_one_percent_in_its_range(geometry, data):
    point = data.draw(strategies.points(geometry, most_pores=100))
    assume(not refined.outside_range(point))
    expected = predict(point, theory="exact").kappa
    assert predict(point, theory="refined").kappa == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    "point",
    [
        Point("sheet", 0.6, 0.01),
        Point("sphere", 0.1, 0.2),
        Point("sheet", 1e-4, 0.1),
        Point("cylinder", 1e-3, 0.1),
        Point("sphere", 0.1, 0.1, layout="random"),
    ],
    ids=lambda point: point.name,
)
def test_warns_outside_its_range(point):
    with pytest.warns(PoreleakWarning, match="more than 1% off"):
        predict(point, theory="refined")
