import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from poreleak.compiled import arithmetic


@given(st.floats(-3.14, 3.14), st.floats(1e-9, 1))
def test_azimuth(angle, radius):
    found = arithmetic.azimuth(radius * math.cos(angle), radius * math.sin(angle))
    assert found == pytest.approx(angle, abs=1e-11)


@given(st.floats(-0.5, 0.5))
def test_circle_point(turns):
    expected = math.cos(math.tau * turns), math.sin(math.tau * turns)
    assert arithmetic.circle_point(turns) == pytest.approx(expected, abs=3e-10)
