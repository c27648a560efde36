"""The rows of `traces`: one for each trace, or for each set of replicates."""

import functools
from dataclasses import dataclass, field
from typing import Any

from poreleak.many import replicates
from poreleak.many.replicates import Replicates
from poreleak.many.trace_outcomes import TraceOutcome
from poreleak.many.trace_plan import BLOCK, TracePlan

_NOT_RESULTS = "theory", "start_s", "end_s", "points", "warnings", "trace"


@dataclass(frozen=True)
class TraceAnswers:
    """An outcome for each trace of the plan, and the sentences that are about them all."""

    plan: TracePlan
    outcomes: list[TraceOutcome]
    first_lines: list[str] = field(default_factory=list)  # the value that `together` found
    last_lines: list[str] = field(default_factory=list)  # what the intervals rest on
    assumed: list[str] = field(default_factory=list)

    @functools.cached_property
    def _results(self) -> list[dict[str, Any]]:
        """Each trace's own columns. One that any trace has is in every row."""
        organelle = dict.fromkeys(name for one in self.outcomes for name in one.of_the_organelle)
        names = (name for one in self.outcomes for name in one.later if name not in one.amounts)
        later = dict.fromkeys(names)
        return [
            {"trace": trace.name, **one.rate, **organelle, **one.of_the_organelle, **one.window}
            | {"warnings": one.warnings, **one.amounts, **later, **one.later}
            for trace, one in zip(self.plan.traces, self.outcomes, strict=True)
        ]

    @property
    def result_columns(self) -> list[str]:
        return list(self._results[0])

    def is_a_result(self, column: str) -> bool:
        """Whether a column of either table is a result or one of its ends, and no label."""
        return column.removesuffix("_low").removesuffix("_high") in self._results[0]

    @functools.cached_property
    def label_columns(self) -> dict[str, str]:
        """The column of each label, which is its own name unless a result has that."""
        taken = {*self._results[0], "replicates"}
        return {name: f"{name} (label)" if name in taken else name for name in self.plan.labels[0]}

    @functools.cached_property
    def trace_rows(self) -> list[dict[str, Any]]:
        """A row for each trace, with its labels last."""
        return [
            row | {self.label_columns[name]: cell for name, cell in labels.items()}
            for row, labels in zip(self._results, self.plan.labels, strict=True)
        ]

    @functools.cached_property
    def groups(self) -> list[Replicates]:
        """The sets of replicates, if `by` asks for them."""
        if not self.plan.by:
            return []
        pairs = zip(self.plan.traces, self.trace_rows, strict=True)
        rows = [{BLOCK: trace.block} | row for trace, row in pairs]
        columns = [self.label_columns.get(name, name) for name in self.plan.by]
        return replicates.grouped(rows, columns, [row["trace"] for row in rows])

    def rows(self) -> list[dict[str, Any]]:
        """The table that was asked for: of the groups if there are any, and else of the traces."""
        ends = tuple(replicates.ENDS)
        results = [n for n in self.result_columns if n not in _NOT_RESULTS and not n.endswith(ends)]
        return [group.row(results) for group in self.groups] or self.trace_rows
