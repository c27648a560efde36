"""Numbers and words as people type them."""

import difflib
import hashlib
import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal

from poreleak.errors import OutOfRange, UserError

_LOWERED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹−–", "-+0123456789--")
PLUS_MINUS = re.compile(r"±|\+/?[-−]")
_POWER = r"10\s*(?:\^|\*\*)\s*[({]?([-+]?\d+)[)}]?"


def plain_powers(text: str) -> str:
    """4×10⁻⁶ cm²/s as 4e-6 cm^2/s."""
    text = re.sub("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text).translate(_LOWERED)
    text = re.sub(rf"(?<=[\d.])\s*[xX×*·⋅]\s*{_POWER}", r"e\1", text)
    return re.sub(rf"^\s*{_POWER}", r"1e\1", text)


def narrowed(text: str) -> str:
    """The text with the full-width forms of East Asian keyboards, such as （５）, made plain."""
    return re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)


def check_is_exact(key: str, text: str) -> None:
    """Refuse a ±. A question takes its own out before it reads the number."""
    if PLUS_MINUS.search(text):
        raise UserError(
            f"takes no ± here, as in {text}; "
            "estimate and traces take one, on a measured quantity that is not in a range",
            key=key,
        )


def _decimal(key: str, value: object) -> Decimal:
    text = str(value) if isinstance(value, int | float) else plain_powers(str(value).strip())
    try:
        parsed = Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ArithmeticError:
        check_is_exact(key, text)
        hint = " (write 0.5 or 1e5, with no comma)" if "," in text and text[0] not in "[{" else ""
        raise UserError(f"expected a number, got {value!r}{hint}", key=key) from None
    if not parsed.is_finite():
        raise UserError(f"expected a finite number, got {value}", key=key)
    return parsed


def number(key: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Read 0.01, "1e-2" or "1%" as the same float, which must lie between the limits."""
    parsed = float(_decimal(key, value)) + 0.0  # turns -0.0 into 0.0
    if not (low <= parsed <= high and math.isfinite(parsed)):
        raise OutOfRange(f"{value} is out of range; use {limit(low)} to {limit(high)}", key=key)
    return parsed


def whole_number(key: str, value: object, low: int, high: int) -> int:
    parsed = _decimal(key, value)
    if not low <= parsed <= high:
        raise OutOfRange(f"{value} is out of range; use {low:,} to {high:,}", key=key)
    if parsed != int(parsed):
        raise UserError(f"expected a whole number, got {value}", key=key)
    return int(parsed)


def choice(key: str, value: object, options: Collection[str]) -> str:
    word = str(value).strip().lower()
    if word not in options:
        raise UserError(f"unknown value {value!r}. {suggest(word, options)}", key=key)
    return word


def suggest(word: str, options: Collection[str]) -> str:
    if nearest := difflib.get_close_matches(word.lower(), options, n=1):
        return f"Did you mean {nearest[0]!r}?"
    if len(options) > 12:
        return "`poreleak simulate --help` lists the keys."
    return f"Use one of: {', '.join(options)}."


def significant(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")


def shortest(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")


def limit(value: float) -> str:
    """A limit with all the figures that it has, so that it never reads as a value it refuses."""
    return f"{value:g}" if float(f"{value:g}") == value else f"{value:.15g}"


def apart(value: float, other: float, count: int = 3) -> str:
    """The value to this many figures, or to as many more as tell it from the other."""
    while value != other and f"{value:.{count}g}" == f"{other:.{count}g}":
        count += 1
    return f"{value:.{count}g}"


def shown(value: object) -> str:
    """A cell for a person to read."""
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def counted(count: float, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    """A time to two figures, in a unit that suits it."""
    for unit, size in (("years", 3.156e7), ("days", 86400), ("hours", 3600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{significant(seconds / size, 2):g} {unit}"
    return f"{significant(seconds, 2):g} s"


def time_unit(seconds: float) -> tuple[float, str]:
    """A unit that suits this time, after its size in seconds."""
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 5 * size:
            return size, unit
    for small, unit in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")):
        if seconds >= 0.9995 * small:
            return small, unit
    return 1e-9, "ns"


def figures(value: float, count: int = 3) -> str:
    """A number for a sentence: 1,230 rather than 1.23e+03."""
    rounded = significant(value, count)
    return f"{rounded:,.10g}" if 1e-4 <= abs(rounded) < 1e9 else f"{rounded:.{count}g}"


def time_shown(seconds: float, ends: Collection[float] = ()) -> str:
    size, unit = time_unit(seconds)
    return with_interval(seconds / size, unit, [end / size for end in ends])


def with_interval(value: float, unit: str, ends: Collection[float] = ()) -> str:
    """A value with its unit and any interval, such as 38 pores (95%: 36 to 40)."""
    text = f"{figures(value)} {unit}".strip()
    if not ends:
        return text
    count = 3 if figures(min(ends)) != figures(max(ends)) else 4
    return f"{text} (95%: {figures(min(ends), count)} to {figures(max(ends), count)})"


def percent(share: float) -> str:
    return f"{Decimal(f'{100 * share:.2g}'):f}%" if share > 1e-9 else f"{100 * share:.2g}%"


def signed_percent(share: float) -> str:
    """A change, such as +4.2% or -35%."""
    size = round(abs(share), 4)
    return ("-" if share < 0 else "+") + percent(size) if size else "0%"


def listed(items: Iterable[object], count: int | None = None) -> str:
    """The first few items, and how many more there are of `count`, if that is given."""
    items = list(items)
    more = (count or len(items)) - 8
    return ", ".join(map(str, items[:8])) + (f" and {more:,} more" if more > 0 else "")


def slug(text: str) -> str:
    """The text, made fit for a file's name on any system."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", plain).strip("-")[:60]


def digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:length]
