import pint
import pytest

from poreleak.parameters import keys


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
    ],
)
def test_what_is_doubtful(key, text, message):
    with pytest.raises(ValueError, match=f"^{key}: .*{message}"):
        keys.read(key, text)
