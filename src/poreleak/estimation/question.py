"""The keys that say what is asked, checked to ask one thing."""

from collections.abc import Iterable
from dataclasses import dataclass

from poreleak.errors import UserError
from poreleak.parameters import keys
from poreleak.parameters.given import Given


@dataclass(frozen=True)
class Question:
    solve_for: str = "pore_count"
    plot: str | None = None
    exact_pore_limit: int = keys.default("exact_pore_limit")
    grid_tolerance: float = keys.default("grid_tolerance")


def needs_no_grid(given: Given) -> bool:
    return given.get("geometry") in keys.ROUND


def measurement_in(given: Given) -> str | None:
    measured = list(given.only(keys.MEASUREMENTS))
    if "solve_for" in given and not measured:
        raise UserError(f"solve_for: is not used without {_options(keys.MEASUREMENTS)}")
    for key in given.only(("time_unit", "plot") if needs_no_grid(given) else ["time_unit"]):
        if "decay" not in given:
            raise UserError(f"{key}: is not used without --decay")
    if "exact_pore_limit" in given and given.get("geometry") != "sphere":
        raise UserError("exact_pore_limit: is not used: only a sphere has such a limit")
    if "grid_tolerance" in given and needs_no_grid(given):
        raise UserError("grid_tolerance: is not used: round shapes need no grid")
    has_exit = "exit" in given or given.get("holes") == "open"
    asked = measured if "solve_for" in given else [*given.only(keys.AMOUNTS), *measured]
    if not (asked or has_exit):
        raise UserError(f"give exactly one of {_options((*keys.AMOUNTS, *keys.MEASUREMENTS))}")
    if len(asked) > 1:
        hint = ", or name the unknown with --solve-for" if len(measured) == 1 else ""
        raise UserError(f"give only one of {_options(asked)}{hint}")
    return measured[0] if measured else None


def _options(names: Iterable[str]) -> str:
    return ", ".join(keys.KEYS[name].option for name in names)
