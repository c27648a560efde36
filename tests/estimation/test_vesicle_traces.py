"""A population's own curve, against traces that are made from its closed form."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import poreleak
from poreleak.analysis.decays.own_curve import OwnCurve
from tests.analysis.test_decays import noise
from tests.analysis.test_leaks import TIMES as STEPS
from tests.analysis.test_leaks import assay, repeated
from tests.statistics import STANDARD_ERRORS

TIMES = np.arange(0.0, 900, 4)
PORE = 1e-4  # µm³/s
BY_ONE_PORE = PORE / (4 / 3 * math.pi * 0.1**3)
LIPOSOMES = {"geometry": "liposome", "radius": "100nm", "diffusivity": "500um^2/s"}
BY_CHANCE = LIPOSOMES | {"occupancy": "poisson"}
Q = "pore_permeability_um3_per_s"


def by_chance(count, times):
    return -np.expm1(count * np.expm1(-BY_ONE_PORE * times))


def cuvettes(released, start=62.0, has_detergent=True, repeats=1, size=0.003):
    """`released` gives the share at a time after the start."""
    random, freed = np.random.default_rng(1), released((TIMES - start).clip(0))
    signal = np.where((TIMES > 760) & has_detergent, 1, freed)
    traces = {f"run {n}": signal + size * noise(random, len(TIMES), 0.5) for n in range(repeats)}
    return pd.DataFrame({"Time (s)": TIMES} | {k: 1000 + 8000 * y for k, y in traces.items()})


def assert_near(row, name, truth, within=0.2):
    error = (row[f"{name}_high"] - row[f"{name}_low"]) / 4
    assert abs(row[name] - truth) < STANDARD_ERRORS * error < within * truth


@pytest.mark.parametrize("start", [0, 62])
@pytest.mark.parametrize("count", [0.2, 1.5])
def test_the_count_and_one_pore_s_permeability_are_both_found(count, start):
    table = cuvettes(lambda times: by_chance(count, times), start)
    row = poreleak.traces(table, **BY_CHANCE, solve_for="pore_permeability", at="1min").iloc[0]
    assert_near(row, "pore_count", count)
    assert_near(row, Q, PORE)
    assert_near(row, "released_fraction", by_chance(count, 60))
    assert not row.warnings


def test_a_known_pore_gives_the_count_and_a_wrong_one_is_doubted():
    table = cuvettes(lambda times: by_chance(0.4, times))
    row = poreleak.traces(table, **BY_CHANCE, pore_permeability=f"{PORE}um^3/s").iloc[0]
    assert_near(row, "pore_count", 0.4)
    row = poreleak.traces(table, **BY_CHANCE, pore_permeability=f"{3 * PORE}um^3/s").iloc[0]
    assert "does not fit" in row.warnings[0]


def test_with_no_full_level_the_count_is_barely_known():
    table = cuvettes(lambda times: by_chance(0.2, times), has_detergent=False)
    row = poreleak.traces(table, **BY_CHANCE, solve_for="pore_permeability").iloc[0]
    assert row.pore_count_low < 0.1 < 0.3 < row.pore_count_high and "give full" in row.warnings[0]
    assert np.isnan(row.released_fraction)


def test_pores_that_form_late():
    def forming(times, rate=0.004):
        return -np.expm1(-rate * (times + np.expm1(-BY_ONE_PORE * times) / BY_ONE_PORE))

    keys = LIPOSOMES | {"pore_permeability": f"{PORE}um^3/s", "solve_for": "formation_rate"}
    row = poreleak.traces(cuvettes(forming, has_detergent=False), full=9000, **keys).iloc[0]
    assert row.formation_rate_per_s == approx(0.004, rel=0.02) and not row.warnings


@pytest.mark.deep
def test_both_intervals_cover():
    """With 700 traces, 92% and 98% are 3.6 standard errors from 95%."""
    truth, found = np.log([0.8, BY_ONE_PORE]), []

    def release(logarithms, times):
        count, rate = np.exp(logarithms)
        return -np.expm1(count * np.expm1(-rate * times))

    for leak in repeated(assay(release(truth, (STEPS - 30.5).clip(0))), 700):
        fit = OwnCurve(leak.course, release, [0, -3], [(-9, 9)] * 2, leak.course.model.times)
        found.append([(one.value, one.reach(fit.noise)) for one in fit.parameters])
    values, reaches = np.transpose(found, (2, 0, 1))
    assert all(0.92 < share < 0.98 for share in np.mean(abs(values - truth) < reaches, axis=0))
