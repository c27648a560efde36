"""Quantities with units, as people type them."""

import functools
import itertools
import re
from typing import Any, NamedTuple

from poreleak.errors import UserError
from poreleak.parameters import values


class Dimension(NamedTuple):
    what: str
    unit: str  # the one that we work in, as pint spells it
    symbol: str  # the same, for people


LENGTH = Dimension("a length", "nm", "nm")
AREA = Dimension("an area", "um**2", "µm²")
VOLUME = Dimension("a volume", "um**3", "µm³")
PER_AREA = Dimension("a number per area", "1/um**2", "/µm²")
DIFFUSIVITY = Dimension("an area per time", "um**2/s", "µm²/s")
CONCENTRATION = Dimension("a concentration", "mmol/L", "mM")
RATE = Dimension("a number per time", "1/s", "/s")
SPEED = Dimension("a length per time", "um/s", "µm/s")
TIME = Dimension("a time", "s", "s")
VOLTAGE = Dimension("a voltage", "mV", "mV")
CURRENT = Dimension("a current", "pA", "pA")
VISCOSITY = Dimension("a viscosity", "mPa*s", "mPa·s")
TEMPERATURE = Dimension("a temperature", "K", "K")

_QUANTITY = re.compile(r"\s*([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*\*?\s*(.*?)\s*", re.DOTALL)
_SYMBOLS = [
    "pm",
    "nm",
    "um",
    "mm",
    "cm",
    "m",
    "pM",
    "nM",
    "uM",
    "mM",
    "M",
    "ns",
    "us",
    "ms",
    "s",
    "min",
    "h",
    "uV",
    "mV",
    "V",
    "fA",
    "pA",
    "nA",
    "uA",
    "mPa",
    "Pa",
    "cP",
    "mol",
    "mmol",
    "L",
    "fL",
    "pL",
    "nL",
    "uL",
]
_CELSIUS = re.compile(r"(?i)(?:[°º˚]|deg(?:rees?)?)?[ _]?c(?:elsius)?|℃")


class Nanometres(float):
    """A length that is not yet in units of R."""


class Seconds(float):
    """A time that is not yet in units of R²/D."""


@functools.cache
def _registry() -> Any:
    import pint  # slow to load, and most commands have no units

    registry: Any = pint.UnitRegistry()
    registry.define("ion = 1")
    return registry


def _text_of(given: object) -> str:
    if hasattr(given, "magnitude") and hasattr(given, "units"):  # from pint, in any registry
        return f"{given.magnitude} {given.units:D}"
    return values.plain_powers(str(given))


def has_unit(given: object) -> bool:
    match = _QUANTITY.fullmatch(_text_of(given))
    return bool(match and match[2])


def quantity(key: str, given: object, dimension: Dimension, example: str) -> float:
    """As a number in the dimension's unit. Zero needs no unit, unless it is a temperature."""
    text = _text_of(given)
    if not (match := _QUANTITY.fullmatch(text)):
        raise UserError(f"expected {dimension.what}, such as {example}; got {given!r}", key=key)
    size, unit = values.number(key, match[1]), match[2]
    if not unit and (size or dimension == TEMPERATURE):
        raise UserError(f"{text} has no unit; write {dimension.what}, such as {example}", key=key)
    if dimension == TEMPERATURE:
        if not (_CELSIUS.fullmatch(unit) or unit.lower() in ("k", "kelvin")):
            raise UserError(f"{text} is not in °C or K; write it as in {example}", key=key)
        size += 273.15 if _CELSIUS.fullmatch(unit) else 0
    elif unit:
        size *= _factor(key, unit, dimension, example)
    return values.number(key, values.significant(size, 14), -1e40, 1e40)


@functools.cache
def _factor(key: str, unit: str, dimension: Dimension, example: str) -> float:
    spelled = re.sub(r"^(/|per\b)", "1/", re.sub("[μµΜ]", "u", unit).replace("·", "*"))
    if dimension != CURRENT:
        spelled = re.sub("(?<![a-zA-Z])[AÅ\u212b](?![a-zA-Z])|Ångström", "angstrom", spelled)
    spelled = re.sub(r"(?<=[a-zA-Z])(-?\d)", r"**\1", spelled)  # um2/s, s-1
    if doubtful := re.search(r"\bM[MVS]\b", spelled):
        raise UserError(f"{doubtful[0]} may mean milli or mega; write it as in {example}", key=key)
    parts = map(_spellings, re.split(r"([a-zA-Z_]+)", spelled)[:21])
    readings = [_parsed("".join(choice)) for choice in itertools.product(*parts)]
    known = [reading for reading in readings if reading is not None]
    if not known or len(spelled) > 100:
        raise UserError(f"{unit!r} is not a unit; write it as in {example}", key=key)
    target = _parsed(dimension.unit)
    factors = {(r / target).magnitude for r in known if r.dimensionality == target.dimensionality}
    if len(factors) != 1:
        raise UserError(f"{unit} is not {dimension.what}; write it as in {example}", key=key)
    return float(factors.pop())


def _spellings(word: str) -> list[str]:
    """NM may be nm or nM, and the dimension then decides. A symbol typed rightly is itself."""
    if word in _SYMBOLS or word == "Mm":
        return [word]
    alike = [symbol for symbol in _SYMBOLS if symbol.lower() == word.lower()]
    return alike or [word.lower() if len(word) > 3 else word]


def _parsed(unit: str) -> Any:
    """In base units, with moles as plain numbers. None if it is no unit."""
    registry = _registry()
    if re.search(r"\d\d|\d[\s)]*(\*\*|\^)", unit):  # pint would work out any power
        return None
    try:
        one = registry.Quantity(1, registry.parse_units(unit)).to_base_units()
    except Exception:  # pint's parser raises many kinds
        return None
    if one.dimensionality.get("[substance]") == 1:
        return (one / registry.mol * registry.avogadro_number).to_base_units()
    return one


def in_own_time(key: str, time: float, seconds: float | None) -> float:
    """In R²/D, given the seconds in that."""
    if not isinstance(time, Seconds):
        return time
    if not seconds:
        raise UserError(
            "has a unit, so the organelle's size and diffusivity are needed too; "
            "a bare number is in R²/D",
            key=key,
        )
    return time / seconds


def split(given: object) -> list[object]:
    """The parts of "40nm,40nm,125nm", of a list, or of an array from pint."""
    if isinstance(given, list | tuple) or getattr(given, "ndim", False):
        return list(given)  # type: ignore[call-overload]
    return list(re.split(r"[,;×x]", _text_of(given)))
