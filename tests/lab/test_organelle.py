import dataclasses
import math

import numpy as np
import pytest

import poreleak
from poreleak import Organelle, Point
from poreleak.errors import PoreleakWarning
from poreleak.geometry.round.spiral import Spiral
from poreleak.lab import columns

VESICLE = {"geometry": "vesicle", "radius": "100nm", "pore_radius": "1nm", "pore_count": 40}
CHANNELS = VESICLE | {"channel_length": "5nm"}


@pytest.mark.parametrize("count", [1, 7, 999_999])
@pytest.mark.parametrize(
    "shape",
    [
        {"geometry": "sphere"},
        {"geometry": "tube", "length": "33um"},
        {"geometry": "sheet", "area": "70um^2"},
    ],
    ids=lambda shape: shape["geometry"],
)
def test_a_count_comes_out_as_asked(shape, count):
    described = Organelle(**shape, radius="20um", pore_radius="0.7nm", pore_count=count)
    assert columns.described(described)["total_pores"] == count
    assert shape["geometry"] != "sphere" or described.point.count == count


def test_a_point_can_still_be_replaced():
    point = dataclasses.replace(Organelle(**VESICLE, outside="bath").point, rho=0.1)
    assert point == Point("sphere", 0.1, 0.01, outside="bath") and point.count == 4000


def test_the_labs_quantities_become_the_channel():
    driven = Organelle(**CHANNELS, voltage="-51.38mV", charge=2).point
    assert driven.drive == pytest.approx(-4, rel=2e-4)
    assert Organelle(
        **CHANNELS, voltage="26.727mV", charge=1, temperature="37C"
    ).point.drive == pytest.approx(1, 1e-4)

    tight = Organelle(**CHANNELS, molecule_radius="0.5nm", viscosity="1mPa*s", temperature="20C")
    assert (tight.point.r_hat, tight.point.count) == (0.005, 40)
    assert tight.point.hindrance == pytest.approx(0.18979, abs=1e-5)
    assert columns.described(tight)["diffusivity_um2_per_s"] == pytest.approx(429.44, rel=1e-4)
    assert Organelle(**VESICLE, molecule_radius="0.5nm").point.hindrance == 1


def test_an_open_probability_scales_the_pores():
    assert (
        Organelle(**VESICLE, open_probability=0.25).point
        == Organelle(**VESICLE | {"pore_count": 10}).point
    )
    half = Organelle(**VESICLE | {"pore_count": 3}, open_probability=0.5)
    with pytest.warns(PoreleakWarning, match=r"1\.5 open pores, and the simulation opens 2"):
        assert set(poreleak.simulate(half, 50).pore) == {0, 1}
    one, two = (
        poreleak.predict(Organelle(**VESICLE | {"pore_count": n}), theory="exact").kappa
        for n in (1, 2)
    )
    assert poreleak.predict(half, theory="exact").kappa == pytest.approx((one + two) / 2, rel=2e-3)


def test_theory_for_a_file_is_the_mean_over_which_pores_are_open(tmp_path):
    np.savetxt(tmp_path / "p.txt", Spiral(40).centres())
    given = {"pores": tmp_path / "p.txt", "r_hat": 0.02, "open_probability": 0.5}
    chosen = [Organelle("sphere", **given, layout_seed=seed) for seed in range(8)]
    assert {each.point.count for each in chosen} == {20} and len(
        {each.point for each in chosen}
    ) == 8
    rates = [poreleak.predict(each.point, theory="exact").kappa for each in chosen]
    assert poreleak.predict(chosen[0], theory="exact").kappa == pytest.approx(
        np.mean(rates), rel=5e-3
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (VESICLE | {"molecule_radius": "1.2nm"}, "molecule_radius: .* no smaller than the pore"),
        (
            CHANNELS | {"molecule_radius": "0.99nm"},
            "molecule_radius: .* hindrance: .* out of range",
        ),
        (CHANNELS | {"voltage": "9mV"}, "voltage: needs the molecule's charge"),
        (VESICLE | {"voltage": "9mV", "charge": 1}, "voltage: needs a channel"),
        (CHANNELS | {"voltage": "9mV", "charge": 1, "drive": 1}, "drive: follows from voltage"),
        (CHANNELS | {"voltage": "-1V", "charge": 1}, "voltage: .* drive: .* out of range"),
        (CHANNELS | {"partition": 1e5}, "partition: .* out of range"),
        (VESICLE | {"drive": 1}, "drive: acts along a channel"),
        (VESICLE | {"temperature": "37C"}, "temperature: is not used"),
        (VESICLE | {"where": "cell=1"}, "where: applies only to a file"),
        (VESICLE | {"length": "1um"}, "length: is for a cylinder"),
        (VESICLE | {"rho": 0.1}, "only one of rho, pore_count"),
        (VESICLE | {"diameter": "1um"}, "half of it as radius"),
        (VESICLE | {"pore_raduis": "1nm"}, "Did you mean 'pore_radius'"),
        (VESICLE | {"geometry": "tube"}, "pore_count: needs radius and length"),
        (VESICLE | {"layout": "clustered", "cluster_size": 7}, "no whole number of clusters"),
    ],
)
def test_bad_input_names_its_key(given, message):
    with pytest.raises(ValueError, match=message):
        Organelle(**given)


def test_the_flux_is_the_rate_times_the_molecules_inside():
    described = Organelle(**VESICLE, diffusivity="1um^2/s", concentration="1mM", charge=-2)
    lab = columns.in_lab_units(described, 3, steady_rate=3)
    molecules = 6.02214076e23 * 1e-3 * 4 / 3 * math.pi * 1e-18  # the radius is 10⁻⁶ dm
    assert lab["flux_per_s"] == pytest.approx(300 * molecules)
    assert lab["current_pa"] == pytest.approx(-2 * 1.602177e-7 * 300 * molecules)
