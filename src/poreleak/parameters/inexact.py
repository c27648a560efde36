"""Values that are not exact, as in 5±0.5um or 25um^2/s±20%."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from poreleak.errors import UserError, warn
from poreleak.parameters import keys, kinds, units, values
from poreleak.parameters.given import Given

# These say how the work is done, so nothing about them is uncertain.
_SETTINGS = (*keys.SETTINGS, *keys.OF_TRACES, *keys.names_in("The solver"), "mesh_tolerance")
_IN_BRACKETS = re.compile(r"\s*\(([^()]+)\)\s*(.+)")  # (4±0.5)e-6 cm^2/s
_EXPONENT = re.compile(r"\d[eE][-+]?\d")
LIKELY_RATIOS = (
    1e-3,
    10,
)  # of a deviation to its value. Beyond them, an exponent was meant for both.


@dataclass(frozen=True)
class Spread:
    """How far one number may be off. Two that are equal are one error, which their rows share.

    A positive quantity is log-normal: ln x has the mean ln(value) and the deviation sd/value.
    """

    key: str
    value: float  # in its standard form
    deviation: float  # one standard deviation, in the same unit
    is_log_normal: bool
    part: int | None = None  # which number of a key that has several, such as semi_axes
    source: str = ""  # the item of a list, or the row of a table, that it was written in

    def applied_to(self, given: Given, deviations: float) -> Given:
        """The keys with this number moved. Raises OutOfRange if it leaves the key's range."""
        step = deviations * self.deviation
        moved = (
            self.value * math.exp(step / self.value) if self.is_log_normal else self.value + step
        )
        if isinstance(kind := keys.KEYS[self.key].kind, kinds.Number):
            values.number(self.key, values.significant(moved, 6), kind.low, kind.high)
        number = type(self.value)(moved)
        if self.part is None:
            return given | {self.key: number}
        parts = list(given[self.key])
        parts[self.part] = number
        return given | {self.key: tuple(parts)}


class Value(NamedTuple):
    """A key's central value in its standard form, and the spread of each number that has one."""

    central: Any
    spreads: tuple[Spread, ...] = ()


def is_inexact(typed: object) -> bool:
    """Whether a value, or any of its parts, was written with ±."""
    if isinstance(typed, list | tuple):
        return any(map(is_inexact, typed))
    return bool(values.PLUS_MINUS.search(units.text_of(typed)))


def can_be_inexact(key: str) -> bool:
    """Whether the key is a number, or several, that describes the organelle or the experiment."""
    each = _kind_of_each(key)
    return each.is_ordered and not isinstance(each, kinds.Whole) and key not in _SETTINGS


def read(key: str, typed: Any, unit: str = "", source: str = "") -> Value:
    """Read a value that may have a ±. A number with no unit of its own is in `unit`."""
    kind = keys.KEYS[key].kind
    if isinstance(kind, kinds.Parts) and (unit or is_inexact(typed)):
        parts = [_halves(key, part, unit) for part in units.split(typed)]
        central = keys.read(key, [value for value, _ in parts])
        spreads = (
            _spread(key, central[place], *part, place, source) for place, part in enumerate(parts)
        )
        return Value(central, tuple(filter(None, spreads)))
    if not (kind.is_ordered and (unit or is_inexact(typed))):
        return Value(keys.read(key, typed))
    value, deviation = _halves(key, typed, unit)
    central = keys.read(key, value)
    spread = _spread(key, central, value, deviation, None, source)
    return Value(central, (spread,) if spread else ())


def _halves(key: str, typed: object, unit: str) -> tuple[str, str]:
    """The value and its deviation, each with its unit. An exact value's deviation is empty."""
    text = units.text_of(typed).strip()
    bracketed = _IN_BRACKETS.fullmatch(text)
    inside, outside = bracketed.groups() if bracketed else (text, "")
    halves = [
        values.plain_powers(half.strip() + outside) for half in values.PLUS_MINUS.split(inside)
    ]
    if len(halves) == 1:
        return _with_unit(text, unit), ""
    if not can_be_inexact(key):
        raise UserError("takes no ±, since it is no measured quantity", key=key)
    if len(halves) > 2 or not all(re.match(r"[-+]?[\d.]", half) for half in halves):
        raise UserError(f"expected a value ± its deviation, as in 5±0.5; got {typed!r}", key=key)

    value, deviation = halves
    if units.has_unit(value):
        return value, _with_unit(deviation, units.unit_of(value))
    if units.unit_of(deviation) == "%":
        return _before_a_percentage(key, value, deviation, unit), deviation
    _check_exponent_is_its_own(key, value, deviation)
    shared = units.unit_of(deviation) or unit
    return _with_unit(value, unit or shared), _with_unit(deviation, shared)


