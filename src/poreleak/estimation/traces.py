"""A row for each trace of a file: its rate and, given the organelle, what that says of it."""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from tqdm import tqdm

from poreleak.analysis.decays.fit import NoRate, TraceFit
from poreleak.analysis.decays.window import Window
from poreleak.errors import NoPrediction, UserError, collecting, inform, repeat
from poreleak.estimation import question
from poreleak.lab.body import body_of, with_geometry
from poreleak.parameters import keys, outputs, units, values
from poreleak.parameters.given import Given
from poreleak.readers.traces import reading
from poreleak.readers.traces.trace import Trace

Row = dict[str, str | float | list[str] | None]
_OF_THE_SHAPE = keys.names_in("The organelle", "A mesh")
_ENDS = "", "_low", "_high"


@dataclass
class Result:
    trace: Trace
    window: Window
    fit: TraceFit | None = None  # unless it has no rate
    warnings: list[str] = field(default_factory=list)
    curve: np.ndarray | None = None  # of a theory, if one was fitted
    added: Row = field(default_factory=dict)  # by knowing the organelle

    @property
    def half_life(self) -> float | None:
        return math.log(2) / self.fit.rate if self.fit else None

    @property
    def rates(self) -> tuple[float, ...]:
        """The best, the lowest and the highest."""
        return (self.fit.rate, *self.fit.interval(self.curve)) if self.fit else ()

    def row(self, added: list[str]) -> Row:
        times = self.trace.times[self.window.kept].tolist()
        return {
            "trace": self.trace.name,
            **_with_ends("rate_per_s", self.rates),
            "half_life_s": self.half_life,
            **{name: self.added.get(name) for name in added},
            "start_s": times[0] if times else None,
            "end_s": times[-1] if times else None,
            "points": len(times),
            "warnings": self.warnings,
        }


class Traces:
    def __init__(self, file: str | os.PathLike[str], typed: Mapping[str, object]) -> None:
        radii = _radii_in(typed.get("radius"))
        typed = {**typed, "decay": file} | ({"radius": None} if radii else {})
        self.given = given = keys.read_all(typed, (*keys.TRACES, "decay"))
        outputs.guarded(given)
        traces = reading.read(given["decay"], question.trace_keys(given))
        self.results = [_fitted(trace, given) for trace in traces]
        self._say_windows()
        if radii or question.organelle_keys(given, True) or "solve_for" in given:
            sizes = _sizes(radii, traces) if radii else [{}] * len(traces)
            bar = tqdm(self.results, unit=" traces", disable=None, leave=False, delay=2)
            for result, size in zip(bar, sizes, strict=True):
                _interpret(result, given | size)
        elif unused := list(given.only(("outside_volume", *keys.names_in("The solver")))):
            raise UserError("is not used without the organelle's geometry", key=unused[0])
        if "plot" in given:
            self._plot(Path(given["plot"]))

    def rows(self) -> list[Row]:
        added = list(dict.fromkeys(name for result in self.results for name in result.added))
        return [result.row(added) for result in self.results]

    def _say_windows(self) -> None:
        trimmed = [result for result in self.results if result.window.notes]
        for result in trimmed[:4]:
            inform(f"{result.trace.name}: fitted {result.window.described(result.trace.times)}.")
        if more := len(trimmed[4:]):
            inform(f"Readings are left out of {more:,} more; see start_s, end_s and the plot.")

    def _plot(self, path: Path) -> None:
        from poreleak.figures import traces

        panels = []
        for result in self.results:
            fit, curve = result.fit, result.curve
            line = fit.fitted(fit.exponential if curve is None else curve) if fit else None
            kept, is_doubtful = result.window.kept, bool(result.warnings)
            panels.append(traces.Panel(result.trace, kept, line, result.half_life, is_doubtful))
        traces.draw(path, panels, Path(self.given["decay"]).name)


def _with_ends(name: str, found: tuple[float, ...]) -> Row:
    return {name + end: value for end, value in zip(_ENDS, found or [None] * 3, strict=True)}


