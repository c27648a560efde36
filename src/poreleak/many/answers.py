"""Answers every case of a plan, and lays the answers out as a table."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from poreleak.many import joint, naming, outcomes, workers
from poreleak.many.cases import Case
from poreleak.many.outcomes import Outcome
from poreleak.many.plan import Plan
from poreleak.parameters import keys
from poreleak.theory import sharing

# Questions that differ only in these have one solution, which is scaled or taken a step further.
_AFTER_THE_SOLUTION = (
    *("diffusivity", "viscosity", "concentration", "outside_volume", "at"),
    *keys.names_in("On the way"),
)
_OTHER_COLUMNS = "theory", "warnings", "replicates", "time_s", "released_fraction"
MOST_IN_A_BATCH = 32  # of questions that share a solution, so that other cores get some


@dataclass(frozen=True)
class Answers:
    """An outcome for each case of the plan, in its order."""

    plan: Plan
    outcomes: list[Outcome]
    joints: list[tuple[Case, joint.Joint]] = field(default_factory=list)  # each with a row of it

    @functools.cached_property
    def result_columns(self) -> list[str]:
        """Every column that any row has. The ends of an interval follow its value."""
        names = dict.fromkeys(name for outcome in self.outcomes for name in outcome.results)
        ends = {
            name: [name + end for end in ("_low", "_high") if name + end in names] for name in names
        }
        following = {end for pair in ends.values() for end in pair}
        return [x for name in names if name not in following for x in (name, *ends[name])]

    def is_a_result(self, column: str) -> bool:
        """Whether a column is a result or one of its ends, and no label."""
        return column.removesuffix("_low").removesuffix("_high") in self.result_columns

    @functools.cached_property
    def _key_cells(self) -> list[dict[str, Any]]:
        """For each case, the keys that vary, as they were given. Every row has each column."""
        varied = self.plan.varied_keys
        cells = [naming.cells_of(case.given, varied) for case in self.plan.cases]
        empty = dict.fromkeys(name for row in cells for name in row)
        return [empty | row for row in cells]

    @functools.cached_property
    def label_columns(self) -> dict[str, str]:
        """The column of each label, which is its own name unless a column of ours has that."""
        taken = {*self._key_cells[0], *self.result_columns, *_OTHER_COLUMNS}
        labels = self.plan.cases[0].labels
        return {name: f"{name} (label)" if name in taken else name for name in labels}

    def leading_cells(self) -> list[dict[str, Any]]:
        """For each case, its labels and then the keys that vary."""
        return [
            {self.label_columns[name]: cell for name, cell in case.labels.items()} | cells
            for case, cells in zip(self.plan.cases, self._key_cells, strict=True)
        ]

    def rows(self) -> list[dict[str, Any]]:
        """A row for each case: what varies, then its answer, its theory and its warnings."""
        found = []
        for leading, outcome in zip(self.leading_cells(), self.outcomes, strict=True):
            row = leading | {name: leading.get(name) for name in self.result_columns}
            row |= {name: cell for name, cell in outcome.results.items() if cell is not None}
            last = {"theory": outcome.theory, "warnings": outcome.all_warnings}
            found.append(row | {"trusted": bool(row.get("trusted"))} | last)
        return found


def answers_to(plan: Plan, progress: workers.Progress | None = None) -> Answers:
    """Answer the plan. If no question can be asked, for one and the same reason, that is raised."""
    with sharing.shared_solutions():
        answers = _together(plan, progress) if plan.is_together else _apart(plan, progress)
    failures = [outcome.failure for outcome in answers.outcomes]
    if failures[0] and len(set(map(str, failures))) == 1:
        raise failures[0]
    return answers


def _apart(plan: Plan, progress: workers.Progress | None) -> Answers:
    cases, wants_curve = plan.cases, "curve" in plan.outputs
    groups = _grouped(cases, [key for key in plan.varied_keys if key not in _AFTER_THE_SOLUTION])
    batches = [
        group[start : start + MOST_IN_A_BATCH]
        for group in groups
        for start in range(0, len(group), MOST_IN_A_BATCH)
    ]
    finished = list(itertools.accumulate(map(len, batches)))

    def answered(batch: list[int]) -> list[Outcome]:
        return [outcomes.outcome_of(cases[index], wants_curve) for index in batch]

    def report(done: int, _: int) -> None:
        if progress:
            progress(finished[done - 1], len(cases))

    may_share = all(outcomes.is_light(case.given) for case in cases)
    found = workers.mapped(answered, batches, report, may_share)
    return Answers(plan, _in_order(batches, found))


def _together(plan: Plan, progress: workers.Progress | None) -> Answers:
    groups = _grouped(plan.cases, plan.keys_between_fits)
    joints, found = [], []
    for group in groups:
        cases = [plan.cases[index] for index in group]
        fitted, each = joint.answered(cases, "curve" in plan.outputs, progress)
        joints.append((cases[0], fitted))
        found.append(each)
    return Answers(plan, _in_order(groups, found), joints)


def _grouped(cases: Sequence[Case], names: Sequence[str]) -> list[list[int]]:
    """The places of the cases that agree in these keys."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, case in enumerate(cases):
        groups.setdefault(tuple(case.given.get(name) for name in names), []).append(index)
    return list(groups.values())


def _in_order(groups: list[list[int]], found: list[list[Outcome]]) -> list[Outcome]:
    places = itertools.chain.from_iterable(groups)
    by_place = dict(zip(places, itertools.chain.from_iterable(found), strict=True))
    return [by_place[index] for index in range(len(by_place))]
