"""Each formula against the form that the paper prints, with R = D = 1."""

import mpmath
import numpy as np
import pytest
from scipy.special import i0, i1

from poreleak import Point, predict
from poreleak.support import laplace
from poreleak.theory import model

RHO, R, ELL = 0.03, 0.05, 0.08
S = np.pi * R / 4
NUS = pytest.mark.parametrize("nu", [1, 2, 3])


@pytest.mark.parametrize(("nu", "fastest"), [(1, 3), (2, 8), (3, 15)])
def test_thin_pores(nu, fastest):
    rate = 2 * RHO / (2 * RHO + (2 + nu) * S * (1 - RHO) * (2 - S))
    time = 1 / fastest + (1 - RHO) * (2 * S - S**2) / (2 * nu * RHO)
    assert model.kappa_max(nu, R, 0) == pytest.approx(fastest)
    assert model.kappa_hat(nu, RHO, R, 0) == pytest.approx(rate)
    assert model.mean_time(nu, RHO, R, 0) == pytest.approx(time)
    assert model.slope(nu, R, 0) == pytest.approx(2 / ((2 + nu) * S * (2 - S)))


def test_cylinder_with_channels():
    top = 2 * S * ELL + (2 * ELL + 1) ** 2
    bottom = RHO + 2 * S * (1 - RHO) * (2 - S) + 2 * ELL * (2 * RHO * S + 2 * RHO * ELL + 2 - S)
    assert model.kappa_max(2, R, ELL) == pytest.approx(8 / top)
    assert model.kappa_hat(2, RHO, R, ELL) == pytest.approx(RHO * top / bottom)
    assert model.slope(2, R, ELL) == pytest.approx(top / (2 * (2 - S) * (ELL + S)))


@NUS
@pytest.mark.parametrize("s", [0.01, 0.9, 40])
def test_transforms(nu, s):
    k, sinh = np.sqrt(s), np.sinh
    uniform, bounce = {
        1: (np.tanh(k) / k, (sinh((2 - S) * k) + sinh(S * k)) / sinh(2 * k)),
        2: (2 * i1(k) / (k * i0(k)), i0((1 - S) * k) / i0(k)),
        3: (
            3 * (k * np.cosh(k) - sinh(k)) / (s * sinh(k)),
            sinh((1 - S) * k) / ((1 - S) * sinh(k)),
        ),
    }[nu]
    through, back = sinh(S * k) / sinh((ELL + S) * k), sinh(ELL * k) / sinh((ELL + S) * k)
    assert model.j_uniform(nu, s) == pytest.approx(uniform)
    assert model.j_bounce(nu, R, s) == pytest.approx(bounce)
    assert model.j_channel(R, ELL, s) == pytest.approx((through, 1 - back))
    thin = RHO * uniform / (1 - (1 - RHO) * bounce)
    thick = RHO * uniform * through / (1 - (1 - RHO) * bounce - RHO * bounce * back)
    assert model.transform(nu, RHO, R, 0, s) == pytest.approx(thin)
    assert model.transform(nu, RHO, R, ELL, s) == pytest.approx(thick)


@NUS
@pytest.mark.parametrize(("rho", "ell"), [(RHO, 0), (RHO, ELL), (1, ELL), (1e-8, 10)])
def test_the_transform_has_the_mean(nu, rho, ell):
    time = model.mean_time(nu, rho, R, ell)
    s = 1e-6 / time
    assert model.transform(nu, rho, R, ell, 0) == pytest.approx(1)
    assert (1 - model.transform(nu, rho, R, ell, s)) / s == pytest.approx(time, rel=1e-5)


@NUS
@pytest.mark.filterwarnings("error")
def test_no_overflow(nu):
    s = np.array([1e12, 1e15, 1e17, 1e40, 1e300])
    assert model.transform(nu, RHO, R, 0, s) * np.sqrt(s) == pytest.approx(nu * RHO, rel=1e-5)
    assert np.all(model.transform(nu, RHO, R, ELL, s) == 0)


def test_inversion_gives_the_series_for_an_open_sheet():
    times, k = np.geomspace(1e-5, 5, 40), np.pi * (np.arange(5000) + 0.5)
    series = np.exp(-np.outer(times, k * k)) @ (2 / k**2)
    assert laplace.survival(lambda s: model.j_uniform(1, s), times) == pytest.approx(
        series, abs=1e-6
    )


def test_the_survival_curve_matches_an_inversion_in_high_precision():
    def transform(s):
        k, bessel = mpmath.sqrt(s), mpmath.besseli
        uniform, bounce = (
            2 * bessel(1, k) / (k * bessel(0, k)),
            bessel(0, (1 - S) * k) / bessel(0, k),
        )
        through, back = (mpmath.sinh(x * k) / mpmath.sinh((ELL + S) * k) for x in (S, ELL))
        return (1 - RHO * uniform * through / (1 - bounce * (1 - RHO + RHO * back))) / s

    expected = [float(mpmath.invertlaplace(transform, t)) for t in (0.02, 1, 9)]
    found = predict(Point("cylinder", RHO, R, ELL)).survival([0, 0.02, 1, 9])
    assert found == pytest.approx([1, *expected], abs=1e-6)