def _with_unit(text: str, unit: str) -> str:
    if not unit or units.has_unit(text):
        return text
    return f"{text}%" if unit == "%" else f"{text} {unit}"


def _size(key: str, text: str) -> float:
    """The number that stands before any unit."""
    return values.number(key, text.removesuffix(units.unit_of(text)).strip(" *"))


def _before_a_percentage(key: str, value: str, deviation: str, unit: str) -> str:
    """A bare value with its unit: none in 40±10% pores, and % in a fraction's 62±5%."""
    kind = keys.KEYS[key].kind
    if unit or not (isinstance(kind, kinds.Number) and kind.low >= 0 and kind.high <= 1):
        return _with_unit(value, unit)
    size, percent = _size(key, value), _size(key, deviation)
    if size > 1:
        return f"{value}%"
    relative = f"{value}±{size * percent / 100:g}"
    if percent < size:
        raise UserError(
            f"{value}±{deviation} may mean {value}%±{deviation} or {relative}; write one", key=key
        )
    warn(
        f"{key}: {value}±{deviation} is read as {relative}; "
        f"for {percent:g} points, write {100 * size:g}%±{deviation}"
    )
    return value


def _check_exponent_is_its_own(key: str, value: str, deviation: str) -> None:
    """Papers write 4±0.5×10⁻⁶ for (4±0.5)×10⁻⁶, which is a million times less than it reads."""
    if _EXPONENT.search(value) or not _EXPONENT.search(deviation):
        return
    least, most = (ratio * abs(_size(key, value)) for ratio in LIKELY_RATIOS)
    if not least <= _size(key, deviation) <= most:
        raise UserError(
            f"in {value}±{deviation} only the deviation has a power of ten; "
            "give one to each, or write it as in (4±0.5)e-6",
            key=key,
        )


def _spread(
    key: str, central: float, value: str, deviation: str, part: int | None, source: str
) -> Spread | None:
    """The spread of one number, or None if it is exact."""
    if not deviation or not (size := _deviation(key, central, value, deviation)):
        return None
    if size < 0:
        raise UserError(f"a deviation cannot be negative; got ±{deviation}", key=key)
    is_log_normal = not _is_normal(_kind_of_each(key))
    if is_log_normal and size > LIKELY_RATIOS[1] * central:
        raise UserError(
            f"cannot be negative, so ±{deviation} is too much for {value}; "
            "to see what a wide range does, give a list of values",
            key=key,
        )
    return Spread(key, central, size, is_log_normal, part, source)


def _deviation(key: str, central: float, value: str, deviation: str) -> float:
    """One standard deviation, in the unit of the central value."""
    kind, example = _kind_of_each(key), keys.KEYS[key].example
    dimension = units.LENGTH if isinstance(central, units.Nanometres) else _dimension(kind)
    if units.unit_of(deviation) == "%":
        if dimension == units.TEMPERATURE:
            raise UserError("give its deviation in degrees, as in 37±1C", key=key)
        is_in_points = units.unit_of(value) == "%"
        return _size(key, deviation) / 100 * (1 if is_in_points else abs(central))
    if dimension is None:
        return values.number(key, deviation.replace(" ", ""))
    size = units.quantity(key, deviation, dimension, example)
    return _size(key, deviation) if dimension == units.TEMPERATURE else size


def _kind_of_each(key: str) -> kinds.Kind:
    kind = keys.KEYS[key].kind
    return kind.each if isinstance(kind, kinds.Parts) else kind


def _dimension(kind: kinds.Kind) -> units.Dimension | None:
    return kind.dimension if isinstance(kind, kinds.Quantity) else None


def _is_normal(kind: kinds.Kind) -> bool:
    """Whether it may be negative, or is a temperature."""
    if isinstance(kind, kinds.Quantity):
        return kind.sign == "±" or kind.dimension == units.TEMPERATURE
    return isinstance(kind, kinds.Number) and kind.low < 0
