"""The units that a lab uses, and what a product of them such as µm²/s comes to.

The list is closed on purpose. A general library knows a printer's pixel and a cycle of 2π, and
would turn such a slip into a confident number.
"""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

AVOGADRO = 6.02214076e23
ELEMENTARY_CHARGE = 1.602176634e-19  # coulombs
MOST_WORDS = 8  # in one unit. Each may have several readings, and every choice is tried.
HIGHEST_POWER = 4


class Powers(NamedTuple):
    """The power of each base quantity in a unit."""

    length: int = 0
    time: int = 0
    mass: int = 0
    current: int = 0
    amount: int = 0  # of molecules or pores, whether counted or in moles


@dataclass(frozen=True)
class Unit:
    """A unit as its size in SI, with an amount as a plain count."""

    size: float
    powers: Powers

    def measures_the_same_as(self, other: "Unit") -> bool:
        """Whether one converts to the other. What is counted may go unsaid, as in 5/s."""
        mine, theirs = self.powers, other.powers
        return mine.amount in (0, 1) and mine._replace(amount=0) == theirs._replace(amount=0)


class Entry(NamedTuple):
    """A line of the list: a unit's symbols and names, and the prefixes that go with it."""

    symbols: str
    names: str
    size: float
    powers: Powers
    prefixes: str = ""


_PREFIXES = {
    "z": ("zepto", 1e-21),
    "a": ("atto", 1e-18),
    "f": ("femto", 1e-15),
    "p": ("pico", 1e-12),
    "n": ("nano", 1e-9),
    "u": ("micro", 1e-6),
    "m": ("milli", 1e-3),
    "c": ("centi", 1e-2),
    "d": ("deci", 1e-1),
    "k": ("kilo", 1e3),
    "M": ("mega", 1e6),
    "G": ("giga", 1e9),
}
_LENGTH, _VOLUME, _TIME = Powers(length=1), Powers(length=3), Powers(time=1)
_FORCE, _CHARGE = Powers(mass=1, length=1, time=-2), Powers(current=1, time=1)
_DAY = 86400.0
_COUNTED = "molecule molec particle ion count pore channel"

_ENTRIES = [
    Entry("m", "meter metre", 1.0, _LENGTH, "fpnumcdk"),
    Entry("", "micron", 1e-6, _LENGTH),
    Entry("", "fermi", 1e-15, _LENGTH),  # as pint calls a femtometre
    Entry("A Å å", "angstrom ångström", 1e-10, _LENGTH),
    Entry("L l", "liter litre", 0.1**3, _VOLUME, "zafpnumcd"),
    Entry("cc", "cubic_centimeter", 0.01**3, _VOLUME),
    Entry("s", "second sec", 1.0, _TIME, "fpnumcdk"),
    Entry("", "minute min", 60.0, _TIME),
    Entry("h H", "hour hr", 3600.0, _TIME),
    Entry("d", "day", _DAY, _TIME),
    Entry("", "week", 7 * _DAY, _TIME),
    Entry("", "month", 365.25 * _DAY / 12, _TIME),
    Entry("", "year yr", 365.25 * _DAY, _TIME),
    Entry("Hz", "hertz", 1.0, Powers(time=-1), "umkMG"),
    Entry("", _COUNTED, 1.0, Powers(amount=1)),
    Entry("cps", "", 1.0, Powers(amount=1, time=-1)),
    Entry("mol", "mole", AVOGADRO, Powers(amount=1), "zafpnumk"),
    Entry("M", "molar", 1e3 * AVOGADRO, Powers(amount=1, length=-3), "afpnum"),
    Entry("%", "percent", 0.01, Powers()),
    Entry("V v", "volt", 1.0, Powers(mass=1, length=2, time=-3, current=-1), "numk"),
    Entry("A", "ampere amp", 1.0, Powers(current=1), "afpnum"),
    Entry("C", "coulomb", 1.0, _CHARGE, "fpnum"),
    Entry("e", "elementary_charge", ELEMENTARY_CHARGE, _CHARGE),
    Entry("S", "siemens", 1.0, Powers(mass=-1, length=-2, time=3, current=2), "fpnumd"),
    Entry("Ω", "ohm", 1.0, Powers(mass=1, length=2, time=-3, current=-2), "kMG"),
    Entry("Pa", "pascal", 1.0, Powers(mass=1, length=-1, time=-2), "umcdk"),
    Entry("Pas", "", 1.0, Powers(mass=1, length=-1, time=-1), "m"),
    Entry("P", "poise", 0.1, Powers(mass=1, length=-1, time=-1), "umc"),
    Entry("N", "newton", 1.0, _FORCE, "pnum"),
    Entry("dyn", "dyne", 1e-5, _FORCE),
    Entry("g", "gram", 1e-3, Powers(mass=1), "mk"),
]


