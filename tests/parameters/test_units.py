import subprocess
import sys

import pint
import pytest
from hypothesis import given, strategies

from poreleak.errors import UserError
from poreleak.parameters import keys, units


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        *(
            ("radius", text, 1.5)
            for text in ("15A", "15 Å", "15 \u212b", "1.5NM", "1.5 Nanometers", "0.0015UM")
        ),
        *(
            ("diffusivity", text, 400)
            for text in ("4 x 10^-6 cm^2/s", "4×10⁻⁶ cm²/s", "400 µm² s⁻¹", "4E-6 CM2/S")
        ),
        ("diffusivity", pint.Quantity(400, "um**2/s"), 400),
        ("concentration", "500NM", 5e-4),
        ("concentration", "2 mmol/L", 2),
        ("density", "10^2/um^2", 100),
        ("voltage", "−0.06 V", -60),
        ("current", "2e-12 A", 2),
        ("viscosity", "1 cP", 1),
        ("viscosity", "0.89 mPa·s", 0.89),
        ("half_life", "2min", 120),
        *(
            ("temperature", text, 310.15)
            for text in ("37C", "37 °C", "37degC", "310.15K", pint.Quantity(37, "degC"))
        ),
        *(("geometry", word, "sphere") for word in ("vesicle", "Nucleus")),
        *(("geometry", word, "cylinder") for word in ("tubule", "tube")),
    ],
    ids=str,
)
def test_what_people_type(key, text, value):
    assert keys.read(key, text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("radius", "1.5MM", "milli or mega"),
        ("radius", "1.5nM", "not a length"),
        ("concentration", "0.5mm", "not a concentration"),
        ("temperature", "37", "has no unit"),
        ("temperature", "98F", "not in °C or K"),
        ("radius", "-1nm", "above zero"),
        ("radius", "1nm,2nm", "takes one value here"),
        ("radius", "40px", "a pixel's size"),
        ("radius", pint.Quantity(40, "px"), "not a unit"),
        ("diffusivity", "4 pixels^2/s", "a pixel's size"),
        ("radius", "3 pt", "not a unit that we know; use one such as nm, µm or Å"),
        ("radius", "5 µm/mol", "not a length"),
        ("radius", "5 (nm", "not a unit"),
        ("radius", "5 nm^99999999", "not a unit"),
        ("rate", "5 cycles/s", "not a unit"),
        ("rate", "5 rpm", "not a unit"),
        ("rate", "5 mhz", "mind its capitals"),
        ("half_life", "5 a", "not a unit"),
        ("outside_volume", "2ML", "milli or mega"),
    ],
)
def test_what_is_doubtful(key, text, message):
    with pytest.raises(ValueError, match=f"^{key}: .*{message}"):
        keys.read(key, text)


# Each dimension, and spellings that pint reads in the same way.
SPELLINGS = {
    units.LENGTH: "pm nm um µm μm mm cm m Å angstroms micron microns nanometres micrometer",
    units.AREA: "nm² um^2 cm**2 Å² micron^2",
    units.VOLUME: "um^3 fL pL nl µL mL L cc femtoliters nm³",
    units.TIME: "ps ns us µs ms s sec msec seconds min minutes h hr hours d days week yr",
    units.DIFFUSIVITY: "um^2/s cm²/s m^2/s nm^2/ns Å²/ps um^2/ms µm²·s⁻¹ um^2/min",
    units.CONCENTRATION: "M mM µM nM pM mol/L mmol/l mol/m^3 micromolar fmol/um^3",
    units.RATE: "1/s 1/min Hz kHz s^-1 %/min count/s",
    units.SPEED: "cm/s um/s nm/ms m/s um/min",
    units.VOLUME_PER_TIME: "cm^3/s um^3/s fL/s nm³/ns mL/min",
    units.VOLTAGE: "V mV uV millivolts",
    units.CURRENT: "A pA fA nA picoamperes C/s",
    units.CONDUCTANCE: "pS nS uS S nanosiemens pA/mV 1/GΩ",
    units.CONDUCTIVITY: "S/m mS/cm uS/cm S/cm dS/m",
    units.VISCOSITY: "cP P mPa*s Pa·s kg/m/s kg/(m*s) dyn*s/cm^2 centipoise",
}


@pytest.mark.parametrize("dimension", SPELLINGS, ids=lambda dimension: dimension.what)
def test_text_and_pint_quantities_agree_with_pint(dimension):
    for unit in SPELLINGS[dimension].split():
        theirs = pint.Quantity(2.5, unit)
        expected = pytest.approx(theirs.m_as(dimension.unit), rel=1e-13, abs=0)
        assert units.quantity("key", f"2.5 {unit}", dimension, "") == expected, unit
        assert units.quantity("key", theirs, dimension, "") == expected, unit


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("5 mS", units.TIME, 5e-3),
        ("5 mS", units.CONDUCTANCE, 5e6),
        ("1 mS/cm", units.CONDUCTIVITY, 0.1),
        ("1 mPas", units.VISCOSITY, 1),
        ("3 pores per square micron", units.PER_AREA, 3),
        ("1 amol/s", units.RATE, 602214.076),
        ("602214.076 molecules/um3", units.CONCENTRATION, 1),
        ("1 cm2.s-1", units.DIFFUSIVITY, 1e8),
    ],
)
def test_the_dimension_decides_what_a_spelling_means(text, dimension, value):
    assert units.quantity("key", text, dimension, "") == pytest.approx(value, rel=1e-13)


def test_one_length_is_one_float_however_it_is_spelled():
    """A point's name is made from it, and seeds its random numbers."""
    spellings = ("300nm", "0.3um", "3000Å", "3e-5cm", "3e-7 m", "0.0003 mm")
    assert {keys.read("radius", text) for text in spellings} == {300.0}


@given(strategies.text("1 23()^*/-.umsMLÅ²%", max_size=14))
def test_any_text_is_a_quantity_or_a_clear_error(text):
    try:
        size = units.quantity("key", f"2 {text}", units.LENGTH, "1nm")
    except UserError as error:
        assert error.key == "key"
    else:
        assert size >= 0


def test_a_unit_typed_as_text_does_not_load_pint():
    code = "from poreleak.parameters import keys; import sys; keys.read('diffusivity', '4cm2/s')"
    subprocess.run([sys.executable, "-c", f"{code}; sys.exit('pint' in sys.modules)"], check=True)
