import numpy as np
import pytest

import poreleak
from poreleak import PoreleakWarning
from tests.statistics import assert_mean


def test_the_public_names():
    assert sorted(poreleak.__all__) == [
        "Organelle",
        "Point",
        "PoreleakWarning",
        "estimate",
        "fit",
        "predict",
        "read",
        "simulate",
        "traces",
    ]
    assert all(callable(getattr(poreleak, name)) for name in poreleak.__all__)


def test_simulate_fit_and_predict_agree():
    point = poreleak.Point("cylinder", rho=0.01, r_hat=0.01, ell_hat=0.08)
    times = poreleak.simulate(point, particles=10_000, seed=1)
    assert times.dtypes.to_dict() == {"escape_time": np.float64, "escaped": bool}
    assert_mean(times.escape_time, 4.46708)
    assert poreleak.fit(times).kappa == pytest.approx(1 / times.escape_time.mean())
    assert poreleak.predict(point, theory="exact").mean_time == pytest.approx(4.46708, rel=1e-5)
    assert poreleak.predict(point) == poreleak.predict(point, theory="model")


def test_a_coarse_time_step_warns():
    with pytest.warns(PoreleakWarning, match="14% of r_hat"):
        poreleak.simulate(poreleak.Point("sheet", 0.3, 0.01), 5, method="hybrid", dt=1e-6)


def test_fit_refuses_what_is_not_a_table():
    with pytest.raises(ValueError, match="escape_time"):
        poreleak.fit([1.0, 2.0])
