import math

import numpy as np
import pytest
from pytest import approx

import poreleak
from poreleak.errors import PoreleakWarning
from tests.statistics import STANDARD_ERRORS

VESICLE = {"geometry": "sphere", "radius": "5um", "pore_radius": "1nm", "diffusivity": "400um^2/s"}
THIN = {"channel_length": "0nm", "outside": "sink"}  # chosen, so that no warning names them
VESICLE |= THIN
TUBULE = THIN | {"radius": "1um", "r_hat": 0.03, "diffusivity": "1um^2/s"}
RATE = 4 * 40 * 0.001 * 400 / (4 / 3 * math.pi * 125)  # 4NrD/V
TIMES = np.arange(0, 40, 0.5)


def saved(path, signal, times=TIMES, header="time (s),signal"):
    np.savetxt(path, np.column_stack([times, signal]), delimiter=",", header=header, comments="")
    return path


def noise(size, seed=1):
    return np.random.default_rng(seed).normal(0, size, len(TIMES))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("amplitude", [900, -900])
def test_a_decay_gives_the_count_and_its_interval(tmp_path, amplitude):
    path = saved(tmp_path / "d.csv", 1000 + amplitude * np.exp(-RATE * TIMES) + noise(9))
    row = poreleak.estimate(**VESICLE, decay=path, plot=tmp_path / "fit.png").loc["refined"]
    error = (row.total_pores_high - row.total_pores_low) / 4
    assert abs(row.total_pores - 40) < STANDARD_ERRORS * error < 3
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error")
def test_escape_that_is_far_from_exponential_is_allowed_for(tmp_path):
    point, times = poreleak.Point("cylinder", 0.1, 0.03), np.linspace(0, 0.8, 80)
    path = saved(tmp_path / "d.csv", poreleak.predict(point, theory="exact").survival(times), times)
    row = poreleak.estimate("cylinder", **TUBULE, decay=path)
    assert row.rho["exact"] == approx(0.1, rel=2e-3)


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        (np.exp(-TIMES / 2) + np.exp(-TIMES / 15), "one exponential does not fit"),
        (np.exp(-TIMES / 100), "too short"),
    ],
)
def test_a_doubtful_record_gets_a_warning(tmp_path, signal, message):
    with pytest.warns(PoreleakWarning) as warnings:
        poreleak.estimate(**VESICLE, decay=saved(tmp_path / "d.csv", signal + noise(0.003)))
    assert any(message in str(warning.message) for warning in warnings)


@pytest.mark.filterwarnings("error")
def test_a_baseline_is_left_out_and_the_theory_starts_after_it(tmp_path):
    point, times = poreleak.Point("cylinder", 0.1, 0.03), np.linspace(0, 0.8, 81)
    signal = np.r_[[0.2] * 30, poreleak.predict(point, theory="exact").survival(times)]
    path = saved(tmp_path / "d.csv", signal, np.arange(111) / 100)
    row = poreleak.estimate("cylinder", **TUBULE, decay=path)
    assert row.rho["exact"] == approx(0.1, rel=2e-3)


def test_a_permeability_is_a_measurement():
    row = poreleak.estimate(**VESICLE, permeability=f"{RATE * 5 / 3 * 1e-4} cm/s").loc["exact"]
    assert row.pore_count == 40


def test_a_rate_slower_than_one_pore_is_explained():
    with pytest.warns(PoreleakWarning) as warnings:
        poreleak.estimate(**VESICLE, half_life="20min")
    assert "slower than one open pore" in str(warnings[-1].message)


@pytest.mark.parametrize("baseline", [0, 40])
def test_the_lag_from_a_start_is_not_counted_twice(tmp_path, baseline):
    """From a ball's centre to a wall that is all open, S = 2 Σ (−1)ⁿ⁺¹ exp(−n²π²Dt/R²)."""
    times, n = np.arange(1, 150) / 200, np.arange(1, 60)
    inside = 2 * np.exp(-np.outer(times, (n * np.pi) ** 2)) @ (-1.0) ** (n + 1)
    signal = np.r_[[1] * (baseline + 1), inside]
    path = saved(tmp_path / "d.csv", signal, np.arange(len(signal)) / 200)
    given = {"radius": "1um", "rho": 1, "r_hat": 0.01, "start": "centre"}
    found = poreleak.estimate("sphere", **given, decay=path, solve_for="diffusivity")
    assert found.diffusivity_um2_per_s["model"] == approx(1, rel=0.02)
