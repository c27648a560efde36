"""The kinds of value that a key can take. Each reads what a user typed, or says what would work."""

import os
import re
from dataclasses import dataclass, field
from typing import Any

from poreleak.errors import UserError
from poreleak.parameters import regions, units, values


class Kind:
    """One kind of value: how it is read, shown and named in the help."""

    metavar = "NUMBER"
    is_ordered = False  # whether a range of values makes sense

    @property
    def limits(self) -> str:
        """Its range, for the manual, where that is worth saying."""
        return ""

    @property
    def symbol(self) -> str:
        """The symbol of its unit, if it has one."""
        return ""

    def read(self, key: str, value: Any, example: str) -> Any:
        raise NotImplementedError

    def shown(self, value: Any) -> str:
        return ",".join(value) if isinstance(value, tuple) else values.shown(value)


@dataclass(frozen=True)
class Number(Kind):
    """A plain number between two limits, which may be typed as a percentage."""

    low: float
    high: float
    is_ordered = True

    @property
    def limits(self) -> str:
        return f"{values.limit(self.low)} to {values.limit(self.high)}" if self.high < 1e9 else ""

    def read(self, key: str, value: Any, example: str) -> float:
        return values.number(key, value, self.low, self.high)


class Count(Number):
    """A number that is whole in a range, though theory can take a fraction."""

    metavar = "N"


@dataclass(frozen=True)
class Whole(Count):
    """A whole number between two limits."""

    def read(self, key: str, value: Any, example: str) -> int:
        return values.whole_number(key, value, int(self.low), int(self.high))


class Label(Whole):
    """A whole number, or else text such as a name or 1+2."""

    metavar = "TAG"

    def read(self, key: str, value: Any, example: str) -> Any:
        text = Text().read(key, value if isinstance(value, list | dict) else str(value), example)
        if re.fullmatch(r"\s*[-+−]?[\d.]+([eE][-+]?\d+)?\s*", text):
            return super().read(key, text, example)
        if not all(words := [word.strip() for word in text.split("+")]):
            raise UserError(
                f"expected a number, a name, or several as in 1+2; got {value!r}", key=key
            )
        return "+".join(words)


@dataclass(frozen=True)
class NumberOrWord(Number):
    """A number, or one word that says where to find it."""

    word: str

    def read(self, key: str, value: Any, example: str) -> Any:
        if str(value).strip().lower() == self.word:
            return self.word
        if str(value).strip().isalpha():
            raise UserError(f"expected a number or {self.word}, got {value!r}", key=key)
        return super().read(key, value, example)


