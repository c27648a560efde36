"""Quantities with units, as people type them."""

import functools
import re
from typing import NamedTuple

from poreleak.errors import UserError
from poreleak.parameters import known_units, values

FIGURES_KEPT = 14  # so that 0.3um and 300nm are the same float
LARGEST = 1e40  # of any quantity, in the unit that we work in
ZERO_CELSIUS = 273.15


class Dimension(NamedTuple):
    """What a quantity measures, and the unit that we work in."""

    what: str
    unit: str  # as it is typed
    symbol: str  # the same, as it is printed
    others: str  # units to offer to someone whose own is not on the list


LENGTH = Dimension("a length", "nm", "nm", "µm or Å")
AREA = Dimension("an area", "um**2", "µm²", "nm² or cm²")
VOLUME = Dimension("a volume", "um**3", "µm³", "fL or µL")
PER_AREA = Dimension("a number per area", "1/um**2", "/µm²", "/nm² or mol/cm²")
DIFFUSIVITY = Dimension("an area per time", "um**2/s", "µm²/s", "cm²/s or m²/s")
CONCENTRATION = Dimension("a concentration", "mmol/L", "mM", "µM or mol/L")
RATE = Dimension("a number per time", "1/s", "/s", "/min or Hz")
SPEED = Dimension("a length per time", "um/s", "µm/s", "cm/s or m/s")
VOLUME_PER_TIME = Dimension("a volume per time", "um**3/s", "µm³/s", "cm³/s or fL/s")
TIME = Dimension("a time", "s", "s", "ms, min or h")
VOLTAGE = Dimension("a voltage", "mV", "mV", "µV or V")
CURRENT = Dimension("a current", "pA", "pA", "fA or nA")
CONDUCTANCE = Dimension("a conductance", "nS", "nS", "pS or µS")
CONDUCTIVITY = Dimension("a conductivity", "S/m", "S/m", "mS/cm or µS/cm")
VISCOSITY = Dimension("a viscosity", "mPa*s", "mPa·s", "cP or Pa·s")
TEMPERATURE = Dimension("a temperature", "K", "K", "°C")

_QUANTITY = re.compile(r"\s*([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*\*?\s*(.*?)\s*", re.DOTALL)
_CELSIUS = re.compile(r"(?i)(?:[°º˚]|deg(?:rees?)?)?[ _]?c(?:elsius)?|℃")
_MILLI_OR_MEGA = re.compile(r"(?<![^\W\d])M[MmVSLlA](?![^\W\d])")
_PIXELS = re.compile(r"(?i)\b(?:px|pix|pixel|vox|voxel)s?(?![a-z])")


class Nanometres(float):
    """A length that is not yet in units of R."""


class Seconds(float):
    """A time that is not yet in units of R²/D."""


def text_of(given: object) -> str:
    """A quantity as text with plain powers. One from pint is known by its attributes."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        return f"{given.magnitude} {given.units:D}"
    return values.plain_powers(str(given))


def unit_of(given: object) -> str:
    """What follows the number, which may be nothing."""
    match = _QUANTITY.fullmatch(text_of(given))
    return match[2] if match else ""


def has_unit(given: object) -> bool:
    return bool(unit_of(given))


def quantity(key: str, given: object, dimension: Dimension, example: str) -> float:
    """The quantity as a number in the dimension's unit. Zero needs none, but for a temperature."""
    text = text_of(given)
    values.check_is_exact(key, text)
    if not (match := _QUANTITY.fullmatch(text)):
        raise UserError(f"expected {dimension.what}, such as {example}; got {given!r}", key=key)
    size, unit = values.number(key, match[1]), match[2]
    if not unit and (size or dimension == TEMPERATURE):
        raise UserError(f"{text} has no unit; write {dimension.what}, such as {example}", key=key)
    if dimension == TEMPERATURE:
        if _CELSIUS.fullmatch(unit):
            size += ZERO_CELSIUS
        elif unit.lower() not in ("k", "kelvin"):
            raise UserError(f"{text} is not in °C or K; write it as in {example}", key=key)
    elif unit:
        size *= _factor(key, unit, dimension, example)
    return values.number(key, values.significant(size, FIGURES_KEPT), -LARGEST, LARGEST)


@functools.cache
def _factor(key: str, unit: str, dimension: Dimension, example: str) -> float:
    """How many of the dimension's own unit make this one. The dimension decides what A or NM is."""
    if doubtful := _MILLI_OR_MEGA.search(unit):
        raise UserError(f"{doubtful[0]} may mean milli or mega; write it as in {example}", key=key)
    if re.search(r",\s*[-+.\d]", unit):
        raise UserError("takes one value here; estimate takes a list, and a config [a, b]", key=key)
    if _PIXELS.search(unit):
        raise UserError(
            f"{unit!r} is not a unit, since only you know a pixel's size; "
            f"multiply by that, and write it as in {example}",
            key=key,
        )
    readings = list(known_units.readings(unit))
    if not readings:
        raise UserError(
            f"{unit!r} is not a unit that we know; "
            f"use one such as {dimension.symbol}, {dimension.others}, as in {example}",
            key=key,
        )
    own = known_units.exactly(dimension.unit)
    factors = {found.size / own.size for found in readings if found.measures_the_same_as(own)}
    if not factors:
        raise UserError(f"{unit} is not {dimension.what}; write it as in {example}", key=key)
    if len(factors) > 1:
        raise UserError(f"{unit} may mean more than one unit; mind its capitals", key=key)
    return factors.pop()


def in_own_time(key: str, time: float, seconds: float | None) -> float:
    """The time in R²/D, given how many seconds that is."""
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
    return list(re.split(r"[,;×x]", text_of(given)))
