"""The keys that say what is asked, checked to ask one thing."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from poreleak.errors import UserError
from poreleak.parameters import keys
from poreleak.parameters.given import Given
from poreleak.readers.traces.trace import TraceKeys


@dataclass(frozen=True)
class Question:
    solve_for: str = "pore_count"
    exact_pore_limit: int = keys.default("exact_pore_limit")
    grid_tolerance: float = keys.default("grid_tolerance")


def needs_no_grid(given: Given) -> bool:
    return given.get("geometry") in keys.ROUND


def has_exits(given: Given) -> bool:
    return "exit" in given or given.get("holes") == "open"


def trace_keys(given: Given) -> TraceKeys:
    """`columns` and `where` belong to a file of pores, if there is one."""
    if "time_unit" in given and "time_step" in given:
        raise UserError(
            "is for a file with no times, and time_unit for one with; give one", key="time_step"
        )
    if "window" in given and given["window"][0] >= given["window"][1]:
        raise UserError("must end after it starts, as in 30s,400s", key="window")
    return (given.without("columns", "where") if "pores" in given else given).group(TraceKeys)


def organelle_keys(given: Given, has_traces: bool) -> Given:
    described = given.only((*keys.ORGANELLE, "outside_volume"))
    return (
        described.without("columns", "where") if has_traces and "pores" not in given else described
    )


def measurement_in(given: Given) -> str | None:
    measured = list(given.only(keys.MEASUREMENTS))
    if "solve_for" in given and not measured:
        raise UserError(f"is not used without {_options(keys.MEASUREMENTS)}", key="solve_for")
    for key in given.only((*keys.OF_TRACES, "plot") if needs_no_grid(given) else keys.OF_TRACES):
        if "decay" not in given:
            raise UserError("is not used without --decay", key=key)
    if "exact_pore_limit" in given and given.get("geometry") != "sphere":
        raise UserError("is not used: only a sphere has such a limit", key="exact_pore_limit")
    if "grid_tolerance" in given and needs_no_grid(given):
        raise UserError("is not used: round shapes need no grid", key="grid_tolerance")
    asked = measured if "solve_for" in given else [*given.only(keys.AMOUNTS), *measured]
    if not (asked or has_exits(given)):
        raise UserError(f"give exactly one of {_options((*keys.AMOUNTS, *keys.MEASUREMENTS))}")
    if len(asked) > 1:
        hint = ", or name the unknown with --solve-for" if len(measured) == 1 else ""
        raise UserError(f"give only one of {_options(asked)}{hint}")
    return measured[0] if measured else None


def check_plot(given: Given) -> None:
    """Before any work is done for it."""
    if "plot" in given:
        from poreleak.figures import style

        inputs = given.only(("decay", "pores", "mesh", "cavity"))
        style.check_target(Path(given["plot"]), list(inputs.values()))


def _options(names: Iterable[str]) -> str:
    return ", ".join(keys.KEYS[name].option for name in names)
