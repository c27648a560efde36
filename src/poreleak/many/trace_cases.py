"""The keys and labels of each trace: from the options, a map of the plate, and the file itself."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from poreleak.errors import UserError, inform, warn
from poreleak.estimation.traces import describes_an_organelle
from poreleak.many import headings, table_of_cases, uses
from poreleak.many.cases import Case
from poreleak.parameters import inexact, keys, units, values
from poreleak.parameters.given import Given
from poreleak.readers import case_table, plate_maps
from poreleak.readers.case_table import CaseTable
from poreleak.readers.traces import wells
from poreleak.readers.traces.trace import Trace

_NAMES_A_TRACE = re.compile(r"(?i)(trace|well)s?([ _]?(id|name|position|no\.?))?")
_OF_A_FIT = "window", "plateau", "full", "at"  # the keys that need no organelle
_NOT_OF_A_TRACE = (*keys.MEASUREMENTS, *keys.OF_TRACES, "concentration", "columns", "where")


@dataclass(frozen=True)
class PlateMap:
    """A table of cases, and which of its columns names the traces."""

    table: CaseTable
    naming: int

    @classmethod
    def read(cls, source: Any, traces: Sequence[Trace]) -> "PlateMap":
        """The map in a file or a DataFrame, whether it is drawn or is a list."""
        own = {heading.casefold() for heading in traces[0].names}

        def is_known(heading: str) -> bool:
            is_a_name = _NAMES_A_TRACE.fullmatch(heading) or heading.casefold() in own
            return bool(is_a_name) or table_of_cases.is_a_key(heading)

        table = plate_maps.read(source) or case_table.read(source, is_known)
        naming = [i for i, text in enumerate(table.headings) if _NAMES_A_TRACE.fullmatch(text)]
        naming += [i for i, text in enumerate(table.headings) if text.casefold() in own]
        if not naming:
            raise UserError(
                "needs a column headed well or trace, or else a drawn plate, with letters down "
                f"its side and numbers along its top; it has {values.listed(table.headings)}",
                key=table.name,
            )
        return cls(_without_unused(table, naming[0]), naming[0])

    def cases(self, options: Given) -> tuple[dict[str, Case], tuple[str, ...]]:
        """A case for each name, and the keys that they set."""
        names = [str(cell).strip() for cell in self.table.column(self.naming)]
        counts = Counter(map(_identity, names))
        if twice := dict.fromkeys(name for name in names if counts[_identity(name)] > 1):
            raise UserError(f"names {values.listed(twice)} more than once", key=self.table.name)
        others = [i for i in range(len(self.table.headings)) if i != self.naming]
        rest = replace(
            self.table,
            headings=[self.table.headings[i] for i in others],
            rows=[[row[i] for i in others] for row in self.table.rows],
        )
        axis = table_of_cases.axis_of(rest, options, _usable_in(rest, options))
        if any(isinstance(case.given.get("full"), tuple) for case in axis.choices):
            raise UserError("takes numbers as full; name a control by the option", key=rest.name)
        return dict(zip(names, axis.choices, strict=True)), axis.keys


def _without_unused(table: CaseTable, naming: int) -> CaseTable:
    """The table less its rows that have no name, or that list a well and say nothing of it."""

    def is_used(row: list[Any]) -> bool:
        filled = sum(str(cell).strip() != "" for cell in row)
        return str(row[naming]).strip() != "" and filled >= min(len(row), 2)

    kept = [place for place, row in enumerate(table.rows) if is_used(row)]
    if not kept:
        raise UserError("says nothing of any trace", key=table.name)
    rows, numbers = [table.rows[i] for i in kept], [table.numbers[i] for i in kept]
    return replace(table, rows=rows, numbers=numbers)


def _usable_in(table: CaseTable, options: Given) -> table_of_cases.CanUse:
    """Which columns are keys. Without a shape, one such as temperature is only a label."""
    by_estimate = uses.of_an_estimate(table, options, ())
    columns = (column.key for column in map(headings.key_in, table.headings) if column)
    has_a_shape = not {*options, *columns}.isdisjoint(("geometry", *keys.FROM_A_FILE))

    def can_use(key: str) -> bool:
        return key in _OF_A_FIT or (has_a_shape and key not in _NOT_OF_A_TRACE and by_estimate(key))

    return can_use


def _identity(name: str) -> str:
    """A name in one spelling, so that B02 is b2."""
    block, colon, label = name.rpartition(": ")
    return f"{block}{colon}{wells.well_named(label) or label}".casefold()


def _names_of(trace: Trace) -> Iterator[str]:
    """All that a map may call a trace, the most particular first."""
    well = wells.well_in(trace.label)
    by_well = [f"{trace.block}: {well}", str(well)] if well else []
    return map(_identity, (trace.name, trace.label, *by_well, *trace.names.values()))


def mapped_traces(
    plate_map: PlateMap, traces: Sequence[Trace], options: Given
) -> tuple[list[tuple[Trace, Case]], tuple[str, ...]]:
    """The traces that a map names, each with its case, and the keys that those set."""
    cases, varied = plate_map.cases(options)
    names, found, left_out = {_identity(name): name for name in cases}, [], []
    unused = dict(names)
    for trace in traces:
        if (identity := next((one for one in _names_of(trace) if one in names), None)) is None:
            left_out.append(trace.name)
        else:
            found.append((trace, cases[names[identity]]))
            unused.pop(identity, None)
    file, source = options["decay"], plate_map.table.name
    if not found:
        raise UserError(
            f"names {values.listed(cases)}, and {file} has none of those, but "
            f"{values.listed(left_out)}",
            key=source,
        )
    controls = [*options.get("background", ()), *options.get("reference", ())]
    controls += [name for trace in traces for one in trace.controls for name in _names_of(one)]
    if lacking := [name for one, name in unused.items() if one not in map(_identity, controls)]:
        chosen = " that were chosen" if options.only(("columns", "where", "sheet")) else ""
        warn(f"{source}: names {values.listed(lacking)}, which the traces of {file}{chosen} lack")
    if left_out:
        inform(f"{source} leaves out {values.listed(left_out)}, so those are not fitted.")
    return found, varied


def own_labels(trace: Trace) -> Case:
    """What the file itself says of a trace: the cells of a tidy table that describe it."""
    return Case(Given(), labels=trace.names)


def radii_in(radius: object) -> dict[str | int, Case]:
    """The radii, if there is one for each trace: by its name, as in ROI1=5um, or by its place."""
    named: Any = radius
    if not isinstance(radius, Mapping) and not hasattr(radius, "items"):
        parts = radius.split(",") if isinstance(radius, str) else units.split(radius)
        pairs = [str(part).rpartition("=") for part in parts]
        if all(name for name, _, _ in pairs):
            named = {name.strip(): value for name, _, value in pairs}
        elif len(parts) > 1 and all(map(_has_a_unit, parts)):
            return {place: _radius(part, str(place)) for place, part in enumerate(parts)}
        else:
            return {}
    return {str(name): _radius(value, str(name)) for name, value in named.items()}


def _has_a_unit(typed: object) -> bool:
    return inexact.is_inexact(typed) or units.has_unit(typed)


def _radius(typed: object, name: str) -> Case:
    return Case.of("radius", inexact.read("radius", typed, source=name))


def sizes_for(radii: dict[str | int, Case], traces: Sequence[Trace]) -> Iterator[Case]:
    """Each trace's own radius."""
    names = values.listed(trace.name for trace in traces)
    if 0 in radii and len(radii) != len(traces):
        raise UserError(f"give one, or {len(traces)}, for {names}; got {len(radii)}", key="radius")
    for place, trace in enumerate(traces):
        if not (found := [radii[key] for key in (place, trace.name, trace.label) if key in radii]):
            raise UserError(f"has none for {trace.name}; the traces are {names}", key="radius")
        yield found[0]


def check_all_is_used(case: Case) -> None:
    """Refuse keys that mean nothing without an organelle, and a ± that nothing would follow."""
    for spread in case.spreads:
        if spread.key in _OF_A_FIT:
            raise UserError("takes no ±, which is for what describes the organelle", key=spread.key)
    if not describes_an_organelle(case.given):
        for key in case.given.only(keys.names_in("The solver")):
            raise UserError("is not used without the organelle's geometry", key=key)
