"""All that `estimate` was given, as the questions to ask and the files to write."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from poreleak.errors import UserError
from poreleak.many import cases, naming, replicates, table_of_cases, uses
from poreleak.many.cases import Axis, Case
from poreleak.parameters import keys, outputs
from poreleak.parameters.given import Given
from poreleak.readers import case_table


@dataclass(frozen=True)
class Plan:
    """The cases in the order typed, and what is to be done with their answers."""

    cases: list[Case]
    axes: dict[str, Axis]  # by the key that was a list, or by "cases"
    outputs: Given  # the files to write
    is_together: bool = False
    by: tuple[str, ...] = ()  # the labels and columns of keys in which replicates agree

    @classmethod
    def of(cls, typed: Mapping[str, Any], base: Given | None = None) -> "Plan":
        """Read the keys and any table, and claim the files. It solves nothing.

        `base` are the keys of an Organelle, which give way to those that are typed.
        """
        keys.check_known(typed, keys.ESTIMATE)
        typed = {key: value for key, value in typed.items() if value is not None}
        options = {key: value for key, value in typed.items() if key not in keys.OF_A_TABLE}
        shared, listed = cases.read_options(options)
        read: list[str] = []
        if "cases" in typed:
            table = case_table.read(typed["cases"], table_of_cases.is_a_key)
            known = (base or Given()) | shared.given
            can_use = uses.of_an_estimate(table, known, listed)
            listed["cases"] = table_of_cases.axis_of(table, shared.given, can_use, listed)
            read.append(table.name)
        axes = {key: listed[key] for key in typed if key in listed}
        every = cases.combinations(shared, list(axes.values()))
        if base:
            every = [_over(base, case) for case in every]

        written = Given(
            {key: keys.read(key, typed[key]) for key in typed.keys() & outputs.SUFFIXES}
        )
        read += {file for case in every for file in outputs.inputs_in(case.given)}
        plan = cls(every, axes, written, keys.read("together", typed.get("together", False)))
        plan._check_together()
        if "by" in typed:
            plan = dataclasses.replace(plan, by=plan._columns_for(keys.read("by", typed["by"])))
        outputs.guarded(written, *read)
        return plan

    @property
    def is_one_question(self) -> bool:
        """Whether there is no list and no table, so that the answer has the form it always had."""
        return not self.axes

    @property
    def varied_keys(self) -> list[str]:
        return [key for axis in self.axes.values() for key in axis.keys]

    @property
    def keys_between_fits(self) -> list[str]:
        """The lists that `together` fits apart, since each of their items repeats the same data."""
        return [key for key in self.axes if key not in ("cases", *keys.MEASUREMENTS)]

    def _columns_for(self, by: Sequence[str]) -> tuple[str, ...]:
        """The columns that `by` names, after those of any lists, whose items are no replicates."""

        def columns(names: Sequence[str]) -> list[str]:
            cells = (naming.cells_of(case.given, names) for case in self.cases)
            return list(dict.fromkeys(column for row in cells for column in row))

        named = replicates.columns_named(by, [*self.cases[0].labels, *columns(self.varied_keys)])
        return (*(name for name in columns(self.keys_between_fits) if name not in named), *named)

    def _check_together(self) -> None:
        if self.is_together and len(self.keys_between_fits) == len(self.axes):
            raise UserError(
                "needs several measurements: give cases, or a list such as --half-life 5s,6s",
                key="together",
            )
        if self.is_together and not any(case.given.only(keys.MEASUREMENTS) for case in self.cases):
            raise UserError(
                "needs a measurement for each row, such as a column 'half_life (s)'", key="together"
            )


def _over(base: Given, case: Case) -> Case:
    """The case with an organelle's keys, but for those that it changes or that are sought."""
    replaced = list(case.given)
    if case.given.only(keys.MEASUREMENTS):
        replaced.append(str(case.given.get("solve_for", "pore_count")).strip().lower())
    twins = (twin for key in replaced if key in keys.KEYS for twin in keys.twins_of(key))
    return Case.joining([Case(base.without(*twins)), case])