def _vocabulary() -> tuple[dict[str, set[Unit]], dict[str, set[Unit]]]:
    """The units that each symbol may be, and those that each word in lower case may be."""
    symbols: dict[str, set[Unit]] = defaultdict(set)
    words: dict[str, set[Unit]] = defaultdict(set)
    for entry in _ENTRIES:
        for letter in ("", *entry.prefixes):
            prefix, scale = _PREFIXES.get(letter, ("", 1.0))
            unit = Unit(scale * entry.size, entry.powers)
            for symbol in entry.symbols.split():
                symbols[letter + symbol].add(unit)
            stems = f"{entry.symbols} {entry.names}".split()
            for start, stem in itertools.product((letter, prefix), stems):
                if len(start + stem) > 1:  # a lone letter keeps its case: D is no day
                    words[(start + stem).lower()].add(unit)
    return dict(symbols), dict(words)


_SYMBOLS, _WORDS = _vocabulary()
_SECONDS_OR_SIEMENS = re.compile("[a-z]?[sS]")


def _readings_of_word(word: str) -> set[Unit]:
    """What a word may be. NM may be nm or nM, but a symbol that is typed rightly is itself."""
    if _SECONDS_OR_SIEMENS.fullmatch(word):  # instruments write mS for ms
        return _SYMBOLS.get(word[:-1] + "s", set()) | _SYMBOLS.get(word[:-1] + "S", set())
    if word in _SYMBOLS:
        return _SYMBOLS[word]
    return _WORDS.get(word.lower()) or _WORDS.get(word.lower().removesuffix("s"), set())


class Factor(NamedTuple):
    """One word of a unit, and the power to which it is raised."""

    word: str
    power: int


_TOKEN = re.compile(r"[^\W\d]+|[-+]?\d+|\S")
_IN_SYMBOLS = [  # each pattern, and how we would have written it
    ("[μµΜ]", "u"),
    (r"[·⋅×]|(?<=[\w%])\.(?=[^\W\d])|(?<=[a-zA-Z])-(?=[a-zA-Z])", "*"),
    (r"\*\*", "^"),
    (r"\^\s*[({]\s*([-+]?\d)\s*[)}]", r"^\1"),
    (r"(?<=\d)\.0\b", ""),
    (r"(?<=[^\W\d])([-+]?\d)", r"^\1"),  # um2/s, s-1
    (r"(?i)\bper\b", "/"),
    (r"(?i)\b(?:square|sq) ([^\W\d]+)", r"\1^2"),
    (r"(?i)\bcubic ([^\W\d]+)", r"\1^3"),
    (r"(?i) squared\b", "^2"),
    (r"(?i) cubed\b", "^3"),
]


def _factors_in(text: str) -> list[Factor]:
    """The words of a unit with their powers. Raises ValueError if it is no product of words."""
    text = unicodedata.normalize("NFC", text)  # Å and Ω have two code points each
    for pattern, replacement in _IN_SYMBOLS:
        text = re.sub(pattern, replacement, text)
    tokens = _TOKEN.findall(text)
    if len(tokens) > 5 * MOST_WORDS:
        raise ValueError("too long")
    factors = _product(tokens)
    if tokens or len(factors) > MOST_WORDS:
        raise ValueError("a stray bracket, or too many words")
    return factors


def _product(tokens: list[str]) -> list[Factor]:
    """Take tokens up to a closing bracket. A slash divides by the one term that follows it."""
    factors: list[Factor] = []
    while tokens and tokens[0] != ")":
        operator = tokens.pop(0) if tokens[0] in ("*", "/") else "*"
        sign = -1 if operator == "/" else 1
        factors += [Factor(word, sign * power) for word, power in _term(tokens)]
    return factors


def _term(tokens: list[str]) -> list[Factor]:
    """Take a word, a 1 or a product in brackets, with any power."""
    token = _next(tokens)
    if token == "(":
        factors = _product(tokens)
        _next(tokens)
    else:
        factors = [] if token == "1" else [Factor(token, 1)]
    if tokens[:1] != ["^"]:
        return factors
    tokens.pop(0)
    exponent = int(_next(tokens))
    raised = [Factor(word, power * exponent) for word, power in factors]
    if any(abs(factor.power) > HIGHEST_POWER for factor in raised):
        raise ValueError("too high a power")
    return raised


def _next(tokens: list[str]) -> str:
    if not tokens:
        raise ValueError("it ends too soon")
    return tokens.pop(0)


def readings(text: str) -> Iterator[Unit]:
    """Every unit that the text may be: none if it is no unit, and two for A."""
    try:
        factors = _factors_in(text)
    except ValueError:
        return
    for choice in itertools.product(*(_readings_of_word(factor.word) for factor in factors)):
        yield _multiplied(choice, factors)


def exactly(text: str) -> Unit:
    """The unit that we ourselves wrote, whose capitals can be trusted."""
    factors = _factors_in(text)
    return _multiplied([next(iter(_SYMBOLS[factor.word])) for factor in factors], factors)


def _multiplied(units: Iterable[Unit], factors: list[Factor]) -> Unit:
    """The product of one reading of each factor's word, each to that factor's power."""
    size, powers = 1.0, [0] * len(Powers._fields)
    for unit, factor in zip(units, factors, strict=True):
        size *= unit.size**factor.power
        for base, power in enumerate(unit.powers):
            powers[base] += power * factor.power
    return Unit(size, Powers(*powers))
