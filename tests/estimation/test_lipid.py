"""A membrane that leaks by itself, beside any pores."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import linalg, optimize

import poreleak
from poreleak import Organelle
from tests.estimation.asking import best, said

UNIT = {"radius": "1um", "diffusivity": "1um^2/s"}  # so that a second is R²/D
POROUS = UNIT | {"geometry": "sphere", "pore_count": 30, "pore_radius": "20nm"}


def left_in_a_sphere(permeability, time):
    """By its modes, whose roots solve β cot β = 1 − P (Crank, The Mathematics of Diffusion)."""

    def condition(beta):
        return beta * math.cos(beta) + (permeability - 1) * math.sin(beta)

    ends = np.arange(200) * math.pi + 1e-9
    beta = np.array([optimize.brentq(condition, end, end + math.pi) for end in ends])
    weights = 6 * permeability**2 / (beta**2 * (beta**2 + permeability * (permeability - 1)))
    return weights @ np.exp(-(beta**2) * time)


@pytest.mark.parametrize("permeability", [1e-6, 0.4, 30])
def test_a_bare_sphere_empties_by_its_modes(permeability):
    row = best(geometry="sphere", **UNIT, membrane_permeability=f"{permeability}um/s", at="0.05s")
    assert row.mean_time_s == approx(1 / 15 + 1 / (3 * permeability))
    assert left_in_a_sphere(permeability, row.half_life_s) == approx(0.5, abs=1e-5)
    assert row.released_fraction == approx(
        1 - left_in_a_sphere(permeability, 0.05), rel=1e-5, abs=1e-9
    )


def chain(permeability, rho, resistance, length, cells=150):
    """Rates between the cells of half a slab, its wall, and its channels taken as one."""
    step, along = 1 / cells, length / cells
    volumes = np.r_[np.full(cells, step), 1e-9, np.full(cells, rho * along)]
    into_channel = 1 / (resistance + along / (2 * rho))
    inner, outer = np.full(cells - 1, 1 / step), np.full(cells - 1, rho / along)
    links = np.r_[inner, 2 / step, into_channel, outer]
    losses = np.r_[links, 2 * rho / along] + np.r_[0, links]
    losses[cells] += permeability
    rates = (np.diag(losses) - np.diag(links, 1) - np.diag(links, -1)) / volumes
    return rates, np.r_[volumes[:cells], np.zeros(cells + 1)]


def test_only_those_that_take_a_pore_wait_in_its_channel():
    sheet = UNIT | {"geometry": "sheet", "rho": 0.3, "r_hat": 0.001}
    resistance = best(**sheet).mean_time - 1 / 3
    row = best(**sheet, ell_hat=2, membrane_permeability="0.2um/s", at="3s")
    rates, start = chain(0.2, 0.3, resistance, 2)
    assert row.mean_time == approx(np.linalg.solve(rates, start).sum(), rel=1e-4)
    assert 1 - row.released_fraction == approx((linalg.expm(-3 * rates) @ start).sum(), rel=1e-3)


@pytest.mark.deep
def test_the_grid_is_within_the_error_that_the_parallel_formula_admits():
    given = POROUS | {"pore_count": 100, "pore_radius": "60nm", "membrane_permeability": "3um/s"}
    as_a_mesh = {"geometry": "ellipsoid", "radius": None, "semi_axes": "1um,1um,1um"}
    too_long = best(**given).mean_time / best(**given | as_a_mesh).mean_time - 1
    assert said(**given)[-1] == "The calculation is good to 5.3%."
    assert 0 < too_long < 0.053


def test_a_tight_lipid_changes_nothing():
    plain, tight = best(**POROUS), best(**POROUS, membrane_permeability=0)
    assert tight.drop("membrane_permeability_um_per_s").equals(plain)
    with pytest.raises(ValueError, match="membrane_permeability: is 0 and there are no pores"):
        poreleak.estimate("sphere", **UNIT, membrane_permeability=0)


def test_binding_and_the_outside_come_after_it():
    leaky = POROUS | {"membrane_permeability": "0.4um/s"}
    free = best(**leaky).mean_time
    assert free == approx(1 / 15 + 1 / (1 / (best(**POROUS).mean_time - 1 / 15) + 1.2))
    assert best(**leaky, bound_fraction=0.75).mean_time == approx(4 * free)
    assert best(**leaky, outside_volume=f"{4 * math.pi}um^3").released_fraction == approx(0.75)


@pytest.mark.parametrize(
    ("key", "column"),
    [("membrane_permeability", "membrane_permeability_um_per_s"), ("pore_count", "pore_count")],
)
def test_either_way_out_is_found_beside_the_other(key, column):
    leaky = POROUS | {"membrane_permeability": "0.4um/s"}
    forward = best(**leaky)
    back = best(**leaky | {key: None}, solve_for=key, half_life=f"{forward.half_life_s}s")
    assert back[column] == approx(forward[column], rel=1e-4)


def test_a_fraction_of_a_pore_is_seen_beside_the_lipid():
    given = UNIT | {"geometry": "sphere", "pore_permeability": "0.001um^3/s"}
    rate = 3 * 0.002 + 2.4 * 0.001 / (4 * math.pi / 3)
    first = said(**given, membrane_permeability="0.002um/s", rate=f"{1 / (1 / rate + 1 / 15)}/s")[0]
    assert first.startswith("About 2.4")


@pytest.mark.parametrize(
    ("shape", "depth"),
    [
        ({"geometry": "vesicle", "radius": "5um"}, 5 / 3),
        ({"geometry": "tubule", "radius": "50nm"}, 0.025),
        ({"geometry": "capsule", "radius": "1um", "length": "5um"}, (3 + 4 / 3) / 10),
    ],
)
def test_with_no_pore_a_measurement_gives_the_permeability(shape, depth):
    row = best(**shape, half_life="6s")
    assert row.permeability_um_per_s == approx(depth * math.log(2) / 6, rel=3e-3)
    assert row.membrane_permeability_um_per_s == approx(row.permeability_um_per_s)
    assert row[["kappa", "mean_time", "diffusivity_um2_per_s"]].isna().all()
    first, *rest = said(**shape, half_life="6s")
    assert f"permeability is {row.permeability_um_per_s:.3g} µm/s" in first
    assert "well-mixed" in rest[-1]


def test_a_simulation_refuses_it_by_name():
    with pytest.raises(ValueError, match="membrane_permeability: is a key of estimate and traces"):
        Organelle(**POROUS, membrane_permeability="1um/s")
