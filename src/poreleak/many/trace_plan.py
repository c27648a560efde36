"""All that `traces` was given, read and checked."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from poreleak.estimation import question
from poreleak.many import naming, replicates, trace_cases
from poreleak.many.cases import Case
from poreleak.many.trace_cases import PlateMap
from poreleak.parameters import inexact, keys, outputs
from poreleak.parameters.given import Given
from poreleak.readers.traces import reading
from poreleak.readers.traces.table import SIGNAL
from poreleak.readers.traces.trace import Trace

BLOCK = "sheet"  # the label that says which block a trace is of


@dataclass(frozen=True)
class TracePlan:
    """The traces to fit, each with its own keys and labels, and the options that they share."""

    options: Given
    traces: list[Trace]
    cases: list[Case]
    labels: list[dict[str, Any]]  # with the keys that a map sets
    by: list[str]  # the labels in which replicates agree

    @classmethod
    def of(cls, file: str | os.PathLike[str], typed: Mapping[str, Any]) -> "TracePlan":
        """Read the keys, the file and any map, and check them against each other."""
        keys.check_known(typed, keys.OF_A_PLATE)
        typed = {key: value for key, value in typed.items() if value is not None}
        radii, source = trace_cases.radii_in(typed.get("radius")), typed.pop("cases", None)
        shared = _read(typed | {"decay": file}, left_out=["radius"] if radii else [])
        is_a_file = isinstance(source, str | os.PathLike)
        outputs.guarded(shared.given, *([source] if is_a_file else []))
        found = reading.read(shared.given["decay"], question.trace_keys(shared.given))
        pairs, varied = [(trace, Case(Given())) for trace in found], tuple[str, ...]()
        if source is not None:
            options = shared.given | dict.fromkeys(["radius"] if radii else [])
            pairs, varied = trace_cases.mapped_traces(PlateMap.read(source, found), found, options)
        chosen = [trace for trace, _ in pairs]
        sizes = trace_cases.sizes_for(radii, chosen) if radii else [Case(Given())] * len(chosen)
        cases = [
            Case.joining([shared, trace_cases.own_labels(trace), case, size])
            for (trace, case), size in zip(pairs, sizes, strict=True)
        ]
        cases = [case.without(keys.OF_A_TABLE) for case in cases]
        for case in cases:
            trace_cases.check_all_is_used(case)
        labels = _labels(cases, varied)
        return cls(shared.given, chosen, cases, labels, _by(shared.given, chosen, list(labels[0])))

    @property
    def asks_for_amounts(self) -> bool:
        """Whether a key or a map shows that the user wants how much leaked, and not only rates."""
        has_a_map = len(self.labels[0]) > len(self.traces[0].names)
        return has_a_map or bool(self.options.only(("at", "full", "by", *keys.POPULATION)))


def _labels(cases: Sequence[Case], varied: Sequence[str]) -> list[dict[str, Any]]:
    """For each case, its labels and its values of these keys. All have the same columns."""
    own = [{**case.labels, **naming.cells_of(case.given, varied)} for case in cases]
    names = dict.fromkeys(name for cells in own for name in cells)
    return [names | cells for cells in own]


def _by(options: Given, chosen: Sequence[Trace], labels: list[str]) -> list[str]:
    """The columns in which replicates agree. Different blocks or signals are never pooled."""
    if "by" not in options:
        return []
    apart = [BLOCK] if len({trace.block for trace in chosen}) > 1 else []
    apart += [SIGNAL] if SIGNAL in chosen[0].names else []
    return list(dict.fromkeys([*apart, *replicates.columns_named(options["by"], labels)]))


def _read(typed: Mapping[str, Any], left_out: Sequence[str]) -> Case:
    """The options, of which any that describes the organelle may have a ±."""
    kept = {key: value for key, value in typed.items() if key not in left_out}
    return Case.joining([Case.of(key, inexact.read(key, value)) for key, value in kept.items()])
