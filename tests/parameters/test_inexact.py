import math

import pytest

from poreleak.errors import OutOfRange, PoreleakWarning, UserError
from poreleak.parameters import inexact, keys, units
from poreleak.parameters.given import Given


@pytest.mark.parametrize(
    ("key", "text", "value", "deviation"),
    [
        *(
            ("radius", text, 5000, 500)
            for text in (
                *("5±0.5um", "5um+-0.5um", "5 ± 0.5 µm", "(5±0.5) um", "5um±500nm", "5um±10%"),
                *("5+/-0.5um", "5um±0.5", "(5±0.5)×10⁻⁶ m", "5e-6±5e-7 m"),
            )
        ),
        ("diffusivity", "25um^2/s±20%", 25, 5),
        ("rate", "0.5±0.1/s", 0.5, 0.1),
        ("pore_count", "40±4", 40, 4),
        ("pore_count", "40±10%", 40, 4),
        ("pore_count", "1000±1e2", 1000, 100),
        ("open_probability", "62%±5%", 0.62, 0.05),
        ("open_probability", "62±5%", 0.62, 0.05),
        ("open_probability", "0.62±0.05", 0.62, 0.05),
        ("voltage", "-60±5mV", -60, 5),
        ("voltage", "-60mV±10%", -60, 6),
        ("temperature", "37±1C", 310.15, 1),
        ("temperature", "37C±2K", 310.15, 2),
        ("cluster_gap", "2±0.5nm", 2, 0.5),
    ],
)
def test_what_people_type(key, text, value, deviation):
    central, (spread,) = inexact.read(key, text)
    assert (central, spread.deviation) == pytest.approx((value, deviation))


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("radius", "5±0.5", "has no unit"),
        ("radius", "5±um", "a value ± its deviation"),
        ("radius", "5±1±2um", "a value ± its deviation"),
        ("radius", "5um±-1um", "cannot be negative"),
        ("radius", "5um±1s", "not a length"),
        ("channel_length", "0±1nm", "too much"),
        ("diffusivity", "4±0.5e-6cm^2/s", "only the deviation has a power of ten"),
        ("rho", "1±0.2%", r"may mean 1%±0.2% or 1±0.002"),
        ("temperature", "37C±5%", "in degrees"),
        ("layout_seed", "3±1", "takes no ±"),
        ("grid_tolerance", "1%±1%", "takes no ±"),
    ],
)
def test_what_is_doubtful(key, text, message):
    with pytest.raises(UserError, match=f"^{key}: .*{message}"):
        inexact.read(key, text)


def test_a_percentage_of_a_bare_fraction_says_how_it_was_read():
    with pytest.warns(PoreleakWarning, match="read as 0.3±0.03; for 10 points, write 30%±10%"):
        assert inexact.read("open_probability", "0.3±10%").spreads[0].deviation == pytest.approx(
            0.03
        )


@pytest.mark.parametrize(("key", "text"), [("radius", "5±1um"), ("pore_count", "40+-4")])
def test_a_walk_and_a_config_refuse_it_by_name(key, text):
    with pytest.raises(UserError, match=f"^{key}: takes no ± here.*estimate and traces"):
        keys.read(key, text)


def moved(key, text, deviations):
    central, (spread,) = inexact.read(key, text)
    return spread.applied_to(Given({key: central}), deviations)[key]


def test_a_positive_quantity_is_log_normal_and_the_others_are_normal():
    assert moved("radius", "5±0.5um", -2) == pytest.approx(5000 * math.exp(-0.2))
    assert isinstance(moved("radius", "5±0.5um", -2), units.Nanometres)
    assert moved("voltage", "0±5mV", -2) == -10
    assert moved("drive", "3±1", -2) == 1
    assert moved("temperature", "300±10K", -2) == 280
    assert moved("semi_axes", "5um,4±0.4um,2um", 1) == pytest.approx(
        (5e3, 4e3 * math.exp(0.1), 2e3)
    )
    with pytest.raises(OutOfRange):
        moved("open_probability", "90%±10%", 2)


def test_a_deviation_of_zero_is_exact():
    assert inexact.read("radius", "5±0um") == (5000, ())
