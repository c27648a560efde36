"""From keys as they were typed to a list of cases: every combination of their lists and rows."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from poreleak.errors import UserError
from poreleak.lab.body import geometry_in
from poreleak.parameters import axes, inexact, keys, lists
from poreleak.parameters.given import Given
from poreleak.parameters.inexact import Spread, Value
from poreleak.problem.point import OPTIONS_OF


@dataclass(frozen=True)
class Case:
    """The keys of one question at their central values, with their spreads and its labels.

    A part of a case, such as one item of a list or one row of a table, is a Case too.
    """

    given: Given
    spreads: tuple[Spread, ...] = ()
    labels: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # about how its row was read

    @classmethod
    def of(cls, key: str, value: Value) -> "Case":
        return cls(Given({key: value.central}), value.spreads)

    @classmethod
    def joining(cls, parts: Sequence["Case"]) -> "Case":
        """The case that has all the keys and labels of these parts."""
        return cls(
            Given({key: value for part in parts for key, value in part.given.items()}),
            tuple(spread for part in parts for spread in part.spreads),
            {name: cell for part in parts for name, cell in part.labels.items()},
            tuple(warning for part in parts for warning in part.warnings),
        )

    def without(self, names: Iterable[str]) -> "Case":
        left_out = set(names)
        spreads = tuple(spread for spread in self.spreads if spread.key not in left_out)
        return Case(self.given.without(*left_out), spreads, self.labels, self.warnings)


@dataclass(frozen=True)
class Axis:
    """The choices that one list, or one table of cases, offers."""

    keys: tuple[str, ...]  # that they set
    choices: Sequence[Case]


def read_options(typed: Mapping[str, Any]) -> tuple[Case, dict[str, Axis]]:
    """What all the questions share, and an axis for each key that is a list or a range."""
    shared, listed = [], {}
    for key, value in typed.items():
        if value is None:
            continue
        if (items := lists.items_in(key, value)) is None:
            shared.append(Case.of(key, inexact.read(key, value)))
        else:
            listed[key] = _axis(key, items)
            check_count(listed.values())
    return Case.joining(shared), listed


def _axis(key: str, items: list[Any]) -> Axis:
    places = itertools.count(1)

    def read(key: str, item: Any) -> Value:
        return inexact.read(key, item, source=f"item {next(places)}")

    found = axes.read_axis(key, items, read, keeps_every_point=True)
    as_values = (value if isinstance(value, Value) else Value(value) for value in found)
    return Axis((key,), [Case.of(key, value) for value in as_values])


def check_count(varied: Iterable[Axis]) -> None:
    """Refuse too many questions, before any is made."""
    if (count := math.prod(len(axis.choices) for axis in varied)) > axes.MOST_POINTS:
        raise UserError(
            f"that makes {count:,} questions or more, past the limit of {axes.MOST_POINTS:,}; "
            "shorten a list, since every combination is asked"
        )


def combinations(shared: Case, varied: Sequence[Axis]) -> list[Case]:
    """A case for each combination, in the order typed: the last axis changes fastest."""
    check_count(varied)
    choices = itertools.product(*(axis.choices for axis in varied))
    cases = [Case.joining([shared, *chosen]) for chosen in choices]
    if not any({"geometry", "layout"} & set(axis.keys) for axis in varied):
        return cases
    # As in a config, a key that suits only some geometries or layouts is left out for the others.
    unsuited = [set(_unsuited(case.given)) for case in cases]
    suits_some = {
        k for case, out in zip(cases, unsuited, strict=True) for k in case.given.keys() - out
    }
    return [case.without(out & suits_some) for case, out in zip(cases, unsuited, strict=True)]


def _unsuited(given: Given) -> Iterator[str]:
    geometry = geometry_in(given)
    yield from (key for key in given if geometry not in keys.KEYS[key].shapes)
    if "layout" in given:
        own = OPTIONS_OF.get(given["layout"], ())
        yield from (key for names in OPTIONS_OF.values() for key in names if key not in own)
