"""`by`: rows that agree in some columns are replicates, and become one row with their means."""

import math
import re
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import scipy

from poreleak.errors import UserError
from poreleak.many import headings
from poreleak.parameters import values

TableRow = Mapping[str, Any]
ENDS = "_low", "_high"
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(\D*)")


@dataclass(frozen=True)
class Replicates:
    """The rows that agree in the columns of `by`."""

    labels: dict[str, Any]  # what they agree in
    members: dict[str, TableRow]  # each row, by what a warning calls it

    def row(self, results: Sequence[str]) -> dict[str, Any]:
        """Their labels and number, and each result's mean with a 95% interval from its scatter."""
        name = " ".join(filter(None, map(values.shown, self.labels.values())))
        row = self.labels | {"trace": name, "replicates": len(self.members)}
        for result in results:
            row |= zip((result, *(result + end for end in ENDS)), self._mean(result), strict=True)
        if any("theory" in member for member in self.members.values()):
            theories = dict.fromkeys(member.get("theory") for member in self.members.values())
            row["theory"] = ", ".join(filter(None, theories)) or None
        return row | {"warnings": [*self._missing(results), *self._own_warnings()]}

    def _mean(self, result: str) -> tuple[float | None, ...]:
        """A result's mean and its ends. One value that was found for all keeps its own ends."""
        known = [row for row in self.members.values() if row.get(result) is not None]
        found = [row[result] for row in known]
        if len(found) < 2:
            return (found[0] if found else None), None, None
        if len(set(found)) == 1:
            return found[0], *(known[0].get(result + end) for end in ENDS)
        mean, error = statistics.fmean(found), statistics.stdev(found) / math.sqrt(len(found))
        reach = float(scipy.special.stdtrit(len(found) - 1, 0.975)) * error
        return mean, mean - reach, mean + reach

    def _missing(self, results: Sequence[str]) -> Iterator[str]:
        """A warning for each set of replicates that is left out of some means."""
        lacking: dict[tuple[str, ...], list[str]] = {}
        for result in results:
            names = tuple(name for name, row in self.members.items() if row.get(result) is None)
            if 0 < len(names) < len(self.members):
                lacking.setdefault(names, []).append(result)
        for names, columns in lacking.items():
            yield (
                f"the mean of {values.listed(columns)} leaves out {len(names)} of "
                f"{len(self.members)} replicates, for want of a value ({values.listed(names)})"
            )

    def _own_warnings(self) -> Iterator[str]:
        """The replicates' warnings, each once, after the names of its rows unless all have it."""
        said: dict[str, list[str]] = {}
        for name, row in self.members.items():
            for text in row["warnings"]:
                said.setdefault(text, []).append(name)
        for text, names in said.items():
            yield text if len(names) == len(self.members) else f"{values.listed(names)}: {text}"


def columns_named(by: Sequence[str], columns: Sequence[str]) -> list[str]:
    """The columns that `by` names, in any case, and with or without their units."""
    found = []
    for name in by:
        alike = [column for column in columns if column == name]
        alike = alike or [column for column in columns if _spellings(name) & _spellings(column)]
        if len(alike) != 1:
            offered = f"use {values.listed(columns)}" if columns else "give cases, which has them"
            raise UserError(f"there is no one column {name!r}; {offered}", key="by")
        found += alike
    return list(dict.fromkeys(found))


def _spellings(heading: str) -> set[str]:
    """A heading without its case, the same without its unit, and the key that it is."""
    plain = " ".join(heading.casefold().split())
    key = headings.key_in(heading)
    return {plain, re.sub(r"\s*[\[(].*", "", plain) or plain, *([key.key] if key else [])}


def grouped(rows: Sequence[TableRow], by: Sequence[str], names: Sequence[str]) -> list[Replicates]:
    """The rows in groups that agree in these columns. `names` are what to call each row."""
    groups: dict[tuple[Any, ...], Replicates] = {}
    for name, row in zip(names, rows, strict=True):
        cells = {column: row[column] for column in by}
        identity = tuple(number_in(cell) or str(cell or "").strip() for cell in cells.values())
        groups.setdefault(identity, Replicates(cells, {})).members[name] = row
    return list(groups.values())


def number_in(cell: Any) -> tuple[float, str] | None:
    """The number that a label is and any unit after it, so that 10 nM is 10.0nM."""
    if isinstance(cell, float | int):
        return float(cell), ""
    found = _NUMBER_AND_UNIT.fullmatch(cell or "")
    if not found or re.fullmatch(r"[1-9]\d{0,2},000", found[1]):
        return found and (float(found[1].replace(",", "")), found[2].strip())
    return float(found[1].replace(",", ".")), found[2].strip()
