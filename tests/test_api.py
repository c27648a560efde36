import numpy as np
import pandas as pd
import pint
import pytest
import trimesh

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


SIZES = {"radius": "100nm", "pore_radius": "1nm", "diffusivity": "400um^2/s"}
UNIT = 0.1**2 / 400  # R²/D


def test_results_are_in_seconds_when_they_can_be():
    vesicle = poreleak.Organelle("sphere", pore_count=40, **SIZES)
    theory, times = poreleak.predict(vesicle, theory="exact"), poreleak.simulate(vesicle, 10_000)
    fit = poreleak.fit(times)
    assert_mean(times.escape_time * UNIT, theory.mean_time_s)
    assert fit.mean_time_s == pytest.approx(times.escape_time.mean() * UNIT)
    assert fit.half_life_s == pytest.approx(times.escape_time.median() * UNIT, rel=1e-3)
    assert theory.half_life_s == pytest.approx(np.log(2) * theory.mean_time_s, rel=2e-3)
    assert "half-life 4" in repr(fit) and "half-life 4" in repr(theory)
    assert poreleak.predict(vesicle.point).half_life_s is None
    assert poreleak.fit(poreleak.simulate(vesicle.point, 100)).mean_time_s is None


def test_a_time_may_have_a_unit():
    vesicle = poreleak.Organelle("sphere", pore_count=40, **SIZES)
    theory = poreleak.predict(vesicle)
    assert theory.survival(["50us", 1, "0"]) == pytest.approx(theory.survival([2, 1, 0]))
    assert theory.survival(pint.Quantity([50, 25], "us")) == pytest.approx(theory.survival([2, 1]))
    assert poreleak.simulate(vesicle, 100, max_time="50us").escape_time.max() == pytest.approx(2)
    with pytest.raises(ValueError, match="times: has a unit"):
        poreleak.predict(vesicle.point).survival("1s")
    with pytest.raises(ValueError, match="max_time: has a unit"):
        poreleak.simulate(vesicle.point, max_time="1s")


def test_an_organelle_is_printed_as_it_can_be_typed_and_may_be_estimated():
    vesicle = poreleak.Organelle("guv", pore_count=40, **SIZES | {"radius": "5um"})
    assert "radius='5 µm'" in repr(vesicle)
    assert (
        eval(repr(vesicle), vars(poreleak) | {"Organelle": poreleak.Organelle}).given
        == vesicle.given
    )
    half_life = poreleak.estimate(vesicle).half_life_s["exact"]
    assert half_life == poreleak.predict(vesicle, theory="exact").half_life_s
    assert poreleak.estimate(vesicle, half_life=f"{half_life / 2}s").pore_count["exact"] == 80


def test_a_table_or_an_array_goes_where_a_file_does():
    times = np.arange(0, 300, 5.0)
    frame = pd.DataFrame({"time (µs)": times, "F": 3 + np.exp(-times / 64.56)})
    wanted = poreleak.Organelle("sphere", pore_count=40, **SIZES)
    for decay in (frame, frame.set_index("time (µs)"), frame[frame.F > 0], (times, frame.F)):
        found = poreleak.estimate("sphere", **SIZES, decay=decay, time_unit="us")
        assert found.pore_count["exact"] == 40
    assert poreleak.traces(frame).rate_per_s[0] == pytest.approx(1e6 / 64.56)

    centres = 50 * wanted.point.pores.centres()[0]
    measured = poreleak.Organelle("sphere", pores=centres, scale="2nm", pore_radius="1nm")
    assert (measured.radius_nm, measured.point.count) == (pytest.approx(100), 40)

    box = trimesh.creation.box([1, 2, 3])
    ball = np.linalg.norm(np.indices((30, 30, 30)) - 14.5, axis=0) < 10
    for mesh, wanted in (((box.vertices, box.faces), 6), (box, 6), (ball, ball.sum())):
        shape = poreleak.Organelle(mesh=mesh, mesh_scale="1um", pore_count=3, pore_radius="50nm")
        assert shape.area / 3 * (shape.radius_nm / 1000) ** 3 == pytest.approx(wanted, rel=0.02)
    with pytest.raises(ValueError, match="mesh: faces must number their vertices from 0 to 7"):
        poreleak.Organelle(mesh=(box.vertices, box.faces + 1), exit="x < 0")