def _fitted(trace: Trace, given: Given) -> Result:
    try:
        fit = TraceFit(trace, given.get("window"), given.get("plateau"))
    except NoRate as error:
        return Result(
            trace, error.window, None, [*trace.warnings, *error.window.doubts, str(error)]
        )
    warnings = [*trace.warnings, *fit.window.doubts]
    if fit.why_no_rate:
        return Result(trace, fit.window, None, [*warnings, fit.why_no_rate])
    return Result(trace, fit.window, fit, [*warnings, *fit.doubts()])


def _interpret(result: Result, given: Given) -> None:
    """Add the permeability P = kV/A, and the unknown if the keys tell more than a shape."""
    described = question.organelle_keys(given, True)
    wall, radius, _, _ = body_of(with_geometry(described))
    depth = radius and radius / 1000 / wall.nu
    result.added = _with_ends("permeability_um_per_s", ())
    if described.without(*_OF_THE_SHAPE) or "solve_for" in given:
        phi = _solve(result, given)
        depth = depth and depth / (1 + phi)
    elif not depth:
        raise UserError("is missing; a permeability needs the organelle's size", key=wall.size_key)
    if depth:
        result.added |= _with_ends("permeability_um_per_s", tuple(depth * k for k in result.rates))


def _solve(result: Result, given: Given) -> float:
    """Add what `estimate` finds. Gives φ, by which an outside that fills has raised the rate."""
    from poreleak.estimation import asking, doubts, rows
    from poreleak.estimation.counts import PoresNeeded
    from poreleak.estimation.solving import findings_for

    if not result.fit:
        return 0
    try:
        with collecting() as said:
            found = findings_for(question.Question.of(given), result.fit)
            asking.say_doubts(found)
    except NoPrediction as error:
        result.warnings.append(error.reason if error.key == "decay" else str(error))
        return 0
    assert found.sought and found.sought.interval
    unknown, interval, plain_doubts = (
        found.sought.unknown,
        found.sought.interval,
        list(result.fit.doubts()),
    )
    result.curve = interval.curve
    result.warnings = [w for w in result.warnings if w not in plain_doubts] + interval.doubts
    row, name, count = rows.row_of(found), unknown.column, PoresNeeded.of(found)
    if unknown.key == "pore_count":
        name = "pore_count" if row["pore_count"] else "density_per_um2"
    result.added |= {name + end: row[name + end] for end in _ENDS}
    result.added["theory"] = found.best.theory.name
    result.warnings += doubts.caveats(found)
    if count and count.neighbours and name == "pore_count":
        result.added |= _with_ends(name, (count.needed, *count.interval))
    if count and count.is_under_one:
        result.added |= _with_ends(name, ()) | {"theory": None}
    elif found.is_only_rough:
        result.warnings.append(f"no theory is reliable here, so its {name} is rough")
    repeat(said)
    return found.best.description.phi


def _radii_in(radius: object) -> dict[str | int, float]:
    """If there is one for each trace: by its name, as in ROI1=5um, or else by its place."""
    if not isinstance(radius, Mapping) and not hasattr(radius, "items"):
        parts = units.split(radius) if not isinstance(radius, str) else radius.split(",")
        named = [str(part).rpartition("=") for part in parts]
        if all(name for name, _, _ in named):
            radius = {name.strip(): value for name, _, value in named}
        elif len(parts) > 1 and all(map(units.has_unit, parts)):
            return {place: keys.read("radius", part) for place, part in enumerate(parts)}
        else:
            return {}
    return {str(name): keys.read("radius", value) for name, value in radius.items()}


def _sizes(radii: dict[str | int, float], traces: list[Trace]) -> Iterator[dict[str, float]]:
    names = values.listed(trace.name for trace in traces)
    if 0 in radii and len(radii) != len(traces):
        raise UserError(f"give one, or {len(traces)}, for {names}; got {len(radii)}", key="radius")
    for place, trace in enumerate(traces):
        if not (found := [radii[key] for key in (place, trace.name, trace.label) if key in radii]):
            raise UserError(f"has none for {trace.name}; the traces are {names}", key="radius")
        yield {"radius": found[0]}