class TimeOrNone(Number):
    """Seconds if a unit is given, and a plain float if none is."""

    metavar = "TIME"

    def read(self, key: str, value: Any, example: str) -> Any:
        if isinstance(value, units.Seconds):
            return value
        if units.has_unit(value) and not str(value).endswith("%"):
            return units.Seconds(Quantity(units.TIME).read(key, value, example))
        is_none = str(value).lower() in ("none", "null")
        return None if is_none else super().read(key, value, example)


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few words, each of which may have other names."""

    options: tuple[str, ...]
    aliases: dict[str, str] = field(default_factory=dict)
    metavar = "NAME"

    def read(self, key: str, value: Any, example: str) -> str:
        return values.choice(key, self.aliases.get(str(value).strip().lower(), value), self.options)


class Flag(Kind):
    """Yes or no."""

    def read(self, key: str, value: Any, example: str) -> bool:
        return values.choice(key, value, ("true", "false", "yes", "no")) in ("true", "yes")


@dataclass(frozen=True)
class Quantity(Kind):
    """A number with a unit, which is turned into the unit that we work in."""

    dimension: units.Dimension
    sign: str = "+"  # above zero; "0" allows zero too, and "±" anything
    is_ordered = True

    @property
    def metavar(self) -> str:  # type: ignore[override]
        """Such as AREA/TIME, for "an area per time"."""
        return self.dimension.what.partition(" ")[2].replace(" per ", "/").upper()

    @property
    def symbol(self) -> str:
        return self.dimension.symbol

    def read(self, key: str, value: Any, example: str) -> float:
        size = units.quantity(key, value, self.dimension, example)
        if size < {"+": 1e-40, "0": 0, "±": -1e40}[self.sign]:
            least = "zero or above" if self.sign == "0" else "above zero"
            raise UserError(f"must be {least}, as in {example}; got {value}", key=key)
        return units.Nanometres(size) if self.dimension == units.LENGTH else size

    def shown(self, value: float) -> str:
        if self.dimension == units.LENGTH and value >= 1000:
            return f"{value / 1000:g} µm"
        size, unit = values.time_unit(value) if self.dimension == units.TIME else (1, self.symbol)
        return f"{value / size:g} {unit}".replace(" /", "/")


class LengthOrNumber(Kind):
    """Nanometres if a unit is given, and a plain float if none is."""

    metavar = "LENGTH"
    is_ordered = True

    def read(self, key: str, value: Any, example: str) -> float:
        if units.has_unit(value):
            return Quantity(units.LENGTH, "0").read(key, value, example)
        return values.number(key, value, 0)

    def shown(self, value: float) -> str:
        is_length = isinstance(value, units.Nanometres)
        return Quantity(units.LENGTH).shown(value) if is_length else f"{value:g}"


@dataclass(frozen=True)
class Parts(Kind):
    """Several values that make one, so that a list of them is no axis."""

    each: Kind
    counts: tuple[int, ...]

    @property
    def metavar(self) -> str:  # type: ignore[override]
        each, fewest = self.each.metavar, min(self.counts)
        return ",".join([each] * fewest) + ("[,…]" if len(self.counts) > 1 else "")

    def read(self, key: str, value: Any, example: str) -> tuple[Any, ...]:
        if len(parts := units.split(value)) not in self.counts:
            wanted = " or ".join(map(str, self.counts))
            raise UserError(f"give {wanted} values, as in {example}", key=key)
        return tuple(self.each.read(key, part, example) for part in parts)

    def shown(self, value: tuple[Any, ...]) -> str:
        return ",".join(map(self.each.shown, value))


class Text(Kind):
    """Any text that is not empty."""

    metavar = "TEXT"

    def read(self, key: str, value: Any, example: str) -> str:
        if not isinstance(value, str | int | float | os.PathLike) or not str(value).strip():
            raise UserError(f"expected something like {example}, got {value!r}", key=key)
        if "\0" in str(value):
            raise UserError("may not hold a NUL character", key=key)
        return str(value)


class File(Text):
    """The name of a file."""

    metavar = "FILE"


class Names(Kind):
    """Columns of a table, by name or by number."""

    metavar = "NAME[,…]"

    def read(self, key: str, value: Any, example: str) -> tuple[str, ...]:
        parts = value if isinstance(value, list | tuple) else str(value).split(",")
        return tuple(Text().read(key, part, example).strip() for part in parts)


class NumberOrNames(Names):
    """A number, or else the names of the traces that show it."""

    metavar = "NUMBER|NAME"

    def read(self, key: str, value: Any, example: str) -> Any:
        is_a_number = re.fullmatch(r"\s*[-+−]?[\d.][\d.,]*([eE][-+]?\d+)?\s*", str(value))
        return values.number(key, value) if is_a_number else super().read(key, value, example)


class Condition(Kind):
    """A choice of rows, such as cell=2,frame=1."""

    metavar = "NAME=VALUE"

    def read(self, key: str, value: Any, example: str) -> str:
        text = ",".join(f"{k}={v}" for k, v in value.items()) if isinstance(value, dict) else value
        pairs = [re.fullmatch(r"\s*([^=<>!]+?)\s*==?\s*(.+?)\s*", p) for p in str(text).split(",")]
        if not all(pairs):
            raise UserError(
                f"expected a column and a value, as in {example}; got {value!r}", key=key
            )
        return ",".join(f"{pair[1]}={pair[2]}" for pair in pairs if pair)


class Region(Kind):
    """A region as text, with single spaces. Three numbers in a list are a point."""

    metavar = "REGION"

    def read(self, key: str, value: Any, example: str) -> str:
        if isinstance(value, list | tuple) or getattr(value, "ndim", False):
            value = ",".join(map(str, value))
        text = " ".join(Text().read(key, value, example).split())
        regions.parsed(key, text)
        return text
