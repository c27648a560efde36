"""What a key or a result is called, as a column and in words, and how its values are shown."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from poreleak.parameters import keys, kinds, units, values
from poreleak.parameters.columns import column
from poreleak.parameters.given import Given

NM_IN_A_MICRON = 1000
PERCENT = 100


def column_of(key: str, value: Any = None, geometry: str | None = None) -> str:
    """The column for a key as it was given, whose name ends in its unit."""
    declared = keys.KEYS[key]
    if key in keys.MEASUREMENTS and not isinstance(declared.kind, kinds.File):
        return f"measured_{declared.column or key}"  # the answer's own may be that of whole pores
    if key == "pore_count":
        return key
    if declared.sought_as and (geometry in keys.BUILT or not declared.column):
        return declared.sought_as
    if declared.column:
        return declared.column
    dimension = units.LENGTH if isinstance(value, units.Nanometres) else _dimension_of(key)
    if dimension is None:
        return key
    unit = dimension.unit.lower().replace("**", "").replace("1/", "/").replace("/", "_per_")
    return re.sub(r"[*_]+", "_", f"{key}_{unit}")


def _dimension_of(key: str) -> units.Dimension | None:
    kind = keys.KEYS[key].kind
    return kind.dimension if isinstance(kind, kinds.Quantity) else None


def cells_of(given: Given, varied: Iterable[str]) -> dict[str, Any]:
    """The keys that vary, by their columns. One that has several parts is text."""
    cells = {}
    for key, value in given.only(varied).items():
        plain = float(value) if isinstance(value, float) else value
        name = column_of(key, value, given.get("geometry"))
        cells[name] = keys.KEYS[key].shown(value) if isinstance(value, tuple) else plain
    return cells


class Quantity(NamedTuple):
    """A key or a result as a reader sees it: its name, and a unit that suits its values."""

    words: str
    unit: str = ""
    size: float = 1.0  # of that unit, in the one that we work in

    @property
    def heading(self) -> str:
        return f"{self.words} ({self.unit})" if self.unit else self.words

    def suited_to(self, numbers: Iterable[Any]) -> "Quantity":
        """The same, with lengths or times in the unit that suits the middle one of these."""
        known = sorted(abs(number) for number in numbers if isinstance(number, float))
        middle = known[len(known) // 2] if known else 0
        if self.unit == units.LENGTH.symbol and middle >= NM_IN_A_MICRON:
            return Quantity(self.words, "µm", NM_IN_A_MICRON)
        if self.unit == units.TIME.symbol and middle:
            size, unit = values.time_unit(middle)
            return Quantity(self.words, unit, size)
        return self


_RESULTS = {
    "half_life_s": Quantity("half-life", "s"),
    "kappa_per_s": Quantity("rate", "/s"),
    "kappa": Quantity("escape rate", "D/R²"),
    "released_fraction": Quantity("released", "%", 1 / PERCENT),
    "escaped_fraction": Quantity("escaped in time", "%", 1 / PERCENT),
    "rho": Quantity("open fraction ρ", "%", 1 / PERCENT),
    "misfit": Quantity("misfit", "%", 1 / PERCENT),
}


def of_key(key: str) -> Quantity:
    declared = keys.KEYS[key]
    return _RESULTS.get(declared.column or key) or Quantity(declared.words, declared.kind.symbol)


def of_result(name: str) -> Quantity:
    """A result by its column, which may be a key's."""
    if name in _RESULTS:
        return _RESULTS[name]
    for key in keys.KEYS.values():
        if name in (key.name, key.column, key.sought_as):
            return of_key(key.name)
    declared = column(name)
    return Quantity(declared.label or name, size=1 / declared.factor)
