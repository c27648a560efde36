"""`estimate --curve`, and the curve in a single question's figure."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SPHERE = "estimate --geometry sphere --radius 2um --pore-radius 1nm --diffusivity 4um^2/s"


def test_the_curve_of_an_open_sphere_is_its_series(poreleak):
    assert poreleak.run(f"{SPHERE} --rho 1 --curve c.csv").exit_code == 0
    curve = pd.read_csv("c.csv")
    assert list(curve) == ["time_s", "released_fraction"] and not curve.iloc[0].any()
    n = np.arange(1, 3000)[:, None]
    left = 6 / math.pi**2 * (np.exp(-((n * math.pi) ** 2) * curve.time_s.values[1:]) / n**2).sum(0)
    assert curve.released_fraction[1:].values == pytest.approx(1 - left, abs=1e-5)
    assert curve.released_fraction.iloc[-1] > 0.999


def test_many_curves_have_the_keys_that_vary_and_each_its_own_half_life(poreleak):
    rows = poreleak.json(f"{SPHERE} --pore-count 2,20 --curve c.xlsx")
    curves = pd.read_excel("c.xlsx")
    assert list(curves) == ["pore_count", "time_s", "released_fraction"]
    for row, (_, curve) in zip(rows, curves.groupby("pore_count"), strict=True):
        half = np.interp(row["half_life_s"], curve.time_s, curve.released_fraction)
        assert half == pytest.approx(0.5, abs=1e-3)


def test_a_curve_needs_seconds_and_a_file_of_its_own(poreleak):
    bare = "estimate --geometry sheet --rho 0.1 --r-hat 0.1"
    assert "curve: has its times in seconds, so it needs radius" in poreleak.error(
        bare, "--curve", "c.csv"
    )
    assert "clashes" in poreleak.error(f"{SPHERE} --rho 1 --curve c.csv --out c.csv")
    assert not Path("c.csv").exists()


@pytest.mark.parametrize(
    ("line", "label"),
    [
        (f"{SPHERE} --pore-count 2", "time (min)"),
        ("estimate --geometry sheet --rho 0.1 --r-hat 0.1", "time (R²/D)"),
    ],
)
def test_a_round_shape_draws_its_curve(poreleak, line, label):
    assert poreleak.run(line, "--plot", "c.svg").exit_code == 0
    assert f"<!-- {label} -->" in Path("c.svg").read_text()
