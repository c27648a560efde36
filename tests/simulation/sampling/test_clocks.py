import numpy as np
import pytest
from scipy import special

from poreleak.simulation.sampling import clocks

WEIGHTS = np.concatenate([np.full(1023, 1 / 1024), np.full(1024, 1 / 1024**2)])


def test_every_quantile_has_the_bin_of_its_weight():
    quantiles = np.arange(0, 2**20, dtype=np.int32)
    bins = np.concatenate([quantiles[:-1024:1024], quantiles[-1024:]])
    assert [clocks.bin_of(q) for q in bins] == list(range(clocks.ROW))
    assert clocks.bin_of(quantiles[-1025]) == 1022


@pytest.mark.parametrize("row", [1, 13, 64, 128])
@pytest.mark.parametrize("k", [0.5, 3, 10])
def test_star_clock_has_the_right_transform(row, k):
    delta, factors = row / 128, clocks.star_clock().reshape(-1, clocks.ROW)[row]
    expected = (k * delta * np.cosh(k * (1 - delta)) + np.sinh(k * (1 - delta))) / np.sinh(k)
    found = WEIGHTS @ np.exp(-k * k * clocks.star_mean(delta) * factors.astype(float))
    assert found == pytest.approx(expected, abs=2e-5)
    assert WEIGHTS @ factors == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("nu", "expected"), [(1, 1 / np.cosh(3)), (2, 1 / special.i0(3)), (3, 3 / np.sinh(3))]
)
def test_ball_clocks_have_the_right_transform(nu, expected):
    found = WEIGHTS @ np.exp(-9 * clocks.ball_clock(nu) / (2 * nu))
    assert found == pytest.approx(expected, abs=1e-5)
