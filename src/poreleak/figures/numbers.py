"""Numbers as figures and the page write them. It does without matplotlib."""

from poreleak.parameters import values

FIGURES = 4  # of a number in a label
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, figures: int = FIGURES) -> str:
    """A number as people write it: 10,000 and 2×10⁻⁶, and never 1e+04."""
    digits, _, exponent = values.figures(value, figures).partition("e")
    if not exponent:
        return digits
    return power(int(exponent)) if digits == "1" else f"{digits}×{power(int(exponent))}"


def power(exponent: int) -> str:
    """Ten to this power, as in 10⁻³."""
    return "10" + str(exponent).translate(_RAISED)
